using GridResilience.Dynamics;
using GridResilience.Grids;
using GridResilience.Numerics;
using GridResilience.Reduction;

namespace GridResilience.Tests.ReducedModel.Dynamics;

public class EnergyFunctionTests
{
    /// <summary>Gradient ascent looks for the point of the ball where V′ + 2·rate·V is greatest.</summary>
    [Theory]
    [InlineData(1, 0.02, 2.0, 0.9)]
    [InlineData(2, 0.3, 2.0, 0.3)]
    [InlineData(3, 0.8, -1.0, 0.1)]
    [InlineData(4, 0.5, 0.4, 0.1)]
    public void The_energy_grows_no_faster_than_the_bound_anywhere_in_the_ball(int seed, double radius, double rate,
        double reached)
    {
        var (random, network) = (new Random(seed), AfterAnOutage(seed));
        var (n, centre) = (network.Size, (0.25 * random.Matrix(1, network.Size)).Data);
        using var system = new SwingSystem(network, SwingModel.FirstOrder) { Gain = random.Matrix(n, n).Shifted(12) };
        // The force is made small at the centre, so that the worst point lies inside the ball and the remainder counts.
        var (atCentre, force) = (system.ForceAt(centre), (6 * radius * random.Matrix(1, n)).Data);
        double Growth(double[] y)
        {
            var f = system.ForceAt(Vectors.Of(n, i => centre[i] + y[i]));
            return Enumerable.Range(0, n).Sum(i => y[i] * (f[i] - atCentre[i] + force[i] + rate * network.Damping[i] * y[i]));
        }
        using var ball = new EnergyFunction(network, centre, radius);
        var supply = ball.Bound(system.Gain, force, rate)!.Value.Supply;
        var worst = Enumerable.Range(0, 6).Max(_ => Climb(Growth, (radius * random.Matrix(1, n)).Data, radius));
        Assert.InRange(worst, reached * supply, supply);
    }

    [Fact]
    public void A_ball_that_holds_a_saddle_is_refused_though_its_centre_is_stable()
    {
        // With δ = x₁ − x₂ the force 10·sin δ − 4.5·δ turns outward at δ = 2.01, which is at a radius of 1.42.
        var model = Plant.Pair(0.1).Reduced();
        var (network, gain) = (new SwingNetwork(model, model.Borrow().Item.Reduce(Outage.None)!), Plant.PairGain(-4, 5));
        using EnergyFunction small = new(network, [0, 0], 0.5), large = new(network, [0, 0], 1.43);
        Assert.NotNull(small.Bound(gain, [0, 0], 0.01));
        Assert.Null(large.Bound(gain, [0, 0], 0.01));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_simulated_outage_stays_under_the_bound_on_its_energy(int seed)
    {
        var network = AfterAnOutage(seed);
        using var system = new SwingSystem(network, SwingModel.FirstOrder) { Gain = 5 * Dense.Identity(network.Size) };
        using var ball = new EnergyFunction(network, new double[network.Size], 0.3);
        var (bound, closest) = (ball.Bound(system.Gain, network.PowerStep, 1)!.Value, 0.0);
        Assert.InRange(bound.After(0, 10), 0, ball.LargestEnergy);
        new Rosenbrock(system).Advance(new double[network.Size], 0, 10, (seconds, x) =>
        {
            closest = Math.Max(closest,
                x.Select((angle, i) => network.Damping[i] * angle * angle / 2).Sum() / bound.After(0, seconds));
            return true;
        }, Plant.Token);
        Assert.InRange(closest, 0.05, 1);
    }

    private static SwingNetwork AfterAnOutage(int seed)
    {
        var grid = RandomGrids.Meshed(seed).With(branch: (branch, _) => branch with { ResistancePu = 0.4 * branch.ReactancePu });
        var model = GridModel.Of(new Network(grid), LaplacianModel.Lossless,
            [.. grid.Generators.Select((generator, i) => new NodeMachine(generator.Bus, 1, 1 + 0.2 * i, 0))]);
        return new SwingNetwork(model, model.Borrow().Item.Reduce(new Outage([model.Network.Lines[3]], []))!);
    }

    private static double Climb(Func<double[], double> height, double[] y, double radius)
    {
        var best = double.NegativeInfinity;
        for (var step = 0; step < 300; step++)
        {
            Vectors.Scale(y, Math.Min(1, radius / Vectors.Norm(y)));
            var here = height(y);
            best = Math.Max(best, here);
            y = Vectors.Of(y.Length, i =>
                y[i] + 0.008 * (height(Vectors.Of(y.Length, j => y[j] + (i == j ? 1e-7 : 0))) - here) / 1e-7);
        }
        return best;
    }
}
