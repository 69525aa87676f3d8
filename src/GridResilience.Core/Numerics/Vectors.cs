using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace GridResilience.Numerics;

/// <summary>
/// Vector kernels, eight lanes at a time. The runtime splits a 512-bit vector where the processor has none, so sums are
/// taken in the same order on every machine.
/// </summary>
internal static unsafe class Vectors
{
    /// <summary>Kernels are compiled for this processor at their first call, not for the oldest one at publishing.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    public const int Lanes = 8;

    [MethodImpl(Hot)]
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        fixed (double* a = x, b = y[..x.Length])
        {
            Vector512<double> even = default, odd = default;
            var i = 0;
            for (; i + 2 * Lanes <= x.Length; i += 2 * Lanes)
            {
                even = Vector512.MultiplyAddEstimate(Vector512.Load(a + i), Vector512.Load(b + i), even);
                odd = Vector512.MultiplyAddEstimate(Vector512.Load(a + i + Lanes), Vector512.Load(b + i + Lanes), odd);
            }
            if (i + Lanes <= x.Length)
            {
                even = Vector512.MultiplyAddEstimate(Vector512.Load(a + i), Vector512.Load(b + i), even);
                i += Lanes;
            }
            var sum = Vector512.Sum(even + odd);
            for (; i < x.Length; i++) sum += a[i] * b[i];
            return sum;
        }
    }

    /// <summary>y += factor·x.</summary>
    [MethodImpl(Hot)]
    public static void AddScaled(Span<double> y, double factor, ReadOnlySpan<double> x)
    {
        fixed (double* to = y, from = x[..y.Length])
        {
            var (wide, i) = (Vector512.Create(factor), 0);
            for (; i + Lanes <= y.Length; i += Lanes)
                Vector512.MultiplyAddEstimate(wide, Vector512.Load(from + i), Vector512.Load(to + i)).Store(to + i);
            for (; i < y.Length; i++) to[i] += factor * from[i];
        }
    }

    [MethodImpl(Hot)]
    public static void Scale(Span<double> x, double factor)
    {
        fixed (double* at = x)
        {
            var i = 0;
            for (; i + Lanes <= x.Length; i += Lanes) (Vector512.Load(at + i) * factor).Store(at + i);
            for (; i < x.Length; i++) at[i] *= factor;
        }
    }

    /// <summary>The plane rotation (x, y) ← (c·x − s·y, s·x + c·y).</summary>
    [MethodImpl(Hot)]
    public static void Rotate(Span<double> x, Span<double> y, double cosine, double sine)
    {
        fixed (double* a = x, b = y[..x.Length])
        {
            var i = 0;
            for (; i + Lanes <= x.Length; i += Lanes)
            {
                Vector512<double> p = Vector512.Load(a + i), q = Vector512.Load(b + i);
                (p * cosine - q * sine).Store(a + i);
                (p * sine + q * cosine).Store(b + i);
            }
            for (; i < x.Length; i++)
            {
                double p = a[i], q = b[i];
                a[i] = p * cosine - q * sine;
                b[i] = p * sine + q * cosine;
            }
        }
    }

    /// <summary>The product of x with each of the rows that lie end to end in <paramref name="rows"/>.</summary>
    [MethodImpl(Hot)]
    public static void RowProducts(ReadOnlySpan<double> rows, ReadOnlySpan<double> x, Span<double> result)
    {
        int n = x.Length, row = 0;
        fixed (double* first = rows[..(n * result.Length)], v = x)
        {
            for (; row + 4 <= result.Length; row += 4)
            {
                double* a = first + (long)row * n, b = a + n, c = b + n, d = c + n;
                Vector512<double> p = default, q = default, r = default, s = default;
                var i = 0;
                for (; i + Lanes <= n; i += Lanes)
                {
                    var lanes = Vector512.Load(v + i);
                    p = Vector512.MultiplyAddEstimate(Vector512.Load(a + i), lanes, p);
                    q = Vector512.MultiplyAddEstimate(Vector512.Load(b + i), lanes, q);
                    r = Vector512.MultiplyAddEstimate(Vector512.Load(c + i), lanes, r);
                    s = Vector512.MultiplyAddEstimate(Vector512.Load(d + i), lanes, s);
                }
                double ps = Vector512.Sum(p), qs = Vector512.Sum(q), rs = Vector512.Sum(r), ss = Vector512.Sum(s);
                for (; i < n; i++) (ps, qs, rs, ss) = (ps + a[i] * v[i], qs + b[i] * v[i], rs + c[i] * v[i], ss + d[i] * v[i]);
                (result[row], result[row + 1], result[row + 2], result[row + 3]) = (ps, qs, rs, ss);
            }
        }
        for (; row < result.Length; row++) result[row] = Dot(x, rows.Slice(row * n, n));
    }

    /// <summary>Σ|xᵢ|.</summary>
    [MethodImpl(Hot)]
    public static double SumAbs(ReadOnlySpan<double> x)
    {
        fixed (double* at = x)
        {
            Vector512<double> lanes = default;
            var i = 0;
            for (; i + Lanes <= x.Length; i += Lanes) lanes += Vector512.Abs(Vector512.Load(at + i));
            var sum = Vector512.Sum(lanes);
            for (; i < x.Length; i++) sum += Math.Abs(at[i]);
            return sum;
        }
    }

    public static double Norm(ReadOnlySpan<double> x) => Math.Sqrt(Dot(x, x));

    /// <summary>The largest magnitude; NaN if there is one.</summary>
    public static double MaxAbs(ReadOnlySpan<double> x)
    {
        var largest = 0.0;
        foreach (var value in x)
        {
            if (double.IsNaN(value)) return value;
            if (Math.Abs(value) > largest) largest = Math.Abs(value);
        }
        return largest;
    }

    /// <summary>Scales x to unit length, and returns the length that it had.</summary>
    public static double Normalise(Span<double> x)
    {
        var norm = Norm(x);
        if (norm > 0) Scale(x, 1 / norm);
        return norm;
    }

    /// <summary>Σ weightsᵢ·vectorsᵢ.</summary>
    public static double[] Combination(List<double[]> vectors, double[] weights)
    {
        var sum = new double[vectors[0].Length];
        for (var i = 0; i < weights.Length; i++) AddScaled(sum, weights[i], vectors[i]);
        return sum;
    }

    public static double[] Of(int length, Func<int, double> entry)
    {
        var result = new double[length];
        for (var i = 0; i < length; i++) result[i] = entry(i);
        return result;
    }
}
