using System.Numerics;
using GridResilience.FullModel.Devices;
using GridResilience.Grids;
using GridResilience.PowerFlow;

namespace GridResilience.FullModel.Plant;

/// <summary>
/// A grid with its devices, at rest as it is and after any outage. Device k is unit k, and the loads with models follow. Safe for
/// any number of threads.
/// </summary>
internal sealed class PlantModel
{
    /// <summary>The most states of all devices together.</summary>
    public const int MostStates = 50_000;

    private const double UsualFrequencyHz = 60;
    private readonly Fleet _fleet;

    /// <param name="grid">The case.</param>
    /// <param name="dynamics">Its units' models.</param>
    /// <param name="scale">Multiplies each load's P and Q and each unit's P. The machines keep their sizes.</param>
    /// <param name="loads">How the loads with no model of their own follow their voltage.</param>
    /// <exception cref="InputException">The dynamics do not fit the grid, or a unit cannot start at rest.</exception>
    /// <exception cref="NoSolutionException">The power flow has no solution.</exception>
    public PlantModel(Grid grid, GridDynamics dynamics, double scale = 1, LoadModel loads = LoadModel.Impedance)
    {
        Network = new Network(scale == 1 ? grid : grid.WithLoadsAndGenerationTimes(scale));
        (Dynamics, Loads, FrequencyHz) = (dynamics, loads, grid.FrequencyHz ?? UsualFrequencyHz);
        Flow = new PowerFlowProblem(Network);
        _fleet = Fleet.Of(scale == 1 ? grid : grid.WithLoadsTimes(scale), bus => LivePosition(bus) >= 0, dynamics, FrequencyHz);
        StateCount = Units.Select(unit => unit.Tape).Concat(ModelledLoads.Select(load => load.Tape))
            .Sum(tape => tape.States.Count(state => !state.IsAlgebraic));
        if (StateCount > MostStates)
        {
            throw new InputException(
                Invariant($"The grid has {StateCount:N0} states, and the limit is {MostStates:N0}. Study a part of it, or an ")
                    + "equivalent.");
        }
        var point = Flow.RequireIntact();
        var powers = UnitDispatch.Powers(this, point, [.. Units.Select((_, k) =>
            new Complex(Dispatched(k).PowerMw, Dispatched(k).PowerMvar) / grid.BaseMva)]);
        _fleet = _fleet with { Units = [.. Units.Select((unit, k) => Completed(unit, point, powers[k]))] };
        var admittances = new Complex[Network.Pattern.Columns.Length];
        Flow.Admittance.Assemble(Flow.Intact, admittances);
        Equations = new Equations(Network, admittances,
            [.. Units.Select(DeviceOf),
                .. ModelledLoads.Select(load => new Device(load.Tape, [LivePosition(load.Load.Bus)], 1))]);
        Intact = Equilibrium.Find(this, point, powers, null, out var failed) ?? throw CannotStart(failed, point);
        Warnings = [.. OperatingPoint.Warnings(Flow.Intact, point), .. _fleet.Warnings, .. OverriddenLoads(), .. ReachedLimits()];
    }

    public Network Network { get; }

    public Grid Grid => Network.Grid;

    public GridDynamics Dynamics { get; }

    public LoadModel Loads { get; }

    public double FrequencyHz { get; }

    public PowerFlowProblem Flow { get; }

    public Unit[] Units => _fleet.Units;

    public ModelledLoad[] ModelledLoads => _fleet.Loads;

    public Device[] Devices => Equations.Devices;

    /// <summary>The bus and the id of each device.</summary>
    public IEnumerable<(long Bus, string Id)> DeviceNames =>
        Units.Select(unit => (unit.Generator.Bus, unit.Id)).Concat(ModelledLoads.Select(each => (each.Load.Bus, each.Load.Id)));

    public PlantOrigin Origin => new(Dynamics.Source, Dynamics.Name, Dynamics.Swing, Grid.Flow);

    /// <summary>The models that were left out, each with its count.</summary>
    public string[] Skipped => _fleet.Skipped;

    public int StateCount { get; }

    public Equations Equations { get; }

    public Equilibrium Intact { get; }

    public string[] Warnings { get; }

    /// <summary>A unit's row as the power flow has it, with its power and reactive limits at this plant's scale.</summary>
    public Generator Dispatched(int unit) => Grid.Generators[_fleet.Rows[unit]];

    /// <summary>The position of a bus that is energised in the intact grid, or −1.</summary>
    public int LivePosition(long bus) => Network.PositionOf(bus) is >= 0 and var at && Flow.Intact.IsEnergised(at) ? at : -1;

    /// <summary>
    /// The flow is solved and the units are started again. The machines that are left share what the outage takes from their
    /// island's balance by their bases, and the reference takes the change in losses. Null if there is no such rest.
    /// </summary>
    public Equilibrium? After(Outage outage)
    {
        if (outage.IsNone) return Intact;
        var (topology, islands, devices) = (new Topology(Network, outage), Network.Islands, Devices[..Units.Length]);
        var (lost, bases, powers) = (new double[islands.Length], new double[islands.Length], (Complex[])Intact.Powers.Clone());
        for (var bus = 0; bus < islands.Length; bus++)
        {
            if (Flow.Intact.IsEnergised(bus) && !topology.IsEnergised(bus)) lost[islands[bus]] -= Network.LoadPu[bus].Real;
        }
        foreach (var (k, device) in devices.Index())
        {
            if (!topology.Generates[device.Bus]) lost[islands[device.Bus]] += powers[k].Real;
            else if (Units[k].IsMachine) bases[islands[device.Bus]] += device.BaseRatio;
        }
        if (!bases.Any(size => size > 0)) return null;
        var generation = new Complex[islands.Length];
        foreach (var (k, device) in devices.Index().Where(each => topology.Generates[each.Item.Bus]))
        {
            if (Units[k].IsMachine) powers[k] += lost[islands[device.Bus]] * device.BaseRatio / bases[islands[device.Bus]];
            generation[device.Bus] += powers[k];
        }
        return Flow.SolveAfter(topology, Intact.Point, generation) is { } point
            ? Equilibrium.Find(this, point, UnitDispatch.Powers(this, point, powers), Intact, out _)
            : null;
    }

