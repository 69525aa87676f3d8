namespace GridResilience.Numerics;

/// <summary>Eigenproblems of a symmetric tridiagonal matrix, whose off-diagonal entry i joins i and i + 1.</summary>
internal static class Tridiagonal
{
    private const double Epsilon = 2.220446049250313e-16;

    /// <summary>
    /// Implicit QR with Wilkinson's shift. Returns the eigenvalues unsorted, and rotates the rows of the basis along.
    /// </summary>
    public static double[] Diagonalise(double[] diagonal, double[] offDiagonal, Dense? basis)
    {
        double[] d = [.. diagonal], e = [.. offDiagonal];
        var negligible = Epsilon * Math.Max(Vectors.MaxAbs(d), Vectors.MaxAbs(e));
        for (int last = d.Length - 1, sweeps = 0; last > 0;)
        {
            var first = last;
            while (first > 0 && Math.Abs(e[first - 1]) > negligible) first--;
            if (first == last) last--;
            else if (++sweeps > 60 * d.Length)
                throw new InvalidOperationException("The symmetric QR iteration did not converge.");
            else Sweep(d, e, first, last, basis);
        }
        return d;
    }

    /// <summary>The least eigenvalue by bisection, and its unit eigenvector by inverse iteration from just below it.</summary>
    public static (double Value, double[] Vector) Lowest(ReadOnlySpan<double> d, ReadOnlySpan<double> e)
    {
        var n = d.Length;
        var scale = Math.Max(Vectors.MaxAbs(d) + 2 * Vectors.MaxAbs(e[..(n - 1)]), 1e-100);
        var pivots = new double[n];
        double below = -1.01 * scale, above = d[0];
        while (above - below > 2 * Epsilon * scale)
        {
            var middle = (below + above) / 2;
            if (TryFactor(d, e, middle, pivots)) below = middle;
            else above = middle;
        }
        TryFactor(d, e, below - 8 * Epsilon * scale, pivots);
        var x = Vectors.Of(n, i => 1 + Math.Sin(i * 2.4) / 2);
        for (var pass = 0; pass < 3; pass++)
        {
            for (var i = 1; i < n; i++) x[i] -= e[i - 1] / pivots[i - 1] * x[i - 1];
            for (var i = n - 1; i >= 0; i--) x[i] = (x[i] - (i < n - 1 ? e[i] * x[i + 1] : 0)) / pivots[i];
            Vectors.Normalise(x);
        }
        return ((below + above) / 2, x);
    }

    /// <summary>T − shift·I = LDLᵀ, if D is positive.</summary>
    private static bool TryFactor(ReadOnlySpan<double> d, ReadOnlySpan<double> e, double shift, double[] pivots)
    {
        for (var i = 0; i < d.Length; i++)
        {
            pivots[i] = d[i] - shift - (i > 0 ? e[i - 1] * e[i - 1] / pivots[i - 1] : 0);
            if (!(pivots[i] > 0)) return false;
        }
        return true;
    }

    /// <summary>Chases the bulge from the first row of an unreduced block to its last.</summary>
    private static void Sweep(double[] d, double[] e, int first, int last, Dense? basis)
    {
        double half = (d[last - 1] - d[last]) / 2, corner = e[last - 1];
        var shift = d[last] - corner * corner / (half + Math.CopySign(Math.Sqrt(half * half + corner * corner), half));
        double x = d[first] - shift, bulge = e[first];
        for (var k = first; k < last; k++)
        {
            var radius = Math.Sqrt(x * x + bulge * bulge);
            var (c, s) = radius == 0 ? (1, 0) : (x / radius, -bulge / radius);
            if (k > first) e[k - 1] = radius;
            double gap = d[k] - d[k + 1], moved = s * (s * gap + 2 * c * e[k]);
            d[k] -= moved;
            d[k + 1] += moved;
            x = e[k] = c * s * gap + (c * c - s * s) * e[k];
            if (k + 1 < last)
            {
                bulge = -s * e[k + 1];
                e[k + 1] *= c;
            }
            if (basis is not null) Vectors.Rotate(basis.Row(k), basis.Row(k + 1), c, s);
        }
    }
}
