using GridResilience.Design;
using GridResilience.Numerics;
using GridResilience.Security;
using GridResilience.Switching;

namespace GridResilience.Tests.ReducedModel.Design;

/// <summary>The semidefinite program of one pattern, and the derivatives that guide the search.</summary>
public class ProgramTests
{
    private static Link[] Diagonal(int n) => [.. Enumerable.Range(0, n).Select(i => new Link(i, i))];

    private static PatternProgram ProgramOf(Dense constant, Link[] links, params GainCut[] cuts) => new(
        [.. Diagonal(constant.Rows), .. links], Dense.Identity(constant.Rows), Vectors.Of(constant.Rows, _ => 1),
        [new MatrixInequality(constant, 1, null, null, Extra.Rate, -1)], cuts, 0);

    private static (double Value, Iterate Last, InteriorPoint Solver) Solved(PatternProgram program, double precision = 1e-9)
    {
        var solver = new InteriorPoint(program);
        var last = solver.Solve(precision, double.NegativeInfinity, TestContext.Current.CancellationToken).Last;
        return (solver.MeritOf(last), last, solver);
    }

    [Fact]
    public void With_every_link_the_optimum_is_the_trace_bound()
    {
        var constant = new Random(1).Symmetric(6);
        Link[] all = [.. Gain.LinksOf(constant)];
        Assert.Equal(constant.Trace() / 6 + 1, Solved(ProgramOf(constant, all)).Value, 1e-6);
    }

    [Fact]
    public void With_no_link_a_laplacian_allows_only_the_mean_local_gain() =>
        Assert.Equal(1, Solved(ProgramOf(RandomGrids.Meshed(1).Reduced().Laplacian, [])).Value, 1e-6);

    /// <summary>Two nodes coupled by 10 with K = [1 x; x 1] have the rates 1 + x and 21 − x, and K has the norm 1 + x.</summary>
    [Theory]
    [InlineData(4, 4)]
    [InlineData(50, 11)]
    public void A_bound_on_the_norm_gives_the_closed_form(double most, double expected)
    {
        var program = ProgramOf(new Dense(2, 2, [10, -10, -10, 10]), [new Link(0, 1)]);
        MatrixInequality Bound(double sign) => new(most * Dense.Identity(2), sign, null, null, Extra.Excess, 1);
        Assert.Equal(expected, Solved(program with { Inequalities = [program.Inequalities[0], Bound(1), Bound(-1)] })
            .Value, 1e-6);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void The_slope_for_a_new_link_agrees_with_finite_differences(int seed)
    {
        var (random, n) = (new Random(seed), 7);
        var (constant, links) = (RandomGrids.Meshed(seed, n).Reduced().Laplacian, new Link[] { new(0, 1), new(1, 2), new(4, 5) });
        var (left, right) = (Vectors.Of(n, _ => 0.5 + random.NextDouble()), Vectors.Of(n, _ => 0.5 + random.NextDouble()));
        var term = new Bilinear(random.Matrix(1, n).Data, random.Matrix(1, n).Data);
        double? least = null;
        PatternProgram Holding(Link link, double gain)
        {
            var held = Dense.Of(n, n, (i, j) => new Link(Math.Min(i, j), Math.Max(i, j)) == link ? gain : 0);
            return ProgramOf(constant, links, least is null ? [] : [new GainCut([term], least.Value - term.Of(held))]) with
            {
                Inequalities = [new(constant + held.Scaled(left, right).Symmetrise(), 1, left, right, Extra.Rate, -1)],
            };
        }
        // A cut that the free optimum breaks, so that its multiplier counts.
        var free = Solved(Holding(links[0], 0));
        least = term.Of(free.Solver.Program.GainAt(free.Last.Y)) + 1;
        var (_, last, solver) = Solved(Holding(links[0], 0), 1e-8);
        Assert.True(last.Multipliers[0] > 1e-4);
        Link[] absent = [new(0, 3), new(2, 6), new(5, 6)];
        foreach (var (link, slope) in absent.Zip(new LinkWorth(solver, last).Of(absent).Slopes))
            Assert.Equal((Solved(Holding(link, 0.01)).Value - Solved(Holding(link, -0.01)).Value) / 0.02, slope, 2e-4);
    }

    [Theory]
    [InlineData(1, 0.05)]
    [InlineData(2, 0.5)]
    [InlineData(3, 1)]
    public void The_fitted_objective_has_the_value_and_the_slope_of_the_switched_rate(int seed, double period)
    {
        var (random, laplacian) = (new Random(seed), RandomGrids.Meshed(seed, 6).Reduced().Laplacian);
        var (first, second, change) = (laplacian.Shifted(0.5), laplacian + 3 * random.Symmetric(6), random.Symmetric(6));
        double Exact(double step) => -Floquet.Exponent(-1 * first, -1 * (second + step * change), 0.2, period);
        var rate = new SwitchedRate(first, 0.2, period);
        var (value, mode) = SymmetricEigen.Lowest(rate.At(second, new Dense(6, 6)).Part + 0.8 * second);
        var weights = Dense.Of(6, 6, (i, j) => mode[i] * mode[j]);
        var local = rate.At(second, weights);
        Assert.Equal(Exact(0), value, 1e-3);
        Assert.Equal(Exact(0), local.Rate, 1e-3);
        Assert.Equal((Exact(1e-4) - Exact(-1e-4)) / 2e-4, Vectors.Dot((0.8 * weights + local.Tilt).Entries, change.Entries),
            2e-3);
    }
}
