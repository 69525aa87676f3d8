using GridResilience.Grids;
using QuikGraph.Collections;

namespace GridResilience.Host.Runs;

/// <summary>The shape of a snapshot's network, by which it is told from another grid's.</summary>
internal static class Footprint
{
    /// <summary>Why a snapshot is not of the reference's grid, or null if it is.</summary>
    public static string? Mismatch(Grid snapshot, Grid reference) => Corridors.Mismatch(snapshot, reference) is var (shared, most)
        ? Invariant($"The snapshot is of another network: only {shared} of {most} pairs of buses are joined as before.")
        : null;

    /// <summary>The separate parts that have load or generation.</summary>
    public static int Islands(Grid grid)
    {
        var (live, parts) = (grid.Buses.Where(bus => bus.Type != BusType.Isolated).ToList(), new ForestDisjointSet<long>());
        foreach (var bus in live) parts.MakeSet(bus.Number);
        foreach (var branch in grid.Branches.Where(branch => branch.InService))
            if (parts.Contains(branch.From) && parts.Contains(branch.To)) parts.Union(branch.From, branch.To);
        return live.Where(bus => bus.LoadMw != 0).Select(bus => bus.Number)
            .Concat(grid.Generators.Where(unit => unit.InService && parts.Contains(unit.Bus)).Select(unit => unit.Bus))
            .Select(parts.FindSet).Distinct().Count();
    }
}
