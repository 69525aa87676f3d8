using GridResilience.Host.Settings;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;

namespace GridResilience.Host.Measurement;

/// <summary>
/// Runs each grid's streams and mode meter. Samples are taken and estimates made outside the registry's lock. Only a finished
/// estimate, or a change in a stream's health, goes through it.
/// </summary>
internal sealed class Meters(
    GridRegistry registry, Store store, ServiceSettings settings, TimeProvider clock, ILogger<Meters> log) : IServiceLoop
{
    /// <summary>Far shorter than the time in which a stream counts as lost.</summary>
    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(0.5);
    private static readonly Actor Meter = new("mode meter");

    /// <summary>By the name of each grid that has <c>Pmu</c> settings.</summary>
    public ImmutableDictionary<string, GridMeter> All { get; } = settings.Grids.Where(grid => grid.Value.Pmu is not null)
        .ToImmutableDictionary(grid => grid.Key, grid => new GridMeter(grid.Value.Pmu!, clock), GridName.Comparer);

    public Task RunAsync(CancellationToken stopping) => Task.WhenAll(
        All.Values.SelectMany(meter => meter.Feeds).Select(feed => feed.Client.RunAsync(feed.Receive, stopping))
            .Concat(All.Keys.Select(grid => Task.Run(() => WatchAsync(grid, stopping), stopping))));

    /// <summary>Brings a grid's record up to date with its streams. Nothing is measured before its first snapshot.</summary>
    public void Look(string grid, CancellationToken cancellation)
    {
        if (registry.Find(grid) is not { } status) return;
        var (meter, defect) = (All[grid], (string?)null);
        try
        {
            if (meter.Look(status, cancellation) is { } reading) registry.Attempt(() => Record(grid, reading));
        }
        catch (Exception fault) when (fault is not OperationCanceledException)
        {
            // Whatever a stream sends, the schedules must go on.
            log.MeterFailed(fault, grid);
            defect = "The mode meter met a defect in the program, and tries again with the next data.";
        }
        var health = meter.Feeds.Select(feed => feed.Health()).ToList();
        var isReceiving = health.TrueForAll(each => each.IsReceiving);
        var trouble = health.OrderBy(each => each.IsReceiving).Select(each => each.Trouble).OfType<string>().FirstOrDefault()
            ?? defect;
        if ((status.Grid.Meter?.Receiving ?? false, status.Grid.Meter?.StreamTrouble) == (isReceiving, trouble)) return;
        GridRecord Noted(GridRecord record) =>
            record with { Meter = (record.Meter ?? new()) with { Receiving = isReceiving, StreamTrouble = trouble } };
        if (isReceiving)
            registry.ApplyWhere(each => each.Grid.Name == status.Grid.Name, change => change.Grid = Noted(change.Grid));
        else registry.Attempt(() => registry.Restrict(grid, each => Noted(each.Grid)));
    }

    /// <summary>Ends a stand-down, and says whether there was one.</summary>
    public bool Release(string grid, Actor actor) => registry.Apply(grid, change =>
    {
        if (change.Grid.Meter is not { StandDown: { } cause } meter) return false;
        change.Grid = change.Grid with { Meter = meter with { StandDown = null } };
        change.Audit(
            actor, AuditAction.Release, Invariant($"The links were off for estimate {cause.EstimateId}, and are released."));
        return true;
    });

    private async Task WatchAsync(string grid, CancellationToken stopping)
    {
        using var timer = new PeriodicTimer(Tick, clock);
        while (await timer.WaitForNextTickAsync(stopping)) Look(grid, stopping);
    }

    /// <summary>A stand-down takes effect at once, whether or not the store takes it. All else waits for the store.</summary>
    private void Record(string grid, Reading reading)
    {
        MeterRecord? before = null;
        void Store(Change change)
        {
            if (!change.Exists) return;
            before ??= change.Grid.Meter ?? new();
            var stored = reading with { Estimate = store.Estimates.Add(change.Grid.Name, reading.Estimate) };
            var after = MeterRules.Next(change.Status with { Grid = change.Grid with { Meter = before } }, stored);
            change.Grid = change.Grid with { Meter = after };
            if (News(before, after, stored) is { } news)
                change.Audit(Meter, AuditAction.Measure, Invariant($"Estimate {stored.Estimate.Id}: {news}"));
        }
        if (registry.Find(grid) is { Grid.Meter: not { StandDown: not null } } status
            && MeterRules.Next(status, reading).StandDown is { } cause)
        {
            GridRecord StoodDown(GridStatus now) =>
                now.Grid with { Meter = (before = now.Grid.Meter ?? new()) with { StandDown = cause } };
            registry.Restrict(grid, StoodDown, Store);
        }
        else registry.Apply(grid, Store);
    }

    /// <summary>What the audit says of an estimate: each that changes a finding, and each ringdown.</summary>
    private static string? News(MeterRecord before, MeterRecord after, Reading reading)
    {
        static string? Turn(bool was, bool now, string on, string off) => was == now ? null : now ? on : off;
        string?[] changes =
        [
            Turn(before.StandDown is not null, after.StandDown is not null,
                "The links go off.", "That is worse than with the links, which come back."),
            Turn(before.Standing is not null, after.Standing is not null,
                "The damping is under the model's for the fallback.", "The damping is no longer that low."),
            Turn(before.UnderTarget is not null, after.UnderTarget is not null,
                "The damping is under the target.", "The damping is at the target again."),
            Turn(before.Mismatch is not null, after.Mismatch is not null, "The model disagrees.", "The model agrees again."),
            Turn(before.Latest?.Forced is [_, ..], after.Latest?.Forced is [_, ..],
                "A forced oscillation has begun.", "The forced oscillation has ended."),
        ];
        var what = reading.Estimate.Modes is [var weakest, ..] ? MeterAlarms.Describe(weakest) : "no mode";
        var news = changes.OfType<string>().ToList();
        if (news is [] && !reading.IsRingdown) return null;
        return string.Join(' ', news.Prepend($"{what}, from {(reading.IsRingdown ? "a ringdown" : "ambient data")}."));
    }
}
