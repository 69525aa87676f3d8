using GridResilience.Networks;
using GridResilience.Numerics;
using GridResilience.Switching;
using GridResilience.Tests.Switching;

namespace GridResilience.Tests.Networks;

public class DesignTests
{
    private static NetworkDesign Run(Dense a, NetworkDesignRequest request) =>
        NetworkDesigner.Run(new(a, "A"), request, Samples.Job);

    [Fact]
    public void Global_is_never_worse_than_the_papers_methods_and_agrees_with_a_fine_scan()
    {
        var switching = 0;
        for (var seed = 0; seed < 12; seed++)
        {
            var random = new Random(seed);
            var a = random.Stable(3 + seed % 4);
            var request = seed % 2 == 0 ? new NetworkDesignRequest() : new() { Weights = new(random.Weights(a.Rows, 0.1), "W") };
            var global = Run(a, request);
            var problem = new CommutingProblem(a, null!)
            {
                Penalties =
                    [.. Entry.All(a.Rows).Select(e => new EntryPenalty(e.Row, e.Column, global.Weights[e.Row, e.Column]))],
            };
            var scan = Vectors.Of(101, i => ExplicitProgram.Value(problem, i / 100.0)).Min();
            Assert.True(global.IsCertified);
            Assert.InRange(global.Objective, scan - 0.05, scan + 1e-5);
            Assert.InRange(global.LowerBound!.Value, scan - 0.05, scan + 1e-7);
            Assert.Equal(ExplicitProgram.Value(problem, global.Schedule.Chosen.Share), global.Objective, 1e-5);
            Assert.True(global.Objective <= Run(a, request with { Method = DesignMethod.Alternating }).Objective + 1e-5);
            Assert.True(global.Objective <= Run(a, request with { Method = DesignMethod.McCormick }).Objective + 1e-5);
            if (global.Schedule.Chosen.Share > 0) switching++;
        }
        Assert.InRange(switching, 8, 12);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void Equal_weights_give_Theorem_2s_multiple_of_the_identity_and_say_so(double weight)
    {
        var design = Run(FiveNode.A.Values, new() { UniformWeight = weight });
        RandomMatrices.AssertClose((-2.6 * Dense.Identity(5)).ToMathNet(), design.B, 1e-8);
        Assert.Equal((0, true), (design.Schedule.Chosen.Share, design.IsCertified));
        Assert.Contains(design.Warnings, warning => warning.Contains("Theorem 2", StringComparison.Ordinal));
    }

    [Fact]
    public void An_unstable_B_is_reported_and_a_margin_forbids_it()
    {
        var a = Samples.Graph(6, (i, j) => i + 1 == j);
        var request = new NetworkDesignRequest { UniformWeight = 0, Schedule = new() { MinShare = 0.9 } };
        Assert.Contains(
            Run(a, request).Warnings, warning => warning.StartsWith("B alone is not stable", StringComparison.Ordinal));
        Assert.All(Enum.GetValues<DesignMethod>(), method =>
            Assert.InRange(
                Run(a, request with { Method = method, Margin = 0.3 }).B.ToMathNet().RealEigenvalues()[^1], -100, -0.3 + 1e-6));
        Assert.Throws<NoSolutionException>(() => Run(a, request with { Margin = 5 }));
    }

    [Theory]
    [InlineData(1e-8)]
    [InlineData(1e8)]
    public void The_unit_of_time_only_scales_the_design(double unit)
    {
        var design = Run(unit * FiveNode.A.Values, new());
        Assert.Equal(-18.0 / 7, design.Schedule.Chosen.Abscissa / unit, 1e-8);
        Assert.True(design.IsCertified);
    }

    [Fact]
    public void A_defective_network_is_certified_and_one_with_repeated_eigenvalues_is_not()
    {
        var defective = Run(new Random(1).Similarity(5)(Samples.Jordan((-1, 3), (-4, 2))), new());
        Assert.True(defective.IsCertified);
        Assert.InRange(defective.Schedule.Commutator, 0, 1e-10);
        Assert.False(Run(Samples.Graph(6, (i, j) => (i + 1) % 6 == j), new()).IsCertified);
        Assert.False(Run(Dense.Diagonal([-1, -1, -2]), new()).IsCertified);
    }

    [Fact]
    public void The_default_weights_do_not_give_the_trivial_answer_on_a_dense_network() =>
        Assert.False(Run(new Random(20).Stable(20), new()).IsMultipleOfIdentity);

    [Fact]
    public void A_relaxation_that_its_box_drowns_is_refused() =>
        Assert.Throws<NoSolutionException>(() => Run(1e-40 * FiveNode.A.Values, new() { Method = DesignMethod.McCormick }));

    [Fact]
    public void The_limit_on_the_powers_limits_B()
    {
        var design = Run(FiveNode.A.Values, new() { Method = DesignMethod.McCormick, Start = FiveNode.Start, Powers = 1 });
        var c = design.Relaxation!.Coefficients;
        Assert.Equal(2, c.Length);
        RandomMatrices.AssertClose((c[1] * FiveNode.A.Values).Shifted(c[0]).ToMathNet(), design.B, 1e-7);
    }
}
