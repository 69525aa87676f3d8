namespace GridResilience.Numerics;

/// <summary>
/// A pattern whose rows are eliminated two at a time, so that its factors are 2×2 blocks. Place 2k + h is half h of step k.
/// </summary>
internal sealed class PairedPlan
{
    /// <param name="pattern">The pattern.</param>
    /// <param name="groups">Every row once, in groups that belong together. Neighbours in a group are paired.</param>
    public PairedPlan(SparsePattern pattern, IEnumerable<IEnumerable<int>> groups)
    {
        int[][] pairs = [.. groups.SelectMany(group => group.Chunk(2))];
        var (pairOf, rowOf) = (new int[pattern.Size], new int[pattern.Columns.Length]);
        foreach (var (k, pair) in pairs.Index())
        {
            foreach (var row in pair)
            {
                pairOf[row] = k;
                rowOf.AsSpan(pattern.Starts[row]..pattern.Starts[row + 1]).Fill(row);
            }
        }
        var graph = new SparsePattern(pairs.Length, Array.ConvertAll(rowOf, row => pairOf[row]),
            Array.ConvertAll(pattern.Columns, column => pairOf[column]));
        (Pattern, Blocks) = (pattern, new EliminationPlan(graph, EliminationPlan.MostFill / 4).Improved());
        (Rows, Places, Targets) = (new int[2 * pairs.Length], new int[pattern.Size], new int[rowOf.Length]);
        for (var place = 0; place < Rows.Length; place++)
        {
            var pair = pairs[Blocks.Order[place / 2]];
            if ((Rows[place] = place % 2 < pair.Length ? pair[place % 2] : -1) >= 0) Places[Rows[place]] = place;
        }
        foreach (var (slot, column) in pattern.Columns.Index())
            Targets[slot] = 4 * (Places[column] / 2) + 2 * (Places[rowOf[slot]] % 2) + Places[column] % 2;
    }

    public SparsePattern Pattern { get; }

    /// <summary>The plan of the blocks.</summary>
    public EliminationPlan Blocks { get; }

    /// <summary>The row at each place. A row with no partner stands beside −1, which is a row of the identity.</summary>
    public int[] Rows { get; }

    /// <summary>The place of each row.</summary>
    public int[] Places { get; }

    /// <summary>For each slot, where its entry stands in a full row of blocks, each stored by rows.</summary>
    public int[] Targets { get; }

    /// <summary>The steps that eliminate some rows, and all that those change, ascending.</summary>
    public int[] StepsOf(IEnumerable<int> rows)
    {
        var marked = new bool[Blocks.Order.Length];
        foreach (var row in rows) marked[Places[row] / 2] = true;
        Blocks.MarkAncestors(marked);
        return [.. Enumerable.Range(0, marked.Length).Where(step => marked[step])];
    }
}
