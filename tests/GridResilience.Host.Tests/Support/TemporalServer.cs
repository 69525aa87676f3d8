using System.Diagnostics;
using GridResilience.Cluster;

namespace GridResilience.Host.Tests.Support;

/// <summary>Temporal's development server on a loopback port, in memory, with no web page and no check for updates.</summary>
internal sealed class TemporalServer : IDisposable
{
    public const string Absent = "The program 'temporal' is not on the PATH. conda-forge has it as temporalio-cli.";

    private static readonly TimeSpan StartLimit = TimeSpan.FromSeconds(180);
    private readonly Process _process;

    public TemporalServer()
    {
        _process = Process.Start(new ProcessStartInfo(Program!,
        [
            "server", "start-dev", "--ip", "127.0.0.1", "--port", Invariant($"{Port}"), "--headless", "--log-level", "never",
            "--disable-config-file", "--disable-config-env",
        ])
        { RedirectStandardOutput = true, Environment = { ["TEMPORAL_VERSION_CHECK_DISABLED"] = "1" } })!;
        for (var clock = Stopwatch.StartNew(); !Answers(); Thread.Sleep(100))
        {
            if (!_process.HasExited && clock.Elapsed < StartLimit) continue;
            Dispose();
            throw new InvalidOperationException("Temporal's server has not started.");
        }
    }

    /// <summary>Null if it is not installed.</summary>
    public static string? Program { get; } = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
        .Select(folder => Path.Combine(folder, OperatingSystem.IsWindows() ? "temporal.exe" : "temporal"))
        .FirstOrDefault(File.Exists);

    public int Port { get; } = Ports.Free();

    public string Address => Invariant($"127.0.0.1:{Port}");

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }

    private bool Answers()
    {
        try
        {
            Server.ConnectAsync(new(Address), CancellationToken.None).GetAwaiter().GetResult();
            return true;
        }
        catch (ClusterException)
        {
            return false;
        }
    }
}
