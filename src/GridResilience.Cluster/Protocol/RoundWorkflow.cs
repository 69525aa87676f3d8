using System.Globalization;
using Temporalio.Exceptions;
using Temporalio.Workflows;

namespace GridResilience.Cluster;

/// <summary>Some questions that one core answers in turn.</summary>
/// <param name="Study">The stored input of the study's models.</param>
/// <param name="Kind">The name of the questions' type.</param>
/// <param name="Questions">An array of them.</param>
internal sealed record Batch(Payload Study, string Kind, Payload Questions)
{
    public const string Activity = "gridres-batch";
}

/// <summary>Batches that may be answered in any order.</summary>
/// <param name="Batches">The batches. Each one's place here is its activity's id.</param>
/// <param name="Patience">How long the work goes on with no word from whoever asked for it.</param>
/// <param name="WorkerSilence">How long a worker may be silent before its batch goes to another.</param>
internal sealed record Round(Batch[] Batches, TimeSpan Patience, TimeSpan WorkerSilence);

/// <summary>
/// Puts a round's batches on the queue, all at once. It returns nothing, since the answers together would pass the limit on a
/// payload: the client reads each from the history as it arrives.
/// </summary>
[Workflow(Name)]
internal sealed class RoundWorkflow
{
    public const string Name = "gridres-round";

    /// <summary>A batch that has ended this many workers, or failed on them, would go on doing so.</summary>
    public const int MostAttempts = 5;

    /// <summary>Temporal needs a limit. Heartbeats find a lost worker long before it.</summary>
    private static readonly TimeSpan LongestBatch = TimeSpan.FromDays(1);

    private bool _isWanted;

    [WorkflowRun]
    public async Task RunAsync(Round round)
    {
        var all = Workflow.WhenAllAsync(round.Batches.Select(Task (batch, index) =>
            Workflow.ExecuteActivityAsync<Payload>(Batch.Activity, [batch], new()
            {
                ActivityId = index.ToString(CultureInfo.InvariantCulture),
                StartToCloseTimeout = LongestBatch,
                HeartbeatTimeout = round.WorkerSilence,
                RetryPolicy = new() { MaximumAttempts = MostAttempts },
            })).ToArray());
        while (!all.IsCompleted)
        {
            _isWanted = false;
            if (!await Workflow.WaitConditionAsync(() => _isWanted || all.IsCompleted, round.Patience))
                throw new ApplicationFailureException("Whoever asked for this work has gone.");
        }
        await all;
    }

    /// <summary>The client is still there. A client that was killed cannot cancel its work, so that ends without this.</summary>
    [WorkflowSignal]
    public Task StillWantedAsync()
    {
        _isWanted = true;
        return Task.CompletedTask;
    }
}
