using System.Diagnostics;
using System.Net.Sockets;

namespace GridResilience.Host.Tests.Support;

/// <summary>A real mosquitto on a loopback port. It keeps nothing when it stops, unless it is set to.</summary>
internal sealed class Broker : IDisposable
{
    private Process? _process;

    public TempFolder Folder { get; } = new();

    public int Port { get; } = Ports.Free();

    public string[] Settings => ["Delivery:Mqtt:Host=127.0.0.1", Invariant($"Delivery:Mqtt:Port={Port}")];

    public string Url => Invariant($"mqtt://127.0.0.1:{Port}");

    public static string Program(string name)
    {
        var path = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator).Append("/usr/sbin")
            .Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);
        Prerequisite.Require(path is not null, $"{name} is not installed.");
        return path!;
    }

    public async Task Start(string configuration = "allow_anonymous true")
    {
        // Started as root, mosquitto would become a user who cannot read the test's folder.
        var file = Folder.Write(
            "mosquitto.conf",
            Invariant($"user {Environment.UserName}\nlog_dest none\nlistener {Port} 127.0.0.1\n{configuration}\n"));
        _process = Process.Start(Program("mosquitto"), ["-c", file]);
        await Wait.Until(async () =>
        {
            Assert.False(_process.HasExited, "mosquitto did not start.");
            using var client = new TcpClient();
            await client.ConnectAsync(IPAddress.Loopback, Port).ConfigureAwait(
                ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
            return client.Connected;
        });
    }

    /// <summary>The system still accepts connections for a process that is suspended.</summary>
    public void Suspend(bool suspended = true) => Child.Signal(_process!, suspended ? "STOP" : "CONT");

    /// <summary>Has a broker that is set to keep its messages write them to its file.</summary>
    public void Save() => Child.Signal(_process!, "USR1");

    public void Stop()
    {
        _process?.Kill();
        _process?.WaitForExit();
        _process?.Dispose();
        _process = null;
    }

    public void Dispose()
    {
        Stop();
        Folder.Dispose();
    }
}
