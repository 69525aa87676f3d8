using System.Globalization;
using GridResilience.Grids;
using GridResilience.Host.Feeds;

namespace GridResilience.Host.Tests;

/// <summary>The service with the real mathematics.</summary>
public class StudyTests
{
    private static async Task<Service> Started(params string[] settings)
    {
        var service = new Service { RealStudies = true };
        await service.Start(settings);
        return service;
    }

    private static string Case118 => Prerequisite.PublicCase("matpower/case118.m");

    [Fact]
    public async Task Case118_gets_the_command_lines_design_and_another_after_an_outage()
    {
        var content = await File.ReadAllBytesAsync(Case118);
        await using var service = await Started();
        await service.Http.Run(content, "case118");
        var design = await service.Http.GetStringAsync("api/v1/grids/case118/design");
        var printed = Tool.Run("design", Case118, "--headroom", "0.5", "--json").Exits(0).Output;
        Assert.Equal(printed.Replace("--latency", "Design:LatencySeconds"), design);
        await FallsBackAndRecovers(service, Cases.Without(content, branchRow: 78), "case118");
    }

    /// <summary>GRIDRES_DAY_SNAPSHOTS=288 gives a snapshot for every five minutes of the day.</summary>
    [Fact]
    public async Task Case118_keeps_its_design_and_raises_no_alarm_through_a_day_of_changing_load()
    {
        var content = await File.ReadAllBytesAsync(Case118);
        var count = int.Parse(Environment.GetEnvironmentVariable("GRIDRES_DAY_SNAPSHOTS") ?? "3", CultureInfo.InvariantCulture);
        await using var service = await Started();
        await service.Http.Run(content);
        foreach (var snapshot in Day(Cases.GridOf(content), count))
        {
            service.Advance(300);
            var run = await service.Http.Run(snapshot);
            Assert.False((bool)run["outcome"]!["published"]!, run["outcome"]!.ToJsonString());
        }
        Assert.Empty(await service.Http.Alarms());
    }

    [Fact]
    public async Task The_demos_first_outage_brings_a_fallback_and_a_new_design()
    {
        await using var service = await Started();
        await service.Http.Run(DemoSource.Angle.At(0));
        await FallsBackAndRecovers(service, DemoSource.Angle.At(3), Api.Grid);
    }

    [Fact]
    public async Task K1_misses_the_margin_too_when_a_generator_starts()
    {
        var grid = Cases.GridOf(Cases.Bundled("wscc9"));
        var stopped = grid.Generators.SetItem(2, grid.Generators[2] with { InService = false });
        await using var service = await Started();
        await service.Http.Run(CaseText.Write(new Grid(grid.BaseMva, grid.Buses, stopped, grid.Branches)));
        await service.Http.Run(Cases.Bundled("wscc9"));
        var view = await service.Http.Get("grids/north");
        Assert.Equal(("insecure", true), (view.Text("state"), (bool)view["verdict"]!["worstK1"]!["violation"]!));
        // Equal angles on the new machine and one other, which alone has the gain 0.5, have the Rayleigh quotient 0.25.
        Assert.InRange((double)view["verdict"]!["worstK1"]!["abscissa"]!, -0.25, 0);
    }

    [Fact]
    public async Task A_design_is_made_again_from_its_snapshot_and_options()
    {
        using var folder = new TempFolder();
        var list = folder.Write("list.txt", "branch 4\nbranch 5\n");
        await using var service = await Started(
            "Grids:north:Design:Margin=0.8", "Grids:north:ContingenciesFile=" + list, "Machines:Source=case");
        await service.Http.Run(Cases.Bundled("wscc9"));
        await service.Http.Run(Cases.Variant(1));
        Assert.Equal(2, (int)(await service.Http.Get("grids/north"))["verdict"]!["checked"]!);
        await File.WriteAllBytesAsync(
            folder.PathOf("north.m"), await service.Http.GetByteArrayAsync("api/v1/designs/1/snapshot"));
        var again = Tool.Run(
            "design", folder.PathOf("north.m"), "--margin", "0.8", "--headroom", "0.5", "--contingencies", list,
            "--machines", "case", "--json");
        var verdict = (await service.Http.Get("grids/north"))["verdict"]!;
        Assert.Equal((double)JsonNode.Parse(again.Output)!["inertia"]!["switched"]!, (double)verdict["switchedWithInertia"]!,
            1e-9);
        Assert.Equal(again.Exits(0).Output.Replace("--latency", "Design:LatencySeconds"),
            await service.Http.GetStringAsync("api/v1/designs/1"));
    }

    [Fact]
    public async Task A_grids_budget_of_links_holds_for_it_alone()
    {
        await using var service = await Started("Grids:north:Equipment:MaxLinks=1");
        foreach (var (grid, links) in new[] { ("north", 1), ("south", 3) })
        {
            await service.Http.Run(Cases.Bundled("wscc9"), grid);
            Assert.Equal(links, (int)(await service.Http.Get($"grids/{grid}/design"))["links"]!["k2"]!);
        }
    }

    /// <summary>The two ends of the range, and then a daily wave on which each bus has a scatter of its own.</summary>
    private static IEnumerable<byte[]> Day(Grid grid, int count)
    {
        var random = new Random(118);
        for (var i = 0; i < count; i++)
        {
            var level = 1 + 0.05 * Math.Sin(2 * Math.PI * i / count);
            double Factor() => i < 2 ? 0.95 + 0.1 * i : Math.Clamp(level + 0.04 * (random.NextDouble() - 0.5), 0.95, 1.05);
            var buses = grid.Buses.Select(bus => bus with { LoadMw = bus.LoadMw * Factor(), LoadMvar = bus.LoadMvar * Factor() });
            yield return CaseText.Write(new Grid(grid.BaseMva, buses, grid.Generators, grid.Branches));
        }
    }

    private static async Task FallsBackAndRecovers(Service service, byte[] snapshot, string grid)
    {
        service.Advance(0.5);
        await service.Http.Run(snapshot, grid);
        Assert.Equal("insecure", await service.Http.State(grid));
        Assert.Contains(await service.Http.Alarms("active=true"), alarm => alarm.Text("kind") == "insecure");
        var intervals = (await service.Http.Intervals("count=8", grid)).Select(one => $"{one["designId"]} {one["gain"]}");
        Assert.Equal([.. Enumerable.Repeat("1 k1", 6), "2 k1", "2 k2"], intervals);

        service.Advance(5.5);
        Assert.Equal("secure", await service.Http.State(grid));
        await service.AdvanceUntil(async () =>
            (await service.Http.Alarms("active=true")).TrueForAll(one => one.Text("kind") != "insecure"));
    }
}
