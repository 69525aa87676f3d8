using System.Numerics;
using GridResilience.Numerics;
using GridResilience.Switching;

namespace GridResilience.Networks;

/// <summary>The norm of the least complex perturbation that makes A unstable: the least σmin(jωI − A) over all ω.</summary>
/// <param name="Radius">In 1/s; zero for a matrix that is not stable.</param>
/// <param name="Frequency">ω, in rad/s.</param>
internal sealed record StabilityRadius(double Radius, double Frequency)
{
    /// <summary>The level-set iteration of Boyd and Balakrishnan, which converges to the global minimum.</summary>
    public static StabilityRadius Of(Dense a, CancellationToken cancellation)
    {
        if (!NetworkMatrix.IsStable(a)) return new StabilityRadius(0, 0);
        var slowest = JointSpectrum.Eigenvalues(a)[0];
        if (a.IsSymmetric()) return new StabilityRadius(-slowest.Real, 0);
        var m = ComplexDense.Of(a);
        StabilityRadius? Least(double[] frequencies) => Cores.Map(frequencies.Length,
            i => new StabilityRadius(Resolvent.Smallest(m, new Complex(0, frequencies[i]))?.Value ?? 0, frequencies[i]),
                cancellation)
            .MinBy(each => each.Radius);
        var best = Least([0, Math.Abs(slowest.Imaginary)])!;
        while (best.Radius * (1 - 1e-10) is > 0 and var level && Least(LevelSet.Midpoints(a, 0, level)) is { } next
            && next.Radius < level)
            best = next;
        return best;
    }
}
