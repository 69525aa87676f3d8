using System.Runtime.CompilerServices;
using GridResilience.Grids;
using GridResilience.Host.Settings;
using GridResilience.Matpower;

namespace GridResilience.Host.Feeds;

/// <summary>A made-up day on bundled grids: the load rises and falls by 5%, and now and then a line is out.</summary>
internal sealed class DemoSource(TimeProvider clock) : ISnapshotSource
{
    public static readonly TimeSpan Interval = TimeSpan.FromSeconds(10);

    /// <summary>The loss of each of these branches leaves the angle design in force insecure.</summary>
    public static readonly DemoGrid Angle = new("demo", "synthetic120", [20, 1, 90]);

    /// <summary>Its outages each weaken the tie between the two areas.</summary>
    public static readonly DemoGrid Damping = new("demo-damping", "two-area", [8, 10]);

    /// <summary>It stays as it is, so that only its PMUs change what the service does.</summary>
    public static readonly DemoGrid Measured = new("demo-measured", "two-area", []);

    /// <summary>What makes those two damping grids.</summary>
    public static IEnumerable<KeyValuePair<string, string?>> Settings =>
        from grid in new[] { Damping, Measured }
        from setting in new[] { ("Dynamics", grid.Case), ("Actuators", "8:100"), ("Contingencies", "branches"), ("Faults", "3") }
        select KeyValuePair.Create($"{SettingsReader.Section}:Grids:{grid.Name}:Damping:{setting.Item1}", (string?)setting.Item2);

    public async IAsyncEnumerable<Snapshot> ReadAsync([EnumeratorCancellation] CancellationToken cancellationToken)
    {
        using var timer = new PeriodicTimer(Interval, clock);
        for (var step = 0; step == 0 || await timer.WaitForNextTickAsync(cancellationToken); step++)
            foreach (var grid in new[] { Angle, Damping, Measured }) yield return new Snapshot(grid.Name, grid.At(step));
    }

    public static Grid WithLoad(Grid grid, double factor) => new(
        grid.BaseMva, grid.Buses.Select(bus => bus with { LoadMw = bus.LoadMw * factor, LoadMvar = bus.LoadMvar * factor }),
        grid.Generators, grid.Branches);

    public static Grid Without(Grid grid, int branchRow) => new(
        grid.BaseMva, grid.Buses, grid.Generators,
        grid.Branches.SetItem(branchRow - 1, grid.Branches[branchRow - 1] with { InService = false }));
}

/// <summary>A grid of the demo, with the rows of the branches that go out in turn.</summary>
internal sealed record DemoGrid(string Name, string Case, ImmutableArray<int> Outages)
{
    /// <summary>Of every eight snapshots, the fourth to the sixth have a line out. With no outages, all are equal.</summary>
    public byte[] At(int step)
    {
        if (Outages.IsEmpty) return BundledCases.Content(Case)!;
        var grid = CaseReader.Parse(BundledCases.Content(Case), Case).Grid;
        var loaded = DemoSource.WithLoad(grid, 1 + 0.05 * Math.Sin(2 * Math.PI * step / 30));
        return CaseText.Write(step % 8 is >= 3 and <= 5
            ? DemoSource.Without(loaded, Outages[step / 8 % Outages.Length])
            : loaded);
    }
}
