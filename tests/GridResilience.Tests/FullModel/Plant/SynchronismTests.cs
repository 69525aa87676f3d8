using GridResilience.FullModel.Devices;
using GridResilience.FullModel.Plant;
using GridResilience.Tests.FullModel.Devices;

namespace GridResilience.Tests.FullModel;

/// <summary>When a run counts as having lost synchronism.</summary>
public class SynchronismTests
{
    // A rotor with its field reversed has the same flux half a turn on, so it rests there. That is one pole slipped.
    // With this much damping, it does not overshoot to 180°.
    [Fact]
    public void A_machine_that_locks_again_with_its_field_reversed_has_lost_synchronism()
    {
        var plant = Bench.Plant("SEXS Emin=-6; GENROU D=60");
        var run = new Transient(new Simulator(plant.Intact, []), [new PlantEvent.ReferenceStep(0, Bench.Tested, -2)],
            Accuracy.Coarse);
        var spreads = Enumerable.Range(1, 800).Select(k =>
        {
            run.AdvanceTo(k * 0.025);
            return double.RadiansToDegrees(run.SpreadRadians());
        }).ToArray();
        run.Refresh();

        Assert.Equal(-6, run.Read(Bench.Tested, UnitProbe.FieldVoltage), 1e-3);
        Assert.InRange(spreads.Max(), 0, 179);
        Assert.InRange(spreads[^40..].Max() - spreads[^40..].Min(), 0, 1);
        Assert.Equal(Course.LostSynchronism, run.Course);
    }
}
