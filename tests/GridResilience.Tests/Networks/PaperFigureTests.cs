using GridResilience.Networks;
using GridResilience.Numerics;
using GridResilience.Switching;
using GridResilience.Tests.Switching;

namespace GridResilience.Tests.Networks;

/// <summary>The expected values are the paper's, closed forms, or were computed with NumPy and SciPy.</summary>
public class PaperFigureTests
{
    private static readonly Dense PaperB =
        Dense.Of(5, 5, (i, j) => i == 0 ? new[] { -13, -9.35, -3.45, -0.65, -0.05 }[j] : i == j + 1 ? 7.5 : 0);

    [Fact]
    public void The_eigenvalues_of_A_are_those_of_the_paper_but_for_its_sign_error() =>
        Assert.Equal([(-3, -1), (-3, 0), (-3, 1), (-2, -1), (-2, 1)],
            JointSpectrum.Eigenvalues(FiveNode.A.Values).Select(z => (Math.Round(z.Real, 9), Math.Round(z.Imaginary, 9)))
                .Order());

    [Fact]
    public void Algorithm_2_grows_the_five_entries_into_the_sixteen_of_rank_four()
    {
        var pattern = FiveNode.Design(DesignMethod.McCormick, Samples.Job).Pattern!;
        Assert.Equal([22, 23, 24, 25, 31, 33, 34, 35, 41, 42, 44, 45, 51, 52, 53, 55],
            pattern.Zeros.Select(e => 10 * e.Row + e.Column + 11).Order());
        Assert.Equal((4, 4, 5), (pattern.Start!.Value.Rank, pattern.Rank, pattern.Dimension));
    }

    [Theory]
    [InlineData("McCormick", 13.0)]
    [InlineData("McCormick", 100.0)]
    [InlineData("Alternating", null)]
    [InlineData("Global", null)]
    public void Each_method_finds_the_papers_B_and_its_schedule(string method, double? box)
    {
        var design = NetworkDesigner.Run(
            FiveNode.A, new() { Method = Enum.Parse<DesignMethod>(method), Start = FiveNode.Start, Box = box }, Samples.Job);
        RandomMatrices.AssertClose(PaperB.ToMathNet(), design.B, 1e-8);
        Assert.Equal(-2.25, design.Schedule.AbscissaOfB, 1e-8);
        Assert.Equal(3.0 / 7, design.Schedule.Chosen.Share, 1e-8);
        Assert.Equal(-18.0 / 7, design.Schedule.Chosen.Abscissa, 1e-8);
        Assert.Equal(-18.0 / 7, design.Schedule.Theorem!.LowerBound, 1e-8);
        Assert.True(design.Schedule.Theorem is { CanHelp: true, UniqueMaxima: true });
        Assert.Equal(53.92857, design.Objective, 5e-6);
    }

    [Fact]
    public void The_defaults_find_that_B_unaided_and_certify_it()
    {
        for (var seed = 1; seed <= 5; seed++)
        {
            var design = NetworkDesigner.Run(FiveNode.A, new() { Seed = seed }, Samples.Job);
            RandomMatrices.AssertClose(PaperB.ToMathNet(), design.B, 1e-8);
            Assert.True(design is { Method: DesignMethod.Global, IsCertified: true, IsMultipleOfIdentity: false });
            Assert.InRange(design.LowerBound!.Value, 56.5 - 18.0 / 7 - 1e-4, 56.5 - 18.0 / 7 + 1e-9);
        }
    }

    [Fact]
    public void A_small_box_cuts_that_B_off_and_a_large_one_makes_the_relaxed_abscissa_meaningless()
    {
        NetworkDesign WithBox(double box) =>
            NetworkDesigner.Run(
                FiveNode.A, new() { Method = DesignMethod.McCormick, Start = FiveNode.Start, Box = box }, Samples.Job);
        var (small, large) = (WithBox(5), WithBox(100));
        Assert.True(small.Objective > 60);
        Assert.Contains(small.Warnings, warning => warning.Contains("box of 5", StringComparison.Ordinal));
        Assert.False(large.Relaxation!.IsBoxActive);
        Assert.Equal(-507, large.Relaxation.Abscissa, 0.5);
    }

