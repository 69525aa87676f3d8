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
        var parts = Parts(grid);
        return grid.Buses.Where(bus => bus.LoadMw != 0).Select(bus => bus.Number).Concat(GeneratorBuses(grid))
            .Where(parts.Contains).Select(parts.FindSet).Distinct().Count();
    }

    /// <summary>The buses at which a generator runs.</summary>
    public static IEnumerable<long> GeneratorBuses(Grid grid) =>
        grid.Generators.Where(unit => unit.InService).Select(unit => unit.Bus);

    /// <summary>The buses that are connected to a running generator.</summary>
    public static IEnumerable<long> EnergisedBuses(Grid grid)
    {
        var parts = Parts(grid);
        var supplied = GeneratorBuses(grid).Where(parts.Contains).Select(parts.FindSet).ToHashSet();
        return grid.Buses.Select(bus => bus.Number).Where(bus => parts.Contains(bus) && supplied.Contains(parts.FindSet(bus)));
    }

    private static ForestDisjointSet<long> Parts(Grid grid)
    {
        var parts = new ForestDisjointSet<long>();
        foreach (var bus in grid.Buses.Where(bus => bus.Type != BusType.Isolated)) parts.MakeSet(bus.Number);
        foreach (var branch in grid.Branches.Where(branch => branch.InService))
            if (parts.Contains(branch.From) && parts.Contains(branch.To)) parts.Union(branch.From, branch.To);
        return parts;
    }
}
