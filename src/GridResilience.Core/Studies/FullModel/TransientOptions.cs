using GridResilience.FullModel;
using GridResilience.FullModel.Devices;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Security;

namespace GridResilience.Studies;

/// <summary>What happens in a simulation of the full machine model. With no disturbance, the grid stays in equilibrium.</summary>
public sealed record TransientOptions
{
    /// <summary>A run of up to the first time studies the controls of inverters, and takes the second as its step.</summary>
    private const double ShortestRunSeconds = 0.1, ShortestRunStepSeconds = 1e-4;

    /// <summary>A run of up to the first time studies fast exciters, and takes the second as its step.</summary>
    private const double ShortRunSeconds = 0.5, ShortRunStepSeconds = 1e-3;

    /// <summary>The time simulated, up to 600 s.</summary>
    public double DurationSeconds { get; init; } = 20;

    /// <summary>When the disturbance starts.</summary>
    public double AtSeconds { get; init; } = 1;

    /// <summary>Branches that open and units that trip: at the start of the disturbance, or when a fault is cleared.</summary>
    public Contingency? Trip { get; init; }

    /// <summary>The bus of a three-phase fault.</summary>
    public long? Fault { get; init; }

    /// <summary>How long the fault lasts.</summary>
    public double ClearSeconds { get; init; } = 0.083;

    /// <summary>
    /// A unit, and what is added to its voltage reference. For an inverter that controls Q it is added to that reference, and for
    /// an infinite bus to its voltage.
    /// </summary>
    public (long Bus, string Id, double Pu)? Step { get; init; }

    /// <summary>An infinite bus's unit, and what is added to its frequency.</summary>
    public (long Bus, string Id, double Hz)? FrequencyStep { get; init; }

    /// <summary>A load, and what is added to its active power at the voltage of the start. It keeps its load model.</summary>
    public (long Bus, string Id, double Mw)? LoadStep { get; init; }

    /// <summary>The branches whose flows are recorded, named as in a trip.</summary>
    public Contingency? Monitor { get; init; }

    /// <summary>How the loads follow their voltage.</summary>
    public LoadModel Loads { get; init; }

    /// <summary>Whether the design runs as it does in the field: on one PMU frame in each cycle, and with its guard.</summary>
    public bool Guard { get; init; }

    /// <summary>What happens on the links of a design that runs with its guard.</summary>
    internal IReadOnlyList<LinkFault> Link { get; init; } = [];

    /// <summary>In a run in real time, what its PMUs and actuators are connected to.</summary>
    internal FullModel.Damping.ILiveTerminal? Live { get; init; }

    /// <summary>The time step. A short run is a study of fast controls, and gets a finer one.</summary>
    internal double RowSeconds => DurationSeconds <= ShortestRunSeconds ? ShortestRunStepSeconds
        : DurationSeconds <= ShortRunSeconds ? ShortRunStepSeconds : FullModel.Plant.Accuracy.Fine.StepSeconds;

    internal void Validate()
    {
        OptionNames.Require("`DurationSeconds`", DurationSeconds, 0.01, 600, "a time in seconds");
        foreach (var fault in Link) fault.Validate();
        if (Link.Count > 0 && !Guard && Live is null)
            throw new InputException("`Link` acts on a PMU's frames, which only a guarded or a live run has. Add `Guard`.");
        if (Trip is null && Fault is null && Step is null && FrequencyStep is null && LoadStep is null) return;
        OptionNames.Require("`AtSeconds`", AtSeconds, 0, DurationSeconds, "a time in seconds");
        OptionNames.Require("`ClearSeconds`", ClearSeconds, 0.001, 600, "the fault's length in seconds");
        OptionNames.Require("`Step`", Step?.Pu, -1, 1, "a voltage in per unit");
        OptionNames.Require("`FrequencyStep`", FrequencyStep?.Hz, -5, 5, "a change of frequency in Hz");
        OptionNames.Require("`LoadStep`", LoadStep?.Mw, -1e6, 1e6, "a change of power in MW");
    }

