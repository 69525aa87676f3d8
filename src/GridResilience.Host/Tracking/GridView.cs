using GridResilience.Host.Scheduling;
using GridResilience.Host.Settings;

namespace GridResilience.Host.Tracking;

/// <summary>A grid as the routes and events show it.</summary>
/// <param name="Name">The grid's name.</param>
/// <param name="State">What is known about the design in force.</param>
/// <param name="Complete">Whether the verdict covers every contingency.</param>
/// <param name="SnapshotAt">When the snapshot behind the verdict last arrived.</param>
/// <param name="AgeSeconds">The time since then.</param>
/// <param name="Design">The design in force.</param>
/// <param name="Pending">The next change that is announced.</param>
/// <param name="Verdict">The verdict on the design in force, with K1's own worst abscissa.</param>
/// <param name="Failure">Why the last run failed, if it did.</param>
internal sealed record GridView(
    string Name, GridState State, bool? Complete, DateTimeOffset? SnapshotAt, double? AgeSeconds,
    DesignView? Design, DesignView? Pending, Judgement? Verdict, string? Failure)
{
    public static GridView Of(GridRecord grid, DateTimeOffset now, GridSettings settings)
    {
        var stints = grid.Timeline.From(now).Take(2).Select(DesignView.Of).ToList();
        var verdict = grid.JudgementAt(now);
        return new(
            grid.Name, grid.StateAt(now, settings), verdict?.Complete, grid.SnapshotAt, (now - grid.SnapshotAt)?.TotalSeconds,
            stints.ElementAtOrDefault(0), stints.ElementAtOrDefault(1), verdict, grid.Failure);
    }
}

/// <summary>A design's place in the schedule. Period n starts at epoch + n·period.</summary>
internal sealed record DesignView(
    long Id, DateTimeOffset From, bool Fallback, DateTimeOffset Epoch, double PeriodSeconds, ImmutableArray<double> DwellSeconds)
{
    public static DesignView Of(Stint stint) =>
        new(stint.DesignId, stint.Start, stint.Fallback, stint.Epoch, stint.Cycle.PeriodSeconds, stint.Cycle.DwellSeconds);
}
