using System.Numerics;
using System.Runtime.CompilerServices;

namespace GridResilience.Numerics;

/// <summary>Complex arithmetic for inner loops, without the guards against overflow that the library's has.</summary>
internal static class ComplexMath
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex Reciprocal(Complex z) => Complex.Conjugate(z) * (1 / (z.Real * z.Real + z.Imaginary * z.Imaginary));

    /// <summary>|Re z| + |Im z|.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Size(Complex z) => Math.Abs(z.Real) + Math.Abs(z.Imaginary);

    /// <summary>aᵀb, with no conjugate.</summary>
    [MethodImpl(Vectors.Hot)]
    public static Complex Dot(Complex[] a, Complex[] b)
    {
        var sum = Complex.Zero;
        for (var i = 0; i < a.Length; i++) sum += a[i] * b[i];
        return sum;
    }
}
