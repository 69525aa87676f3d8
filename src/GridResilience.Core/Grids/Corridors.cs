namespace GridResilience.Grids;

/// <summary>The pairs of buses that branches join, by which one grid is told from another.</summary>
internal static class Corridors
{
    private const double LeastShare = 2.0 / 3;

    /// <summary>
    /// In how few pairs of buses two cases agree, or null if they are of one grid. Bus numbers alone do not tell, since most
    /// cases
    /// count from 1. Branches count whether they are in service or not, so no outage makes a case foreign.
    /// </summary>
    public static (int Shared, int Most)? Mismatch(Grid one, Grid other)
    {
        var (first, second) = (Of(one), Of(other));
        var (shared, most) = (first.Count(second.Contains), Math.Max(first.Count, second.Count));
        return shared >= LeastShare * most ? null : (shared, most);
    }

    private static HashSet<(long, long)> Of(Grid grid) =>
        [.. grid.Branches.Select(branch => (Math.Min(branch.From, branch.To), Math.Max(branch.From, branch.To)))];
}
