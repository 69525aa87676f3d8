using System.Numerics;
using GridResilience.FullModel.Devices;
using GridResilience.Grids;
using GridResilience.PowerFlow;

namespace GridResilience.FullModel.Plant;

/// <summary>
/// A grid with its units, at rest as it is and after any outage. Device k is unit k. Safe for any number of threads.
/// </summary>
internal sealed class PlantModel
{
    /// <summary>The most states of all units together.</summary>
    public const int MostStates = 20_000;

    private const double UsualFrequencyHz = 60;
    private readonly Dictionary<long, int> _positions;
    private readonly Fleet _fleet;

    /// <param name="grid">The case.</param>
    /// <param name="dynamics">Its units' models.</param>
    /// <param name="scale">Multiplies each load's P and Q and each unit's P. The machines keep their sizes.</param>
    /// <param name="loads">How the loads follow their voltage.</param>
    /// <exception cref="InputException">The dynamics do not fit the grid, or a unit cannot start at rest.</exception>
    /// <exception cref="NoSolutionException">The power flow has no solution.</exception>
    public PlantModel(Grid grid, GridDynamics dynamics, double scale = 1, LoadModel loads = LoadModel.Impedance)
    {
        var (dispatched, held) = ReactiveLimits.Kept(scale == 1 ? grid : grid.WithLoadsAndGenerationTimes(scale));
        (Network, Dynamics, FrequencyHz) = (new Network(dispatched), dynamics, grid.FrequencyHz ?? UsualFrequencyHz);
        Loads = loads;
        _positions = Network.Buses.Index().ToDictionary(bus => bus.Item.Number, bus => bus.Index);
        Flow = new PowerFlowProblem(Network);
        _fleet = Fleet.Of(grid, unit => unit.InService && LivePosition(unit.Bus) >= 0, dynamics, FrequencyHz);
        StateCount = Units.Sum(unit => unit.Tape.States.Count(state => !state.IsAlgebraic));
        if (StateCount > MostStates)
        {
            throw new InputException(
                Invariant($"The grid has {StateCount:N0} states, and the limit is {MostStates:N0}. Study a part of it, or an ")
                    + "equivalent.");
        }
        var point = Flow.RequireIntact();
        var admittances = new Complex[Network.Pattern.Columns.Length];
        Flow.Admittance.Assemble(Flow.Intact, admittances);
        Equations = new Equations(Network, admittances, Array.ConvertAll(Units, unit => new Device(unit.Tape,
            Array.ConvertAll(unit.Tape.Buses, bus => PositionOf(unit, bus)), unit.Generator.BaseMva / grid.BaseMva)));
        var stored = Array.ConvertAll(Units, unit =>
            new Complex(scale * unit.Generator.PowerMw, unit.Generator.PowerMvar) / grid.BaseMva);
        Intact = Equilibrium.Find(this, point, stored, null, out var notInitialised)
            ?? throw CannotStart(notInitialised!, point);
        Warnings = [.. OperatingPoint.Warnings(Flow.Intact, point), .. held, .. _fleet.Warnings, .. WidenedLimits()];
    }

    public Network Network { get; }

    public Grid Grid => Network.Grid;

    public GridDynamics Dynamics { get; }

    public LoadModel Loads { get; }

    public double FrequencyHz { get; }

    public PowerFlowProblem Flow { get; }

    public Unit[] Units => _fleet.Units;

    /// <summary>The models that were left out, each with its count.</summary>
    public string[] Skipped => _fleet.Skipped;

    public int StateCount { get; }

    public Equations Equations { get; }

    public Equilibrium Intact { get; }

    public string[] Warnings { get; }

    /// <summary>The position of a bus that is energised in the intact grid, or −1.</summary>
    public int LivePosition(long bus) => _positions.TryGetValue(bus, out var at) && Flow.Intact.IsEnergised(at) ? at : -1;

    /// <summary>
    /// The flow is solved and the units are started again. The machines that are left share what the outage takes from their
    /// island's balance by their bases, and the reference takes the change in losses. Null if there is no such rest.
    /// </summary>
    public Equilibrium? After(Outage outage)
    {
        if (outage.IsNone) return Intact;
        var (topology, islands, devices) = (new Topology(Network, outage), Network.Islands, Equations.Devices);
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
            ? Equilibrium.Find(this, point, powers, Intact, out _)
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
            generators[row] = Units[k].Generator with { PowerMw = power.Real, PowerMvar = power.Imaginary };
        }
        var buses = Grid.Buses.Select(bus => LivePosition(bus.Number) is >= 0 and var at
            ? bus with { VoltagePu = point.Magnitudes[at], AngleDegrees = double.RadiansToDegrees(point.Angles[at]) }
            : bus);
        return (new Grid(Grid.BaseMva, buses, generators, Grid.Branches) { FrequencyHz = FrequencyHz },
            [.. Units.SelectMany(unit => unit.Parts).Select(part => part.Record)]);
    }

    private int PositionOf(Unit unit, long bus) => LivePosition(bus) is >= 0 and var at ? at : throw new InputException(
        Invariant($"{unit.Parts[0].Record.Place}: a controller of {unit.Name} measures bus {bus}, ")
        + "which is not in service. Name one that is.");

    private InputException CannotStart(Unit unit, OperatingPoint point)
    {
        var (place, at) = (unit.Parts.Length > 0 ? unit.Parts[0].Record.Place + ": " : "", LivePosition(unit.Generator.Bus));
        var power = point.Generation(at) * Grid.BaseMva;
        return new InputException($"{place}{unit.Name} ({string.Join(", ", unit.Parts.Select(part => part.Record.Model))}) "
            + Invariant($"cannot start at rest where its bus gives {power.Real:0.#} MW and {power.Imaginary:0.#} Mvar at ")
            + Invariant($"{point.Magnitudes[at]:0.###} pu. Check its base of {unit.Generator.BaseMva:0.#} MVA, and look for a ")
            + "gain of 0.");
    }

    private IEnumerable<string> WidenedLimits()
    {
        var widened = Units.SelectMany((unit, k) => RestSolver.RestoreLimits(unit.Tape, [.. Intact.Configuration.Values[k]!])
            .Select(limit => Invariant($"{(limit.Model is "" ? "the current" : limit.Model)} of {unit.Name}, ")
                + Invariant($"from {limit.Bound:0.###} to {limit.Value:0.###}"))).ToList();
        if (widened.Count == 0) yield break;
        yield return $"The start violates limits, which are widened to it: {string.Join("; ", widened.Take(4))}"
            + (widened.Count > 4 ? Invariant($"; and {widened.Count - 4} more.") : ".");
    }
}
