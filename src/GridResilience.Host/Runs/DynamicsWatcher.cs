using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;

namespace GridResilience.Host.Runs;

/// <summary>Runs a grid's latest snapshot again when its file of dynamics changes, since the verdict rests on both.</summary>
internal sealed class DynamicsWatcher(GridRegistry registry, Store store, RunQueue queue, TimeProvider clock) : IServiceLoop
{
    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(2);

    public async Task RunAsync(CancellationToken stopping)
    {
        using var timer = new PeriodicTimer(Tick, clock);
        var before = new Dictionary<string, string?>();
        while (await timer.WaitForNextTickAsync(stopping))
        {
            var now = registry.Grids.Select(status => status.Settings).Where(grid => grid.DynamicsPath is not null)
                .DistinctBy(grid => grid.DynamicsPath)
                .ToDictionary(grid => grid.DynamicsPath!, grid => DynamicsFile.Read(grid).Sha256);
            // A file that differs from the last look may be half written.
            foreach (var (path, sha256) in now.Intersect(before)) registry.Attempt(() => Review(path, sha256));
            before = now;
        }
    }

    private void Review(string path, string? sha256)
    {
        bool IsOutdated(GridStatus status) => status.Settings.DynamicsPath == path && status.Grid.Latest is { } latest
            && store.Runs.Find(latest.RunId) is { StartedAt: not null } run && run.DynamicsSha256 != sha256;
        registry.ApplyWhere(IsOutdated, change => queue.Repeat(change));
        if (registry.Fault is null) return;
        foreach (var status in registry.Grids.Where(status => status.Grid.Doubt is null && IsOutdated(status)))
        {
            registry.Doubt(status.Grid.Name, _ => Doubt.UntilVerified(status.Grid.Latest!.RunId + 1, Cause.Unverified,
                "The dynamics have changed, and a fault of the store holds up their verdict."));
        }
    }
}
