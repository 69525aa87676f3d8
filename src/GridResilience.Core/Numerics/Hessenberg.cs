using System.Numerics;
using System.Runtime.CompilerServices;

namespace GridResilience.Numerics;

/// <summary>
/// A real matrix, balanced and reduced to Hessenberg form: all its eigenvalues, and the left and right vectors of chosen ones.
/// Math.NET does not balance, and always works out every right vector, which takes several times as long.
/// </summary>
internal sealed class Hessenberg
{
    private readonly Dense _h;
    private readonly double[] _scales;
    private readonly List<double[]> _reflections = [];

    public Hessenberg(Dense m)
        : this(m, Balance)
    {
    }

    private Hessenberg(Dense m, Func<Dense, double[]> balance)
    {
        Spectrum.RequireFinite(m);
        _h = m.Copy();
        _scales = balance(_h);
        Reduce();
    }

    private int Size => _h.Rows;

    /// <summary>Of a matrix whose scaling is to be kept.</summary>
    public static Hessenberg OfBalanced(Dense m) => new(m, _ => Vectors.Of(m.Rows, _ => 1));

    /// <summary>The eigenvalues of any real matrix, in no order.</summary>
    public static Complex[] ValuesOf(Dense m)
    {
        Spectrum.RequireFinite(m);
        return (m.Rows >= 150 ? OpenBlas.TryGeneralEigen(m, withVectors: false)?.Values : null) ?? new Hessenberg(m).Values();
    }

    public Complex[] Values() =>
        (Size >= 300 ? OpenBlas.TryGeneralEigen(_h, withVectors: false)?.Values : null)
        ?? FrancisQr.Values(_h.Copy()) ?? ComplexSchur.ValuesOf(ComplexDense.Of(_h));

    /// <summary>
    /// M·x = λ·x and yᵀM = λ·yᵀ with yᵀx = 1, by inverse iteration. Rows 2k and 2k + 1 hold the real and imaginary parts for
    /// eigenvalue k. Equal eigenvalues get the same pair.
    /// </summary>
    public (Dense Right, Dense Left) Eigenvectors(IReadOnlyList<Complex> values)
    {
        var (factors, start) = (new ShiftedHessenberg(_h), Krylov.Start(Size));
        Dense right = new(2 * values.Count, Size), left = new(2 * values.Count, Size);
        for (var k = 0; k < values.Count; k++)
        {
            Span<double> xr = right.Row(2 * k), xi = right.Row(2 * k + 1), yr = left.Row(2 * k), yi = left.Row(2 * k + 1);
            start.CopyTo(xr);
            start.CopyTo(yr);
            factors.Factor(values[k] + 1e-11 * (1 + values[k].Magnitude));
            for (var step = 0; step < 2; step++)
            {
                factors.Solve(xr, xi);
                factors.SolveTransposed(yr, yi);
            }
            Vectors.Normalise(right.Data.AsSpan(2 * k * Size, 2 * Size));
            var scale = 1 / new Complex(Vectors.Dot(xr, yr) - Vectors.Dot(xi, yi), Vectors.Dot(xr, yi) + Vectors.Dot(xi, yr));
            for (var i = 0; i < Size; i++)
                (yr[i], yi[i]) = (scale.Real * yr[i] - scale.Imaginary * yi[i], scale.Real * yi[i] + scale.Imaginary * yr[i]);
        }
        return (Restored(right, _scales), Restored(left, Array.ConvertAll(_scales, scale => 1 / scale)));
    }

    /// <summary>Scales by powers of two until each row is about as large as its column.</summary>
    [MethodImpl(Vectors.Hot)]
    public static double[] Balance(Dense a)
    {
        var (n, scales) = (a.Rows, Vectors.Of(a.Rows, _ => 1));
        for (var (sweep, changed) = (0, true); changed && sweep < 12; sweep++)
        {
            changed = false;
            for (var i = 0; i < n; i++)
            {
                double row = 0, column = 0;
                for (var k = 0; k < n; k++)
                {
                    if (k != i) (row, column) = (row + Math.Abs(a[i, k]), column + Math.Abs(a[k, i]));
                }
                if (row == 0 || column == 0) continue;
                var factor = Math.ScaleB(1, Math.Clamp((Math.ILogB(row) - Math.ILogB(column)) / 2, -20, 20));
                if (column * factor + row / factor >= 0.9 * (column + row)) continue;
                Vectors.Scale(a.Row(i), 1 / factor);
                for (var k = 0; k < n; k++) a[k, i] *= factor;
                (scales[i], changed) = (scales[i] * factor, true);
            }
        }
        return scales;
    }

    /// <summary>H ← P·H·P with P = I − 2vvᵀ, one column at a time.</summary>
    [MethodImpl(Vectors.Hot)]
    private void Reduce()
    {
        var (h, n, sums) = (_h, Size, new double[Size]);
        for (var k = 0; k < n - 2; k++)
        {
            var v = new double[n - k - 1];
            for (var i = 0; i < v.Length; i++) v[i] = h[k + 1 + i, k];
            if (Vectors.Norm(v.AsSpan(1)) == 0) continue;
            v[0] += Math.CopySign(Vectors.Norm(v), v[0]);
            Vectors.Normalise(v);
            _reflections.Add(v);
            var sum = sums.AsSpan(k);
            sum.Clear();
            for (var i = 0; i < v.Length; i++) Vectors.AddScaled(sum, v[i], h.Row(k + 1 + i)[k..]);
            for (var i = 0; i < n; i++)
            {
                if (i > k) Vectors.AddScaled(h.Row(i)[k..], -2 * v[i - k - 1], sum);
                var tail = h.Row(i)[(k + 1)..];
                Vectors.AddScaled(tail, -2 * Vectors.Dot(tail, v), v);
                if (i > k + 1) h[i, k] = 0;
            }
        }
    }

    /// <summary>Takes rows back to the matrix's own coordinates.</summary>
    [MethodImpl(Vectors.Hot)]
    private Dense Restored(Dense rows, double[] scales)
    {
        for (var row = 0; row < rows.Rows; row++)
        {
            var vector = rows.Row(row);
            for (var k = _reflections.Count - 1; k >= 0; k--)
            {
                var tail = vector[^_reflections[k].Length..];
                Vectors.AddScaled(tail, -2 * Vectors.Dot(tail, _reflections[k]), _reflections[k]);
            }
            for (var i = 0; i < Size; i++) vector[i] *= scales[i];
        }
        return rows;
    }
}
