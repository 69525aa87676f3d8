using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace GridResilience.Numerics;

/// <summary>As many complex numbers as a vector register has lanes, worked on side by side.</summary>
internal readonly struct ComplexLanes(Vector<double> real, Vector<double> imaginary) :
    IMultiplyOperators<ComplexLanes, ComplexLanes, ComplexLanes>, ISubtractionOperators<ComplexLanes, ComplexLanes, ComplexLanes>,
    IDivisionOperators<ComplexLanes, ComplexLanes, ComplexLanes>, IMultiplicativeIdentity<ComplexLanes, ComplexLanes>,
    IMultiplyOperators<ComplexLanes, double, ComplexLanes>, IAdditionOperators<ComplexLanes, ComplexLanes, ComplexLanes>
{
    public readonly Vector<double> Real = real, Imaginary = imaginary;

    public static int Count => Vector<double>.Count;

    public static ComplexLanes MultiplicativeIdentity => new(Vector<double>.One, default);

    public Complex this[int lane] => new(Real[lane], Imaginary[lane]);

    public ComplexLanes Conjugate => new(Real, -Imaginary);

    /// <summary>|Re z| + |Im z| in each lane.</summary>
    public Vector<double> Sizes => Vector.Abs(Real) + Vector.Abs(Imaginary);

    /// <summary>|z|² in each lane.</summary>
    public Vector<double> Squares => Real * Real + Imaginary * Imaginary;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator *(ComplexLanes a, ComplexLanes b) => new(
        FusedLess(a.Imaginary, b.Imaginary, a.Real * b.Real),
        Vector.MultiplyAddEstimate(a.Real, b.Imaginary, a.Imaginary * b.Real));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator *(ComplexLanes a, double factor) => new(a.Real * factor, a.Imaginary * factor);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator +(ComplexLanes a, ComplexLanes b) => new(a.Real + b.Real, a.Imaginary + b.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator -(ComplexLanes a, ComplexLanes b) => new(a.Real - b.Real, a.Imaginary - b.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator /(ComplexLanes a, ComplexLanes b)
    {
        var scale = Vector<double>.One / (b.Real * b.Real + b.Imaginary * b.Imaginary);
        return a * new ComplexLanes(b.Real * scale, -b.Imaginary * scale);
    }

    /// <summary>This less a·x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexLanes Less(ComplexLanes a, ComplexLanes x) => new(
        Fused(a.Imaginary, x.Imaginary, FusedLess(a.Real, x.Real, Real)),
        FusedLess(a.Imaginary, x.Real, FusedLess(a.Real, x.Imaginary, Imaginary)));

    /// <summary>This plus a real multiple of x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexLanes Plus(double factor, ComplexLanes x) =>
        new(Fused(new(factor), x.Real, Real), Fused(new(factor), x.Imaginary, Imaginary));

    /// <summary>A real number in every lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes All(double value) => new(new Vector<double>(value), default);

    /// <summary>A complex number in every lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes All(Complex value) => new(new Vector<double>(value.Real), new Vector<double>(value.Imaginary));

    /// <summary>The first values, one to a lane. If there are too few, the last is repeated.</summary>
    public static ComplexLanes Of(ReadOnlySpan<Complex> values)
    {
        Span<double> real = stackalloc double[Count], imaginary = stackalloc double[Count];
        for (var lane = 0; lane < Count; lane++)
        {
            var value = values[Math.Min(lane, values.Length - 1)];
            (real[lane], imaginary[lane]) = (value.Real, value.Imaginary);
        }
        return new ComplexLanes(new Vector<double>(real), new Vector<double>(imaginary));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Fused(Vector<double> a, Vector<double> b, Vector<double> sum) =>
        Vector.MultiplyAddEstimate(a, b, sum);

    /// <summary>sum − a·b, without the separate negation that the portable form costs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> FusedLess(Vector<double> a, Vector<double> b, Vector<double> sum) =>
        Fma.IsSupported && Vector<double>.Count == Vector256<double>.Count
            ? Fma.MultiplyAddNegated(a.AsVector256(), b.AsVector256(), sum.AsVector256()).AsVector()
            : Vector.MultiplyAddEstimate(-a, b, sum);
}
