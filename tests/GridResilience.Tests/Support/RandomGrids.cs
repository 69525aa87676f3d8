using System.Text;
using GridResilience.Grids;

namespace GridResilience.Tests.Support;

/// <summary>Small seeded grids, and their case files.</summary>
internal static class RandomGrids
{
    /// <summary>
    /// A ring with chords, a parallel circuit, a tap, a phase shifter, and a generator and a load at the ends of spurs.
    /// </summary>
    public static Grid Meshed(int seed, int generators = 5, long firstBus = 1)
    {
        var random = new Random(seed);
        double Between(double least, double most) => least + (most - least) * random.NextDouble();
        var ring = 2 * generators;
        var buses = Enumerable.Range(0, ring + 2).Select(i =>
            new Bus(firstBus + i, i == 0 ? BusType.Reference : i % 2 == 0 && i != 2 ? BusType.PV : BusType.PQ)
            {
                LoadMw = Between(5, 45),
                LoadMvar = Between(0, 12),
                ShuntMvar = i == 3 ? 8 : 0,
            }).ToArray();
        var machines = buses.Where(bus => bus.Type != BusType.PQ)
            .Select(bus => new Generator(bus.Number) { PowerMw = Between(30, 70), VoltagePu = Between(1.0, 1.04) });
        (int From, int To)[] ends =
            [.. Enumerable.Range(0, ring).Select(i => (i, (i + 1) % ring)), (0, 1), (1, ring - 2), (2, ring / 2 + 1), (2, ring),
                (3, ring + 1)];
        var branches = ends.Select((end, k) =>
            new Branch(firstBus + end.From, firstBus + end.To, Between(0.002, 0.02), Between(0.04, 0.2))
            {
                ChargingPu = Between(0, 0.04),
                TapRatio = k == 1 ? 0.96 : 1,
                ShiftDegrees = k == 2 ? 3 : 0,
            });
        return new Grid(100, buses, machines, branches);
    }

    /// <summary>
    /// Unloaded generator buses 1 to n on lossless lines of one reactance, so that L is a graph's Laplacian over x.
    /// </summary>
    public static Grid Uniform(int n, IEnumerable<(int From, int To)> lines, double reactance = 0.1) => new(
        100, Enumerable.Range(1, n).Select(i => new Bus(i, i == 1 ? BusType.Reference : BusType.PV)),
        Enumerable.Range(1, n).Select(i => new Generator(i)), lines.Select(line => new Branch(line.From, line.To, 0, reactance)));

    public static Grid Ring(int n) => Uniform(n, Enumerable.Range(1, n).Select(i => (i, i % n + 1)));

    public static Grid Star(int n) => Uniform(n, Enumerable.Range(2, n - 1).Select(i => (1, i)));

    public static Grid Beside(this Grid a, Grid b) =>
        new(a.BaseMva, [.. a.Buses, .. b.Buses], [.. a.Generators, .. b.Generators], [.. a.Branches, .. b.Branches]);

    public static Grid With(this Grid grid, Func<Bus, Bus>? bus = null, Func<Generator, Generator>? generator = null, Func<Branch,
        int, Branch>? branch = null) =>
        new(grid.BaseMva, grid.Buses.Select(bus ?? (same => same)), grid.Generators.Select(generator ?? (same => same)),
            grid.Branches.Select((each, i) => branch?.Invoke(each, i + 1) ?? each));

    public static string CaseText(this Grid grid)
    {
        var text = new StringBuilder(
            Invariant($"function mpc = made\nmpc.version = '2';\nmpc.baseMVA = {grid.BaseMva};\nmpc.bus = [\n"));
        foreach (var b in grid.Buses)
            text.Append(Invariant($"{b.Number} {(int)b.Type} {b.LoadMw} {b.LoadMvar} {b.ShuntMw} {b.ShuntMvar} 1 {b.VoltagePu} ")
                + Invariant($"{b.AngleDegrees} 230 1 1.1 0.9;\n"));
        text.Append("];\nmpc.gen = [\n");
        foreach (var g in grid.Generators)
            text.Append(Invariant(
                $"{g.Bus} {g.PowerMw} {g.PowerMvar} 300 -300 {g.VoltagePu} {g.BaseMva} {(g.InService ? 1 : 0)} 500 0;\n"));
        text.Append("];\nmpc.branch = [\n");
        foreach (var l in grid.Branches)
            text.Append(Invariant($"{l.From} {l.To} {l.ResistancePu} {l.ReactancePu} {l.ChargingPu} 0 0 0 {l.TapRatio} ")
                + Invariant($"{l.ShiftDegrees} {(l.InService ? 1 : 0)};\n"));
        return text.Append("];\n").ToString();
    }
}
