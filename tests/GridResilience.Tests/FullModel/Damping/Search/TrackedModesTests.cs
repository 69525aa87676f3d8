using System.Numerics;
using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using MathNet.Numerics.LinearAlgebra;

namespace GridResilience.Tests.FullModel.Damping;

/// <summary>What the search does in place of eigenproblems, against them.</summary>
public class TrackedModesTests
{
    [Fact]
    public void A_weak_mode_that_was_lost_is_found_from_the_count()
    {
        var (plant, options) = (Plants.Of("synthetic120"), new DampingOptions { Actuators = [new(2, 100), new(8, 100)] });
        var problem = new ProblemBuilder([Plants.Model(plant)], options, new(null), Plants.Job)
            .Problem(new([], []), [.. options.Actuators], null);
        var design = Plants.Design(100, [new(2, 2, 900), new(8, 1, -600), new(8, 8, 400)], []);
        var candidate = problem.Read(design.Scheme, Control.K1, [0, 1]).Single(Control.K1);
        var pattern = new GainPattern(problem, candidate);
        var (channel, gain) =
            (problem.ChannelOf(0, pattern), LoopSensitivity.Of(problem, candidate, pattern, problem.Nominal(0)).Gain);
        var whole = Channel.OfDenseModel(new LinearModel(plant.Intact), design.Controller, [2, 8], design.Sensors);
        var weakest = ClosedLoop.Eigenvalues(whole, Loss.None.Leaves(design.K1, 0.1))
            .Where(mode => Band.Holds(mode) && !channel.Unmoved.Any(still => (still - mode).Magnitude < 1e-3))
                .MinBy(Band.Damping);
        var under = Band.Damping(weakest) + 0.01;
        var counter = new ModeCounter(channel, under);
        var all = TrackedModes.Solved(channel, gain, under, counter);
        var others = all with { Roots = Array.FindAll(all.Roots, mode => (mode.Value - weakest).Magnitude > 0.005) };

        Assert.Null(others.WithMissingModes(counter, under, recovers: false));
        Assert.Contains(others.WithMissingModes(counter, under, recovers: true)!.Roots,
            mode => (mode.Value - weakest).Magnitude < 0.005);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    public void The_small_factorisation_has_MathNets_determinant_and_inverse(int size)
    {
        var (random, lu, inverse) = (new Random(size), new SmallComplexLu(size), new Complex[size * size]);
        var matrix = Matrix<Complex>.Build.Dense(size, size, (_, _) => new(random.NextDouble() - 0.5, random.NextDouble() - 0.5));
        matrix.ToRowMajorArray().CopyTo(lu.Matrix, 0);

        Assert.InRange((lu.Factor() / matrix.Determinant() - 1).Magnitude, 0, 1e-12);
        lu.Invert(inverse);
        Assert.Equal(matrix.Inverse().ToRowMajorArray(), inverse, (a, b) => (a - b).Magnitude < 1e-10);
    }
}
