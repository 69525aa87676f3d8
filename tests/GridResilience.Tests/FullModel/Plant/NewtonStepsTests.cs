using GridResilience.FullModel.Plant;

namespace GridResilience.Tests.FullModel;

/// <summary>Newton's method on one unknown, with its changes taken as a simulation takes them.</summary>
public class NewtonStepsTests
{
    // An implicit step of d on x′ = (u − x)/T, with the rate held to ±1. Whole changes would go between x = ±d for ever.
    [Theory]
    [InlineData(0.3, 0.1)]
    [InlineData(-0.77, 0.02)]
    [InlineData(0.05, 0.01)]
    public void A_cycle_across_a_rate_limit_ends_on_the_solution(double command, double lag)
    {
        var (solution, hasReversed) = Solve(1, 12, x => (command - x) / lag is var rate && Math.Abs(rate) < 1
            ? (rate - x) / (1 + 1 / lag) : Math.Sign(rate) - x);

        Assert.Equal(command / (1 + lag), solution, 1e-12);
        Assert.True(hasReversed);
    }

    // The first change overshoots, and the second goes back by a sixth of it.
    [Fact]
    public void Changes_that_converge_are_taken_whole()
    {
        var (solution, hasReversed) = Solve(1, 3, x => (2 - x * x) / (2 * x));

        Assert.Equal(577.0 / 408, solution, 1e-15);
        Assert.False(hasReversed);
    }

    private static (double Solution, bool HasReversed) Solve(double start, int iterations, Func<double, double> changeAt)
    {
        var (steps, x) = (new NewtonSteps(1), new[] { start });
        steps.Begin();
        for (var k = 0; k < iterations && changeAt(x[0]) is not 0 and var change; k++) steps.Take(x, [change], Math.Abs(change));
        return (x[0], steps.HasReversed);
    }
}
