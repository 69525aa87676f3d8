using System.Text.Json;
using GridResilience.Grids;
using GridResilience.PowerFlow;
using static GridResilience.Tests.Matpower.RawSamples;

namespace GridResilience.Tests.PowerFlow;

/// <summary>The flow is the one that the grid runs at, or there is none and the message has the true cause.</summary>
public sealed class FalseFlowTests : IDisposable
{
    private static readonly Grid Sound = RandomGrids.Meshed(6);
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    // A shift on a spur turns what lies behind it, and changes nothing else. Bus 11 generates, and bus 12 is a load.
    [Theory]
    [InlineData(11, 150)]
    [InlineData(11, -150)]
    [InlineData(11, 180)]
    [InlineData(12, 90)]
    [InlineData(12, 150)]
    [InlineData(12, 330)]
    public void A_vector_group_with_flat_angles_gives_the_true_flow(int bus, double degrees)
    {
        var point = Sound.With(branch: (branch, _) => branch.To == bus ? branch with { ShiftDegrees = degrees } : branch)
            .Solved();

        foreach (var (number, voltage) in new PlainGrid(Sound).Voltages)
        {
            var turn = System.Numerics.Complex.FromPolarCoordinates(1, number == bus ? -double.DegreesToRadians(degrees) : 0);
            AssertNear(voltage * turn, point.Voltages[number - 1], 1e-6);
        }
    }

    [Fact]
    public void Shifts_a_whole_turn_apart_may_be_in_parallel()
    {
        var pair = Feeder(100, 1, 2).With(branch: (branch, row) => branch with { ShiftDegrees = row == 1 ? 150 : -210 });

        Assert.Equal(Upper(100, 0.05), pair.Solved().Magnitudes[1], 1e-8);
    }

    [Theory]
    [InlineData(100, 0.1)]
    [InlineData(480, 0.55)]
    public void A_start_beside_the_lower_solution_gives_the_upper(double mw, double start) =>
        Assert.Equal(Upper(mw, 0.1), Feeder(mw, start, 1, degrees: -60).Solved().Magnitudes[1], 1e-7);

    [Fact]
    public void An_outage_that_ends_on_the_lower_solution_is_solved_again()
    {
        var network = new Network(Feeder(400, 1, 2));
        var flow = new PowerFlowProblem(network);
        var misleading = flow.RequireIntact() with { Magnitudes = [1, 0.45], Angles = [0, -1.1] };

        var after = flow.SolveAfter(new Topology(network, new Outage([network.Lines[0]], [])), misleading);

        Assert.Equal(Upper(400, 0.1), after!.Magnitudes[1], 1e-7);
    }

    // A shift of 150° beside a stiff line leaves nearly all of it across the transformer.
    [Fact]
    public void A_flow_that_stays_implausible_is_described_and_not_designed_on()
    {
        var grid = RandomGrids.Uniform(2, [(1, 2), (1, 2)])
            .With(branch: (branch, row) => row == 2 ? branch with { ShiftDegrees = 150, ReactancePu = 0.5 } : branch);
        var path = _folder.Write("grid.m", grid.CaseText());

        Assert.False(Tool.Json("inspect", path).At("powerFlow.converged").GetBoolean());
        Assert.Matches(@"implausible solution, with 14\d degrees across branch 2", Tool.Run("design", path).Exits(3).Errors);
    }

    [Fact]
    public void An_outage_that_stays_implausible_has_no_flow()
    {
        // A reactor that divides the voltage by 1.5 through two lines, and by 3 through the weaker alone.
        var network = new Network(Feeder(0, 1, 2).With(bus => bus with { ShuntMvar = -1000 },
            branch: (branch, row) => branch with { ReactancePu = row == 1 ? 0.2 / 3 : 0.2 }));
        var flow = new PowerFlowProblem(network);

        Assert.Equal(1 / 1.5, flow.RequireIntact().Magnitudes[1], 1e-8);
        Assert.Null(flow.SolveAfter(new Topology(network, new Outage([network.Lines[0]], [])), flow.RequireIntact()));
    }

