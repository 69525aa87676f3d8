using GridResilience.Grids;
using GridResilience.Reduction;
using static GridResilience.Tests.Support.RandomMatrices;

namespace GridResilience.Tests.ReducedModel.Reduction;

public class OddGridTests
{
    private static readonly Grid Sound = RandomGrids.Meshed(6);

    [Fact]
    public void A_reference_with_no_generator_becomes_a_load_bus_and_the_first_PV_bus_takes_over()
    {
        var grid = Sound.With(generator: generator => generator with { InService = generator.Bus != 1 });
        AssertMatchesPlain(grid, grid);
        var warnings = string.Join('\n', grid.Designed(GridStudies.NoSecure).Warnings);
        Assert.Contains("No generator runs at the reference bus 1", warnings, StringComparison.Ordinal);
        Assert.Contains("the reference is now bus 5", warnings, StringComparison.Ordinal);
    }

    [Fact]
    public void Generators_on_a_load_bus_and_several_on_one_bus_are_nodes()
    {
        var grid = new Grid(100, Sound.Buses,
            [.. Sound.Generators, new Generator(4) { PowerMw = 20, PowerMvar = 9, VoltagePu = 1.2 },
                new Generator(5) { PowerMw = 11, VoltagePu = 1.03 }],
            Sound.Branches);
        Assert.Equal([1, 4, 5, 7, 9, 11], grid.Reduced().Buses);
        AssertMatchesPlain(grid, grid);
        Assert.Contains(grid.Designed(GridStudies.NoSecure).Warnings, warning =>
            warning.Contains("at bus 5 differ in Vg", StringComparison.Ordinal));
    }

    [Fact]
    public void Isolated_buses_and_dead_islands_are_left_out()
    {
        var grid = new Grid(100,
            [new Bus(50, BusType.Isolated) { LoadMw = 99 }, new Bus(51, BusType.PQ) { LoadMw = 5 }, .. Sound.Buses,
                new Bus(52, BusType.PV)],
            [.. Sound.Generators, new Generator(50)], [.. Sound.Branches, new Branch(50, 1, 0, 0.1), new Branch(51, 52, 0, 0.1)]);
        AssertMatchesPlain(Sound, grid);
        var result = grid.Designed();
        Assert.Contains(result.Warnings, warning => warning.Contains("buses 51, 52", StringComparison.Ordinal));
        Assert.Equal(Sound.Designed().Abscissa.Switched, result.Abscissa.Switched, 1e-6);
    }

    [Fact]
    public void A_start_from_which_Newton_diverges_is_replaced_by_a_flat_one() =>
        AssertMatchesPlain(Sound, Sound.With(bus => bus with { VoltagePu = bus.Type == BusType.PQ ? 0 : 1 }));

    [Fact]
    public void Inspect_describes_what_design_refuses()
    {
        using var folder = new TempFolder();
        var overloaded = folder.Write("overloaded.m", Sound.WithLoadsTimes(40).CaseText());
        var flow = Tool.Json("inspect", overloaded);
        Assert.False(flow.At("powerFlow.converged").GetBoolean());
        Assert.Equal(System.Text.Json.JsonValueKind.Null, flow.At("laplacian").ValueKind);
        Assert.Contains("--model dc", Tool.Run("design", overloaded).Exits(3).Errors, StringComparison.Ordinal);
        Assert.Equal(System.Text.Json.JsonValueKind.Null,
            Tool.Json("design", overloaded, "--model", "dc").At("security.rideThrough").ValueKind);

        foreach (var (running, message) in new[] { (1, "one generator bus"), (0, "No generator") })
        {
            var path = folder.Write("few.m", Sound.WithLoadsTimes(0.2)
                .With(generator: generator => generator with { InService = generator.Bus == running }).CaseText());
            Assert.Equal(running, Tool.Json("inspect", path).Number("generators"));
            Tool.Run("inspect", path).Exits(0);
            Assert.Contains(message, Tool.Run("design", path).Exits(3).Errors, StringComparison.Ordinal);
        }
    }

    private static void AssertMatchesPlain(Grid plain, Grid grid) =>
        AssertClose(new PlainGrid(plain).Laplacian(LaplacianModel.Lossy), grid.Reduced(LaplacianModel.Lossy).Laplacian, 1e-6);
}
