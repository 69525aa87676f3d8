using CSparse;
using CSparse.Double;
using CSparse.Ordering;

namespace GridResilience.Numerics;

/// <summary>
/// The symbolic factorisation of a pattern: a minimum-degree order, and the entries of L and U in that order. No outage adds
/// an entry, so one plan serves them all.
/// </summary>
internal sealed class EliminationPlan
{
    public const int MostFill = 20_000_000;

    public EliminationPlan(SparsePattern pattern, int mostFill = MostFill)
        : this(pattern, pattern.Size < 3 ? Ranking.Positions(pattern.Size) : MinimumDegree(pattern), mostFill)
    {
    }

    private EliminationPlan(SparsePattern pattern, int[] order, int mostFill = MostFill)
    {
        var n = pattern.Size;
        (Pattern, Order) = (pattern, order);
        (Position, Parent, LowerStarts) = (new int[n], new int[n], new int[n + 1]);
        for (var i = 0; i < n; i++) Position[Order[i]] = i;
        LowerColumns = Fill(mostFill);
        (UpperStarts, UpperColumns) = (new int[n + 1], new int[LowerColumns.Length]);
        foreach (var k in LowerColumns) UpperStarts[k + 1]++;
        for (var k = 0; k < n; k++) UpperStarts[k + 1] += UpperStarts[k];
        var next = UpperStarts[..n];
        for (var i = 0; i < n; i++)
        {
            for (var at = LowerStarts[i]; at < LowerStarts[i + 1]; at++) UpperColumns[next[LowerColumns[at]]++] = i;
        }
    }

    public SparsePattern Pattern { get; }

    /// <summary>The row of the pattern that is eliminated at each step.</summary>
    public int[] Order { get; }

    /// <summary>The step at which each row of the pattern is eliminated.</summary>
    public int[] Position { get; }

    /// <summary>The elimination tree: the first later step that each step changes, or −1.</summary>
    public int[] Parent { get; }

    public int[] LowerStarts { get; }

    public int[] LowerColumns { get; }

    public int[] UpperStarts { get; }

    public int[] UpperColumns { get; }

    /// <summary>The products of one factorisation.</summary>
    public double Work => Enumerable.Range(0, Order.Length).Sum(k => Math.Pow(UpperStarts[k + 1] - UpperStarts[k], 2));

    /// <summary>
    /// For thousands of factorisations: an order with less fill, where that repays its cost and is quick to find. Each subtree's
    /// steps are then put together, the largest subtree first, which changes no entry and keeps the fewest steps half done.
    /// </summary>
    public EliminationPlan Improved()
    {
        var plan = Work is < 20_000 or > 5_000_000 ? this : new EliminationPlan(Pattern, MinimumFill.Order(Pattern));
        if (plan.Work > Work) plan = this;
        var descendants = new int[Order.Length];
        for (var step = 0; step < Order.Length; step++)
        {
            if (plan.Parent[step] >= 0) descendants[plan.Parent[step]] += 1 + descendants[step];
        }
        var children = Ranking.Positions(Order.Length).OrderBy(step => -descendants[step]).ToLookup(step => plan.Parent[step]);
        Stack<int> order = [], pending = new([-1]);
        while (pending.TryPop(out var step))
        {
            if (step >= 0) order.Push(plan.Order[step]);
            foreach (var child in children[step]) pending.Push(child);
        }
        return new EliminationPlan(Pattern, [.. order]);
    }

    /// <summary>Marks every step that a marked one changes.</summary>
    public void MarkAncestors(Span<bool> marked)
    {
        for (var i = 0; i < Parent.Length; i++)
        {
            if (marked[i] && Parent[i] >= 0) marked[Parent[i]] = true;
        }
    }

    private static int[] MinimumDegree(SparsePattern pattern)
    {
        var matrix = new SparseMatrix(pattern.Size, pattern.Size, new double[pattern.Columns.Length], [.. pattern.Columns],
            [.. pattern.Starts]);
        return AMD.Generate(matrix, ColumnOrdering.MinimumDegreeAtPlusA)[..pattern.Size];
    }

    /// <summary>Row i of L holds the paths of the tree from each of the matrix's own entries up to i.</summary>
    private int[] Fill(int mostFill)
    {
        var (columns, seenBy) = (new List<int>(), new int[Order.Length]);
        for (var i = 0; i < Order.Length; i++)
        {
            (Parent[i], seenBy[i]) = (-1, i);
            for (var slot = Pattern.Starts[Order[i]]; slot < Pattern.Starts[Order[i] + 1]; slot++)
            {
                for (var k = Position[Pattern.Columns[slot]]; k < i && seenBy[k] != i; k = Parent[k])
                {
                    if (Parent[k] < 0) Parent[k] = i;
                    seenBy[k] = i;
                    columns.Add(k);
                }
            }
            columns.Sort(LowerStarts[i], columns.Count - LowerStarts[i], null);
            LowerStarts[i + 1] = columns.Count;
            if (columns.Count > mostFill)
            {
                throw new InputException(Invariant(
                    $"The network is too densely meshed: its factors pass {mostFill:N0} entries. ")
                    + "Check the branch table's bus numbers.");
            }
        }
        return [.. columns];
    }
}
