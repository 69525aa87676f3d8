namespace GridResilience.Numerics;

/// <summary>The singular values of a matrix and an orthonormal basis of its rows, by one-sided Jacobi rotations.</summary>
/// <param name="SingularValues">One for each row, descending.</param>
/// <param name="Basis">Row i is the right singular vector of value i, and means nothing where that value is rounding.</param>
internal sealed record RowSpace(double[] SingularValues, Dense Basis)
{
    private const int MostSweeps = 60;

    public static RowSpace Of(Dense m)
    {
        var (rows, floor) = (m.Copy(), Math.Pow(1e-16 * m.FrobeniusNorm(), 2));
        for (var (sweep, moved) = (0, true); moved && sweep < MostSweeps; sweep++)
        {
            moved = false;
            for (var i = 1; i < rows.Rows; i++)
            {
                for (var j = 0; j < i; j++) moved |= MakeOrthogonal(rows.Row(j), rows.Row(i), floor);
            }
        }
        var lengths = Vectors.Of(rows.Rows, i => Vectors.Normalise(rows.Row(i)));
        int[] order = [.. Ranking.Ascending(lengths).Reverse()];
        return new RowSpace(
            Array.ConvertAll(order, i => lengths[i]), Dense.Of(rows.Rows, rows.Columns, (i, j) => rows[order[i], j]));
    }

    private static bool MakeOrthogonal(Span<double> x, Span<double> y, double floor)
    {
        var (xx, yy, xy) = (Vectors.Dot(x, x), Vectors.Dot(y, y), Vectors.Dot(x, y));
        if (Math.Min(xx, yy) <= floor || Math.Abs(xy) <= 1e-15 * Math.Sqrt(xx * yy)) return false;
        var (sine, cosine) = Math.SinCos(Math.Atan(2 * xy / (yy - xx)) / 2);
        Vectors.Rotate(x, y, cosine, sine);
        return true;
    }
}
