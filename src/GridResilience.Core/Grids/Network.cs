using System.Numerics;
using GridResilience.Numerics;

namespace GridResilience.Grids;

/// <summary>A branch in service, between two positions in the network's buses.</summary>
/// <param name="Row">Its row in the file, from 1.</param>
/// <param name="Branch">That row.</param>
/// <param name="From">The position of the bus at the tap.</param>
/// <param name="To">The position of the other bus.</param>
internal sealed record Line(int Row, Branch Branch, int From, int To);

/// <summary>What is in service in a grid, by position and in per unit. Buses and lines keep the file's order.</summary>
internal sealed class Network
{
    private readonly int[] _positions;

    public Network(Grid grid)
    {
        (Grid, Regulators) = (grid, VoltageRegulator.AllOf(grid));
        HoldsLoads = !grid.EnforcesLimits && VoltageRegulator.HasStoredSolution(grid)
            && grid.Buses.Any(bus => bus.Zip is not null)
            && Array.Exists(Regulators, each => each.IsRemote && !each.Holds(grid, each.Bus));
        Buses = [.. grid.Buses.Where(bus => bus.Type != BusType.Isolated)
            .Select(bus => HoldsLoads ? bus with { Zip = null } : bus)];
        _positions = new int[grid.Buses.Length];
        var n = 0;
        for (var row = 0; row < _positions.Length; row++) _positions[row] = grid.Buses[row].Type == BusType.Isolated ? -1 : n++;

        Lines = [.. grid.Branches.Select((branch, row) =>
            new Line(row + 1, branch, PositionOf(branch.From), PositionOf(branch.To)))
            .Where(line => line is { Branch.InService: true, From: >= 0, To: >= 0 })];
        Pattern = new SparsePattern(n, Array.ConvertAll(Lines, line => line.From), Array.ConvertAll(Lines, line => line.To));
        Generators = [.. grid.Generators.Where(generator => generator.InService && PositionOf(generator.Bus) >= 0)];
        (LoadPu, GenerationPu, SetVoltagePu) = (new Complex[n], new Complex[n], new double[n]);
        for (var i = 0; i < n; i++)
            LoadPu[i] = (new Complex(Buses[i].LoadMw, Buses[i].LoadMvar) - (Buses[i].Dc?.InjectionMva ?? 0)) / grid.BaseMva;
        foreach (var generator in Generators)
            GenerationPu[PositionOf(generator.Bus)] += new Complex(generator.PowerMw, generator.PowerMvar) / grid.BaseMva;
        foreach (var units in Generators.GroupBy(generator => generator.Bus))
            SetVoltagePu[PositionOf(units.Key)] = Generator.Leading(units).VoltagePu;
        for (var i = 0; i < n; i++) SetVoltagePu[i] = Buses[i].Dc?.VoltagePu ?? SetVoltagePu[i];
        NodeBuses = [.. Generators.Select(generator => generator.Bus).Distinct()];
        Array.Sort(NodeBuses);
        Nodes = Array.ConvertAll(NodeBuses, PositionOf);
        Islands = Connectivity.Label(n, Lines);
    }

    public Grid Grid { get; }

    /// <summary>The buses that are not of type 4, dead islands included.</summary>
    public Bus[] Buses { get; }

    public Line[] Lines { get; }

    /// <summary>The lines by their rows in the branch table. One that is out of service has none.</summary>
    public IReadOnlyDictionary<long, Line> LinesByRow => field ??= Lines.ToDictionary(line => (long)line.Row);

    public VoltageRegulator[] Regulators { get; }

    /// <summary>
    /// Whether every load keeps its stored power. A free flow moves the voltages of a case with remote regulation, and loads that
    /// followed them would move the dispatch too.
    /// </summary>
    public bool HoldsLoads { get; }

    /// <summary>The generators that run.</summary>
    public Generator[] Generators { get; }

    /// <summary>The pattern of Ybus.</summary>
    public SparsePattern Pattern { get; }

    /// <summary>Pd + jQd at each bus at its stored voltage, less what DC lines inject there.</summary>
    public Complex[] LoadPu { get; }

    /// <summary>Σ Pg + jQg at each bus.</summary>
    public Complex[] GenerationPu { get; }

    /// <summary>The voltage for each bus to hold. As in MATPOWER, a DC converter counts, or else the leading unit.</summary>
    public double[] SetVoltagePu { get; }

    /// <summary>The numbers of the buses with a running generator, ascending. These are the nodes of the reduced grid.</summary>
    public long[] NodeBuses { get; }

    /// <summary>The position of each node's bus.</summary>
    public int[] Nodes { get; }

    /// <summary>For each bus, the position of the first bus of its island.</summary>
    public int[] Islands { get; }

    public int IslandCount => Islands.Where((first, i) => first == i).Count();

    /// <summary>The position of a bus; −1 if it is isolated or not in the case.</summary>
    public int PositionOf(long bus) => Grid.BusRows.TryGetValue(bus, out var row) ? _positions[row] : -1;

    /// <summary>Why no generator runs, and the remedy.</summary>
    public NoSolutionException NoGenerator() => new(
        Buses.Length == 0 ? "Every bus is isolated (type 4). Give those in service the type 1, 2 or 3."
        : Grid.Generators.Any(generator => generator.InService)
            ? "No generator runs: each one in service is at an isolated bus (type 4). Give its bus the type 2 or 3."
        : Grid.Generators.IsEmpty ? "No generator is in the case. Add one."
        : "No generator is in service. Set a generator's status to 1.");

    /// <summary><see cref="LoadPu"/> at another voltage magnitude.</summary>
    public Complex LoadAt(int bus, double voltagePu) =>
        Buses[bus].Zip is { } zip ? LoadPu[bus] + zip.ChangeMva(voltagePu) / Grid.BaseMva : LoadPu[bus];
}
