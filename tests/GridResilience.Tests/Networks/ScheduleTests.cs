using GridResilience.Networks;
using GridResilience.Numerics;
using GridResilience.Switching;
using GridResilience.Tests.Switching;

namespace GridResilience.Tests.Networks;

public class ScheduleTests
{
    private static NetworkSchedule Run(Dense a, Dense b, ScheduleRequest? request = null) =>
        Scheduler.Run(new(a, "A"), new(b, "B"), request ?? new(), Samples.Job);

    /// <summary>Blocks [x y; −y x] in one random basis. Rates on a coarse grid make ties and repeats common.</summary>
    private static (Dense A, Dense B) CommutingPair(int seed)
    {
        var random = new Random(seed);
        var (n, turn) = (2 + seed % 6, random.Similarity(2 + seed % 6));
        Dense Blocks()
        {
            var (rates, spins) = (Vectors.Of(n, _ => seed % 2 == 0 ? -random.Next(1, 5) : -0.2 - 3 * random.NextDouble()),
                random.Matrix(1, n).Data);
            return Dense.Of(n, n, (i, j) => i / 2 * 4 + 4 > n ? i == j ? rates[i] : 0 : i / 2 != j / 2 ? 0 : i == j
                ? rates[i / 2 * 2] : (j - i) * spins[i / 2]);
        }
        return (turn(Blocks()), turn(Blocks()));
    }

    [Fact]
    public void Algorithm_1_agrees_with_a_Floquet_scan_and_the_theorems_hold()
    {
        var helped = 0;
        for (var seed = 0; seed < 80; seed++)
        {
            var (a, b) = CommutingPair(seed);
            var schedule = Run(a, b);
            var (theorem, best) = (schedule.Theorem!, schedule.Best.Abscissa);
            var scan = Vectors.Of(201, i => Floquet.Exponent(a, b, i / 200.0, 0.7));
            Assert.InRange(best, scan.Min() - 4.0 / 200, scan.Min() + 1e-8);
            Assert.Equal(Floquet.Exponent(a, b, schedule.Best.Share, 0.7), best, 1e-8);
            Assert.Equal(scan.Min() < Math.Min(scan[0], scan[^1]) - 1e-7, theorem.CanHelp);
            Assert.InRange(best, theorem.LowerBound - 1e-9, theorem.UpperBound + 1e-9);
            if (!theorem.CanHelp) continue;
            helped++;
            if (!theorem.UniqueMaxima) continue;
            var (deltaA, deltaB) = (scan[^1] - theorem.BetaA, scan[0] - theorem.BetaB);
            Assert.Equal(scan[^1] + deltaA / (deltaA + deltaB) * (theorem.BetaB - scan[^1]), theorem.LowerBound, 1e-8);
            Assert.True(Math.Max(theorem.BetaA, theorem.BetaB) < theorem.LowerBound);
        }
        Assert.InRange(helped, 10, 70);
    }

    [Fact]
    public void Splitting_the_dwell_times_of_a_commuting_pair_changes_nothing()
    {
        for (var seed = 0; seed < 30; seed++)
        {
            var (a, b) = CommutingPair(seed);
            var dwell = Array.ConvertAll(new Random(seed).Matrix(1, 2 + 2 * (seed % 4)).Data, Math.Abs);
            var split = Run(a, b, new() { DwellSeconds = dwell });
            Assert.Equal(
                Floquet.Exponent([.. dwell.Select((seconds, i) => (i % 2 == 0 ? a : b, seconds))]), split.Chosen.Abscissa, 1e-8);
            Assert.Equal(Run(a, b, new() { Share = split.Chosen.Share, PeriodSeconds = 1000 }).Chosen.Abscissa,
                split.Chosen.Abscissa, 1e-12);
        }
    }

    [Theory]
    [InlineData(1e-9)]
    [InlineData(1)]
    [InlineData(1e9)]
    public void A_defective_pair_has_its_exact_optimum_in_any_unit_of_time(double unit)
    {
        var turn = new Random(5).Similarity(7);
        var schedule = Run(unit * turn(Samples.Jordan((-1, 4), (-4, 3))), unit * turn(Samples.Jordan((-3, 4), (-2, 3))));
        Assert.Equal(0.25, schedule.Best.Share, 1e-9);
        Assert.Equal(-2.5, schedule.Best.Abscissa / unit, 1e-9);
        Assert.False(schedule.Theorem!.UniqueMaxima);
    }

    [Fact]
    public void A_fast_mode_does_not_hide_that_the_slow_ones_do_not_commute()
    {
        var a = Dense.Of(new double[,] { { -1, 10, 0 }, { 0, -1, 0 }, { 0, 0, -1e6 } });
        var schedule = Run(a, a.Transposed(), new() { Share = 0.5 });
        Assert.False(schedule.Commutes);
        Assert.Equal(2.29446, schedule.Chosen.Abscissa, 5e-6);
    }

    [Fact]
    public void Dwell_times_of_a_pair_that_does_not_commute_give_the_closed_form()
    {
        // e^{At} = e^{−t}·[1 10t; 0 1], and B's is its transpose.
        var a = Dense.Of(new double[,] { { -1, 10 }, { 0, -1 } });
        double[] dwell = [0.1, 0.4, 0.3, 0.2];
        var monodromy = dwell.Select((t, i) => Dense.Of(2, 2, (r, c) => r == c ? 1 : r == i % 2 ? 10 * t : 0).ToMathNet())
            .Aggregate((p, q) => q * p);
        var schedule = Run(a, a.Transposed(), new() { DwellSeconds = dwell });
        Assert.Equal(Math.Log(monodromy.RealEigenvalues()[^1]) - 1, schedule.Chosen.Abscissa, 1e-10);
        Assert.Equal(new SharePoint(0, -1), schedule.Best);
    }

    [Fact]
    public void The_best_share_of_a_pair_that_does_not_commute_beats_a_finer_scan()
    {
        for (var seed = 0; seed < 10; seed++)
        {
            var (a, b) = (new Random(seed).Stable(4), new Random(seed + 100).Stable(4));
            var best = Run(a, b, new() { PeriodSeconds = 3, MinShare = 0.1, MaxShare = 0.8 }).Best;
            Assert.InRange(best.Share, 0.1, 0.8);
            Assert.True(best.Abscissa <= Vectors.Of(701, i => Floquet.Exponent(a, b, 0.1 + i / 1000.0, 3)).Min() + 1e-8);
        }
    }

    [Fact]
    public void A_long_period_does_not_drown_one_part_of_the_network_in_another()
    {
        // Node 1 has the exponent −k − 5(1−k). The other two have about −5k − (1−k).
        var a = Dense.Of(new double[,] { { -1, 0, 0 }, { 0, -5, 1 }, { 0, 0, -6 } });
        var b = Dense.Of(new double[,] { { -5, 0, 0 }, { 0, -1, 0 }, { 0, 1, -6 } });
        var schedule = Run(a, b, new() { PeriodSeconds = 1000, Share = 0.75 });
        Assert.Equal(-2, schedule.Chosen.Abscissa, 1e-10);
        Assert.Empty(schedule.Warnings);
    }

    [Fact]
    public void A_Laplacian_is_not_stable_whatever_the_sign_of_its_rounding()
    {
        for (var n = 3; n < 12; n++)
        {
            var a = Samples.Graph(n, (i, j) => (i + 1) % n == j).Shifted(0.5);
            Assert.Throws<NoSolutionException>(() => Run(a, a));
        }
    }
}
