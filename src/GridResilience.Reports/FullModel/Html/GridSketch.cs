using GridResilience.Grids;
using GridResilience.Switching;

namespace GridResilience.Reports.Html;

/// <summary>A grid's graph, small enough to draw. Each bus that is left out is merged into the nearest that is kept.</summary>
/// <param name="Buses">The buses that are kept.</param>
/// <param name="Edges">The branches between them, by position.</param>
/// <param name="IsWhole">Whether every bus in service is kept.</param>
internal sealed record GridSketch(long[] Buses, Link[] Edges, bool IsWhole)
{
    /// <summary>A sketch keeps this many buses, beyond which its branches run together.</summary>
    private const int MostBuses = 200;

    /// <summary>Keeps the given buses, and then always the one that is most branches away from all that are kept.</summary>
    public static GridSketch Of(Grid grid, long[] wanted)
    {
        var branches = grid.Branches.Where(branch => branch.InService
            && grid.BusNumbered(branch.From).Type != BusType.Isolated && grid.BusNumbered(branch.To)
                .Type != BusType.Isolated).ToArray();
        var neighbours = branches.Select(branch => (branch.From, branch.To))
            .Concat(branches.Select(branch => (From: branch.To, To: branch.From)))
            .ToLookup(ends => ends.From, ends => ends.To);
        var nearest = neighbours.Select(bus => bus.Key).Union(wanted)
            .ToDictionary(bus => bus, _ => (Hops: int.MaxValue, Kept: -1));
        var kept = new List<long>();
        while (kept.Count < Math.Min(nearest.Count, Math.Max(MostBuses, wanted.Length)))
        {
            var next = kept.Count < wanted.Length ? wanted[kept.Count] : nearest.MaxBy(bus => bus.Value.Hops).Key;
            nearest[next] = (0, kept.Count);
            for (var reached = new Queue<long>([next]); reached.TryDequeue(out var bus);)
            {
                foreach (var other in neighbours[bus].Where(other => nearest[other].Hops > nearest[bus].Hops + 1))
                {
                    nearest[other] = (nearest[bus].Hops + 1, kept.Count);
                    reached.Enqueue(other);
                }
            }
            kept.Add(next);
        }
        var edges = branches.Select(branch => (A: nearest[branch.From].Kept, B: nearest[branch.To].Kept))
            .Where(ends => ends.A != ends.B)
            .Select(ends => new Link(Math.Min(ends.A, ends.B), Math.Max(ends.A, ends.B)));
        return new GridSketch([.. kept], [.. edges.Distinct()], kept.Count == nearest.Count);
    }
}
