using Microsoft.Extensions.Hosting.WindowsServices;

namespace GridResilience.Host;

/// <summary>
/// What running under Windows' service manager takes, beyond the host's own support. Elsewhere this does nothing.
/// </summary>
internal static class WindowsService
{
    /// <summary>A service has no standard error, and a start that fails has no host to log through.</summary>
    public static void LogFailedStart(string message)
    {
        if (!OperatingSystem.IsWindows() || !WindowsServiceHelpers.IsWindowsService()) return;
        var eventLog = new Microsoft.Extensions.Logging.EventLog.EventLogSettings { SourceName = ServiceApplication.Name };
        using var provider = new Microsoft.Extensions.Logging.EventLog.EventLogLoggerProvider(eventLog);
        provider.CreateLogger(typeof(ServiceApplication).FullName!).StartFailed(message);
    }

    /// <summary>
    /// The host reports every stop as an orderly one, after which the manager restarts nothing, whatever the exit code. Only a
    /// process that ends without that report counts as failed. The store is made to be ended at any moment.
    /// </summary>
    public static void EndAsFailed()
    {
        if (WindowsServiceHelpers.IsWindowsService())
            Environment.FailFast("GridResilience met a defect, which the log has in full.");
    }
}
