using GridResilience.Host.Approval;
using GridResilience.Host.Settings;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;

namespace GridResilience.Host;

/// <summary>The work that time alone brings: alarms, retention, and finding out that a full disk has room again.</summary>
internal sealed class Housekeeper(
    GridRegistry registry, Store store, ServiceAlarms alarms, RefusalLog refusals, ServiceSettings settings, TimeProvider clock)
    : IServiceLoop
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
            registry.CatchUp();
            registry.Attempt(PruneIfDue);
            registry.Attempt(alarms.CatchUp);
            refusals.CatchUp();
        }
        while (await timer.WaitForNextTickAsync(stopping));
    }

    private void PruneIfDue()
    {
        var (now, limit) = (clock.GetUtcNow(), settings.Retention.Megabytes * 1e6);
        // What is in force can exceed the limit by itself; pruning again helps only once the store has grown.
        if ((now - _prunedAt).Duration() < PruneEvery && store.Database.UsedBytes <= Math.Max(limit, _bytesAfterPruning)) return;
        var horizon = now.AddDays(-settings.Retention.Days);
        store.RemoveAlarms(horizon);
        store.Audit.Remove(now.AddDays(-settings.Retention.AuditDays));
        Prune(horizon, now);
        while ((_bytesAfterPruning = store.Database.UsedBytes) > limit && store.NextHorizon(horizon) is { } next)
            Prune(horizon = next, now);
        _prunedAt = now;
    }

    /// <summary>
    /// Forgets what ended by the horizon. A design that a record names stays, and with it its run and snapshot.
    /// </summary>
    private void Prune(DateTimeOffset horizon, DateTimeOffset now)
    {
        var ended = horizon < now ? horizon : now;
        registry.ApplyWhere(
            status => status.Grid.Timeline.Since(ended) != status.Grid.Timeline,
            change => change.Grid = change.Grid with { Timeline = change.Grid.Timeline.Since(ended) });
        store.Estimates.Remove(horizon);
        store.Database.Transact(() => store.RemoveRuns(horizon, [.. registry.Grids.SelectMany(RunsInUse).OfType<long>()]));
    }

    private IEnumerable<long?> RunsInUse(GridStatus status) =>
    [
        status.Grid.CheckedRunId, status.Grid.ReferenceRunId, status.Grid.Latest?.RunId,
        .. status.Grid.Timeline.Segments.Select(segment => segment.DesignId).Union(status.Grid.Designs.Keys)
            .Select(designId => store.Designs.Find(designId)?.RunId),
        .. store.Designs.Rejected(status.Grid.Name).Select(design => design.RunId),
    ];
}
