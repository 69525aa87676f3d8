using System.Runtime.CompilerServices;

namespace GridResilience.Numerics;

/// <summary>M = Q·T·Qᵀ with T tridiagonal, by the reflections I − vvᵀ with |v|² = 2. Reads the upper triangle of M.</summary>
internal sealed class Householder
{
    // Row k holds reflection k to the right of its diagonal.
    private readonly Dense _reflections;

    public Householder(Dense m)
    {
        var n = m.Rows;
        (_reflections, Diagonal, OffDiagonal) = (m.Copy(), new double[n], new double[n]);
        var work = new double[n];
        for (var k = 0; k < n; k++)
        {
            Diagonal[k] = _reflections[k, k];
            if (k == n - 1) break;
            var v = Reflection(k);
            var length = Vectors.Norm(v);
            if (length < 1e-150)
            {
                v.Clear();
                continue;
            }
            OffDiagonal[k] = v[0] > 0 ? -length : length;
            v[0] -= OffDiagonal[k];
            Vectors.Scale(v, 1 / Math.Sqrt(length * Math.Abs(v[0])));
            Reflect(k + 1, v, work.AsSpan(0, v.Length));
        }
    }

    public double[] Diagonal { get; }

    /// <summary>Entry i joins i and i + 1; the last is zero.</summary>
    public double[] OffDiagonal { get; }

    /// <summary>x ← Q·x.</summary>
    public void ToOriginal(Span<double> x, int lastReflection = int.MaxValue)
    {
        for (var k = Math.Min(lastReflection, x.Length - 2); k >= 0; k--)
            Vectors.AddScaled(x[(k + 1)..], -Vectors.Dot(Reflection(k), x[(k + 1)..]), Reflection(k));
    }

    /// <summary>Qᵀ.</summary>
    public Dense Basis()
    {
        var basis = Dense.Identity(Diagonal.Length);
        for (var i = 0; i < basis.Rows; i++) ToOriginal(basis.Row(i), i - 1);
        return basis;
    }

    private Span<double> Reflection(int k) => _reflections.Row(k)[(k + 1)..];

    /// <summary>The trailing block becomes M − vwᵀ − wvᵀ, with w = Mv − ½(vᵀMv)v.</summary>
    [MethodImpl(Vectors.Hot)]
    private void Reflect(int first, ReadOnlySpan<double> v, Span<double> w)
    {
        w.Clear();
        for (var i = 0; i < v.Length; i++)
        {
            var row = _reflections.Row(first + i)[(first + i)..];
            w[i] += Vectors.Dot(row, v[i..]);
            Vectors.AddScaled(w[(i + 1)..], v[i], row[1..]);
        }
        Vectors.AddScaled(w, -Vectors.Dot(v, w) / 2, v);
        for (var i = 0; i < v.Length; i++)
        {
            var row = _reflections.Row(first + i)[(first + i)..];
            Vectors.AddScaled(row, -v[i], w[i..]);
            Vectors.AddScaled(row, -w[i], v[i..]);
        }
    }
}
