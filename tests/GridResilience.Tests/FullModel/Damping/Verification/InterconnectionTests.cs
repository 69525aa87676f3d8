using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Devices;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Matpower;
using GridResilience.Studies;
using Contingency = GridResilience.Security.Contingency;

namespace GridResilience.Tests.FullModel.Damping;

/// <summary>The verdict on Texas7k, whose inverters have weak modes far above the machines' swings.</summary>
public class InterconnectionTests
{
    private static readonly DampingDesign Design = Plants.Design(100,
        [new(140359, 140359, 277.56), new(200169, 200169, 733.05), new(200169, 230272, 1266.9), new(250357, 230260, -834.68),
            new(250357, 250357, 1165.3)],
        [new(140359, 140359, 64.43), new(200169, 200169, 2000), new(250357, 250357, 2000)], share: 0.8736);

    private static readonly Lazy<(ScenarioModel Model, Terminals Terminals)> Texas = new(() =>
    {
        var caseFile = CaseReader.Read(Prerequisite.PublicCase("grids/Texas7k.raw"));
        var model = Plants.Model(new PlantModel(caseFile.Grid,
            DynamicsReader.Read(caseFile, Prerequisite.PublicCase("grids/Texas7k.dyr")) with { SkipUnknown = true }));
        return (model, Terminals.Of(model.Finder, Design.Scheme));
    });

    // This outage leaves a weak mode at 6.3 Hz, so the delays of K1's links take many states, which K2 does not drive.
    [Fact]
    public void Long_delays_that_are_switched_off_do_not_give_a_mode_the_exponent_of_a_slow_one()
    {
        var (plant, schedule) = After("branch 8866");
        var sparse = plant.Solvers.Single(solver => solver.Method == Method.Sparse);
        double Least(Feedback feedback) =>
            sparse.Solve(feedback, 0.05)!.Modes.Where(mode => Band.Holds(mode.Value)).Min(mode => mode.Damping);

        // K1 is on for most of the time, so the schedule is close to its average.
        Assert.Equal(Least(Feedback.Held(schedule.Average)), Least(schedule), 0.003);
    }

    [Fact]
    public void The_quickest_method_keeps_the_weak_modes_that_are_too_fast_for_the_gains_to_move()
    {
        var (plant, schedule) = After("branch 2564");
        var fast = Array.FindAll(plant.Open, mode => mode.Imaginary > ClosedLoop.HighestRadiansPerSecond);
        var modes = plant.Solvers.Single(solver => solver.Method == Method.Perturbed).Solve(schedule, 0.05)!.Modes;

        Assert.NotEmpty(fast);
        Assert.All(fast, open => Assert.Contains(modes, mode => (mode.Value - open).Magnitude < 1e-3 * open.Magnitude));
    }

    // Among the inverters of the weak west, the solution jumps 0.044 s into the first fault. In the second, one inverter has no
    // angle to follow after 0.024 s.
    [Theory]
    [InlineData(130350, 0.05)]
    [InlineData(150449, 0.03)]
    public void The_currents_balance_at_every_bus_after_the_voltages_jump(long faulted, double seconds)
    {
        var plant = Texas.Value.Model.Plant;
        var bus = plant.LivePosition(faulted);
        var run = new Transient(new Simulator(plant.Intact, []), [new PlantEvent.Fault(0, bus)], Accuracy.Fine);
        run.AdvanceTo(seconds);
        var mismatch = new double[run.Z.Length];
        run.Equations.Evaluate(run.Configuration, run.Z, mismatch);

        Assert.Equal(Course.Synchronous, run.Course);
        Assert.NotNull(run.JumpSeconds);
        Assert.InRange(Equations.VoltageOf(run.Z, bus).Magnitude, 0, 0.01);
        Assert.InRange(mismatch.Take(run.Equations.FirstStates[0]).Max(Math.Abs), 0, 1e-3);
    }

    // Branch 2580 leaves the first of those buses. The fault on branch 6682 loses synchronism within a second, with no jump.
    [Fact]
    public void A_verdict_warns_of_the_faults_in_which_the_voltages_jump()
    {
        var model = Texas.Value.Model;
        var outages = OutageList.Of([Contingency.Parse("branch 2580"), Contingency.Parse("branch 6682")]).On(model.Plant, []);
        var workers = new LocalWorkers(Plants.Verifier(model with { Source = model.Source with { Outages = outages } }));
        var design = Design with { K1 = [], K2 = [], Options = Design.Options with { Faults = 2 } };
        var result = new DampingAssessment(workers, Plants.Job).Of(design);

        Assert.Equal(Loss.Of(outages[0].Contingency.Written), Assert.Single(result.Faults.WithVoltageJumps).Loss);
        Assert.Contains(result.Warnings, warning => warning.StartsWith("In 1 of the 2 faults,", StringComparison.Ordinal));
    }

