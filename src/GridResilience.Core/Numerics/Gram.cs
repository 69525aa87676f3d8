namespace GridResilience.Numerics;

internal static class Gram
{
    private const int Band = 64;

    // Under this many multiplications, waking another core costs more than it saves.
    private const double LeastShared = 4e6;

    /// <summary>The upper triangle of Aᵀ·diag(weights)²·A, in bands of rows that the cores share.</summary>
    public static Dense Upper(Dense a, double[] weights)
    {
        var (scaled, n) = (a.Copy(), a.Columns);
        for (var r = 0; r < weights.Length; r++) Vectors.Scale(scaled.Row(r), weights[r]);
        var (square, bands) = (new Dense(n, n), (n + Band - 1) / Band);
        if ((double)n * n * a.Rows / 2 >= LeastShared)
            Cores.For(bands, band => AddBand(square, scaled, band * Band), CancellationToken.None);
        else
            for (var band = 0; band < bands; band++) AddBand(square, scaled, band * Band);
        return square;
    }

    private static unsafe void AddBand(Dense square, Dense a, int top)
    {
        var n = a.Columns;
        fixed (double* from = a.Data, to = square.Data)
        {
            var columns = new Block(from, n).From(0, top);
            Product.Add(new Block(to, n).From(top, top), 1, columns.Transposed, columns, Math.Min(Band, n - top),
                n - top, a.Rows);
        }
    }
}
