using GridResilience.Numerics;

namespace GridResilience.Tests.Numerics;

public class LinearProgramTests
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_small_program_reaches_its_vertex_and_then_becomes_infeasible(bool orToolsOnly)
    {
        using var program = new LinearProgram([-3, -5], [0, 0], [4, 6]) { OrToolsOnly = orToolsOnly };
        program.AddLimit([3, 2], 18);
        var solution = program.Solve(Token);
        Assert.Equal(-36, solution.Value, 1e-9);
        Assert.Equal([2, 6], solution.X, (p, q) => Math.Abs(p - q) < 1e-9);
        program.AddEquality([1, 1], 9);
        Assert.Equal(LinearStatus.Infeasible, program.Solve(Token).Status);
    }

    [Fact]
    public void Penalties_pick_the_weighted_median()
    {
        using var program = new LinearProgram([0], [-100], [100]);
        foreach (var (target, weight) in new[] { (1, 1), (4, 1), (9, 3) }) program.AddPenalty([2], 2 * target, weight);
        var solution = program.Solve(Token);
        Assert.Equal(9, solution.X[0], 1e-9);
        Assert.Equal(2 * (8 + 5), solution.Value, 1e-9);
    }

    [Fact]
    public void The_dense_simplex_agrees_with_OrTools_as_rows_are_added()
    {
        for (var seed = 0; seed < 20; seed++)
        {
            var (random, n) = (new Random(seed), 2 + seed);
            double[] cost = random.Matrix(1, n).Data, lower = Vectors.Of(n, _ => -50), upper = Vectors.Of(n, _ => 50);
            using var dense = new DenseSimplex(cost, lower, upper);
            using var glop = new GlopSolver(cost, lower, upper, 0);
            for (var round = 0; round < 4; round++)
            {
                for (var i = 0; i < n; i++)
                {
                    var row = new LinearRow(random.Matrix(1, n).Data, random.NextDouble());
                    dense.Add(row);
                    glop.Add(row);
                }
                var (ours, theirs) = (dense.Solve(Token), glop.Solve(Token));
                Assert.Equal((LinearStatus.Optimal, LinearStatus.Optimal), (ours.Status, theirs.Status));
                Assert.Equal(theirs.Value, ours.Value, 1e-6);
            }
        }
    }
}
