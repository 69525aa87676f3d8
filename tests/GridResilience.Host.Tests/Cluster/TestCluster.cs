using System.Collections.Concurrent;
using GridResilience.Cluster;
using Temporalio.Activities;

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

    /// <param name="options">The cluster.</param>
    /// <param name="isStuck">
    /// The batch that builds the first model goes no further until it is cancelled, however fast the machine is. The batches on
    /// the other cores wait for the same model.
    /// </param>
    public TestWorker(ClusterOptions options, bool isStuck = false) => _running = ClusterWorker.RunAsync(options, line =>
    {
        var batch = isStuck && StuckRound is null && line.Contains("Built scenario") ? ActivityExecutionContext.Current : null;
        StuckRound ??= batch?.Info.WorkflowId;
        Lines.Enqueue(line);
        batch?.CancellationToken.WaitHandle.WaitOne();
    }, _stop.Token);

    public ConcurrentQueue<string> Lines { get; } = [];

    /// <summary>The id of the workflow whose batch was held up.</summary>
    public string? StuckRound { get; private set; }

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
