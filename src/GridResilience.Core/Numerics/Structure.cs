using System.Collections;

namespace GridResilience.Numerics;

/// <summary>What the zeros and the scales of a square matrix give away exactly, before any rounding.</summary>
internal static class Structure
{
    /// <summary>The strongly connected parts, in an order that makes the matrix block upper triangular.</summary>
    public static int[][] IrreducibleParts(Dense m)
    {
        var reach = new BitArray[m.Rows];
        for (var i = 0; i < m.Rows; i++) reach[i] = new BitArray(m.Row(i).ToArray().Select((x, j) => x != 0 || i == j).ToArray());
        for (var via = 0; via < m.Rows; via++)
        {
            foreach (var row in reach.Where(row => row[via])) row.Or(reach[via]);
        }
        var nodes = Ranking.Positions(m.Rows);
        return [.. nodes.GroupBy(i => nodes.First(j => reach[i][j] && reach[j][i]))
            .OrderByDescending(part => nodes.Count(j => reach[part.Key][j])).Select(part => part.ToArray())];
    }

    /// <summary>The parts between which the matrix has no entry at all.</summary>
    public static int[][] SeparateParts(Dense m) =>
        IrreducibleParts(Dense.Of(m.Rows, m.Rows, (i, j) => Math.Abs(m[i, j]) + Math.Abs(m[j, i])));

    /// <summary>Powers of two d for which each row of diag(d)⁻¹·M·diag(d) is about as long as its column.</summary>
    public static double[] Balance(Dense m)
    {
        var d = Vectors.Of(m.Rows, _ => 1);
        // A one-way link could be scaled away altogether.
        if (IrreducibleParts(m).Length > 1) return d;
        for (var (pass, moved) = (0, true); moved && pass < 100; pass++)
        {
            moved = false;
            for (var i = 0; i < m.Rows; i++)
            {
                // The diagonal counts on both sides, so that an entry that is only rounding is not blown up.
                double row = 0, column = 0;
                for (var j = 0; j < m.Rows; j++)
                    (row, column) = (row + Math.Abs(m[i, j]) * d[j] / d[i], column + Math.Abs(m[j, i]) * d[i] / d[j]);
                if (row == 0 || column == 0 || row / column is > 0.25 and < 4) continue;
                (d[i], moved) = (Math.ScaleB(d[i], (int)(Math.Log2(row / column) / 2)), true);
            }
        }
        return d;
    }
}
