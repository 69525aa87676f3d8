using System.Collections.Concurrent;
using GridResilience.Cluster;

namespace GridResilience.Host.Tests;

/// <summary>One server for the tests of a class, started when the first needs it.</summary>
public sealed class TestCluster : IDisposable
{
    private readonly Lazy<TemporalServer> _server = new();

    internal TemporalServer Server
    {
        get
        {
            Prerequisite.Require(TemporalServer.Program is not null, TemporalServer.Absent);
            return _server.Value;
        }
    }

    /// <summary>The options of <c>--cluster</c>, but patient with a busy machine.</summary>
    internal ClusterOptions Options => new(Server.Address) { FirstAnswer = Wait.Limit };

    /// <summary>The same with a queue that no other test has.</summary>
    internal ClusterOptions OwnQueue() => Options with { Version = Guid.NewGuid().ToString("N") };

    /// <summary><c>gridres worker</c> on one core, once it has joined.</summary>
    internal async Task<Child> WorkerProcess()
    {
        var worker = new Child("gridres", ["worker", "--cluster", Server.Address], "", ("DOTNET_PROCESSOR_COUNT", "1"));
        await worker.Says("with 1 core, for the work of gridres " + Options.Version);
        return worker;
    }

    public void Dispose()
    {
        if (_server.IsValueCreated) _server.Value.Dispose();
    }
}

/// <summary>A worker in the test's own process.</summary>
internal sealed class TestWorker : IAsyncDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly Task _running;

    public TestWorker(ClusterOptions options) => _running = ClusterWorker.RunAsync(options, Lines.Enqueue, _stop.Token);

    public ConcurrentQueue<string> Lines { get; } = [];

    public Task Says(string text) => Wait.Until(() => Lines.Any(line => line.Contains(text)), text);

    public async Task Stop()
    {
        await _stop.CancelAsync();
        await _running.WaitAsync(Wait.Limit);
    }

    public async ValueTask DisposeAsync()
    {
        await Stop();
        _stop.Dispose();
    }
}
