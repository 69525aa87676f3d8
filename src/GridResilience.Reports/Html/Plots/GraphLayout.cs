using GridResilience.Numerics;
using GridResilience.Switching;

namespace GridResilience.Reports.Html;

/// <summary>
/// Places nodes so that those which are strongly coupled lie close. A reduced grid has no geography of its own.
/// </summary>
internal static class GraphLayout
{
    private const int Sweeps = 30;

    /// <summary>
    /// A reduced grid couples every pair. These show its shape: a heaviest spanning forest, and each node's two strongest.
    /// </summary>
    public static Link[] Skeleton(Dense coupling)
    {
        var n = coupling.Rows;
        double Weight(int i, int j) => i == j ? 0 : Math.Abs(coupling[i, j]) + Math.Abs(coupling[j, i]);
        var (pairs, nearest, outside) = (new List<(int, int)>(), new int[n], Enumerable.Range(1, n - 1).ToList());
        while (outside.Count > 0)
        {
            var joined = outside.MaxBy(i => Weight(i, nearest[i]));
            outside.Remove(joined);
            pairs.Add((joined, nearest[joined]));
            foreach (var i in outside.Where(i => Weight(i, joined) > Weight(i, nearest[i]))) nearest[i] = joined;
        }
        for (var i = 0; i < n; i++)
            pairs.AddRange(Enumerable.Range(0, n).OrderByDescending(j => Weight(i, j)).Take(2).Select(j => (i, j)));
        return [.. pairs.Where(pair => Weight(pair.Item1, pair.Item2) > 0)
            .Select(pair => new Link(Math.Min(pair.Item1, pair.Item2), Math.Max(pair.Item1, pair.Item2))).Distinct()];
    }

    /// <summary>
    /// Minimises Σ (|pᵢ − pⱼ| − dᵢⱼ)²/dᵢⱼ², with d the number of edges between two nodes, by moving one pair at a time in ever
    /// smaller steps. The result's long axis is x.
    /// </summary>
    public static (double X, double Y)[] Of(int nodes, Link[] edges)
    {
        var (hops, random) = (Hops(nodes, edges), new Random(1));
        var places = Enumerable.Range(0, nodes).Select(_ => (X: random.NextDouble(), Y: random.NextDouble())).ToArray();
        int[] pairs = [.. Enumerable.Range(0, nodes * nodes).Where(k => k / nodes < k % nodes)];
        var first = Math.Max(1, hops.MaxAbs() * hops.MaxAbs());
        random.Shuffle(pairs);
        for (var sweep = 0; sweep < Sweeps; sweep++)
        {
            var step = first * Math.Pow(0.05 / first, sweep / (Sweeps - 1.0));
            foreach (var pair in pairs)
            {
                var (i, j, wanted) = (pair / nodes, pair % nodes, hops.Data[pair]);
                var (dx, dy) = (places[i].X - places[j].X, places[i].Y - places[j].Y);
                var pull = Math.Min(1, step / (wanted * wanted)) * (1 - wanted / Math.Sqrt(dx * dx + dy * dy + 1e-12)) / 2;
                places[i] = (places[i].X - pull * dx, places[i].Y - pull * dy);
                places[j] = (places[j].X + pull * dx, places[j].Y + pull * dy);
            }
        }
        return Levelled(places);
    }

    /// <summary>Islands are a little farther from each other than any two nodes within one.</summary>
    private static Dense Hops(int nodes, Link[] edges)
    {
        var neighbours = edges.Concat(edges.Select(edge => new Link(edge.Second, edge.First)))
            .ToLookup(edge => edge.First, edge => edge.Second);
        var hops = new Dense(nodes, nodes);
        for (var from = 0; from < nodes; from++)
        {
            for (var reached = new Queue<int>([from]); reached.TryDequeue(out var node);)
            {
                foreach (var next in neighbours[node].Where(next => next != from && hops[from, next] == 0))
                {
                    hops[from, next] = hops[from, node] + 1;
                    reached.Enqueue(next);
                }
            }
        }
        hops.Entries.Replace(0, hops.MaxAbs() + 1);
        return hops;
    }

    private static (double X, double Y)[] Levelled((double X, double Y)[] places)
    {
        var (x, y) = (places.Average(p => p.X), places.Average(p => p.Y));
        var centred = Array.ConvertAll(places, p => (X: p.X - x, Y: p.Y - y));
        var (sin, cos) = Math.SinCos(Math.Atan2(2 * centred.Sum(p => p.X * p.Y), centred.Sum(p => p.X * p.X - p.Y * p.Y)) / 2);
        return Array.ConvertAll(centred, p => (cos * p.X + sin * p.Y, cos * p.Y - sin * p.X));
    }
}
