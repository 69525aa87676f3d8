namespace GridResilience.Grids;

/// <summary>Which buses the lines join.</summary>
internal static class Connectivity
{
    /// <summary>
    /// For each bus, the position of the first bus of its island. A library's disjoint sets took a tenth of a large grid's
    /// outage.
    /// </summary>
    public static int[] Label(int busCount, IEnumerable<Line> lines)
    {
        var labels = Numerics.Ranking.Positions(busCount);
        int First(int bus)
        {
            while (labels[bus] != bus) bus = labels[bus] = labels[labels[bus]];
            return bus;
        }
        foreach (var line in lines)
        {
            var (a, b) = (First(line.From), First(line.To));
            labels[Math.Max(a, b)] = Math.Min(a, b);
        }
        for (var bus = 0; bus < busCount; bus++) labels[bus] = First(bus);
        return labels;
    }

    /// <summary>
    /// Whether a line's ends stay joined without the open lines. The way round is short, so this beats labelling.
    /// </summary>
    public static bool HasDetour(Network network, Line line, Line[] open)
    {
        var (pattern, seen, queue) = (network.Pattern, new bool[network.Buses.Length], new List<int> { line.From });
        seen[line.From] = true;
        for (var at = 0; at < queue.Count && !seen[line.To]; at++)
        {
            for (var slot = pattern.Starts[queue[at]]; slot < pattern.Starts[queue[at] + 1]; slot++)
            {
                var next = pattern.Columns[slot];
                if (seen[next] || IsCut(network, queue[at], next, open)) continue;
                seen[next] = true;
                queue.Add(next);
            }
        }
        return seen[line.To];
    }

    /// <summary>For each bus, the fewest lines between it and any of some buses; the largest integer if cut off.</summary>
    public static int[] Hops(Network network, IEnumerable<int> sources)
    {
        var (pattern, hops, queue) = (network.Pattern, new int[network.Buses.Length], sources.ToList());
        Array.Fill(hops, int.MaxValue);
        foreach (var bus in queue) hops[bus] = 0;
        for (var at = 0; at < queue.Count; at++)
        {
            foreach (var next in pattern.Columns.AsSpan(pattern.Starts[queue[at]]..pattern.Starts[queue[at] + 1]))
            {
                if (hops[next] < int.MaxValue) continue;
                hops[next] = hops[queue[at]] + 1;
                queue.Add(next);
            }
        }
        return hops;
    }

    /// <summary>Whether every one of the parallel circuits between two neighbours is open.</summary>
    private static bool IsCut(Network network, int a, int b, Line[] open)
    {
        var circuits = 0;
        foreach (var line in open) circuits += Joins(line, a, b) ? 1 : 0;
        if (circuits == 0) return false;
        foreach (var line in network.Lines) circuits -= Joins(line, a, b) ? 1 : 0;
        return circuits == 0;
    }

    private static bool Joins(Line line, int a, int b) => (line.From == a && line.To == b) || (line.From == b && line.To == a);
}
