using GridResilience.Host.Settings;
using GridResilience.Host.Storage;

namespace GridResilience.Host.Tracking;

/// <summary>What a stored record is worth after a start. The program, its settings and the store may all have changed.</summary>
internal static class Startup
{
    public static GridRecord Reopened(GridRecord grid, History history, DateTimeOffset now, GridSettings settings)
    {
        grid = WithHolders(grid) with { Meter = Reopened(grid.Meter, settings) };
        // Gains of the other kind must reach no controller. Those who hold them fall back when their lease ends.
        if (grid.IsDamping != settings.IsDamping)
        {
            grid = new(grid.Name)
            {
                IsDamping = settings.IsDamping,
                AsOf = grid.AsOf,
                Latest = grid.Latest,
                Hold = grid.Hold,
                Meter = grid.Meter,
                Doubt = grid.Doubt,
                Holders = grid.Holders,
            };
        }
        if (grid.Proposal is not null && settings.Approval == ApprovalMode.Automatic)
            grid = grid with { Proposal = null, DesignedFor = null };
        if (history.IsBroken)
        {
            return grid.Doubted(Doubt.UntilSnapshot(now,
                "The store was restored or has lost changes, so newer snapshots may be missing. It needs a new one."));
        }
        if (grid.Doubt is not null) return grid;
        return grid.Doubted(grid.Latest is { } latest
            ? Doubt.UntilVerified(latest.RunId, Cause.Restart, "The service has started, and verifies the design again.")
            : Doubt.UntilSnapshot(default, "The last snapshot before the start had no verdict. It needs a new one."));
    }

    /// <summary>The streams have to be heard again. A stand-down outlasts even their settings, until it is released.</summary>
    private static MeterRecord? Reopened(MeterRecord? meter, GridSettings settings) => meter is null ? null
        : settings.Pmu is not null ? meter with { Receiving = false, StreamTrouble = null }
        : meter.StandDown is null ? null
        : new() { StandDown = meter.StandDown };

    /// <summary>A record from before schema 3 names its actuators only in its verdicts.</summary>
    private static GridRecord WithHolders(GridRecord grid)
    {
        foreach (var (id, design) in grid.Designs.Where(each => each.Value.Buses.IsEmpty))
        {
            var buses = design.Judgement.Actuators;
            grid = grid with
            {
                Designs = grid.Designs.SetItem(id, design with { Buses = buses }),
                Holders = id == grid.Proposal?.DesignId ? grid.Holders : [.. grid.Holders.Union(buses).Order()],
            };
        }
        return grid;
    }
}
