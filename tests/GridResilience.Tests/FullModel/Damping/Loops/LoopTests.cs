using System.Numerics;
using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.FullModel.Scenarios;
using GridResilience.Numerics;
using GridResilience.Studies;

namespace GridResilience.Tests.FullModel.Damping;

/// <summary>The closed loop's figures, against ANDES, a simulation, and the whole model.</summary>
public class LoopTests
{
    // The figures are those of the same gains closed round ANDES 1.10's linear model, with a sixth-order delay.
    [Fact]
    public void A_design_for_kundur_has_the_damping_that_it_has_on_ANDESs_model()
    {
        var plant = Plants.Of("dynamics/kundur.raw", "dynamics/kundur_full.dyr");
        var design = Plants.Design(100, [new(7, 3, -1254.03), new(7, 7, 745.96)], [new(7, 1, 1922.93), new(7, 7, 77.06)],
            share: 0.681);
        var result = DampingStudy.Verify(plant.Grid, plant.Dynamics, design, cancellation: Plants.Job.Cancellation);

        Assert.Equal([0.0421003, 0.0878086, 0.0521151, 0.0720821, 0.0431336, 0.0837620],
            [result.Open.Worst, result[Control.K1].Intact, result[Control.K1].Worst, result[Control.K2].Intact,
                result[Control.K2].Worst, result.Switched.Intact],
            (a, b) => Math.Abs(a - b) < 2e-6);
        Assert.Equal(0.06999, result.Switched.Worst, 1e-4);
        Assert.Equal(("link 7 3", 19), (result[Control.K1].Contingency, result.Checked));
    }

    // The second period resonates with the mode, so that the schedule is far from its blend.
    [Theory]
    [InlineData(0.3)]
    [InlineData(0.48)]
    public void A_small_disturbance_with_a_true_delay_dies_at_the_Floquet_rate(double periodSeconds)
    {
        var plant = Plants.Of("two-area");
        var design = Plants.Design(100, [new(9, 3, 500), new(9, 9, 300)], [new(9, 1, 600)], periodSeconds: periodSeconds);
        var mode = ControlledModes.Of(Plants.Verifier(Plants.Model(plant)), design, Scenario.Base)
            .InBand().MaxBy(each => each.Real);
        Assert.Equal(mode.Real, Plants.SimulatedRate(plant, design, mode), 0.02 * -mode.Real);
    }

    // At this period two slow exponents nearly coincide at −0.3 1/s, and have large parts in the 0.72 Hz mode that cancel.
    [Fact]
    public void A_mode_is_not_given_the_exponent_of_two_that_cancel_in_it()
    {
        var usual = Plants.Of("dynamics/kundur.raw", "dynamics/kundur_full.dyr");
        var plant = new PlantModel(usual.Grid, usual.Dynamics, 0.7, LoadModel.Mixed);
        var design = Plants.Design(100, [new(7, 4, -1110.2), new(7, 7, 889.8)], [new(7, 7, 889.6)], share: 0.608);
        var modes = ControlledModes.Of(Plants.Verifier(Plants.Model(plant)), design, Scenario.Base);
        var mode = modes.InBand().MinBy(Band.Damping);

        Assert.Equal(0.0659, modes.Modes.Where(each => Band.Holds(each.Value)).Min(each => each.CoupledDamping), 1e-4);
        Assert.Equal(mode.Real, Plants.SimulatedRate(plant, design, mode, fromSeconds: 3), 0.05 * -mode.Real);
    }

    // The delay of K2's link forgets its start while K1 is on, which leaves the monodromy matrix a column of almost nothing.
    [Fact]
    public void A_short_latency_does_not_give_a_mode_the_exponent_of_a_slow_one()
    {
        var verifier = Plants.Verifier(Plants.Model(Plants.Of("dynamics/kundur.raw", "dynamics/kundur_full.dyr")));
        var design = Plants.Design(100, [new(7, 4, -1140), new(7, 7, 860)], [new(7, 3, -1140), new(7, 7, 860)], share: 0.5869);
        double Least(double seconds) => ControlledModes
            .Of(verifier, design with { Controller = design.Controller with { LatencySeconds = seconds } }, Scenario.Base)
            .InBand().Min(Band.Damping);

        Assert.Equal(Least(0), Least(0.02), 0.002);
    }

