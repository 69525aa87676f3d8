namespace GridResilience.Numerics;

/// <summary>
/// A pattern whose rows are eliminated two at a time, so that its factors are 2×2 blocks. Place 2k + h is half h of step k.
/// </summary>
internal sealed class PairedPlan
{
    /// <param name="pattern">The pattern.</param>
    /// <param name="groups">
    /// The rows, in groups that belong together. Neighbours in a group are paired. A row that is in no group is left out of the
    /// matrix, with its column.
    /// </param>
    public PairedPlan(SparsePattern pattern, IEnumerable<IEnumerable<int>> groups)
    {
        int[][] pairs = [.. groups.SelectMany(group => group.Chunk(2))];
        var (pairOf, from, to) = (new int[pattern.Size], new List<int>(), new List<int>());
        Array.Fill(pairOf, -1);
        foreach (var (k, pair) in pairs.Index())
        {
            foreach (var row in pair) pairOf[row] = k;
        }
        for (var row = 0; row < pattern.Size; row++)
        {
            foreach (var column in pattern.Columns.AsSpan(pattern.Starts[row]..pattern.Diagonal[row]))
            {
                if (pairOf[row] < 0 || pairOf[column] < 0) continue;
                from.Add(pairOf[row]);
                to.Add(pairOf[column]);
            }
        }
        var graph = new SparsePattern(pairs.Length, [.. from], [.. to]);
        (Pattern, Blocks) = (pattern, new EliminationPlan(graph, EliminationPlan.MostFill / 4).Improved());
        (Rows, Places) = (new int[2 * pairs.Length], new int[pattern.Size]);
        Array.Fill(Places, -1);
        for (var place = 0; place < Rows.Length; place++)
        {
            var pair = pairs[Blocks.Order[place / 2]];
            if ((Rows[place] = place % 2 < pair.Length ? pair[place % 2] : -1) >= 0) Places[Rows[place]] = place;
        }
        Front = new FrontPlan(pattern, Blocks, Places);
    }

    public SparsePattern Pattern { get; }

    /// <summary>The plan of the blocks.</summary>
    public EliminationPlan Blocks { get; }

    /// <summary>The row at each place. A row with no partner stands beside −1, which is a row of the identity.</summary>
    public int[] Rows { get; }

    /// <summary>The place of each row, or −1 if it is left out.</summary>
    public int[] Places { get; }

    public FrontPlan Front { get; }

    /// <summary>The steps that eliminate some rows, and all that those change, ascending.</summary>
    public int[] StepsOf(IEnumerable<int> rows)
    {
        var marked = new bool[Blocks.Order.Length];
        foreach (var row in rows) marked[Places[row] / 2] = true;
        Blocks.MarkAncestors(marked);
        return [.. Enumerable.Range(0, marked.Length).Where(step => marked[step])];
    }
}
