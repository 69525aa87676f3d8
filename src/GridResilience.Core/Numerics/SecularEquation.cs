using System.Numerics;
using System.Runtime.CompilerServices;
using static GridResilience.Numerics.ComplexMath;

namespace GridResilience.Numerics;

/// <summary>
/// The roots of 1 + Σ rᵢ/(s − pᵢ), which are the eigenvalues of a diagonal matrix after a change of rank one. All are found
/// together by the Aberth–Ehrlich iteration, in O(n²) where an eigenproblem takes O(n³).
/// </summary>
internal static class SecularEquation
{
    private const int MostSweeps = 200;

    /// <summary>As parts of a pole's size: the last step of a root, and a residue or a distance that counts as 0.</summary>
    private const double LastStep = 1e-8, Negligible = 1e-11;

    /// <summary>One root for each pole, in no order; null if they do not settle, or do not add up to the trace.</summary>
    public static Complex[]? Roots(Complex[] poles, Complex[] residues)
    {
        // A pole with no residue is a root as it is. Of two that coincide, one is, and the other takes both residues.
        List<Complex> p = [], r = [], still = [];
        foreach (var (pole, residue) in poles.Zip(residues))
        {
            var tiny = Negligible * (1 + Size(pole));
            if (Size(residue) < tiny) still.Add(pole);
            else if (p.FindIndex(other => Size(other - pole) < tiny) is >= 0 and var twin)
            {
                r[twin] += residue;
                still.Add(pole);
            }
            else
            {
                p.Add(pole);
                r.Add(residue);
            }
        }
        if (Iterate([.. p], [.. r]) is not { } roots) return null;
        Complex miss = roots.Concat(r).Aggregate(Complex.Zero, Complex.Add) - p.Aggregate(Complex.Zero, Complex.Add);
        return Size(miss) <= 100 * LastStep * p.Concat(roots).Sum(Size) ? [.. roots, .. still] : null;
    }

    [MethodImpl(Vectors.Hot)]
    private static Complex[]? Iterate(Complex[] p, Complex[] r)
    {
        var (z, isSettled, left) = (new Complex[p.Length], new bool[p.Length], p.Length);
        // The first-order roots, kept near their poles, and turned so that two real ones can become a pair.
        for (var k = 0; k < p.Length; k++)
            z[k] = p[k] - r[k] * Math.Min(1, 0.05 * (1e-3 + Size(p[k])) / (Size(r[k]) + 1e-300)) * new Complex(1,
                0.1 + 0.01 * (k % 7));
        for (var sweep = 0; sweep < MostSweeps && left > 0; sweep++)
        {
            for (var k = 0; k < z.Length; k++)
            {
                if (isSettled[k]) continue;
                // For P = h·Π(s − pᵢ), the step is 1/(P′/P − Σ 1/(s − zⱼ)).
                Complex s = z[k], h = 1, slope = 0, pull = 0;
                for (var i = 0; i < p.Length; i++)
                {
                    Complex near = Reciprocal(s - p[i]), term = r[i] * near;
                    (h, slope, pull) = (h + term, slope - term * near, i == k ? pull + near : pull + near - Reciprocal(s - z[i]));
                }
                var step = h / (slope + h * pull);
                if (!Complex.IsFinite(step)) return null;
                z[k] -= step;
                if (isSettled[k] = Size(step) < LastStep * (1e-3 + Size(s))) left--;
            }
        }
        return left == 0 ? z : null;
    }
}
