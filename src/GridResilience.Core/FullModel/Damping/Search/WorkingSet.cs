using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Numerics;
using GridResilience.Security;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// The outages that a search carries. On a large grid they are a few of those asked for, and a check of the design against the
/// others says which of them belong.
/// </summary>
internal sealed record WorkingSet(
    (Contingency Contingency, Outage Outage)[] Chosen, (Contingency Contingency, Outage Outage)[] Left)
{
    /// <summary>Outages times states. A search takes some minutes over this many.</summary>
    private const int MostWork = 1_000_000;

    private const int MostAdded = 40, MostSuspects = 300;

    /// <summary>
    /// All, if they can be carried; or else half that many, which leave the least damping with no control. No cheaper measure
    /// finds those: a branch that carries next to nothing can be among the worst. The ranking gets half of the time, and starts
    /// with the outages that interrupt the most power.
    /// </summary>
    public static WorkingSet Of(ModeFinder finder, OutageList list, Deadline deadline, Job job, int mostWork = MostWork)
    {
        var (plant, until) = (finder.Plant, deadline.FromNow().Part(0.5));
        var (all, point, like) = (list.On(plant, []), plant.Intact.Point, new LikeOutages(plant, []));
        if (all.Length <= mostWork / plant.StateCount) return new WorkingSet(all, []);
        double Interrupted(Outage outage) =>
            outage.Lines.Sum(line => Math.Abs(BranchFlow.Of(line.Branch, point.Voltages[line.From], point.Voltages[line.To])))
            + outage.Nodes.Sum(node => Math.Abs(point.Generation(plant.LivePosition(plant.Network.NodeBuses[node])).Real));
        double Least(Outage outage) => !until.HasPassed && plant.After(outage) is { } rest
            && finder.At(rest, [], [], job.Cancellation).Stability.Inside.Damping is var least ? Math.Round(least, 9) : 1;
        var ordered = all.OrderByDescending(each => Math.Round(Interrupted(each.Outage), 9)).ToArray();
        var chosen = ordered.Zip(job.MapDistinct("Ranking the outages", ordered, each => like.KeyOf(each.Outage),
                each => Least(each.Outage)))
            .OrderBy(each => each.Second).GroupBy(each => like.KeyOf(each.First.Outage), each => each.First)
            .Take(mostWork / plant.StateCount / 2).SelectMany(kind => kind).ToArray();
        return new WorkingSet(chosen, [.. all.Except(chosen)]);
    }

    /// <summary>
    /// The other outages that are fewest branches away from a design's buses, where it is likeliest to do harm. None if they are
    /// so few that all may as well be checked.
    /// </summary>
    public (Contingency Contingency, Outage Outage)[] Suspects(PlantModel plant, DampingDesign design)
    {
        if (Left.Length <= 2 * MostSuspects || design.Sensors.Length == 0) return [];
        var hops = Connectivity.Hops(plant.Network, design.Sensors.Select(plant.LivePosition).Where(bus => bus >= 0));
        int Distance(Outage outage) => outage.Lines.Select(line => Math.Min(hops[line.From], hops[line.To]))
            .Concat(outage.Nodes.Select(node => hops[plant.Network.Nodes[node]])).DefaultIfEmpty().Min();
        return [.. Left.OrderBy(each => Distance(each.Outage)).Take(MostSuspects)];
    }

    /// <summary>
    /// With the worst of the other outages in which a design does harm, or misses the target by more than in any that it was made
    /// for. Null if there is none.
    /// </summary>
    public WorkingSet? Widened(SmallSignalCheck check, double target)
    {
        var left = Left.ToDictionary(each => Loss.Of(each.Contingency.Written));
        var judged = check.Judgements.Where(each => each.Loss.IsTargeted && each.Weakest.ContainsKey(Control.Switched))
            .OrderBy(each => (each.Violations.Length == 0, each.Weakest[Control.Switched].Damping))
            .ToLookup(each => left.ContainsKey(each.Loss));
        var level = Math.Min(target, judged[false].Min(each => each.Weakest[Control.Switched].Damping) - NoHarm.Allowance);
        var added = judged[true].Where(each => each.Violations.Length > 0 || each.Weakest[Control.Switched].Damping < level)
            .Take(MostAdded).Select(each => left[each.Loss]).ToArray();
        return added.Length == 0 ? null : new WorkingSet([.. added, .. Chosen], [.. Left.Except(added)]);
    }
}
