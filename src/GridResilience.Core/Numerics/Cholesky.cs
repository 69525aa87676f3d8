using System.Numerics;
using System.Runtime.CompilerServices;

namespace GridResilience.Numerics;

/// <summary>M = RᵀR for a symmetric M, which succeeds exactly when M is positive definite.</summary>
internal static unsafe class Cholesky
{
    private const int Height = 8;

    /// <summary>
    /// Whether every eigenvalue of M is above the level. <paramref name="scratch"/> has room for M, and is overwritten.
    /// </summary>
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
        // Rows are finished eight at a time. In a large matrix a wider band is first brought up to date, to reuse the cache.
        int n = m.Rows, band = n > 200 ? 4 * Height : Height;
        fixed (double* data = m.Data)
        {
            var all = new Block(data, n);
            for (var top = 0; top < n; top += Height)
            {
                var (own, done) = (all.From(top, top), top - top % band);
                if (done == top)
                    Product.Add(own, -1, all.From(0, top).Transposed, all.From(0, top), Math.Min(band, n - top), n - top, top);
                else Product.Add(own, -1, all.From(done, top).Transposed, all.From(done, top), Math.Min(Height, n - top), n - top,
                    top - done);
                if (!TryFinishRows(own.First, n, n - top)) return false;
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

    /// <summary>Factors the diagonal block of the next eight rows, and divides the rest of those rows by it.</summary>
    [MethodImpl(Vectors.Hot)]
    private static bool TryFinishRows(double* r, nint step, int width)
    {
        var height = Math.Min(Height, width);
        var inverses = stackalloc double[Height];
        // Columns past the last whole vector go with the diagonal block, one by one.
        var wide = width - (width - height) % Vector<double>.Count;
        for (var j = 0; j < width; j = j + 1 == height ? wide : j + 1)
        {
            for (var i = 0; i < height && i <= j; i++)
            {
                var sum = r[i * step + j];
                for (var k = 0; k < i; k++) sum -= r[k * step + i] * r[k * step + j];
                if (i == j && !(sum > 0)) return false;
                if (i == j) inverses[i] = 1 / Math.Sqrt(sum);
                r[i * step + j] = sum * inverses[i];
            }
        }
        for (var i = 0; i < height; i += 2)
        {
            double* first = r + i * step, second = first + step;
            for (var j = height; j < wide; j += Vector<double>.Count)
            {
                Vector<double> x = Vector.Load(first + j), y = Vector.Load(second + j);
                for (var above = r; above < first; above += step)
                {
                    var lanes = Vector.Load(above + j);
                    x -= lanes * above[i];
                    y -= lanes * above[i + 1];
                }
                (x *= inverses[i]).Store(first + j);
                ((y - x * first[i + 1]) * inverses[i + 1]).Store(second + j);
            }
        }
        return true;
    }
}