    /// <exception cref="InputException">A disturbance is at something that is not in service.</exception>
    internal IEnumerable<PlantEvent> On(PlantModel plant)
    {
        if (Fault is { } bus)
        {
            yield return new PlantEvent.Fault(AtSeconds, plant.LivePosition(bus) is >= 0 and var at ? at
                : throw new InputException(
                Invariant($"`Fault` is at bus {bus}, which is not in service in the case. Give a bus that is.")));
            yield return new PlantEvent.Clearing(AtSeconds + ClearSeconds);
        }
        foreach (var element in Trip?.On(plant.Grid).Elements ?? []) yield return TripOf(plant, element);
        if (Step is { } step)
        {
            yield return new PlantEvent.ReferenceStep(AtSeconds,
                UnitAt(plant, "`Step`", step.Bus, step.Id, unit => unit.HasReference, "an exciter or another control of voltage"),
                    step.Pu);
        }
        if (FrequencyStep is { } turn)
        {
            yield return new PlantEvent.FrequencyStep(AtSeconds,
                UnitAt(plant, "`FrequencyStep`", turn.Bus, turn.Id, unit => unit.IsInfiniteBus, "a GENCLS with H = 0"), turn.Hz);
        }
        if (LoadStep is { } load)
            yield return new PlantEvent.LoadStep(AtSeconds, LoadAt(plant, load.Bus, load.Id), load.Mw / plant.Grid.BaseMva);
    }

    /// <summary>The lines to record, each with whether it was named from its to end.</summary>
    /// <exception cref="InputException">Something is named that is no branch in service.</exception>
    internal IEnumerable<(Line Line, bool AtToEnd)> MonitoredOn(PlantModel plant) =>
        (Monitor?.Written ?? []).Select(named => named.Kind == ElementKind.Branch
            && named.On(plant.Grid, "`Monitor`: ") is var element
            && Array.Find(plant.Network.Lines, line => line.Row == element.Number) is { } line
                ? (line, named.Id is not null && named.Number == line.Branch.To)
                : throw new InputException($"`Monitor`: '{named}' is no branch in service. Name one that is.")).Distinct();

    private static int UnitAt(PlantModel plant, string option, long bus, string id, Predicate<Unit> serves, string needs)
    {
        var at = Array.FindIndex(plant.Units, unit =>
            unit.Generator.Bus == bus && unit.Id.Equals(id, StringComparison.OrdinalIgnoreCase));
        return at >= 0 && serves(plant.Units[at]) ? at : throw new InputException(
            $"{option} is for {Unit.NameOf(bus, id)}, which {(at < 0 ? "does not run" : "cannot take it")}. "
                + $"Name a unit with {needs}.");
    }

    /// <summary>A further load with the same model as the one named. At a bus with no load, any id makes a new one.</summary>
    private static Device LoadAt(PlantModel plant, long bus, string id)
    {
        string[] there = [.. plant.Grid.Loads.Where(load => load.Bus == bus).Select(load => load.Id)];
        id = id.ToUpperInvariant();
        if (plant.LivePosition(bus) < 0 || (there.Length > 0 && !there.Contains(id)))
        {
            throw new InputException(Invariant($"`LoadStep` is for load {id} at bus {bus}, ") + (plant.LivePosition(bus) < 0
                ? "which is not in service in the case. Give a bus that is."
                : $"but the loads in service there are {string.Join(", ", there)}. Name one of those."));
        }
        var own = Array.Find(plant.ModelledLoads, each => (each.Load.Bus, each.Load.Id) == (bus, id))?.Tape;
        return new Device(own ?? Injections.Load(VoltageDependence.Of(plant.Loads), "", plant.FrequencyHz),
            [plant.LivePosition(bus)], 1);
    }

    private PlantEvent TripOf(PlantModel plant, Element element)
    {
        var seconds = AtSeconds + (Fault is null ? 0 : ClearSeconds);
        Line[] lines = Array.FindAll(plant.Network.Lines, line => line.Row == element.Number);
        int[] units = [.. Enumerable.Range(0, plant.Units.Length)
            .Where(k => plant.Units[k].Generator.Bus == element.Number
            && (element.Id ?? plant.Units[k].Id) == plant.Units[k].Id)];
        return element.Kind switch
        {
            ElementKind.Branch when lines.Length > 0 => new PlantEvent.Opening(seconds, lines),
            ElementKind.Generator when units.Length > 0 => new PlantEvent.UnitTrip(seconds, units),
            ElementKind.Branch or ElementKind.Generator =>
                throw new InputException($"`Trip`: {element} is out of service already. Name something that runs."),
            _ => throw new InputException($"`Trip` is '{element}'. Give a branch or a generator."),
        };
    }
}
