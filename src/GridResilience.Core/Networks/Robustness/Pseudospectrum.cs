using System.Numerics;
using GridResilience.Numerics;
using GridResilience.Switching;

namespace GridResilience.Networks;

/// <summary>The eigenvalues of A + Δ over all complex Δ of norm at most ε: the set on which σmin(zI − A) ≤ ε.</summary>
internal static class Pseudospectrum
{
    /// <summary>
    /// The rightmost point, by the criss-cross method of Burke, Lewis and Overton. Each part of the set holds an eigenvalue,
    /// so any part that reaches further right crosses the vertical line through the best point: the answer is global.
    /// </summary>
    public static Complex Rightmost(Dense a, double epsilon, CancellationToken cancellation)
    {
        var slowest = JointSpectrum.Eigenvalues(a)[0];
        var best = new Complex(slowest.Real, Math.Abs(slowest.Imaginary));
        if (epsilon == 0 || a.IsSymmetric()) return best + epsilon;
        // No eigenvalue of A + Δ lies to the right of the symmetric part's, by more than ε.
        var (m, wall) = (ComplexDense.Of(a), Spectrum.Abscissa(a.SymmetricPart()) + epsilon);
        best = Boundary(m, epsilon, best + epsilon, wall);
        while (true)
        {
            var x = best.Real + 1e-11 * (Math.Abs(best.Real) + epsilon);
            var heights = LevelSet.Midpoints(a, x, epsilon);
            var found = Cores.Map(heights.Length, i => Boundary(m, epsilon, new Complex(x, heights[i]), wall), cancellation);
            if (!found.Any(point => point.Real > x)) return best;
            best = found.MaxBy(point => point.Real);
        }
    }

    /// <summary>
    /// A point of the boundary to the right of the start, by Newton steps within a bracket; the start, if it is outside.
    /// </summary>
    private static Complex Boundary(ComplexDense m, double epsilon, Complex start, double wall)
    {
        var (inside, outside, x) = (start.Real, wall, start.Real);
        for (var step = 0; step < 200; step++)
        {
            var triple = Resolvent.Smallest(m, new Complex(x, start.Imaginary));
            if (triple is null || triple.Value < epsilon) inside = x;
            else outside = x;
            var (newton, tolerance) = (x + (epsilon - triple?.Value) / triple?.Slope, 1e-13 * (Math.Abs(x) + epsilon));
            if (outside - inside <= tolerance || Math.Abs(newton - x ?? double.NaN) <= tolerance) break;
            x = step % 8 < 7 && newton > inside && newton < outside ? newton.Value : (inside + outside) / 2;
        }
        return new Complex(x, start.Imaginary);
    }
}