    [Fact]
    public void A_weak_equivalent_line_may_span_more_than_90_degrees()
    {
        var chain = RandomGrids.Uniform(5, [(1, 2), (2, 3), (3, 4), (4, 5), (1, 5)]).With(
            bus => bus with { LoadMw = bus.Number == 5 ? 500 : 0 },
                branch: (branch, row) => branch with { ReactancePu = row == 5 ? 1e4 : 0.1 });

        Assert.Equal(-120, double.RadiansToDegrees(chain.Solved().Angles[4]), 0.01);
    }

    [Theory]
    [InlineData(1e-8)]
    [InlineData(1e-10)]
    public void A_jumper_joins_its_buses(double reactance)
    {
        var grid = new Grid(100, [.. Sound.Buses.Select(bus => bus.Number == 4 ? bus with { LoadMw = 0 } : bus),
            new Bus(13, BusType.PQ) { LoadMw = Sound.Buses[3].LoadMw }], Sound.Generators,
                [.. Sound.Branches, new(4, 13, 0, reactance)]);

        AssertNear(new PlainGrid(Sound).Voltages[4], grid.Solved().Voltages[12], 1e-5);
    }

    [Fact]
    public void A_jumper_that_is_lost_in_rounding_is_blamed() => Assert.Contains("Branch 4 has an impedance of 1e-16",
        Assert.Throws<NoSolutionException>(() => Sound.With(branch: (branch, row) =>
            row == 4 ? branch with { ResistancePu = 0, ReactancePu = 1e-16 } : branch).Solved()).Message);

    [Fact]
    public void A_Vg_that_a_later_row_replaces_is_free() => Assert.Equal(Sound.Solved().Voltages,
        new Grid(100, Sound.Buses, [new Generator(5) { VoltagePu = double.NaN }, .. Sound.Generators], Sound.Branches)
            .Solved().Voltages);

    [Fact]
    public void A_Vg_of_zero_stops_only_what_needs_a_power_flow()
    {
        var path = _folder.Write("grid.m", Sound.With(generator: unit => unit with { VoltagePu = 0 }).CaseText());

        Assert.Contains("Vg is 0", Tool.Run("inspect", path).Exits(0).Errors);
        Assert.Equal(JsonValueKind.Object, Tool.Json("inspect", path, "--model", "dc").At("laplacian").ValueKind);
        Tool.Run("design", path, "--model", "dc").Exits(0);
        Assert.Matches(@"line \d+.*gen row 5: Vg is 0", Tool.Run("design", path).Exits(2).Errors);
    }

    [Fact]
    public void Generators_on_isolated_buses_are_not_blamed_on_their_status() => Assert.Contains("isolated bus (type 4)",
        Tool.Run("design", _folder.Write("grid.m",
            Sound.With(bus => bus.Type == BusType.PQ ? bus : bus with { Type = BusType.Isolated }).CaseText())).Exits(3).Errors);

    [Fact]
    public void The_reference_and_the_part_that_stays_do_not_depend_on_the_order_of_the_rows()
    {
        var chain = RandomGrids.Uniform(4, [(1, 2), (2, 3), (3, 4)]).With(bus => bus with { Type = BusType.PV });
        foreach (var grid in new[] { chain, new Grid(100, chain.Buses.Reverse(), chain.Generators.Reverse(), chain.Branches) })
        {
            var network = new Network(grid);
            var types = new Topology(network, new Outage([network.Lines[1]], [])).Types;
            Assert.Equal([BusType.Reference, BusType.PV, BusType.Isolated, BusType.Isolated],
                network.Nodes.Select(bus => types[bus]));
        }
    }

    /// <summary>A load of unity power factor behind parallel lines of 0.1 pu.</summary>
    private static Grid Feeder(double mw, double startPu, int lines, double degrees = 0) => new(100,
        [new Bus(1, BusType.Reference), new Bus(2, BusType.PQ) { LoadMw = mw, VoltagePu = startPu, AngleDegrees = degrees }],
        [new Generator(1)], Enumerable.Repeat(new Branch(1, 2, 0, 0.1), lines));

    /// <summary>The larger root of V⁴ − V² + (P·x)² = 0.</summary>
    private static double Upper(double mw, double x) => Math.Sqrt(0.5 + Math.Sqrt(0.25 - Math.Pow(mw / 100 * x, 2)));
}
