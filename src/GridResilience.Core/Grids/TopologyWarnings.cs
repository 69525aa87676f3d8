namespace GridResilience.Grids;

/// <summary>What had to be assumed to give an intact grid a power flow.</summary>
internal static class TopologyWarnings
{
    public static IEnumerable<string> Of(Topology intact)
    {
        var network = intact.Network;
        List<long> dead = [], promoted = [], demoted = [];
        for (var i = 0; i < network.Buses.Length; i++)
        {
            var (bus, type) = (network.Buses[i], intact.Types[i]);
            if (type == BusType.Isolated) dead.Add(bus.Number);
            else if (type == BusType.Reference && bus.Type != type) promoted.Add(bus.Number);
            else if (bus.Type == BusType.Reference && bus.Type != type) demoted.Add(bus.Number);
        }
        foreach (var buses in new[] { dead, promoted, demoted }) buses.Sort();
        if (dead.Count > 0) yield return $"No running generator supplies {BusList.Of(dead)}: left out, with any load there.";
        if (demoted.Count > 0) yield return $"No generator runs at the reference {BusList.Of(demoted)}: treated as PQ.";
        if (promoted.Count > 0) yield return $"An island has no reference bus: the reference is now {BusList.Of(promoted)}.";
        var disputed = DisputedVoltages(network);
        if (disputed.Count > 0)
            yield return $"The generators at {BusList.Of(disputed)} differ in Vg: the last row of each bus counts.";
        if (!network.Grid.EnforcesLimits && LeftOut(network) is { } leftOut) yield return leftOut;
        if (network.Regulators.Where(each => each.IsWidened && network.Grid.BusNumbered(each.Bus).Type == BusType.PV)
            .Select(each => each.Bus).Order().ToArray() is [_, ..] widened)
        {
            yield return $"The file's own solution passes the reactive limits at {BusList.Of(widened)}, which are widened to it. "
                + "`Flow=Limits` enforces them as they are written.";
        }
    }

    /// <summary>What a free flow leaves out of a RAW file.</summary>
    private static string? LeftOut(Network network)
    {
        var grid = network.Grid;
        var isSolved = VoltageRegulator.HasStoredSolution(grid) && grid.Generators.Any(unit => unit.Id is not null);
        long[] moved = [.. network.Regulators.Where(each => each.IsRemote || (isSolved && !each.Holds(grid, each.Bus)))
            .Select(each => each.Bus).Order()];
        return moved.Length == 0 ? null
            : $"The units at {BusList.Of(moved)} hold VS at their own buses, with no reactive limits and no remote regulation"
                + (isSolved ? ", so the flow differs from the voltages stored in the file. " : ". ")
                + (network.HoldsLoads ? "Loads keep their power at the stored voltages. " : "") + "`Flow=Limits` enforces both.";
    }

    private static List<long> DisputedVoltages(Network network)
    {
        var buses = new List<long>();
        var regulating = network.Generators.Where(unit => !unit.YieldsSetPoint).Select(unit => unit.Bus).ToHashSet();
        foreach (var generator in network.Generators.Where(unit => !unit.YieldsSetPoint || !regulating.Contains(unit.Bus)))
        {
            var at = network.Nodes[Array.BinarySearch(network.NodeBuses, generator.Bus)];
            if (network.Buses[at].Type != BusType.PQ && network.Buses[at].Dc?.VoltagePu is null
                && Math.Abs(generator.VoltagePu - network.SetVoltagePu[at]) > 1e-6)
                buses.Add(generator.Bus);
        }
        return [.. buses.Distinct().Order()];
    }
}

/// <summary>Bus numbers for a message.</summary>
internal static class BusList
{
    /// <summary>"bus 4", "buses 4, 7" or "buses 1, 2, … and 12 more".</summary>
    public static string Of(IReadOnlyList<long> buses, int most = 10) =>
        (buses.Count == 1 ? "bus " : "buses ") + string.Join(", ", buses.Take(most).Select(bus => Invariant($"{bus}")))
        + (buses.Count > most ? Invariant($" and {buses.Count - most} more") : "");
}
