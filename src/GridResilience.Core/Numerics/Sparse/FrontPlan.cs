namespace GridResilience.Numerics;

/// <summary>
/// Where the entries stand during a frontal elimination. Few steps at a time have been changed and not yet eliminated, so their
/// 2×2 blocks fit a small square matrix, the front, which stays in the cache. Each such step holds one row of the front and the
/// column with the same number, and passes them on when it is eliminated.
/// </summary>
internal sealed class FrontPlan
{
    /// <param name="pattern">The matrix.</param>
    /// <param name="blocks">The plan of its blocks.</param>
    /// <param name="places">For each row, twice its step plus its half of that step; −1 for a row that is left out.</param>
    public FrontPlan(SparsePattern pattern, EliminationPlan blocks, int[] places)
    {
        var (steps, free, used) = (blocks.Order.Length, new Stack<int>(), 0);
        Array.Fill(PivotRows = new int[steps], -1);
        int RowOf(int step) => PivotRows[step] >= 0 ? PivotRows[step] : PivotRows[step] = free.TryPop(out var row) ? row : used++;
        ChangedRows = new int[blocks.UpperColumns.Length];
        for (var k = 0; k < steps; k++)
        {
            for (var at = blocks.UpperStarts[k]; at < blocks.UpperStarts[k + 1]; at++)
                ChangedRows[at] = RowOf(blocks.UpperColumns[at]);
            free.Push(RowOf(k));
        }
        // With an even width, the blocks of a column would compete for the same few lines of the cache.
        Width = used | 1;

        var entries = new List<(int Step, int Slot, int Target)>();
        for (var row = 0; row < pattern.Size; row++)
        {
            for (var slot = pattern.Starts[row]; slot < pattern.Starts[row + 1]; slot++)
            {
                if ((places[row], places[pattern.Columns[slot]]) is ( >= 0 and var i, >= 0 and var j))
                {
                    entries.Add((Math.Min(i, j) / 2, slot,
                        4 * (PivotRows[i / 2] * Width + PivotRows[j / 2]) + 2 * (i % 2) + j % 2));
                }
            }
        }
        (EntryStarts, Entries) = (new int[steps + 1], new (int, int)[entries.Count]);
        foreach (var (step, _, _) in entries) EntryStarts[step + 1]++;
        for (var k = 0; k < steps; k++) EntryStarts[k + 1] += EntryStarts[k];
        var next = EntryStarts[..steps];
        foreach (var (step, slot, target) in entries) Entries[next[step]++] = (slot, target);
    }

    /// <summary>The front has this many rows of blocks, and as many columns.</summary>
    public int Width { get; }

    /// <summary>The row of the front that each step holds.</summary>
    public int[] PivotRows { get; }

    /// <summary>The same for each of the later steps that a step changes, in the order of the plan's upper columns.</summary>
    public int[] ChangedRows { get; }

    /// <summary>Where each step's entries begin, and last their number.</summary>
    public int[] EntryStarts { get; }

    /// <summary>
    /// By the step that first needs it, each entry's slot in the pattern, and its position in the front with four to a block.
    /// </summary>
    public (int Slot, int Target)[] Entries { get; }
}

/// <summary>One step of a frontal elimination. Every block is 2×2, and stands by rows.</summary>
/// <param name="front">The front.</param>
/// <param name="width">Its number of columns.</param>
/// <param name="own">The pivot's row and column in it.</param>
/// <param name="changed">The other rows and columns that the step has.</param>
/// <param name="count">Their number.</param>
internal readonly unsafe struct FrontStep(void* front, int width, int own, int* changed, int count)
{
    public readonly void* Front = front;
    public readonly nint Width = width, Own = own, Count = count;
    public readonly int* Changed = changed;
}
