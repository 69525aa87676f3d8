namespace GridResilience.Host;

/// <summary>Everything that the service logs. The ids are stable, for filters.</summary>
internal static partial class Log
{
    /// <summary>Text from outside, cut short and without the characters that could forge a line or steer a terminal.</summary>
    public static string Printable(string text, int most = 2000) =>
        string.Concat(text.Take(most).Select(c => char.IsControl(c) ? ' ' : c));

    [LoggerMessage(1, LogLevel.Information, "Opened {Folder} with {Grids} grids")]
    public static partial void Opened(this ILogger log, string folder, int grids);

    [LoggerMessage(2, LogLevel.Information, "Run {RunId} of {Grid}: {Status}. {Reason}")]
    public static partial void RunFinished(this ILogger log, long runId, string grid, string status, string? reason);

    [LoggerMessage(3, LogLevel.Warning, "Alarm {AlarmId} ({Kind}) on {Grid} is raised. {Text}")]
    public static partial void AlarmRaised(this ILogger log, long alarmId, string kind, string grid, string text);

    [LoggerMessage(4, LogLevel.Information, "Alarm {AlarmId} ({Kind}) on {Grid} is {Status}")]
    public static partial void AlarmChanged(this ILogger log, long alarmId, string kind, string grid, string status);

    [LoggerMessage(5, LogLevel.Error, "Run {RunId} of {Grid} met a defect in the program")]
    public static partial void RunCrashed(this ILogger log, Exception exception, long runId, string grid);

    [LoggerMessage(6, LogLevel.Error, "The store cannot be used, and the service will try again: {Cause}")]
    public static partial void StoreFailed(this ILogger log, string cause);

    [LoggerMessage(7, LogLevel.Warning, "A snapshot from {Source} is refused. {Reason}")]
    public static partial void SnapshotRefused(this ILogger log, string source, string reason);

    [LoggerMessage(8, LogLevel.Warning, "The inbox cannot take {Path}: {Cause}")]
    public static partial void InboxFailed(this ILogger log, string path, string cause);

    [LoggerMessage(9, LogLevel.Error, "The snapshot source {Source} failed, and will be read again")]
    public static partial void SourceFailed(this ILogger log, Exception exception, string source);

    [LoggerMessage(10, LogLevel.Error, "The receiver {Receiver} failed on the schedule of {Grid}, and will get it again")]
    public static partial void ReceiverFailed(this ILogger log, Exception exception, string receiver, string grid);

    [LoggerMessage(
        11, LogLevel.Error, "The receiver {Receiver} hangs on the schedule of {Grid}, and gets no other until it returns")]
    public static partial void ReceiverHangs(this ILogger log, string receiver, string grid);

    [LoggerMessage(12, LogLevel.Critical, "The service met a defect in the program, and stops")]
    public static partial void Crashed(this ILogger log, Exception exception);

    [LoggerMessage(13, LogLevel.Warning, "Dropped an event client that does not keep up")]
    public static partial void ClientDropped(this ILogger log);

    [LoggerMessage(14, LogLevel.Error, "The broker at {Broker} cannot be used, and the service will try again: {Cause}")]
    public static partial void BrokerFailed(this ILogger log, string broker, string cause);

    [LoggerMessage(15, LogLevel.Information, "The broker at {Broker} answers again")]
    public static partial void BrokerReached(this ILogger log, string broker);

    [LoggerMessage(16, LogLevel.Critical, "The service cannot start. {Reason}")]
    public static partial void StartFailed(this ILogger log, string reason);

    [LoggerMessage(
        17, LogLevel.Warning, "The broker at {Broker} refuses a subscription to {Filter}, so a second service may go unnoticed")]
    public static partial void SubscriptionRefused(this ILogger log, string broker, string filter);

    [LoggerMessage(30, LogLevel.Warning, "The cluster cannot be used, so this machine does the study: {Cause}")]
    public static partial void ClusterFailed(this ILogger log, string cause);

    [LoggerMessage(20, LogLevel.Error, "The mode meter of {Grid} met a defect in the program, and will try again")]
    public static partial void MeterFailed(this ILogger log, Exception exception, string grid);
}
