using Temporalio.Exceptions;
using Temporalio.Worker;

namespace GridResilience.Cluster;

/// <summary>The job of <c>gridres worker</c>.</summary>
internal static class ClusterWorker
{
    /// <summary>How often the server is looked at, only to say when it is lost. The SDK connects again by itself.</summary>
    private static readonly TimeSpan Watch = TimeSpan.FromSeconds(10);

    /// <summary>Answers one batch on each core, until it is cancelled. Batches that it has begun go back on the queue.</summary>
    /// <param name="options">The cluster.</param>
    /// <param name="say">Takes a line about the work, on any thread.</param>
    /// <param name="cancellation">Ends the work. Once the worker has joined, that is no fault.</param>
    /// <exception cref="InputException">An option is at fault.</exception>
    /// <exception cref="ClusterException">There is no server to join, or it turns the worker away.</exception>
    public static async Task RunAsync(ClusterOptions options, Action<string> say, CancellationToken cancellation)
    {
        var (server, cores) = (await Server.ConnectAsync(options, cancellation), Environment.ProcessorCount);
        using var worker = new TemporalWorker(server.Client, new TemporalWorkerOptions(options.TaskQueue)
        {
            Identity = Server.WorkerName,
            MaxConcurrentActivities = cores,
            MaxHeartbeatThrottleInterval = BatchActivity.Heartbeat,
            // The check for deadlocks would take a machine with no idle core for one, and the listener slows every task.
            DebugMode = true,
            DisableWorkflowTracingEventListener = true,
        }.AddWorkflow<RoundWorkflow>().AddWorkflow<PartWorkflow>().AddAllActivities(new BatchActivity(server, say)));
        say(Invariant($"Joined {options.Address}{(options.UsesTls ? " over TLS" : "")} with {cores} ")
            + $"{(cores == 1 ? "core" : "cores")}, for the work of gridres {options.Version}.");
        try
        {
            await worker.ExecuteAsync(() => WatchAsync(server, say, cancellation), cancellation);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            say("Left the cluster.");
        }
        catch (InvalidOperationException fault)
        {
            throw new ClusterException($"The Temporal server at {options.Address} has turned this worker away ({fault.Message}). "
                + "Check its namespace and its rules of access.", fault);
        }
    }

    private static async Task WatchAsync(Server server, Action<string> say, CancellationToken cancellation)
    {
        for (var answered = true; ;)
        {
            await Task.Delay(Watch, cancellation);
            if (await AnswersAsync(server, cancellation) == answered) continue;
            answered = !answered;
            say(answered ? "The server answers again." : "The server does not answer. This worker will wait for it.");
        }
    }

    private static async Task<bool> AnswersAsync(Server server, CancellationToken cancellation)
    {
        try
        {
            return await server.Client.Connection.CheckHealthAsync(
                options: new() { Retry = true, Timeout = Watch, CancellationToken = cancellation });
        }
        catch (RpcException)
        {
            cancellation.ThrowIfCancellationRequested();
            return false;
        }
    }
}
