using System.Numerics;
using System.Runtime.CompilerServices;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// The factorisation PA = LU of a complex matrix with about one row for each actuator. A search needs millions of them, and
/// this one reuses its storage. <c>bench kernels</c> compares it with Math.NET's.
/// </summary>
internal sealed class SmallComplexLu(int size)
{
    private readonly int[] _swaps = new int[size];

    /// <summary>A by rows, for the caller to fill. <see cref="Factor"/> overwrites it.</summary>
    public Complex[] Matrix { get; } = new Complex[size * size];

    /// <summary>Factors A with row pivoting, and returns its determinant. The diagonal keeps the pivots' reciprocals.</summary>
    [MethodImpl(Vectors.Hot)]
    public Complex Factor()
    {
        var (a, n, determinant) = (Matrix, _swaps.Length, Complex.One);
        for (var k = 0; k < n; k++)
        {
            var best = k;
            for (var i = k + 1; i < n; i++)
            {
                if (ComplexMath.Size(a[i * n + k]) > ComplexMath.Size(a[best * n + k])) best = i;
            }
            for (var j = 0; j < n && best != k; j++) (a[best * n + j], a[k * n + j]) = (a[k * n + j], a[best * n + j]);
            (_swaps[k], determinant) = (best, (best == k ? determinant : -determinant) * a[k * n + k]);
            var inverse = a[k * n + k] = ComplexMath.Reciprocal(a[k * n + k]);
            for (var i = k + 1; i < n; i++)
            {
                var factor = a[i * n + k] *= inverse;
                for (var j = k + 1; j < n; j++) a[i * n + j] -= factor * a[k * n + j];
            }
        }
        return determinant;
    }

    /// <summary>Writes A⁻¹ by rows, from the factors.</summary>
    [MethodImpl(Vectors.Hot)]
    public void Invert(Complex[] x)
    {
        var (a, n) = (Matrix, _swaps.Length);
        Array.Clear(x);
        // A⁻¹ = U⁻¹·L⁻¹·P, and L⁻¹ is a lower triangle.
        for (var i = 0; i < n; i++)
        {
            x[i * n + i] = 1;
            for (var k = 0; k < i; k++)
            {
                var factor = a[i * n + k];
                for (var j = 0; j <= k; j++) x[i * n + j] -= factor * x[k * n + j];
            }
        }
        for (var i = n - 1; i >= 0; i--)
        {
            for (var j = 0; j < n; j++)
            {
                var sum = x[i * n + j];
                for (var k = i + 1; k < n; k++) sum -= a[i * n + k] * x[k * n + j];
                x[i * n + j] = sum * a[i * n + i];
            }
        }
        for (var k = n - 1; k >= 0; k--)
        {
            for (int i = 0, other = _swaps[k]; i < n && other != k; i++)
                (x[i * n + k], x[i * n + other]) = (x[i * n + other], x[i * n + k]);
        }
    }
}
