using GridResilience.FullModel.Devices;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Matpower;
using GridResilience.Numerics;
using GridResilience.Studies;

namespace GridResilience.Tests.FullModel.Modes;

/// <summary>A large grid's search, which has no dense problem, finds the modes of devices that have no rotor.</summary>
public class RotorlessModeTests
{
    // Each change makes one device's voltage control oscillate against the network. On a stiff bus it would not.
    [Theory]
    [InlineData("grids/Hawaii40", "REECA1", "QFlag=1 Kvp=0 Kvi=9000")]
    [InlineData("grids/Hawaii40", "REPCA1", "Ki=4000 Kp=0 Tfv=0.3")]
    [InlineData("benchmarks/au14-1", "CSVGN1", "K=4000 T2=0 T3=0.5 T4=0.1")]
    public void An_unstable_voltage_control_is_found_and_named(string name, string model, string changes)
    {
        var caseFile = CaseReader.Read(Prerequisite.PublicCase(name + ".raw"));
        var dynamics = DynamicsReader.Read(caseFile, Prerequisite.PublicCase(name + ".dyr"));
        var sound = dynamics.Records.First(record => record.Model == model);
        var changed = changes.Split(' ').Select(change => change.Split('='))
            .Aggregate(sound, (record, change) =>
                ModelCatalogue.With(record, change[0], double.Parse(change[1], provider: null)));
        var plant = new PlantModel(caseFile.Grid, dynamics with { Records = dynamics.Records.Replace(sound, changed) });
        var growing = Hessenberg.ValuesOf(new LinearModel(plant.Intact).StateMatrix()).MaxBy(value => value.Real);

        var found = new ModeFinder(plant, 0.05, Plants.Job, Plants.AsLarge).Intact;

        Assert.True(growing.Real > 0.01 && !found.IsWhole);
        Assert.Equal(growing.Real, found.Stability.Growth, 1e-4 * growing.Magnitude);
        var shape = ModeShapes.Of(found.Model, found.Modes, found.Modes.MaxBy(mode => mode.Value.Real)!.Value);
        Assert.Equal((sound.Bus, sound.Id), (shape[0].Bus, shape[0].Id));
    }
}
