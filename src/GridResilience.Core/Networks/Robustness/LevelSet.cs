using GridResilience.Numerics;

namespace GridResilience.Networks;

/// <summary>Where a vertical line Re z = x meets the curve on which σ is a singular value of zI − A.</summary>
internal static class LevelSet
{
    /// <summary>
    /// A height y ≥ 0 inside each interval between two crossings, so that every stretch of the line on which σmin is below
    /// the level holds one. Byers: jy is an eigenvalue of [M −σI; σI −Mᵀ], M = A − xI, exactly at the crossings.
    /// </summary>
    public static double[] Midpoints(Dense a, double x, double level)
    {
        var (m, n) = (a.Shifted(-x), a.Rows);
        var hamiltonian = Dense.Of(2 * n, 2 * n, (i, j) =>
            i < n == j < n ? i < n ? m[i, j] : -m[j - n, i - n] : i % n != j % n ? 0 : i < n ? -level : level);
        // A generous tolerance is safe: a false crossing only cuts an interval in two.
        var tolerance = 1e-6 * hamiltonian.FrobeniusNorm();
        double[] crossings =
            [.. GeneralEigen.ValuesOf(hamiltonian).Where(z => Math.Abs(z.Real) <= tolerance).Select(z => z.Imaginary).Order()];
        return [.. crossings.Zip(crossings.Skip(1), (low, high) => (low + high) / 2).Where(y => y >= 0).Distinct()];
    }
}
