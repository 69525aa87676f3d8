using System.Numerics;
using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Devices;
using GridResilience.FullModel.Modes;
using GridResilience.Grids;
using GridResilience.Measurement;

namespace GridResilience.Studies;

/// <summary>A mode of a model, as the meter would see it.</summary>
/// <param name="Hz">Its frequency.</param>
/// <param name="Damping">Its damping ratio.</param>
/// <param name="InChannel">Its amplitude and phase in a channel, up to a common factor; null where the model cannot say.</param>
internal sealed record ModelMode(double Hz, double Damping, Func<MeterChannel, Complex?> InChannel);

/// <summary>The modes that a model expects of the intact grid, with no control or under a design's schedule.</summary>
/// <param name="Modes">Those in the band.</param>
/// <param name="PeriodSeconds">The schedule's; null with no control.</param>
internal sealed record ModelModes(ImmutableArray<ModelMode> Modes, double? PeriodSeconds)
{
    /// <summary>The ratio under which the modes are known to be all; null if every mode was solved for.</summary>
    public double? CompleteUnder { get; init; }

    public ImmutableArray<string> Warnings { get; init; } = [];

    /// <exception cref="InputException">The dynamics or the design do not fit the grid.</exception>
    /// <exception cref="NoSolutionException">The power flow has no solution.</exception>
    public static ModelModes Of(Grid grid, GridDynamics dynamics, DampingDesign? design, Job job)
    {
        var result = design is null
            ? ModalStudy.RunScenarios(grid, dynamics, ScenarioSet.Base, null, job.Progress, job.Cancellation)[0]
            : ModalStudy.Under(grid, dynamics, design, ScenarioSet.Base, null, job)[0];
        var model = new LinearModel(result.Plant.Intact);
        ModelMode Seen(GridMode mode)
        {
            var value = 2 * Math.PI * mode.Hz * new Complex(-mode.Damping / Math.Sqrt(1 - mode.Damping * mode.Damping), 1);
            var vectors = new Lazy<Mode?>(() => design is null ? null
                : ClosedShape.Of(model, design.Controller, ControlledModes.ScheduleOf(design.Scheme, Loss.None).Average, value));
            var open = new Lazy<Mode?>(() => OpenShape(model, value));
            return new(mode.Hz, mode.Damping, channel => (vectors.Value ?? open.Value) is { } found
                ? At(model, found, channel) : null);
        }
        return new([.. result.Modes.Where(mode => mode.Damping < 2 * IdentifiedMode.MostDamping).Select(Seen)],
            design?.Schedule.PeriodSeconds)
        {
            CompleteUnder = result.CompleteUnder,
            Warnings = result.Warnings,
        };
    }

    /// <summary>At an eigenvalue, the response to any push is the mode's own vector.</summary>
    private static Mode? OpenShape(LinearModel model, Complex value)
    {
        var (pencil, plant) = (new Pencil(model.Equations), model.Equilibrium.Plant);
        pencil.Factor(model, [.. Enumerable.Repeat(value * (1 + 1e-7), Numerics.ComplexLanes.Count)]);
        var buses = plant.Units.Where(unit => unit.IsMachine).Select(unit => plant.LivePosition(unit.Generator.Bus));
        var responses = buses.Select(bus =>
        {
            pencil.Load(bus, model.Input(bus));
            pencil.Solve();
            return Array.ConvertAll(pencil.Vector, entry => entry[0]);
        });
        return responses.MaxBy(vector => vector.Sum(entry => entry.Magnitude)) is { } largest ? new(value, largest, []) : null;
    }

    /// <summary>
    /// A speed is that of the first machine at its bus. A frequency or an angle's rate is that of the bus's voltage.
    /// </summary>
    private static Complex? At(LinearModel model, Mode mode, MeterChannel channel)
    {
        var plant = model.Equilibrium.Plant;
        if (channel.Bus is not { } bus || plant.LivePosition(bus) is not (>= 0 and var position)) return null;
        if (channel.Quantity is Quantity.Frequency or Quantity.Angle) return mode.Observability(model, position);
        var k = Array.FindIndex(plant.Units, unit => unit.IsMachine && unit.Generator.Bus == bus);
        return channel.Quantity == Quantity.Speed && k >= 0 && plant.Units[k][UnitProbe.Speed] is { Scale: not 0 } speed
            ? speed.Scale * mode.Right[model.Equations.FirstStates[k] + speed.Slot - plant.Units[k].Tape.FirstState]
            : null;
    }
}
