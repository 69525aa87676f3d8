using GridResilience.Numerics;
using GridResilience.Switching;

namespace GridResilience.Tests.Switching;

public class CommutingDesignTests
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public void The_objective_never_rises_and_is_that_of_the_explicit_program()
    {
        var turns = 0;
        for (var seed = 0; seed < 30; seed++)
        {
            var random = new Random(seed);
            var a = random.Stable(3 + seed % 4);
            var problem = random.Pulled(seed % 3 == 0 ? a.SymmetricPart().Shifted(-2) : a, 0.02 * (1 + seed % 10));
            using var step = new MatrixStep(problem);
            var path = AlternatingMinimisation.Descend(problem, step, 0.1 + 0.8 * random.NextDouble(), Token);
            Assert.All(path.Zip(path.Skip(1)), each => Assert.True(each.Second.Objective <= each.First.Objective + 1e-9));
            Assert.All(path, point => Assert.Equal(TrueObjective(problem, point), point.Objective, 1e-7));
            Assert.Equal(ExplicitProgram.Value(problem, path[0].Share), path[0].Objective, 1e-6);
            Assert.Equal(ExplicitProgram.Value(problem, path[^1].Share), path[^1].Objective, 1e-6);
            turns += path.Count - 1;
        }
        Assert.True(turns >= 10, "The share step hardly moved, so the descent was not tested.");
    }

    [Theory]
    [InlineData("ring", 6)]
    [InlineData("ring", 9)]
    [InlineData("star", 5)]
    [InlineData("star", 8)]
    public void Where_eigenvalues_repeat_the_reported_abscissa_is_the_true_one(string shape, int size)
    {
        var a = Samples.Graph(size, (i, j) => shape == "ring" ? (i + 1) % size == j : i == 0);
        var problem = new Random(size).Pulled(a, 0.05);
        using var step = new MatrixStep(problem);
        var point = AlternatingMinimisation.Run(problem, step, 4, 1, Token)!;
        Assert.NotEmpty(problem.Commutant.Blocks);
        Assert.True(Floquet.Commute(a, point.B, 1e-12));
        Assert.Equal(a.Trace(), point.B.Trace(), 1e-8);
        Assert.Equal(TrueObjective(problem, point), point.Objective, 1e-8);
        Assert.Equal(point.Objective, point.LowerBound, 1e-5);
        Assert.InRange(point.B.ToMathNet().RealEigenvalues()[^1], -100, -0.25 + 1e-5);
    }

    [Fact]
    public void Branch_and_bound_is_below_a_scan_of_the_explicit_program_and_closes_its_gap()
    {
        var inside = 0;
        for (var seed = 0; seed < 16; seed++)
        {
            var random = new Random(100 + seed);
            var problem = random.Pulled(random.Stable(3 + seed % 3), 0.01 * (1 + seed)) with { MinShare = 0, MaxShare = 1 };
            if (seed % 2 == 0) problem =
                problem with { Margin = null, Penalties = [.. problem.Penalties.Select(p => p with { Target = -p.Target })] };
            using var step = new MatrixStep(problem);
            var point = BranchAndBound.Run(problem, step, Token)!;
            var scan = Enumerable.Range(0, 41).Min(i => ExplicitProgram.Value(problem, i / 40.0));
            Assert.InRange(point.Objective - point.LowerBound, 0, 1e-5);
            Assert.InRange(point.Objective, scan - 0.05, scan + 1e-5);
            Assert.Equal(ExplicitProgram.Value(problem, point.Share), point.Objective, 1e-5);
            if (point.Share is > 0.01 and < 0.99) inside++;
        }
        Assert.True(inside >= 4, "Few optima lie inside the range, so the search was not tested.");
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.3)]
    [InlineData(50)]
    public void Branch_and_bound_honours_cuts_and_headroom(double headroom)
    {
        var random = new Random(7);
        var a = random.Symmetric(5).Shifted(-3);
        var shift = 0.4 * random.Symmetric(5);
        var problem = random.Pulled(a, 0.1) with { Headroom = headroom, Separator = Below(shift, 0.25) };
        using var step = new MatrixStep(problem);
        var point = BranchAndBound.Run(problem, step, Token)!;
        var scan = Enumerable.Range(0, 17).Select(i => step.Solve(0.1 + 0.05 * i, Token)!).ToList();
        Assert.True(point.IsAccepted);
        Assert.Equal(scan[0].Headroom, point.Headroom, 1e-4);
        Assert.InRange((point.B + shift).ToMathNet().RealEigenvalues()[^1], -100, -0.25 - point.Headroom + 1e-5);
        Assert.InRange(point.Objective, point.LowerBound, scan.Min(each => each.Objective) + 1e-3);
        Assert.InRange(point.Objective - point.LowerBound, 0, 1e-4);
    }

    [Fact]
    public void At_its_deadline_branch_and_bound_hands_in_a_point_and_a_true_bound()
    {
        var random = new Random(3);
        var problem = random.Pulled(random.Stable(4), 0.1);
        using MatrixStep hurried = new(problem), patient = new(problem);
        var early = BranchAndBound.Run(problem with { Deadline = Deadline.After(0) }, hurried, Token)!;
        Assert.InRange(BranchAndBound.Run(problem, patient, Token)!.Objective, early.LowerBound, early.Objective + 1e-9);
    }

    [Fact]
    public void A_margin_beyond_the_trace_bound_has_no_design()
    {
        var random = new Random(3);
        var problem = random.Pulled(random.Stable(4), 0.1) with { Margin = 100 };
        using var step = new MatrixStep(problem);
        Assert.Null(BranchAndBound.Run(problem, step, Token));
        Assert.Null(AlternatingMinimisation.Run(problem, step, 3, 1, Token));
    }

    /// <summary>α(B + shift) ≤ −margin − headroom, by eigenvector cuts.</summary>
    private static Separator Below(Dense shift, double margin) => (b, headroom) =>
    {
        var (value, v) = SymmetricEigen.Lowest(-1 * (b + shift));
        var form = new Bilinear(v, v);
        return value >= margin + headroom - 1e-7 ? [] : [new Cut([form], -margin - form.Of(shift), 1)];
    };

    private static double TrueObjective(CommutingProblem problem, CommutingPoint point) =>
        (point.Share * problem.A.ToMathNet() + (1 - point.Share) * point.B.ToMathNet()).RealEigenvalues()[^1]
        + problem.Penalties.Sum(each => each.Weight * Math.Abs(point.B[each.Row, each.Column] - each.Target));
}