    [Fact]
    public void The_variant_has_a_multiple_of_its_inverse_once_the_weight_enforces_the_pattern()
    {
        var design = FiveNode.DesignVariant(1000, Samples.Job);
        var inverse = FiveNode.Variant.Values.ToMathNet().Inverse();
        RandomMatrices.AssertClose(-13 / inverse.Trace() * inverse, design.B, 1e-8);
        Assert.Equal(13, Entry.NonZeroIn(design.B).Length);
        Assert.Equal(-1.15419, design.Schedule.AbscissaOfA, 5e-6);
        Assert.Equal(-1.32094, design.Schedule.AbscissaOfB, 5e-6);
        Assert.Equal(0.1812, design.Schedule.Chosen.Share, 5e-5);
        Assert.Equal(-1.9137, design.Schedule.Chosen.Abscissa, 5e-5);
        // That B costs 65.8343, and with the weight 100 another is cheaper.
        Assert.Equal(63.176, FiveNode.DesignVariant(100, Samples.Job).Objective, 5e-4);
    }

    [Theory]
    [InlineData(1, 0.092285, -1.27135)]
    [InlineData(0, 0.020801, -0.41627)]
    [InlineData(3.0 / 7, 0.042660, -1.25746)]
    public void The_stability_radii_and_pseudospectral_abscissae(double share, double radius, double abscissa)
    {
        var result =
            NetworkRobustness.Of(new(Dense.Combine(share, FiveNode.A.Values, 1 - share, PaperB), "M"), 0.01, null, Samples.Job);
        Assert.Equal(radius, result.Radius.Radius, 5e-7);
        Assert.Equal(abscissa, result.Rightmost.Real, 5e-6);
    }

    [Theory]
    [InlineData(0.1, 3.94933)]
    [InlineData(1, 2.29446)]
    [InlineData(5, 0.28819)]
    [InlineData(10, -0.21752)]
    public void Two_stable_matrices_that_do_not_commute_can_switch_into_instability(double period, double abscissa)
    {
        var a = Dense.Of(new double[,] { { -1, 10 }, { 0, -1 } });
        var schedule =
            Scheduler.Run(new(a, "A"), new(a.Transposed(), "B"), new() { Share = 0.5, PeriodSeconds = period }, Samples.Job);
        Assert.False(schedule.Commutes);
        Assert.Equal(abscissa, schedule.Chosen.Abscissa, 5e-6);
    }

    [Fact]
    public void On_a_hundred_nodes_both_of_the_papers_methods_improve_on_A()
    {
        var example = HundredNode.Run(1, Samples.Job);
        var (figures, schedule) = (example.Figures.ToDictionary(each => each.Figure, each => each.Ours), example.Design.Schedule);
        Assert.Equal(140, figures["Non-zero entries of A"]);
        Assert.True(figures["McCormick: switched abscissa"] < 2 * figures["Abscissa of A"]);
        Assert.True(figures["Alternating: switched abscissa"] < 2 * figures["Abscissa of A"]);
        Assert.True(
            figures["Global: objective"] <= Math.Min(figures["McCormick: objective"], figures["Alternating: objective"]) + 1e-6);
        Assert.Equal(schedule.Blend.ToMathNet().RealEigenvalues()[^1], schedule.Chosen.Abscissa, 1e-5);
        Assert.InRange(schedule.Commutator, 0, 1e-10);
    }

    [Fact]
    public void The_formation_follows_the_papers_reference_and_agrees_with_Runge_Kutta()
    {
        var formation = Formation.Run(0.02, 1, Samples.Job).Formation!;
        Assert.Equal((5, 45), (formation.Reference[0][0].X, formation.Reference[0][^1].X));
        Assert.Equal(2 * Math.Sin(2 * Math.PI / 5), formation.Reference[1].Min(at => at.Y), 1e-4);
        // One period after the first gust, in 7000 steps: 3000 on A, then 4000 on B.
        var error = MathNet.Numerics.LinearAlgebra.CreateVector.Dense(5, 0.02);
        foreach (var (m, steps) in new[] { (FiveNode.A.Values.ToMathNet(), 3000), (PaperB.ToMathNet(), 4000) })
            error = MathNet.Numerics.OdeSolvers.RungeKutta.FourthOrder(error, 0, steps / 7000.0, steps + 1, (_, e) => m * e)[^1];
        var at = Array.IndexOf(formation.Seconds, 16);
        Assert.All(Enumerable.Range(0, 5),
            i => Assert.Equal(error[i], formation.Flights[2].Paths[i][at].Y - formation.Reference[i][at].Y, 1e-9));
        Assert.All(formation.Flights, flight => Assert.True(flight.Clearance > 0));
        Assert.All(Formation.Run(0.05, 1, Samples.Job).Formation!.Flights, flight => Assert.True(flight.Clearance < 0));
    }
}