    // Some wind plants have a torque control of high gain behind a rate limit. At steps of 1/120 s it comes to rest after this
    // fault. Steps of 25 ms throughout would keep it oscillating at 5 Hz, by 0.02 pu.
    [Fact]
    public void The_long_steps_of_a_fault_keep_no_wind_plant_oscillating()
    {
        var plant = Texas.Value.Model.Plant;
        var run = new Transient(new Simulator(plant.Intact, []), FaultRun.EventsOf(plant, plant.Network.LinesByRow[7166]),
            Accuracy.Coarse);
        double[][] powers = [.. Enumerable.Range(0, 8).Select(k =>
        {
            run.AdvanceTo(8 + k * 0.025);
            run.Refresh();
            return Enumerable.Range(0, plant.Units.Length).Where(unit => !plant.Units[unit].IsMachine)
                .Select(unit => run.Read(unit, UnitProbe.ElectricalPower)).Where(double.IsFinite).ToArray();
        })];

        Assert.Equal(Course.Synchronous, run.Course);
        Assert.InRange(powers.Max(now => now.Zip(powers[0], (a, b) => Math.Abs(a - b)).Max()), 0, 0.005);
    }

    // The roots of a long delay, and the rough residues of modes that were carried over, are no cause for a slower method.
    [Theory]
    [InlineData("branch 4207")]
    [InlineData("branch 7307")]
    [InlineData("branch 1807")]
    public void The_quickest_method_clears_the_margins_after_a_distant_outage_as_the_whole_model_does(string contingency)
    {
        var (plant, _) = After(contingency);
        var (rule, asked) = (new NoHarm(plant.Open), Requirements.Of(Design));
        Assert.All(Rules.AtDelay(0.5, asked, [Control.K1]).Concat(Rules.AtGain(2, asked, [Control.K1, Control.K2])), trial =>
            Assert.All(plant.Solvers.Where(solver => solver.Method is Method.Perturbed or Method.Sparse), solver => Assert.Equal(
                Outcome.Pass, rule.Test(solver.Solve(trial.FeedbackOf(Design.Scheme, Loss.None), 0)!, 0).Outcome)));
    }

    // This gain moves a mode at 2.2 Hz well away from its pole. It is above the band, and no delay's root.
    [Fact]
    public void The_quickest_method_lists_every_guarded_mode_even_if_it_is_far_from_the_limit()
    {
        GainEntry[] gain = [new(120013, 120013, 1600), new(120013, 200157, -3)];
        var design = Plants.Design(100, gain, gain);
        var (plant, held) = After("branch 4207", design);
        LoopModes By(Method method) => plant.Solvers.Last(solver => solver.Method == method).Solve(held, 0)!;

        Assert.Contains(By(Method.Reduced).Modes, mode => mode.Damping < 0.06 && Band.Hz(mode.Value) is > 2.1 and < 2.3);
        Assert.InRange(By(Method.Perturbed).UnderestimateShownBy(By(Method.Reduced), 0.06), 0, 1);
    }

    // A real root of the inverters grows by e²³⁶ in a period. Hill's determinant on the whole model does not feel that.
    [Fact]
    public void A_schedules_swings_are_resolved_beside_a_root_that_grows_fast()
    {
        var (plant, schedule) = After("branch 4889");
        ModeEstimate Weakest(Method method) => plant.Solvers.Last(solver => solver.Method == method).Solve(schedule, 0.08)!.Modes
            .Where(mode => Band.Holds(mode.Value)).MinBy(mode => mode.Damping)!;

        Assert.Contains(plant.Open, mode => mode.Real > 200);
        Assert.InRange(Weakest(Method.Reduced).DampingError, 0, 0.005);
        Assert.Equal(Weakest(Method.Sparse).Damping, Weakest(Method.Reduced).Damping, Weakest(Method.Reduced).DampingError);
    }

    private static (LoopPlant Plant, Feedback Schedule) After(string contingency, DampingDesign? other = null)
    {
        var ((model, terminals), loss) = (Texas.Value, Plants.Question(Design, contingency).Contingency);
        return (LoopPlant.Of(other is null ? terminals : Terminals.Of(model.Finder, other.Scheme),
                model.Plant.After(model.OutageOf(loss))!, ErrorFactors.One, Plants.Job.Cancellation),
            ControlledModes.ScheduleOf((other ?? Design).Scheme, loss));
    }
}
