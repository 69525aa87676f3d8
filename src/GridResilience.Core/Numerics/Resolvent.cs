using System.Numerics;

namespace GridResilience.Numerics;

/// <summary>(zI − M)·Right = Value·Left for unit vectors, so that z is an eigenvalue of M + Value·Left·Right*.</summary>
internal sealed record SingularTriple(double Value, Complex[] Left, Complex[] Right)
{
    /// <summary>∂Value/∂Re z.</summary>
    public double Slope => Left.Zip(Right, (u, v) => (Complex.Conjugate(u) * v).Real).Sum();
}

/// <summary>The least singular value of zI − M, as one over the norm of its inverse. X + jY is held as [X −Y; Y X].</summary>
internal static class Resolvent
{
    /// <summary>Null where zI − M is singular to the last digit.</summary>
    public static SingularTriple? Smallest(ComplexDense m, Complex z)
    {
        var n = m.Size;
        var shifted = Dense.Of(2 * n, 2 * n, (i, j) =>
        {
            var entry = (i % n == j % n ? z : 0) - m[i % n, j % n];
            return i < n == j < n ? entry.Real : i < n ? -entry.Imaginary : entry.Imaginary;
        });
        if (Lu.InPlace(shifted)?.Inverse() is not { } inverse || inverse.MaxAbs() is not (< 1e300 and var scale)) return null;
        Vectors.Scale(inverse.Entries, 1 / scale);
        var left = SymmetricEigen.Lowest(-1 * Product.Of(inverse, true, inverse, false)).Vector;
        var right = inverse.Times(left);
        var value = 1 / (scale * Vectors.Normalise(right));
        return new SingularTriple(value, Fold(left), Fold(right));
    }

    private static Complex[] Fold(double[] x) =>
        [.. x[..(x.Length / 2)].Select((real, i) => new Complex(real, x[x.Length / 2 + i]))];
}
