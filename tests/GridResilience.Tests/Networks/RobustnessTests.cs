using System.Numerics;
using GridResilience.Networks;
using GridResilience.Numerics;
using GridResilience.Tests.Switching;
using MathNet.Numerics.LinearAlgebra;

namespace GridResilience.Tests.Networks;

public class RobustnessTests
{
    private static NetworkRobustness Run(Dense a, double epsilon, AttackSurface? surface = null) =>
        NetworkRobustness.Of(new(a, "A"), epsilon, surface, Samples.Job);

    private static double Smallest(Dense a, Complex z) =>
        (z * CreateMatrix.DenseIdentity<Complex>(a.Rows) - a.ToMathNet().ToComplex()).Svd(false).S[a.Rows - 1].Real;

    [Fact]
    public void A_Jordan_block_has_its_closed_forms()
    {
        // The pseudospectrum of [−1 c; 0 −1] is the disc of radius √(ε² + εc).
        var result = Run(Dense.Of(new double[,] { { -1, 10 }, { 0, -1 } }), 0.01);
        Assert.Equal(-1 + Math.Sqrt(0.01 * 0.01 + 0.1), result.Rightmost.Real, 1e-10);
        Assert.Equal(Math.Sqrt(26) - 5, result.Radius.Radius, 1e-10);
    }

    [Fact]
    public void A_fast_but_sensitive_mode_far_from_the_slowest_is_found()
    {
        // Beside a slow real mode: that Jordan block with c = 1000, moved to −2 ± 30j.
        var a = Dense.Of(new double[,]
        {
            { -0.5, 0, 0, 0, 0 }, { 0, -2, 30, 1000, 0 }, { 0, -30, -2, 0, 1000 }, { 0, 0, 0, -2, 30 }, { 0, 0, 0, -30, -2 },
        });
        var result = Run(a, 0.01);
        Assert.Equal(-2 + Math.Sqrt(0.01 * 0.01 + 10), result.Rightmost.Real, 1e-8);
        Assert.Equal(Math.Sqrt(500 * 500 + 4) - 500, result.Radius.Radius, 1e-10);
        Assert.Equal(30, result.Radius.Frequency, 1e-3);
    }

    [Fact]
    public void No_point_of_a_scan_beats_either_optimum_and_both_are_attained()
    {
        for (var seed = 0; seed < 12; seed++)
        {
            var (a, epsilon) = (new Random(seed).Stable(3 + seed % 5), 0.03 * (1 + seed));
            var result = Run(a, epsilon);
            Assert.Equal(Smallest(a, new Complex(0, result.Radius.Frequency)), result.Radius.Radius, 1e-10);
            Assert.Equal(epsilon, Smallest(a, result.Rightmost), 1e-10);
            for (var y = 0.0; y < 6; y += 0.02)
            {
                Assert.True(Smallest(a, new Complex(0, y)) >= result.Radius.Radius - 1e-9);
                Assert.True(Smallest(a, new Complex(result.Rightmost.Real, y)) >= epsilon - 1e-9);
            }
            Assert.Equal(0, Run(a, result.Radius.Radius).Rightmost.Real, 1e-8);
        }
    }

    [Fact]
    public void With_every_entry_free_and_complex_the_worst_perturbation_meets_the_upper_bound()
    {
        var result = Run(FiveNode.A.Values, 0.01, new AttackSurface(Entry.All(5), true));
        Assert.Equal(-1.27135, result.Worst!.Abscissa, 5e-6);
        Assert.Equal(0.01, result.Worst.Delta.FrobeniusNorm(), 1e-12);
    }

    [Fact]
    public void On_two_real_entries_the_worst_perturbation_matches_a_scan_of_the_circle()
    {
        for (var seed = 0; seed < 12; seed++)
        {
            var a = new Random(seed).Stable(4);
            var result = Run(a, 0.5, new AttackSurface([new(0, 1), new(3, 2)], false));
            double With(double p, double q) =>
                (a + Dense.Of(4, 4, (i, j) => (i, j) == (0, 1) ? p : (i, j) == (3, 2) ? q : 0)).ToMathNet().RealEigenvalues()[^1];
            var (worst, scan) =
                (result.Worst!, Vectors.Of(720, i => With(double.CosPi(i / 360.0) / 2, double.SinPi(i / 360.0) / 2)).Max());
            Assert.Equal(With(worst.Delta[0, 1].Real, worst.Delta[3, 2].Real), worst.Abscissa, 1e-9);
            Assert.InRange(worst.Abscissa, scan - 1e-7, Math.Min(scan + 1e-3, result.Rightmost.Real));
        }
    }
}
