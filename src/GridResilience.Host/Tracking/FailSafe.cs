using GridResilience.Host.Scheduling;
using GridResilience.Host.Settings;

namespace GridResilience.Host.Tracking;

/// <summary>
/// The one rule: links are on only while the latest thing known about the grid has been verified and passed. Every record goes
/// through <see cref="Enforce"/> on its way to a reader, so the rule needs no timer, and no write to the store.
/// </summary>
internal static class FailSafe
{
    /// <summary>A time service may step the clock back by this much, and time then only stands still.</summary>
    private static readonly TimeSpan ClockStep = TimeSpan.FromSeconds(2);

    /// <summary>All that forbids a design's links, the gravest first.</summary>
    public static IEnumerable<Objection> Objections(this GridStatus status, long designId)
    {
        var (grid, now, settings) = status;
        if (grid.Reach.Duplicate == Duplicate.OtherLeads) yield return DeliveryAlarms.OtherLeads;
        if (grid.Designs.GetValueOrDefault(designId)?.Judgement is var verdict and not { Secure: true })
            yield return new(Cause.Insecure, Invariant($"Design {designId} is insecure. {verdict?.Explanation}"));
        if (grid.Doubt is { } doubt) yield return doubt.Objection;
        else if (now - grid.WaitingSince >= TimeSpan.FromSeconds(settings.VerifySeconds))
            yield return new(Cause.Unverified,
                Invariant($"A snapshot has waited over {settings.VerifySeconds} s for its verdict."));
        if (status.IsStale && !settings.SwitchWhenStale) yield return status.Staleness;
        foreach (var objection in MeterAlarms.Objections(status)) yield return objection;
        if (grid.Hold is { } hold) yield return new(Cause.Hold, Invariant($"Held by {hold.By} since {hold.At:u}."));
    }

    public static bool Permits(this GridStatus status, long designId) => !status.Objections(designId).Any();

    /// <summary>Takes away what is not permitted, and adds nothing. Gives the same record if there is nothing to take.</summary>
    public static GridStatus Enforce(GridRecord grid, DateTimeOffset now, GridSettings settings)
    {
        if (grid.AsOf - now > ClockStep) grid = SetBack(grid, now);
        var status = new GridStatus(grid, now > grid.AsOf ? now : grid.AsOf, settings);
        var timeline = grid.Timeline;
        foreach (var designId in timeline.DesignsFrom(status.Now))
        {
            if (!status.Permits(designId)) timeline = timeline.Withdraw(designId, status.Now);
            if (grid.Designs.TryGetValue(designId, out var design))
                timeline = timeline.WithFallbackGain(designId, design.Judgement.FallbackGain, status.Now);
        }
        if (!ReferenceEquals(timeline, grid.Timeline)) grid = grid with { Timeline = timeline };
        if (grid.Handshake.Offer is { } offer && !status.Permits(offer.DesignId))
            grid = grid with { Handshake = grid.Handshake.Withdrawn() };
        var reason = timeline.At(status.Now) is { Fallback: true } held
            ? status.Objections(held.DesignId).FirstOrDefault() ?? grid.FellBackFor
            : null;
        return status with { Grid = reason == grid.FellBackFor ? grid : grid with { FellBackFor = reason } };
    }

    /// <summary>No stored time can be compared with the new clock's, so not even the age of the data is known.</summary>
    private static GridRecord SetBack(GridRecord grid, DateTimeOffset now)
    {
        DateTimeOffset? Capped(DateTimeOffset? time) => time > now ? now : time;
        return grid with
        {
            AsOf = now,
            Timeline = grid.Timeline.At(grid.AsOf) is { } last
                ? grid.Timeline.Then(last with { Start = now, Fallback = true })
                : Timeline.Empty,
            Handshake = new(),
            Latest = grid.Latest?.OwnTime > now ? new(grid.Latest.RunId, Capped(grid.Latest.At)!.Value) : grid.Latest,
            SnapshotAt = Capped(grid.SnapshotAt),
            WaitingSince = Capped(grid.WaitingSince),
            Doubt =
                Doubt.UntilSnapshot(now, "The clock was set back, so the age of the data is unknown until a snapshot arrives."),
        };
    }
}
