using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Matpower;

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

    // Newton's method wanders among the inverters of the weak west, and then closes in only by halved changes.
    [Fact]
    public void The_network_is_solved_at_the_start_of_a_fault_that_takes_many_iterations()
    {
        var plant = Texas.Value.Model.Plant;
        var bus = plant.LivePosition(260119);
        var run = new Transient(new Simulator(plant.Intact, []), [new PlantEvent.Fault(0, bus)], Accuracy.Fine);
        run.AdvanceTo(0.01);

        Assert.Equal(Course.Synchronous, run.Course);
        Assert.InRange(Equations.VoltageOf(run.Z, bus).Magnitude, 0, 0.01);
    }

    private static (LoopPlant Plant, Feedback Schedule) After(string contingency)
    {
        var ((model, terminals), loss) = (Texas.Value, Plants.Question(Design, contingency).Contingency);
        return (LoopPlant.Of(terminals, model.Plant.After(model.OutageOf(loss))!, 1, Plants.Job.Cancellation),
            ControlledModes.ScheduleOf(Design.Scheme, loss));
    }
}
