using GridResilience.Design;
using GridResilience.Grids;
using GridResilience.Matpower;
using GridResilience.Reduction;
using GridResilience.Security;
using GridResilience.Studies;
using MathNet.Numerics.LinearAlgebra;

using static GridResilience.Tests.Support.GridStudies;

namespace GridResilience.Tests.ReducedModel.Design;

public class GainDesignTests
{
    private static readonly Grid Meshed = RandomGrids.Meshed(7);

    // L = [10 −10; −10 10], so Tr A/n = −10.5, and B = (−10.5·I − 0.1·A)/0.9 gives K2 = (104.5·I − 10·L)/9.
    [Fact]
    public void Two_machines_have_the_closed_form_design()
    {
        var result = RandomGrids.Uniform(2, [(1, 2)]).Designed(NoSecure);
        Assert.Equal(-10.5, result.Abscissa.Switched, 1e-9);
        Assert.Equal(100.0 / 9, result.Design.K2.Between(1, 2), 1e-9);
        Assert.Equal(0.5, result.Design.K2.Between(1, 1), 1e-9);
        Assert.Equal([0.1, 0.9], result.Design.Schedule.DwellSeconds.AsEnumerable());
    }

    [Theory]
    [InlineData(LaplacianModel.Lossless, 0, SecurityLevel.SmallSignal)]
    [InlineData(LaplacianModel.Lossless, 0.05, SecurityLevel.SmallSignal)]
    [InlineData(LaplacianModel.Lossy, 0, SecurityLevel.SmallSignal)]
    [InlineData(LaplacianModel.Lossy, 0.05, SecurityLevel.None)]
    [InlineData(LaplacianModel.Dc, 0.2, SecurityLevel.None)]
    public void On_rings_and_stars_the_reported_abscissa_is_the_true_one(
        LaplacianModel model, double sparsity, SecurityLevel security)
    {
        foreach (var grid in new[] { RandomGrids.Ring(6), RandomGrids.Star(6), Meshed })
        {
            var result = grid.Designed(new DesignOptions { Model = model, Sparsity = sparsity, Security = security });
            var (plain, share) = (new PlainGrid(grid), result.Design.Schedule.Share);
            var (a, b) = (-plain.Laplacian(model) - BruteForce.On(result.Design.K1, plain.Nodes),
                -plain.Laplacian(model) - BruteForce.On(result.Design.K2, plain.Nodes));
            Assert.InRange((a * b - b * a).L2Norm(), 0, 1e-7 * a.L2Norm() * b.L2Norm());
            Assert.Equal(a.Trace(), b.Trace(), 1e-6);
            Assert.Equal((share * a + (1 - share) * b).RealEigenvalues()[^1], result.Abscissa.Switched, 1e-4);
            Assert.InRange(b.RealEigenvalues()[^1], double.MinValue, -0.499);
            Assert.Equal(result.Search!.LowerBound!.Value, result.Search.Objective, 1e-3);
        }
    }

    [Fact]
    public void A_heavy_weight_leaves_no_link_and_a_light_one_changes_little()
    {
        var heavy = Meshed.Designed(SmallSignal with { Sparsity = 100 });
        Assert.Equal(0, heavy.Design.K2.Links);
        Assert.Contains(heavy.Warnings, warning => warning.Contains("no link is worth", StringComparison.Ordinal));
        Assert.Equal(Meshed.Designed(SmallSignal).Abscissa.Switched,
            Meshed.Designed(SmallSignal with { Sparsity = 1e-6 }).Abscissa.Switched, 2e-3);
    }