    [Fact]
    public void A_reduced_plant_has_the_whole_ones_damping_and_its_slopes()
    {
        var plant = Plants.Of("synthetic120");
        var design = Plants.Design(100, [new(2, 2, 900), new(8, 1, -600), new(8, 8, 1200)],
            [new(2, 10, 700), new(2, 2, 1200), new(8, 8, 400)]);
        var (finder, equilibrium) = (new ModeFinder(plant, 0.05, Plants.Job), plant.After(new([plant.Network.Lines[2]], []))!);
        var reduced = Plants.Channel(finder, design, equilibrium);
        var whole = Channel.OfDenseModel(new LinearModel(equilibrium), design.Controller, reduced.Actuators, reduced.Sensors);
        var (first, second) = (Loss.None.Leaves(design.K1, 0.1), Loss.None.Leaves(design.K2, 0.1));
        var weakest = ClosedLoop.Eigenvalues(whole, first).Where(Band.Holds).MinBy(Band.Damping);

        Assert.InRange(reduced.Size, 1, whole.Size / 3);
        Assert.Equal(Band.Damping(weakest), Stability.Of(ClosedLoop.Eigenvalues(reduced, first)).Inside.Damping, 2e-4);
        Assert.Equal(ClosedLoop.Solve(whole, new(first, second, design.Schedule)).InBand().Min(Band.Damping),
            ClosedLoop.Solve(reduced, new(first, second, design.Schedule)).InBand().Min(Band.Damping), 2e-4);

        var tracker = new RootTracker(reduced, reduced.Placed(first));
        var root = tracker.Near([weakest * 1.002], 0)!.Value;
        var slope = tracker.Sensitivities([(1, Array.IndexOf(reduced.Sensors, 1))])[0] * Complex.Exp(-0.1 * root);
        var moved = ClosedLoop.Eigenvalues(whole, [first[0], first[1].Times(599.0 / 600), first[2]])
            .MinBy(value => (value - weakest).Magnitude);
        Assert.InRange((root - weakest).Magnitude, 0, 1e-3);
        Assert.InRange((slope / (moved - weakest) - 1).Magnitude, 0, 0.02);
    }

    [Fact]
    public void A_lightly_damped_mode_that_was_not_followed_is_found_from_the_fits_miss()
    {
        var plant = Plants.Of("synthetic120");
        var terminals = new Terminals(new ModeFinder(plant, 0.2, Plants.Job), Controller.Usual, [new(2, 1000)], [2, 8]);
        var found = terminals.Follow(plant.Intact, Plants.Job.Cancellation);
        var strongest = terminals.Split(found).Poles.Where(pole => Band.Damping(pole.Value) < 0.2)
            .MaxBy(pole => terminals.Reach(pole, [0]))!.Value;
        var reduced = ReducedPlant.Of(terminals,
            found with { Modes = Array.FindAll(found.Modes, mode => mode.Value != strongest) }, Plants.Job.Cancellation);

        Assert.InRange(reduced.Error, 0, ReducedPlant.MostError);
        Assert.Contains(reduced.For([0]).Poles, pole => (pole - strongest).Magnitude < 1e-4);
    }

    // Pole −1 carries actuator 1 to sensor 20, and pole −2 actuator 2 to sensor 10. Neither moves to first order, and
    // together they give (s + 1)(s + 2) = 12.
    [Fact]
    public void Poles_that_only_pass_power_from_one_loop_to_another_are_kept()
    {
        var channel = new Channel(null, Dense.Identity(2), Dense.Of(2, 2, (i, j) => i == j ? 0 : 1), [1, 2], [10, 20], [])
        {
            Poles = [-1, -2],
        };
        Assert.Equal([-5, 2], ClosedLoop.Eigenvalues(channel, [new(new(1, 10, 3), 0), new(new(2, 20, 4), 0)])
            .Select(mode => mode.Real).Order(),
            (a, b) => Math.Abs(a - b) < 1e-9);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.1)]
    public void A_schedule_for_a_dead_actuator_leaves_the_modes_as_they_are(double latency)
    {
        var channel = new Channel(null, new Dense(2, 1), Dense.Identity(2), [1], [10, 20], []) { Poles = [new(-0.3, 4)] };
        var modes = ClosedLoop.Solve(channel, new([new(new(1, 10, 3), latency)], [new(new(1, 20, 4), latency)], new(0.5, 1, 1)));
        Assert.Equal((new Complex(-0.3, 4), 0), (Assert.Single(modes.InBand()), modes.Growth));
    }

    // Today's angle designs closed round ANDES's model have these exponents.
    [Theory]
    [InlineData("kundur.raw", "kundur_full.dyr", 0.041)]
    [InlineData("wecc.raw", "wecc_full.dyr", 0.61)]
    public void An_angle_design_does_harm_on_real_machines(string grid, string dynamics, double exponent)
    {
        using var folder = new TempFolder();
        var path = Prerequisite.PublicCase("dynamics/" + grid);
        Tool.Run("design", path, "--out", folder.Root).Exits(0);
        var run = Tool.Run("verify", path, "--design", folder.PathOf("design.json"), "--dynamics",
            Prerequisite.PublicCase("dynamics/" + dynamics), "--json");
        Assert.Equal(exponent, run.Exits(3).Json.Number("fullModel.floquetExponent"), 0.15 * exponent);
        Assert.True(run.Json.At("security.secure").GetBoolean());
    }
}
