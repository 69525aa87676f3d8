using System.Runtime.CompilerServices;

namespace GridResilience.Numerics;

/// <summary>M = RᵀR for a symmetric M, which succeeds exactly when M is positive definite.</summary>
internal static unsafe class Cholesky
{
    /// <summary>Whether every eigenvalue of M is above the level. <paramref name="scratch"/> has room for M, and is overwritten.</summary>
    public static bool IsAbove(Dense m, double level, double[]? scratch = null)
    {
        var shifted = new Dense(m.Rows, m.Rows, scratch ?? new double[m.Rows * m.Rows]);
        m.Entries.CopyTo(shifted.Entries);
        for (var i = 0; i < m.Rows; i++) shifted[i, i] -= level;
        return TryFactor(shifted);
    }

    /// <summary>Overwrites the upper triangle with R. The lower triangle is not used, and is spoilt.</summary>
    [MethodImpl(Vectors.Hot)]
    public static bool TryFactor(Dense m)
    {
        int n = m.Rows, height = n > 1000 ? 96 : 8;
        fixed (double* data = m.Data)
        {
            var all = new Block(data, n);
            for (var top = 0; top < n; top += height)
            {
                var bottom = Math.Min(n, top + height);
                Product.Add(all.From(top, top), -1, all.From(0, top).Transposed, all.From(0, top), bottom - top, n - top, top);
                for (var i = top; i < bottom; i++)
                {
                    var row = m.Row(i)[i..];
                    for (var k = top; k < i; k++) Vectors.AddScaled(row, -m[k, i], m.Row(k)[i..]);
                    if (!(row[0] > 0)) return false;
                    Vectors.Scale(row, 1 / Math.Sqrt(row[0]));
                }
            }
        }
        return true;
    }

    /// <summary>Overwrites b with M⁻¹b, given the factor.</summary>
    public static void Solve(Dense factor, Span<double> b)
    {
        var n = factor.Rows;
        for (var i = 0; i < n; i++)
        {
            b[i] /= factor[i, i];
            Vectors.AddScaled(b[(i + 1)..n], -b[i], factor.Row(i)[(i + 1)..]);
        }
        for (var i = n - 1; i >= 0; i--) b[i] = (b[i] - Vectors.Dot(factor.Row(i)[(i + 1)..], b[(i + 1)..])) / factor[i, i];
    }
}
