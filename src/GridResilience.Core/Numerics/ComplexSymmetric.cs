using System.Numerics;
using System.Runtime.CompilerServices;

namespace GridResilience.Numerics;

/// <summary>
/// The eigenvalues of a complex M = Mᵀ. Transformations with QᵀQ = I keep that symmetry, so M becomes tridiagonal, at a small
/// part of the cost of a Schur form. They are not unitary and can lose accuracy, so the answer is checked.
/// </summary>
internal sealed class ComplexSymmetric
{
    private const double Rounding = 2.3e-16, Accuracy = 1e-9;
    private readonly Dense _real, _imaginary;
    private readonly Complex[] _diagonal, _squares;
    private readonly double[] _workReal, _workImaginary;

    private ComplexSymmetric(Dense real, Dense imaginary)
    {
        var n = real.Rows;
        (_real, _imaginary, _diagonal, _squares) = (real, imaginary, new Complex[n], new Complex[n]);
        (_workReal, _workImaginary) = (new double[n], new double[n]);
    }

    /// <summary>In no order; null where the method breaks down, or misses Σλ² = Tr M². Overwrites both parts.</summary>
    public static Complex[]? TryValuesOf(Dense real, Dense imaginary)
    {
        double p = Vectors.Dot(real.Entries, real.Entries), q = Vectors.Dot(imaginary.Entries, imaginary.Entries);
        var miss = new Complex(p - q, 2 * Vectors.Dot(real.Entries, imaginary.Entries));
        var (problem, negligible) = (new ComplexSymmetric(real, imaginary), Rounding * Rounding * (p + q));
        for (var k = 0; k < real.Rows; k++) problem.ReduceRow(k, negligible);
        if (!problem.TryDiagonalise(negligible)) return null;
        foreach (var value in problem._diagonal) miss -= value * value;
        return miss.Magnitude <= Accuracy * (p + q) ? problem._diagonal : null;
    }

    /// <summary>Clears row k past its neighbour, by the reflection I − vvᵀ with vᵀv = 2.</summary>
    private void ReduceRow(int k, double negligible)
    {
        _diagonal[k] = new Complex(_real[k, k], _imaginary[k, k]);
        var v = new Split(_real.Row(k)[(k + 1)..], _imaginary.Row(k)[(k + 1)..]);
        if (Vectors.Dot(v.Real, v.Real) + Vectors.Dot(v.Imaginary, v.Imaginary) <= negligible) return;
        var length = Complex.Sqrt(_squares[k] = v.Dot(v));
        if ((v[0] * Complex.Conjugate(length)).Real < 0) length = -length;
        v[0] += length;
        var scale = 1 / Complex.Sqrt(length * v[0]);
        for (var i = 0; i < v.Real.Length; i++) v[i] *= scale;
        Reflect(k + 1, v);
    }

    /// <summary>The upper triangle of the trailing block becomes M − vwᵀ − wvᵀ, with w = Mv − ½(vᵀMv)v.</summary>
    [MethodImpl(Vectors.Hot)]
    private void Reflect(int first, Split v)
    {
        var w = new Split(_workReal.AsSpan(first), _workImaginary.AsSpan(first));
        w.Real.Clear();
        w.Imaginary.Clear();
        for (var i = 0; i < v.Real.Length; i++)
        {
            var row = FromDiagonal(first + i);
            w[i] += row.Dot(v.From(i));
            w.From(i + 1).AddScaled(v[i], row.From(1));
        }
        w.AddScaled(-0.5 * v.Dot(w), v);
        for (var i = 0; i < v.Real.Length; i++)
        {
            var row = FromDiagonal(first + i);
            row.AddScaled(-v[i], w.From(i));
            row.AddScaled(-w[i], v.From(i));
        }
    }

    private Split FromDiagonal(int row) => new(_real.Row(row)[row..], _imaginary.Row(row)[row..]);

    private bool TryDiagonalise(double negligible)
    {
        var n = _diagonal.Length;
        for (int first = 0, sweeps = 0; first < n - 1;)
        {
            if (!Complex.IsFinite(_squares[first]) || sweeps > 40 * n) return false;
            if (Sweep(first, negligible)) sweeps++;
            else first++;
        }
        return true;
    }

    /// <summary>
    /// One QL step with Wilkinson's shift, in the form that needs no square roots. False if the first value is done.
    /// </summary>
    [MethodImpl(Vectors.Hot)]
    private bool Sweep(int first, double negligible)
    {
        var (d, e, last) = (_diagonal, _squares, first);
        while (last < d.Length - 1 && Math.Abs(e[last].Real) + Math.Abs(e[last].Imaginary) > negligible) last++;
        if (last == first) return false;
        var shift = Shift(first);
        Complex c = 1, s = 0, gamma = d[last] - shift, p = gamma * gamma;
        for (var i = last - 1; i >= first; i--)
        {
            Complex sum = p + e[i], inverse = Reciprocal(sum), lastC = c, lastGamma = gamma;
            e[i + 1] = s * sum;
            (c, s) = (p * inverse, e[i] * inverse);
            gamma = c * (d[i] - shift) - s * lastGamma;
            d[i + 1] = lastGamma + d[i] - gamma;
            p = c == Complex.Zero ? lastC * e[i] : gamma * gamma * Reciprocal(c);
        }
        (e[first], d[first]) = (s * p, shift + gamma);
        return true;
    }

    private Complex Shift(int first)
    {
        var half = (_diagonal[first + 1] - _diagonal[first]) / 2;
        var root = Complex.Sqrt(half * half + _squares[first]);
        return _diagonal[first] - _squares[first] / ((half * Complex.Conjugate(root)).Real < 0 ? half - root : half + root);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Complex Reciprocal(Complex z) => Complex.Conjugate(z) * (1 / (z.Real * z.Real + z.Imaginary * z.Imaginary));

    /// <summary>A complex vector as two real ones, so that the real kernels serve.</summary>
    private readonly ref struct Split(Span<double> real, Span<double> imaginary)
    {
        public readonly Span<double> Real = real, Imaginary = imaginary;

        public Complex this[int i]
        {
            get => new(Real[i], Imaginary[i]);
            set => (Real[i], Imaginary[i]) = (value.Real, value.Imaginary);
        }

        public Split From(int i) => new(Real[i..], Imaginary[i..]);

        /// <summary>xᵀy, with no conjugate.</summary>
        public Complex Dot(Split y) => new(
            Vectors.Dot(Real, y.Real) - Vectors.Dot(Imaginary, y.Imaginary),
            Vectors.Dot(Real, y.Imaginary) + Vectors.Dot(Imaginary, y.Real));

        public void AddScaled(Complex factor, Split x)
        {
            Vectors.AddScaled(Real, factor.Real, x.Real);
            Vectors.AddScaled(Imaginary, factor.Real, x.Imaginary);
            Vectors.AddScaled(Real, -factor.Imaginary, x.Imaginary);
            Vectors.AddScaled(Imaginary, factor.Imaginary, x.Real);
        }
    }
}
