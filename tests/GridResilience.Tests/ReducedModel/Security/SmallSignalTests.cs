using GridResilience.Design;
using GridResilience.Numerics;
using GridResilience.Reduction;
using GridResilience.Security;
using GridResilience.Studies;
using GridResilience.Switching;
using MathNet.Numerics.LinearAlgebra;
using static GridResilience.Tests.Support.GridStudies;

namespace GridResilience.Tests.ReducedModel.Security;

public class SmallSignalTests
{
    private static readonly VerifyOptions Linear = new() { SmallSignalOnly = true };

    [Theory]
    [InlineData(LaplacianModel.Lossless, 0)]
    [InlineData(LaplacianModel.Lossless, 0.03)]
    [InlineData(LaplacianModel.Lossy, 0)]
    [InlineData(LaplacianModel.Lossy, 0.03)]
    [InlineData(LaplacianModel.Dc, 0)]
    [InlineData(LaplacianModel.Dc, 0.03)]
    public void A_secure_design_passes_a_brute_force_check_of_every_contingency(LaplacianModel model, double sparsity)
    {
        for (var seed = 0; seed < 4; seed++)
        {
            var grid = RandomGrids.Meshed(seed, generators: 4 + seed);
            var (result, brute) = (grid.Designed(SmallSignal with { Model = model, Sparsity = sparsity }), new BruteForce(grid));
            Assert.True(result.Verdict is { Secure: true, Complete: true });
            Assert.Equal(brute.Abscissae(result.Design.K2, model).Count - 1, result.Verdict.Checked);
            foreach (var (gain, reported) in new[] { (result.Design.K1, result.Verdict.WorstK1),
                (result.Design.K2, result.Verdict.WorstK2) })
            {
                var worst = brute.Abscissae(gain, model).Values.Max();
                Assert.InRange(reported.Abscissa, worst - 1e-5,
                    model == LaplacianModel.Lossy ? -0.499 : Math.Min(-0.499, worst + 1e-5));
                if (model == LaplacianModel.Lossless)
                    Assert.InRange(brute.BoundsWithLosses(gain).Values.Max(), double.MinValue, -0.249);
            }
        }
    }

    [Fact]
    public void A_secure_design_decays_at_the_margin_under_random_switching()
    {
        var (grid, random) = (RandomGrids.Meshed(11), new Random(11));
        var (design, brute) = (grid.Designed(SmallSignal).Design, new BruteForce(grid));
        var (first, second) = (brute.Loops(design.K1, LaplacianModel.Lossless), brute.Loops(design.K2, LaplacianModel.Lossless));
        foreach (var (name, loop) in second)
        {
            var (transition, elapsed) = (Matrix<double>.Build.DenseIdentity(loop.RowCount), 0.0);
            for (var i = 0; i < 8; i++)
            {
                var (evd, seconds) = ((random.Next(2) == 0 ? first.GetValueOrDefault(name, first["intact"]) : loop)
                    .Evd(Symmetricity.Symmetric), random.NextDouble());
                transition = evd.EigenVectors * evd.D.MapIndexed((r, c, rate) =>
                    r == c ? Math.Exp(-rate * seconds) : 0, Zeros.Include) * evd.EigenVectors.Transpose() * transition;
                elapsed += seconds;
            }
            Assert.InRange(transition.L2Norm(), 0, Math.Exp(-0.499 * elapsed));
        }
    }

    // A random change spoils the design. At the larger size it is unstable even on the intact grid.
    [Fact]
    public void A_spoiled_design_has_exactly_the_violations_that_brute_force_finds_in_all_four_classes()
    {
        var classes = new HashSet<string>();
        foreach (var (seed, size) in new[] { (0, 0.5), (1, 2), (2, 4), (3, 6), (4, 15) })
        {
            var grid = RandomGrids.Meshed(seed, generators: 6);
            var (design, brute) = (grid.Designed(SmallSignal).Design, new BruteForce(grid));
            var k2 = new Gain([.. design.K2.Buses], Dense.Combine(1, design.K2.Matrix, size, new Random(seed).Symmetric(6)));
            var verdict = grid.Verified(design with { K2 = k2 }, Linear).Verdict;
            var expected = brute.Abscissae(k2, LaplacianModel.Lossless).Where(each => each.Value > -0.499).ToDictionary();
            foreach (var (name, bound) in brute.BoundsWithLosses(k2).Where(each => each.Value > -0.249))
                expected.TryAdd(name, bound);
            Assert.Equal(expected.Keys.Order(), verdict.Violations.Select(finding => finding.Contingency.Name).Order());
            Assert.All(verdict.Violations, finding => Assert.Equal(expected[finding.Contingency.Name], finding.Abscissa, 1e-5));
            Assert.Equal(verdict.Violations.OrderByDescending(finding => finding.Abscissa), verdict.Violations);
            Assert.Equal(expected.Count == 0, verdict.Secure);
            if (!expected.ContainsKey("intact")) classes.UnionWith(expected.Keys.Select(name => name.Split(' ')[0]));
        }
        Assert.Equal(["branch", "generator", "link", "station"], classes.Order());
    }

