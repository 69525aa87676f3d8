using GridResilience.Host.Scheduling;

namespace GridResilience.Host.Tracking;

/// <summary>Brings the chosen design into force as far as <see cref="FailSafe"/> permits. Nothing else turns links on.</summary>
internal static class Rollout
{
    /// <summary>An offer needs time for its answers, whatever the lead time.</summary>
    private const double LeastOfferSeconds = 1;

    /// <summary>Gives the same record if nothing is due.</summary>
    public static GridStatus Advance(GridStatus status)
    {
        status = FailSafe.Enforce(status.Grid, status.Now, status.Settings);
        Func<GridStatus, GridRecord>[] steps = [WithoutFailed, WithoutLapsedOffer, Announced, WithHolders, WithoutRetired];
        foreach (var step in steps) status = status with { Grid = step(status) };
        return FailSafe.Enforce(status.Grid, status.Now, status.Settings);
    }

    /// <summary>
    /// Takes an actuator's acknowledgement, if it is of the latest change. With no offer, it shows that the actuator is back, and
    /// brings a new one. Gives the same record if it is no news.
    /// </summary>
    public static GridRecord Acknowledged(GridStatus status, long bus, string change)
    {
        var (grid, handshake) = (status.Grid, status.Grid.Handshake);
        if (change != Handshake.NameOf(grid.Timeline, handshake.Offer)) return grid;
        if (grid.Holders.Contains(bus) && !grid.Timeline.DesignsFrom(status.Now).Any(id => grid.Designs[id].Buses.Contains(bus)))
            grid = grid with { Holders = grid.Holders.Remove(bus) };
        if (handshake.Offer is { } offer)
        {
            return status.Now < offer.Start && handshake.Awaited.Contains(bus)
                ? grid with { Handshake = handshake with { Awaited = handshake.Awaited.Remove(bus) } }
                : grid;
        }
        return handshake.Missing.Contains(bus)
            ? grid with { Handshake = handshake with { Missing = handshake.Missing.Remove(bus) } }
            : grid;
    }

    /// <summary>A design that fails before it starts is given up, and the one before it stays.</summary>
    private static GridRecord WithoutFailed(GridStatus status)
    {
        var grid = status.Grid;
        bool Fails(long designId) => !grid.Designs[designId].Judgement.Secure;
        if (grid.Proposal is { } proposal && Fails(proposal.DesignId)) grid = grid with { Proposal = null };
        return grid is { Chosen.DesignId: var chosen, Timeline.Segments: [.., var last] } && last.DesignId != chosen
            && Fails(chosen)
            ? grid with { Chosen = new(last.DesignId, last.Cycle) }
            : grid;
    }

    private static GridRecord WithoutLapsedOffer(GridStatus status)
    {
        var (grid, handshake) = (status.Grid, status.Grid.Handshake);
        if (!status.Settings.Deliver)
        {
            return handshake is { Offer: null, Missing: [] } && grid.Holders.IsEmpty && grid.Reach.IsSameAs(new())
                ? grid
                : grid with { Handshake = new(), Holders = [], Reach = new() };
        }
        if (handshake.Offer is not { } offer) return grid;
        if (offer.DesignId != grid.Chosen?.DesignId) return grid with { Handshake = handshake.Withdrawn() };
        if (handshake.Awaited.IsEmpty)
        {
            var confirmed = grid.Timeline.Then(Completed(offer, grid));
            return grid with { Timeline = confirmed, Handshake = new() };
        }
        return status.Now < offer.Start
            ? grid
            : grid with { Handshake = handshake.Withdrawn() with { Missing = handshake.Awaited, LapsedAt = status.Now } };
    }

    private static GridRecord Announced(GridStatus status)
    {
        var (grid, now, settings) = status;
        if (grid.Chosen is not var (designId, cycle, _) || grid.Handshake.Offer is not null) return grid;
        // A first design has nothing to give notice against, and its fallback waits for nobody.
        if (grid.Timeline.Segments.IsEmpty)
        {
            var first =
                grid.Timeline.Following(designId, cycle, now) with { Fallback = settings.Deliver || !status.Permits(designId) };
            grid = grid with { Timeline = grid.Timeline.Then(Completed(first, grid)) };
        }
        if (grid.Timeline.Segments[^1] is { Fallback: false } last && last.DesignId == designId)
            return grid.Handshake.Missing.IsEmpty ? grid : grid with { Handshake = grid.Handshake with { Missing = [] } };
        if (!status.Permits(designId)) return grid;
        var lead = Math.Max(settings.LeadSeconds, settings.Deliver ? LeastOfferSeconds : 0);
        var next = Completed(grid.Timeline.Following(designId, cycle, now.AddSeconds(lead)), grid);
        if (!settings.Deliver) return grid with { Timeline = grid.Timeline.Then(next) };
        // An actuator that the design drops must take the change too, or its old gains would act beside the new ones.
        var (handshake, actuators) = (grid.Handshake, grid.Designs[designId].Judgement.Actuators.Union(grid.LiveHolders()));
        return !handshake.Missing.IsEmpty && now < handshake.LapsedAt?.AddSeconds(settings.LeaseSeconds)
            ? grid
            : grid with { Handshake = handshake with { Offer = next, Awaited = [.. actuators.Order()] } };
    }

    private static GridRecord WithHolders(GridStatus status)
    {
        var grid = status.Grid;
        return status.Settings.Deliver && grid.Chosen is { DesignId: var id }
            && grid.Timeline.DesignsFrom(status.Now).Contains(id) && grid.Designs[id].Buses.Except(grid.Holders).Any()
            ? grid with { Holders = [.. grid.Holders.Union(grid.Designs[id].Buses).Order()] }
            : grid;
    }

    private static GridRecord WithoutRetired(GridStatus status) =>
        status.Grid.Designs.Keys.Except(status.Grid.Watched(status.Now)).ToList() is [_, ..] retired
            ? status.Grid with { Designs = status.Grid.Designs.RemoveRange(retired) }
            : status.Grid;

    private static Segment Completed(Segment segment, GridRecord grid) =>
        segment with { FallbackGain = grid.Designs[segment.DesignId].Judgement.FallbackGain };
}
