using System.Globalization;
using System.Runtime.CompilerServices;
using Temporalio.Api.Enums.V1;
using Temporalio.Api.Failure.V1;
using Temporalio.Api.History.V1;
using Temporalio.Client;
using Temporalio.Converters;
using Temporalio.Exceptions;

namespace GridResilience.Cluster;

/// <summary>The client's side of one <see cref="RoundWorkflow"/>: it starts it, follows its history, and ends it early.</summary>
internal sealed class RoundRun(Server server, Batch[] batches)
{
    /// <summary>The client signals this many times within the patience, so that a late signal or two does no harm.</summary>
    private const int SignalsPerPatience = 6;

    /// <summary>How long a Ctrl-C may wait for the server to take the cancellation.</summary>
    private static readonly TimeSpan CancelLimit = TimeSpan.FromSeconds(3);

    /// <summary>The pause before a server that was lost is asked again.</summary>
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(1);

    private readonly WorkflowHandle _workflow = server.Client.GetWorkflowHandle($"{RoundWorkflow.Name}-{Guid.NewGuid():N}");

    /// <summary>Why the server cannot be reached, for as long as it cannot.</summary>
    private RpcException? _lost;

    /// <summary>Ends once a worker has taken the round, and every batch has its answers.</summary>
    /// <param name="patience">How long to go on with no sign of any worker.</param>
    /// <param name="receive">Takes a batch's index and its answers, one batch at a time.</param>
    /// <param name="cancellation">Stops the workers too.</param>
    /// <exception cref="TimeoutException">No worker was heard of for that long.</exception>
    /// <exception cref="RpcException">The server was lost for that long, or refuses the work.</exception>
    public async Task RunAsync(TimeSpan patience, Action<int, byte[]> receive, CancellationToken cancellation)
    {
        using var waiting = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var signalling = Task.CompletedTask;
        try
        {
            var options = server.Options;
            var round = new Round(batches, options.Patience, options.WorkerSilence);
            await server.Client.StartWorkflowAsync(RoundWorkflow.Name, [round],
                new(_workflow.Id, options.TaskQueue) { Rpc = new() { CancellationToken = cancellation } });
            signalling = SignalAsync(waiting.Token);
            waiting.CancelAfter(patience);
            await FollowAsync(() => waiting.CancelAfter(patience), receive, waiting.Token);
        }
        catch (Exception)
        {
            var isSilent = waiting.IsCancellationRequested;
            await CancelAsync();
            cancellation.ThrowIfCancellationRequested();
            if (isSilent) throw (Exception?)_lost ?? new TimeoutException();
            throw;
        }
        finally
        {
            await waiting.CancelAsync();
            await signalling.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task FollowAsync(Action onSignOfWorker, Action<int, byte[]> receive, CancellationToken cancellation)
    {
        var (indices, left) = (new Dictionary<long, int>(), batches.Length);
        await foreach (var entry in HistoryAsync(cancellation))
        {
            switch (entry.EventType)
            {
                // Each signal makes a task, which any worker completes at once, however busy its cores are.
                case EventType.WorkflowTaskCompleted:
                    onSignOfWorker();
                    if (left == 0) return;
                    break;
                case EventType.ActivityTaskScheduled:
                    indices[entry.EventId] =
                        int.Parse(entry.ActivityTaskScheduledEventAttributes.ActivityId, CultureInfo.InvariantCulture);
                    break;
                case EventType.ActivityTaskCompleted:
                    onSignOfWorker();
                    var completed = entry.ActivityTaskCompletedEventAttributes;
                    var answers = DataConverter.Default.PayloadConverter.ToValue<Payload>(completed.Result.Payloads_[0]);
                    receive(indices[completed.ScheduledEventId], await server.FetchAsync(answers, cancellation));
                    if (--left == 0) return;
                    break;
                case EventType.ActivityTaskFailed:
                    throw FaultOf(entry.ActivityTaskFailedEventAttributes.Failure);
                case EventType.ActivityTaskTimedOut:
                    throw new ClusterException(Invariant($"A batch was tried {RoundWorkflow.MostAttempts} times, and its ")
                        + "worker was lost. See whether the workers run out of memory.");
            }
        }
        throw new ClusterException(
            $"The work was ended on the Temporal server at {server.Options.Address} before it was done. Run the study again.");
    }

    /// <summary>
    /// Each event once. A server closes every connection after five minutes, and may be restarted, which can outlast the SDK's
    /// own retries. The history is then read again.
    /// </summary>
    private async IAsyncEnumerable<HistoryEvent> HistoryAsync([EnumeratorCancellation] CancellationToken cancellation)
    {
        for (var last = 0L; ; await Task.Delay(Pause, cancellation))
        {
            await using var events = _workflow.FetchHistoryEventsAsync(
                new() { WaitNewEvent = true, Rpc = new() { CancellationToken = cancellation } }).GetAsyncEnumerator(cancellation);
            while (true)
            {
                try
                {
                    if (!await events.MoveNextAsync()) yield break;
                    _lost = null;
                }
                catch (RpcException fault) when (!cancellation.IsCancellationRequested && fault.Code is not (
                    RpcException.StatusCode.NotFound or RpcException.StatusCode.PermissionDenied))
                {
                    _lost = fault;
                    break;
                }
                if (events.Current.EventId <= last) continue;
                last = events.Current.EventId;
                yield return events.Current;
            }
        }
    }

    /// <summary>What the study would have thrown on this machine is thrown as that.</summary>
    private static Exception FaultOf(Failure failure) => failure.ApplicationFailureInfo?.Type switch
    {
        nameof(InputException) => new InputException(failure.Message),
        nameof(NoSolutionException) => new NoSolutionException(failure.Message),
        _ => new ClusterException(Invariant($"A batch was tried {RoundWorkflow.MostAttempts} times, and failed. ")
            + $"Its worker's output has more than this: {failure.Message}"),
    };

    private async Task SignalAsync(CancellationToken cancellation)
    {
        using var timer = new PeriodicTimer(server.Options.Patience / SignalsPerPatience);
        while (await timer.WaitForNextTickAsync(cancellation))
        {
            // If the server is lost, the reader of the history says so.
            await _workflow.SignalAsync("StillWanted", [], new() { Rpc = new() { CancellationToken = cancellation } })
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>
    /// Termination needs no worker. The server drops the batches that wait, and tells the others at their next heartbeat.
    /// </summary>
    private async Task CancelAsync()
    {
        // If this fails, the workflow has ended already, or will for want of signals.
        using var limit = new CancellationTokenSource(CancelLimit);
        await _workflow.TerminateAsync("The client has stopped.", new() { Rpc = new() { CancellationToken = limit.Token } })
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