    // K2 cancels both lines, so that M = 30·I. Losing one leaves 30 − 2·10, which is exactly what the screen's bound gives.
    [Theory]
    [InlineData(9.99, true)]
    [InlineData(10.01, false)]
    public void The_screen_clears_an_outage_only_where_it_passes(double level, bool clears)
    {
        var source = new LyapunovConditions(RandomGrids.Uniform(2, [(1, 2), (1, 2)]).Reduced());
        var outage = ContingencySet.Resolve(source.Model, Contingency.Parse("branch 1"), []);
        var weakening = source.With(outage, condition => OutageScreen.WeakeningOf(source.Intact, condition, new double[4]))!;
        var intact = new IntactSpectrum(source.Intact, new Dense(2, 2, [10, 20, 20, 10]), LaplacianView.AsDesigned);
        Assert.Equal(clears, new OutageScreen(intact.InverseAbove(level)!).Clears(weakening.AsDesigned));
    }

    [Fact]
    public void A_violation_that_only_losses_cause_is_marked()
    {
        var grid = RandomGrids.Meshed(2).With(branch: (branch, _) => branch with { ResistancePu = branch.ReactancePu / 2 });
        var local = new Gain(grid.Reduced().Buses, 0.01 * Dense.Identity(5));
        var design = new SwitchingDesign(local, local, new Schedule(0.1, 1, 1), new DesignOptions { Margin = 0.01 });
        var (verdict, worst) =
            (grid.Verified(design, Linear).Verdict, new BruteForce(grid).BoundsWithLosses(local).MaxBy(each => each.Value));
        Assert.Equal((worst.Key, true), (verdict.Violations[0].Contingency.Name, verdict.Violations[0].WithLosses));
        Assert.Equal(worst.Value, verdict.WorstWithLosses!.Abscissa, 1e-6);
        Assert.Equal(-0.01, verdict.Worst.Abscissa, 1e-9);
        Assert.Equal(0.005 + 0.01 + worst.Value, grid.Designed(SmallSignal with { Margin = 0.01 }).Design.K1.Peak, 1e-6);
    }

    [Fact]
    public void An_outage_whose_flow_diverges_neither_passes_nor_fails()
    {
        // Two lines of x = 0.2 carry 7 pu; one alone can carry 5.
        var grid = RandomGrids.Uniform(2, [(1, 2), (1, 2)], reactance: 0.2)
            .With(generator: generator => generator with { PowerMw = 700 });
        var verdict = grid.Designed().Verdict;
        Assert.Equal(["branch 1", "branch 2"], verdict.Diverged.Select(outage => outage.Name));
        Assert.True(verdict is { Secure: true, Complete: false, RideThrough.Checked: 2 });
        Assert.Throws<NoSolutionException>(() => grid.Designed(new() { Contingencies = verdict.Diverged }));
    }

    [Fact]
    public void The_papers_design_of_case118_fails_as_NumPy_finds()
    {
        var verdict = PublicGrid("case118").Verified(PublicDesign("case118", SecurityLevel.None).Design, Linear).Verdict;
        var unstable = verdict.Violations.Where(finding => finding is { Gain: GainName.K2, Abscissa: > 0, WithLosses: false })
            .CountBy(finding => finding.Contingency.Elements[0].Kind).OrderBy(count => count.Key).Select(count => count.Value);
        Assert.Equal([15, 4, 5, 11], unstable);
        Assert.Equal("branch 78", verdict.Worst.Contingency.Name);
        Assert.Equal(155.05, verdict.Worst.Abscissa, 0.005);
        Assert.Equal(12.85, PublicDesign("case118", SecurityLevel.SmallSignal).Verdict.AllLinksLost, 0.005);
    }
}
