using System.Numerics;
using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Devices;
using GridResilience.FullModel.Modes;

namespace GridResilience.Studies;

/// <summary>Says which units swing in a mode, and how.</summary>
internal static class ModeShapes
{
    /// <summary>A unit is listed in a mode if it has this share of the largest unit's participation. Less is noise.</summary>
    private const double LeastParticipation = 0.01;

    /// <summary>A mode lists at most this many units, which keeps a large grid's document small.</summary>
    private const int MostUnits = 30;

    /// <summary>Two eigenvalues are the same mode if they differ by less than this part of their size.</summary>
    private const double SameEigenvalueShare = 1e-4;

    /// <summary>
    /// Control seldom makes a mode decay more slowly, so a faster decay without it counts this many times a gap in frequency.
    /// </summary>
    private const double BetterDampedWeight = 3;

    /// <summary>A device is named in a mode that grows if it has this share of the largest one's part.</summary>
    private const double LeastDeviceShare = 0.1;

    /// <summary>A mode that grows names at most this many devices, which is enough to show where to look.</summary>
    private const int MostDevices = 8;

    /// <summary>A mode under control is the grid's own if one of those is this near, as a part of its size.</summary>
    private const double NearShare = 0.2;

    /// <summary>
    /// A mode that grows, with the devices of the nearest mode with no control. If none is near, the control makes the mode, and
    /// the devices are those of the closed loop. A growth with no frequency is looked for among the modes that grow.
    /// </summary>
    /// <param name="found">The modes with no control.</param>
    /// <param name="growth">The rate in 1/s.</param>
    /// <param name="hz">The frequency; null for a Floquet exponent that belongs to no mode.</param>
    /// <param name="control">The design whose schedule is on, and what it has lost; null for no control.</param>
    public static GrowingMode Growing(FoundModes found, double growth, double? hz, (ControlScheme Design, Loss Loss)? control)
    {
        var (model, value) = (found.Model, new Complex(growth, 2 * Math.PI * (hz ?? 0)));
        double Distance(Mode mode) => hz is null ? Math.Abs(mode.Value.Real - growth) : (mode.Value - value).Magnitude;
        var near = found.Modes.Where(mode => Distance(mode) <= NearShare * value.Magnitude).MinBy(Distance);
        if (near is null && hz is not null && control is var (design, loss))
            near = ClosedShape.Of(model, design.Controller, ControlledModes.ScheduleOf(design, loss).Average, value);
        if (near is null) return new(growth, hz, []);
        var parts = model.Equilibrium.Plant.Units.SelectMany((unit, k) => unit.Tape.States
            .Select((state, i) => (state.Model, Row: model.Equations.FirstStates[k] + i)).Where(state => model.IsState[state.Row])
            .GroupBy(state => state.Model, state => (near.Left[state.Row] * near.Right[state.Row]).Magnitude)
            .Select(device => (Unit: unit, Model: device.Key, Part: device.Sum())))
            .OrderByDescending(each => Math.Round(each.Part, 9)).ToArray();
        return new GrowingMode(growth, hz,
            [.. parts.Where(each => each.Part >= LeastDeviceShare * parts[0].Part).Take(MostDevices)
            .Select(each => new ModeDevice(each.Unit.Generator.Bus, each.Unit.Id, each.Model, each.Part / parts[0].Part))]);
    }

    /// <summary>
    /// The mode with no control that a control's weakest comes from: the nearest in frequency of those as weak.
    /// </summary>
    public static Mode? OpenLoopModeOf(Figure figure, FoundModes found, FrequencyBand band)
    {
        var aim = 2 * Math.PI * figure.Hz * new Complex(-figure.Damping, 1);
        return found.Modes.Where(mode => Band.Holds(mode.Value) || band.Holds(mode.Value))
            .MinBy(mode => Math.Abs(mode.Value.Imaginary - aim.Imaginary)
                + BetterDampedWeight * Math.Max(0, aim.Real - mode.Value.Real));
    }

    public static GridMode Describe(LinearModel model, Mode[] set, Complex value) =>
        new(Band.Hz(value), Band.Damping(value), Of(model, set, value));

    /// <summary>The units of the mode in a set that has this eigenvalue; none if it has no such mode.</summary>
    public static ImmutableArray<ModeUnit> Of(LinearModel model, Mode[] set, Complex value)
    {
        var (mode, units) = (set.MinBy(each => (each.Value - value).Magnitude), model.Equilibrium.Plant.Units);
        if (mode is null || !((mode.Value - value).Magnitude < SameEigenvalueShare * value.Magnitude)) return [];
        // A device with no rotor has the frequency of its bus in place of a speed.
        Complex Speed(int k) => units[k][UnitProbe.Speed] is { Scale: not 0 } speed
            ? mode.Right[model.Equations.FirstStates[k] + speed.Slot - units[k].Tape.FirstState]
            : mode.Value
                * mode.Observability(model, model.Equations.Devices[k].Bus) / (2 * Math.PI * model.Equilibrium.Plant.FrequencyHz);
        var ranked = Enumerable.Range(0, units.Length)
            .Select(k => (Unit: k, Part: mode.Participation(model, k).Magnitude))
            .OrderByDescending(each => Math.Round(each.Part, 9)).ToArray();
        var (first, most) = ranked[0];
        return [.. ranked.Where(each => each.Part >= LeastParticipation * most).Take(MostUnits).Select(each => new ModeUnit(
            units[each.Unit].Generator.Bus, units[each.Unit].Id, each.Part / most, each.Unit == first ? 1
                : Speed(each.Unit) / Speed(first)))];
    }
}
