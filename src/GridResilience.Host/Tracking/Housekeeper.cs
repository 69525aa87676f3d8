using GridResilience.Host.Settings;
using GridResilience.Host.Storage;
using Microsoft.Data.Sqlite;

namespace GridResilience.Host.Tracking;

/// <summary>The work that time alone brings: alarms, retention, and finding out that a full disk has room again.</summary>
internal sealed class Housekeeper(Ledger ledger, Store store, ServiceSettings settings, TimeProvider clock) : IChore
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan PruneEvery = TimeSpan.FromHours(1);
    private DateTimeOffset _prunedAt = DateTimeOffset.MinValue;
    private long _bytesAfterPruning;

    public async Task RunAsync(CancellationToken stopping)
    {
        using var timer = new PeriodicTimer(Tick, clock);
        do
        {
            Attempt(ledger.CatchUp);
            Attempt(PruneIfDue);
            if (ledger.Fault is not null) Attempt(ledger.Recover);
        }
        while (await timer.WaitForNextTickAsync(stopping));
    }

    private void Attempt(Action work)
    {
        try
        {
            work();
        }
        catch (SqliteException fault)
        {
            ledger.Report(fault);
        }
    }

    private void PruneIfDue()
    {
        var (now, limit) = (clock.GetUtcNow(), settings.Retention.Megabytes * 1e6);
        // What is in force can exceed the limit by itself; pruning again helps only once the store has grown.
        if ((now - _prunedAt).Duration() < PruneEvery && store.Database.UsedBytes <= Math.Max(limit, _bytesAfterPruning)) return;
        var horizon = now.AddDays(-settings.Retention.Days);
        store.RemoveAlarms(horizon);
        Prune(horizon, now);
        while (store.Database.UsedBytes > limit && store.NextHorizon(horizon) is { } next) Prune(horizon = next, now);
        (_prunedAt, _bytesAfterPruning) = (now, store.Database.UsedBytes);
    }

    /// <summary>
    /// Forgets what ended by the horizon. A design that a timeline names stays, and with it its run and snapshot.
    /// </summary>
    private void Prune(DateTimeOffset horizon, DateTimeOffset now)
    {
        var ended = horizon < now ? horizon : now;
        ledger.ApplyWhere(
            grid => grid.Timeline.Since(ended) != grid.Timeline,
            change => change.Grid = change.Grid with { Timeline = change.Grid.Timeline.Since(ended) });
        store.Database.Transact(() => store.RemoveRuns(horizon, [.. ledger.Grids.SelectMany(RunsInUse).OfType<long>()]));
    }

    private IEnumerable<long?> RunsInUse(GridRecord grid) =>
        grid.Timeline.Stints.Select(stint => store.Designs.RunOf(stint.DesignId)).Append(grid.CheckedRunId);
}