    /// <summary>
    /// The grid with the solved flow and each unit's base, and the records that were used, for another program.
    /// </summary>
    public (Grid Grid, DynamicRecord[] Records) AsStudied()
    {
        var (generators, point) = (Grid.Generators.ToArray(), Intact.Point);
        foreach (var (k, row) in _fleet.Rows.Index())
        {
            var power = Intact.Powers[k] * Grid.BaseMva;
            var (unit, machine) =
                (Units[k].Generator, Units[k].Parts.Select(part => part.Model).OfType<IMachine>().FirstOrDefault());
            generators[row] = unit with
            {
                PowerMw = power.Real,
                PowerMvar = power.Imaginary,
                MinMvar = Dispatched(k).MinMvar,
                MaxMvar = Dispatched(k).MaxMvar,
                IsInverter = Units[k].IsInverter,
                SourceImpedancePu =
                    new(unit.SourceImpedancePu.Real, machine?.SubtransientReactancePu ?? unit.SourceImpedancePu.Imaginary),
            };
        }
        var buses = Grid.Buses.Select(bus => LivePosition(bus.Number) is >= 0 and var at
            ? Network.Buses[at] with
            {
                VoltagePu = point.Magnitudes[at],
                AngleDegrees = double.RadiansToDegrees(point.Angles[at]),
            }
            : bus);
        return (Grid.With(buses, generators),
        [
            .. Units.SelectMany(unit => unit.Parts).Select(part => part.Record),
            .. ModelledLoads.Select(load => load.OwnRecord).DistinctBy(record => (record.Bus, record.Id)),
        ]);
    }

    private Device DeviceOf(Unit unit) =>
        new(unit.Tape, Array.ConvertAll(unit.Tape.Buses, bus => PositionOf(unit, bus)), unit.Generator.BaseMva / Grid.BaseMva);

    /// <summary>
    /// A unit with the values that its records leave to the start. One that cannot start is left to be refused later.
    /// </summary>
    private Unit Completed(Unit unit, OperatingPoint point, Complex power) => unit.Derived.Length > 0
        && Equilibrium.Started(DeviceOf(unit), unit, unit.Tape.Guesses, point, power,
            new double[unit.Tape.GradientSize]) is { } rest
            ? unit.WithDerivedValues(rest)
            : unit;

    private IEnumerable<string> OverriddenLoads() => Loads == LoadModel.Impedance || ModelledLoads.Length == 0 ? []
        : [Invariant($"{ModelledLoads.Length} loads keep their models from {Dynamics.Name}. `Loads` is only for the others.")];

    private int PositionOf(Unit unit, long bus) => LivePosition(bus) is >= 0 and var at ? at : throw new InputException(
        Invariant($"{unit.Parts[0].Record.Place}: a controller of {unit.Name} measures bus {bus}, ")
        + "which is not in service. Name one that is.");

    private InputException CannotStart(int device, OperatingPoint point)
    {
        if (Units.ElementAtOrDefault(device) is not { } unit)
        {
            var (load, record, _) = ModelledLoads[device - Units.Length];
            return new InputException(Invariant($"{record.Place}: {record.Model} cannot draw load {load.Id} of bus {load.Bus}. ")
                + "Check its shares and exponents.");
        }
        var (place, at) = (unit.Parts.Length > 0 ? unit.Parts[0].Record.Place + ": " : "", LivePosition(unit.Generator.Bus));
        var power = point.Generation(at) * Grid.BaseMva;
        return new InputException($"{place}{unit.Name} ({string.Join(", ", unit.Parts.Select(part => part.Record.Model))}) "
            + Invariant($"cannot start at rest where its bus gives {power.Real:0.#} MW and {power.Imaginary:0.#} Mvar at ")
            + Invariant($"{point.Magnitudes[at]:0.###} pu. Check its base of {unit.Generator.BaseMva:0.#} MVA, and look for a ")
            + (Grid.EnforcesLimits ? "gain of 0." : "gain of 0. If that Q is beyond its limits, give `Flow=Limits`."));
    }

    private IEnumerable<string> ReachedLimits()
    {
        const int mostNamed = 4;
        static string Listed(List<string> all) => string.Join("; ", all.Take(mostNamed))
            + (all.Count > mostNamed ? Invariant($"; and {all.Count - mostNamed} more.") : ".");
        var reached = Units.SelectMany((unit, k) => Initialiser.RestoreLimits(unit.Tape, [.. Intact.Configuration.Values[k]!])
            .Select(limit => (Name: $"{limit.Model} of {unit.Name}", Limit: limit))).ToLookup(each => each.Limit.IsViolated);
        if (reached[true].Select(each => Invariant($"{each.Name}, from {each.Limit.Bound:0.###} to {each.Limit.Value:0.###}"))
            .Distinct().ToList() is [_, ..] widened)
            yield return $"The start violates limits, which are widened to it: {Listed(widened)}";
        if (reached[false].Concat(reached[true]).Select(each => each.Name).Distinct().ToList() is [_, ..] resting)
        {
            yield return "Some controls start on a limit and can move only one way, though the modes give them their full gain: "
                + Listed(resting);
        }
    }
}
