using System.Runtime.CompilerServices;
using GridResilience.Grids;
using GridResilience.Matpower;

namespace GridResilience.Host.Feeds;

/// <summary>A made-up day on a bundled grid: the load rises and falls by 5%, and now and then lines are out.</summary>
internal sealed class DemoSource(TimeProvider clock) : ISnapshotSource
{
    public const string GridName = "demo";
    public static readonly TimeSpan Interval = TimeSpan.FromSeconds(10);
    private const string CaseName = "synthetic120";

    /// <summary>Rows of the branch table, each of whose loss leaves the design in force insecure.</summary>
    private static readonly int[] Outages = [20, 1, 90];

    public async IAsyncEnumerable<Snapshot> ReadAsync([EnumeratorCancellation] CancellationToken cancellationToken)
    {
        var grid = CaseReader.Parse(BundledCases.Content(CaseName), CaseName, resolver: null, cancellationToken).Grid;
        using var timer = new PeriodicTimer(Interval, clock);
        var step = 0;
        do yield return new Snapshot(GridName, CaseText.Write(At(grid, step++)));
        while (await timer.WaitForNextTickAsync(cancellationToken));
    }

    /// <summary>Of every eight snapshots, the fourth to the sixth have a line out.</summary>
    public static Grid At(Grid grid, int step)
    {
        var loaded = WithLoad(grid, 1 + 0.05 * Math.Sin(2 * Math.PI * step / 30));
        return step % 8 is >= 3 and <= 5 ? Without(loaded, Outages[step / 8 % Outages.Length]) : loaded;
    }

    public static Grid WithLoad(Grid grid, double factor) => new(
        grid.BaseMva, grid.Buses.Select(bus => bus with { LoadMw = bus.LoadMw * factor, LoadMvar = bus.LoadMvar * factor }),
        grid.Generators, grid.Branches);

    public static Grid Without(Grid grid, int branchRow) => new(
        grid.BaseMva, grid.Buses, grid.Generators,
        grid.Branches.SetItem(branchRow - 1, grid.Branches[branchRow - 1] with { InService = false }));
}
