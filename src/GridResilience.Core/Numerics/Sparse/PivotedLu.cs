using System.Runtime.Intrinsics;
using CSparse;
using CSparse.Double;
using CSparse.Double.Factorization;
using CSparse.Storage;

namespace GridResilience.Numerics;

/// <summary>CSparse's LU with partial pivoting, for a matrix with a weak diagonal. Its solve is not thread-safe.</summary>
internal sealed class PivotedLu(SparseLU lu, int size)
{
    private readonly double[] _input = new double[size], _output = new double[size];

    /// <summary>Null where the matrix is singular or not finite.</summary>
    public static PivotedLu? Of(EliminationPlan plan, Vector256<double>[] blocks)
    {
        var (pattern, size) = (plan.Pattern, 2 * plan.Pattern.Size);
        var entries = new CoordinateStorage<double>(size, size, 4 * blocks.Length);
        for (var row = 0; row < pattern.Size; row++)
        {
            for (var slot = pattern.Starts[row]; slot < pattern.Starts[row + 1]; slot++)
            {
                if (!double.IsFinite(Vector256.Sum(blocks[slot]))) return null;
                for (var k = 0; k < 4; k++)
                    entries.At(2 * plan.Position[row] + k / 2, 2 * plan.Position[pattern.Columns[slot]] + k % 2, blocks[slot][k]);
            }
        }
        return Of(entries);
    }

    /// <summary>The same for a matrix with one value for each slot of a pattern.</summary>
    public static PivotedLu? Of(SparsePattern pattern, double[] values)
    {
        if (!Array.TrueForAll(values, double.IsFinite)) return null;
        var entries = new CoordinateStorage<double>(pattern.Size, pattern.Size, values.Length);
        for (var row = 0; row < pattern.Size; row++)
        {
            for (var slot = pattern.Starts[row]; slot < pattern.Starts[row + 1]; slot++)
                entries.At(row, pattern.Columns[slot], values[slot]);
        }
        return Of(entries);
    }

    private static PivotedLu? Of(CoordinateStorage<double> entries)
    {
        // CSparse drops zeros, and a matrix with no entry left has null arrays, which its ordering refuses.
        if (entries.NonZerosCount == 0) return null;
        try
        {
            return new PivotedLu(
                SparseLU.Create(SparseMatrix.OfIndexed(entries), ColumnOrdering.MinimumDegreeAtPlusA, 0.1), entries.RowCount);
        }
        catch (Exception fault) when (fault.GetType() == typeof(Exception))
        {
            // CSparse reports a missing pivot with the base type.
            return null;
        }
    }

    /// <summary>Solves in place for the right-hand side whose components stand <paramref name="step"/> apart.</summary>
    public void Solve(Span<double> values, int first, int step)
    {
        for (var i = 0; i < size; i++) _input[i] = values[first + i * step];
        lu.Solve(_input, _output);
        for (var i = 0; i < size; i++) values[first + i * step] = _output[i];
    }
}