    // An unsymmetric K1 that turns the angles gives A a pair of complex eigenvalues.
    [Fact]
    public void An_operators_K1_with_complex_eigenvalues_reaches_the_trace_bound()
    {
        var k1 = new double[,] { { 2, 9, -9 }, { -9, 2, 9 }, { 9, -9, 2 } };
        var result = RandomGrids.Ring(3).Designed(NoSecure with { Model = LaplacianModel.Lossy, K1 = k1 });
        Assert.Equal(k1, result.Design.K1.ToArray());
        Assert.Equal(-22, result.Abscissa.Switched, 1e-6);
        Assert.Contains("`Model=Lossy`", Assert.Throws<InputException>(() =>
            RandomGrids.Ring(3).Designed(NoSecure with { K1 = k1 })).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void An_operators_K1_is_refused_for_its_size_its_instability_or_a_contingency()
    {
        static double[,] Local(params double[] gains) => Matrix<double>.Build.DenseOfDiagonalArray(gains).ToArray();
        var star = RandomGrids.Star(4);
        Assert.Contains("4 generator buses",
            Assert.Throws<InputException>(() => star.Designed(new() { K1 = Local(1, 1) })).Message, StringComparison.Ordinal);
        Assert.Contains("does not stabilise", Assert.Throws<NoSolutionException>(() =>
            star.Designed(new() { K1 = Local(0, 0, 0, 0) })).Message, StringComparison.Ordinal);
        // All the gain is at bus 3, so nothing holds the angles once its spur opens.
        Assert.Contains("branch 2 (bus 1 to 3)", Assert.Throws<NoSolutionException>(() =>
            star.Designed(new() { K1 = Local(0, 0, 9, 0) })).Message, StringComparison.Ordinal);
        Assert.True(star.Designed(new() { K1 = Local(1, 2, 9, 1) }).Verdict.Secure);
    }

    // Once the line in parallel opens, the series capacitor's weight of −2 is left alone, and L has the eigenvalue −4.
    [Fact]
    public void Our_K1_is_raised_just_enough()
    {
        var grid = RandomGrids.Uniform(2, [(1, 2), (1, 2)])
            .With(branch: (branch, row) => row == 2 ? branch with { ReactancePu = -0.5 } : branch);
        var result = grid.Designed(new() { Model = LaplacianModel.Dc });
        Assert.Equal(4.5, result.Design.K1.Peak, 1e-6);
        Assert.Contains(result.Warnings, warning => warning.Contains("raised from 0.5 to 4.5 1/s", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(LaplacianModel.Lossless, 0)]
    [InlineData(LaplacianModel.Lossy, 0.01)]
    public void Islands_share_the_trace_and_no_link(LaplacianModel model, double sparsity)
    {
        var twins = Meshed.Beside(RandomGrids.Meshed(7, firstBus: 101));
        var options = SmallSignal with { Model = model, Sparsity = sparsity };
        var result = twins.Designed(options);
        var k2 = result.Design.K2;
        Assert.All(k2.Buses.Where(bus => bus < 100), a =>
            Assert.All(k2.Buses.Where(bus => bus > 100), b => Assert.Equal(0, k2.Between(a, b))));
        Assert.Equal(result.Design.K1.Matrix.Trace(), k2.Matrix.Trace(), 1e-7);
        if (sparsity == 0) Assert.Equal(Meshed.Designed(options).Abscissa.Switched, result.Abscissa.Switched, 2e-3);
    }

    [Fact]
    public void Headroom_is_met_where_it_can_be_and_reported_where_it_cannot()
    {
        var roomy = Meshed.Designed(SmallSignal with { Headroom = 1 });
        Assert.Equal(-1.5, new BruteForce(Meshed).Abscissae(roomy.Design.K2, LaplacianModel.Lossless).Values.Max(), 1e-3);
        var greedy = Meshed.Designed(SmallSignal with { Headroom = 500 });
        Assert.InRange(greedy.Search!.Headroom, 1, -greedy.Abscissa.Bound);
        Assert.InRange(greedy.Verdict.WorstK2.Abscissa, double.MinValue, -0.499 - greedy.Search.Headroom);
        Assert.Contains(greedy.Warnings, warning => warning.Contains("not the 500", StringComparison.Ordinal));
    }

    [Fact]
    public void A_time_limit_that_has_passed_still_gives_a_secure_design_and_its_gap()
    {
        var grid = CaseReader.Read("synthetic120").Grid;
        var result = grid.Designed(new() { TimeLimitSeconds = 0.001 });
        Assert.True(result.Search!.TimedOut);
        Assert.True(grid.Verified(result.Design).Verdict.Secure);
        Assert.InRange(result.Abscissa.Switched, result.Search.LowerBound!.Value, -1);
        Assert.Contains(result.Warnings, warning => warning.Contains("of the lower bound", StringComparison.Ordinal));
    }

    [Fact]
    public void The_least_dwell_time_narrows_the_share()
    {
        var schedule = Meshed.Designed(NoSecure with { PeriodSeconds = 4, Switches = 2, MinDwellSeconds = 0.5 }).Design.Schedule;
        Assert.Equal([0.5, 1.5, 0.5, 1.5], schedule.DwellSeconds.AsEnumerable());
    }

    [Fact]
    public void A_design_for_an_operators_list_holds_for_its_double_and_mixed_contingencies()
    {
        Contingency[] list = [Contingency.Parse("branch 4 + branch 8"), Contingency.Parse("generator 5 + link 1 7 + station 9")];
        var result = Meshed.Designed(SmallSignal with { Contingencies = list });
        Assert.Equal((2, false), (result.Verdict.Checked, result.Verdict.Complete));
        var left = new PlainGrid(Meshed.With(generator: generator => generator with { InService = generator.Bus != 5 }));
        var gain = BruteForce.On(result.Design.K2, left.Nodes).MapIndexed((i, j, entry) =>
            i != j && (left.Nodes[i] == 9 || left.Nodes[j] == 9 || left.Nodes[i] * left.Nodes[j] == 7) ? 0 : entry);
        Assert.InRange((left.Laplacian(LaplacianModel.Lossless) + gain).RealEigenvalues()[0], 0.499, double.MaxValue);
        Assert.Equal(result.Search!.LowerBound!.Value, result.Abscissa.Switched, 1e-6);
    }

    [Fact]
    public void Cancelling_stops_a_design()
    {
        using var stop = new CancellationTokenSource();
        var progress = new Listener(step => { if (step.Phase.StartsWith("Searching", StringComparison.Ordinal)) stop.Cancel(); });
        Assert.ThrowsAny<OperationCanceledException>(() => Study.Design(Meshed, null, progress, stop.Token));
    }

    private sealed class Listener(Action<StudyProgress> listen) : IProgress<StudyProgress>
    {
        public void Report(StudyProgress value) => listen(value);
    }
}
