using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.FullModel.Scenarios;

namespace GridResilience.Studies;

/// <summary>A unit's part in a mode.</summary>
public sealed class ModeUnit
{
    internal ModeUnit(long bus, string id, double participation, System.Numerics.Complex shape) =>
        (Bus, Id, Participation, Amplitude, PhaseDegrees) =
            (bus, id, participation, shape.Magnitude, double.RadiansToDegrees(shape.Phase));

    /// <summary>The number of the unit's bus.</summary>
    public long Bus { get; }

    /// <summary>The unit's id at its bus.</summary>
    public string Id { get; }

    /// <summary>The sum of the unit's states' participation factors, as a share of the largest unit's.</summary>
    public double Participation { get; }

    /// <summary>The swing of the unit's speed, as a multiple of the first unit's.</summary>
    public double Amplitude { get; }

    /// <summary>How far the unit's speed leads the first unit's, from −180 to 180.</summary>
    public double PhaseDegrees { get; }
}

/// <summary>An oscillation of a grid.</summary>
public sealed class GridMode
{
    internal GridMode(double hz, double damping, ImmutableArray<ModeUnit> units) => (Hz, Damping, Units) = (hz, damping, units);

    /// <summary>The mode's frequency.</summary>
    public double Hz { get; }

    /// <summary>The mode's damping ratio as a fraction, which is negative if the mode grows.</summary>
    public double Damping { get; }

    /// <summary>The units that take part, the most first.</summary>
    public ImmutableArray<ModeUnit> Units { get; }
}

/// <summary>One model of a unit, such as its exciter, and its part in a mode.</summary>
public sealed class ModeDevice
{
    internal ModeDevice(long bus, string id, string model, double participation) =>
        (Bus, Id, Model, Participation) = (bus, id, model, participation);

    /// <summary>The number of the bus of the device's unit.</summary>
    public long Bus { get; }

    /// <summary>The id of the device's unit at that bus.</summary>
    public string Id { get; }

    /// <summary>The model's name in a <c>.dyr</c> file, such as <c>EXDC2</c>.</summary>
    public string Model { get; }

    /// <summary>The sum of the sizes of its states' participation factors, as a share of the largest device's.</summary>
    public double Participation { get; }
}

/// <summary>A mode that grows, at any frequency.</summary>
public sealed class GrowingMode
{
    internal GrowingMode(double growth, double? hz, ImmutableArray<ModeDevice> devices) =>
        (Growth, Hz, Devices) = (growth, hz, devices);

    /// <summary>The real part of the mode's eigenvalue, in 1/s.</summary>
    public double Growth { get; }

    /// <summary>The mode's frequency. It is 0 for a real root, and null for a growth that a schedule's switching makes.</summary>
    public double? Hz { get; }

    /// <summary>The devices that take part, the most first; none for a growth that switching makes.</summary>
    public ImmutableArray<ModeDevice> Devices { get; }
}

/// <summary>The least damped mode between 0.1 and 2 Hz after one contingency.</summary>
public sealed class ContingencyDamping
{
    internal ContingencyDamping(string name, Weakest weakest, double growth) =>
        (Name, Damping, Hz, Growth) = (name, weakest.Damping, weakest.Hz, growth);

    /// <summary>The contingency's name, such as <c>branch 3</c>.</summary>
    public string Name { get; }

    /// <summary>The mode's damping ratio as a fraction. It is 1 if the band has no mode.</summary>
    public double Damping { get; }

    /// <summary>The mode's frequency.</summary>
    public double Hz { get; }

    /// <summary>The fastest growth of any mode, in the band or not, in 1/s; 0 if nothing grows.</summary>
    public double Growth { get; }

    /// <summary>The mode that grows fastest. It is null if nothing grows.</summary>
    internal GrowingMode? Growing { get; init; }
}

/// <summary>The modes of a grid in one scenario.</summary>
public sealed class ModalResult
{
    internal ModalResult(ScenarioPlant source) => Source = source;

    /// <summary>The scenario's name, such as <c>base</c> or <c>peak x0.7 mixed</c>.</summary>
    public string Scenario => Source.Scenario.Name;

    /// <summary>The intact grid's modes that grow, in the band or not, the fastest first.</summary>
    public ImmutableArray<GrowingMode> Growing { get; internal init; } = [];

    /// <summary>
    /// The intact grid's modes between 0.1 and 2 Hz, the least damped first. A large grid has only its weak ones.
    /// </summary>
    public ImmutableArray<GridMode> Modes { get; internal init; }

    /// <summary>
    /// The largest real part of any mode but the free rotation, in 1/s. Null for a large grid on which nothing grows.
    /// </summary>
    public double? Abscissa { get; internal init; }

    /// <summary>The contingencies that were asked for, the least damped first.</summary>
    public ImmutableArray<ContingencyDamping> Contingencies { get; internal init; } = [];

    /// <summary>The contingencies after which there is no power flow or no equilibrium, and so no modes.</summary>
    public ImmutableArray<string> Diverged { get; internal init; } = [];

    /// <summary>What had to be assumed.</summary>
    public ImmutableArray<string> Warnings { get; internal init; }

    internal ScenarioPlant Source { get; }

    internal PlantModel Plant => Source.Plant;

    /// <summary>The band that the modes and the contingencies' figures are of.</summary>
    internal FullModel.FrequencyBand Band { get; init; }

    /// <summary>Whether the modes are those under a design's schedule.</summary>
    internal bool IsControlled { get; init; }

    /// <summary>The ratio under which the modes are known to be all; null if every mode was solved for.</summary>
    internal double? CompleteUnder { get; init; }

    /// <summary>The contingencies whose modes were followed and counted, not solved for whole.</summary>
    internal int Screened { get; init; }
}
