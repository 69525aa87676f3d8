namespace GridResilience.Numerics;

/// <summary>Where a square matrix with a symmetric structure and a full diagonal has entries, by rows. Each has a slot.</summary>
internal sealed class SparsePattern
{
    /// <summary>The pattern of a graph, whose edge e joins <paramref name="from"/>[e] and <paramref name="to"/>[e].</summary>
    public SparsePattern(int size, ReadOnlySpan<int> from, ReadOnlySpan<int> to)
    {
        var keys = new long[size + 2 * from.Length];
        for (var i = 0; i < size; i++) keys[i] = (long)i * size + i;
        for (var e = 0; e < from.Length; e++)
            (keys[size + 2 * e], keys[size + 2 * e + 1]) = ((long)from[e] * size + to[e], (long)to[e] * size + from[e]);
        Array.Sort(keys);
        var (columns, count) = (new int[keys.Length], 0);
        Starts = new int[size + 1];
        for (var k = 0; k < keys.Length; k++)
        {
            if (k > 0 && keys[k] == keys[k - 1]) continue;
            columns[count++] = (int)(keys[k] % size);
            Starts[keys[k] / size + 1] = count;
        }
        Columns = columns[..count];
        Diagonal = new int[size];
        for (var i = 0; i < size; i++) Diagonal[i] = Slot(i, i);
    }

    public int Size => Diagonal.Length;

    /// <summary>Row i has the slots from Starts[i] up to Starts[i + 1].</summary>
    public int[] Starts { get; }

    /// <summary>The column of each slot, ascending within a row.</summary>
    public int[] Columns { get; }

    /// <summary>The slot of each diagonal entry.</summary>
    public int[] Diagonal { get; }

    public int Slot(int row, int column) => Array.BinarySearch(Columns, Starts[row], Starts[row + 1] - Starts[row], column);

    /// <summary>For the slot of each entry (i, j), that of (j, i).</summary>
    public int[] MirrorSlots => field ??= [.. Enumerable.Range(0, Size).SelectMany(row =>
        Columns[Starts[row]..Starts[row + 1]].Select(column => Slot(column, row)))];
}
