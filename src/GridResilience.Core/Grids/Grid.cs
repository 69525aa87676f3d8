namespace GridResilience.Grids;

/// <summary>A power grid as its case gives it: every row in the file's order, in service or not.</summary>
public sealed class Grid
{
    /// <summary>Checks the tables and holds them.</summary>
    /// <exception cref="InputException">A row is at fault; the message names its table and number.</exception>
    public Grid(double baseMva, IEnumerable<Bus> buses, IEnumerable<Generator> generators, IEnumerable<Branch> branches)
        : this(baseMva, [.. buses], [.. generators], [.. branches], (_, _) => null)
    {
    }

    /// <summary>
    /// As the public constructor; <paramref name="place"/> says where a table's 0-based row stands in its file.
    /// </summary>
    internal Grid(
        double baseMva, ImmutableArray<Bus> buses, ImmutableArray<Generator> generators, ImmutableArray<Branch> branches,
        Func<GridTable, int, string?> place)
    {
        (BaseMva, Buses, Generators, Branches) = (baseMva, buses, generators, branches);
        (BusRows, SetPointFault) = GridValidation.Check(this, place);
    }

    /// <summary>The power base of all per-unit values.</summary>
    public double BaseMva { get; }

    /// <summary>The bus table.</summary>
    public ImmutableArray<Bus> Buses { get; }

    /// <summary>The generator table.</summary>
    public ImmutableArray<Generator> Generators { get; }

    /// <summary>The branch table. Contingencies name a branch by its row here, counted from 1.</summary>
    public ImmutableArray<Branch> Branches { get; }

    /// <summary>How its power flow is solved.</summary>
    public FlowMethod Flow { get; private init; }

    /// <summary>The nominal frequency, where the case states one.</summary>
    internal double? FrequencyHz { get; init; }

    /// <summary>
    /// Whether the file's own solution enforced Q limits or remote regulation, which settles the automatic choice.
    /// </summary>
    internal bool IsSolvedWithLimits { get; init; }

    internal bool EnforcesLimits => Flow == FlowMethod.Limits || (Flow == FlowMethod.Auto && IsSolvedWithLimits);

    /// <summary>
    /// The loads in service. Where the format has no records of its own for them, each bus has one with the id 1.
    /// </summary>
    internal ImmutableArray<Load> Loads
    {
        get => !field.IsDefault ? field : [.. Buses.Where(bus => bus.LoadMw != 0 || bus.LoadMvar != 0)
            .Select(bus => new Load(bus.Number, "1", new(bus.LoadMw, bus.LoadMvar)) { Zip = bus.Zip })];
        init;
    }

    /// <summary>The place and the cause of a Vg that no power flow can hold. Work that needs no flow goes on.</summary>
    internal string? SetPointFault { get; }

    /// <summary>The 0-based row of each bus number.</summary>
    internal IReadOnlyDictionary<long, int> BusRows { get; }

    /// <summary>The same grid, with its power flow solved in another way.</summary>
    /// <exception cref="InputException">The method is not one of the enumeration's.</exception>
    public Grid WithFlow(FlowMethod method) => method == Flow ? this
        : Enum.IsDefined(method) ? Copy(Buses, Generators, Loads, method)
        : throw new InputException(Invariant($"`Flow` is {(int)method}. Give auto, limits or free."));

    /// <summary>The same grid with other rows for the same buses or units. Its loads must stay as they are.</summary>
    internal Grid With(IEnumerable<Bus>? buses = null, IEnumerable<Generator>? generators = null) =>
        Copy(buses ?? Buses, generators ?? Generators, Loads, Flow);

    /// <summary>The same grid with every Pd and Qd scaled. The reference buses take up the difference.</summary>
    internal Grid WithLoadsTimes(double factor) => Copy(
        Buses.Select(bus =>
            bus with { LoadMw = factor * bus.LoadMw, LoadMvar = factor * bus.LoadMvar, Zip = bus.Zip?.Times(factor) }),
        Generators, [.. Loads.Select(load => load.Times(factor))], Flow);

    /// <summary>The same with every Pg scaled too. Shunts and DC lines stay as they are.</summary>
    internal Grid WithLoadsAndGenerationTimes(double factor) =>
        WithLoadsTimes(factor).With(generators: Generators.Select(unit => unit.AtPower(factor * unit.PowerMw)));

    /// <summary>The same grid with these outputs in MW, one for each generator row.</summary>
    internal Grid WithDispatch(double[] outputsMw) =>
        With(generators: Generators.Zip(outputsMw, (unit, mw) => unit.AtPower(mw)));

    /// <summary>The id of each generator row. Where the format has none, a bus's units are 1, 2, … in row order.</summary>
    internal string[] UnitIds()
    {
        var counts = new Dictionary<long, int>();
        return [.. Generators.Select(unit =>
            unit.Id ?? Invariant($"{counts[unit.Bus] = counts.GetValueOrDefault(unit.Bus) + 1}"))];
    }

    /// <summary>The circuit id of each branch row. In a format with none, parallel branches are 1, 2, … in row order.</summary>
    internal string[] CircuitIds()
    {
        var counts = new Dictionary<(long, long), int>();
        int Next((long, long) ends) => counts[ends] = counts.GetValueOrDefault(ends) + 1;
        return [.. Branches.Select(branch =>
            branch.Circuit ?? Invariant($"{Next((Math.Min(branch.From, branch.To), Math.Max(branch.From, branch.To)))}"))];
    }

    internal Bus BusNumbered(long number) => Buses[BusRows[number]];

    private Grid Copy(IEnumerable<Bus> buses, IEnumerable<Generator> generators, ImmutableArray<Load> loads, FlowMethod flow) =>
        new(BaseMva, buses, generators, Branches)
        { FrequencyHz = FrequencyHz, IsSolvedWithLimits = IsSolvedWithLimits, Loads = loads, Flow = flow };
}
