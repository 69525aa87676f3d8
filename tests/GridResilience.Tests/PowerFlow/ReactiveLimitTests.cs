using System.Text.Json;
using GridResilience.Grids;
using GridResilience.Matpower;
using GridResilience.PowerFlow;
using GridResilience.Tests.Matpower;

namespace GridResilience.Tests.PowerFlow;

/// <summary>The power flow with generator Q limits and remote regulation, against PSS/E's and MATPOWER's solutions.</summary>
public class ReactiveLimitTests
{
    private const string Buses = "1,'A',230,3\n2,'B',230,2\n3,'C',230,2\n4,'D',230,1";
    private const string Lines = "1,4,'1',0,0.2\n1,4,'2',0,0.2\n2,4,'1',0,0.1\n3,4,'1',0,0.15";

    public static TheoryData<string> SolvedByPsse => ["flows/savnw.raw", "flows/seven-bus-remote.raw", "flows/wecc240-limits.raw",
        "raw/IEEE14_v34.raw", "raw/WECC240.raw", "raw/ACTIVSg2000.raw", "grids/Hawaii40.raw"];

    [Theory]
    [MemberData(nameof(SolvedByPsse))]
    public void A_file_that_was_solved_with_limits_gives_its_stored_voltages_from_a_flat_start_too(string name)
    {
        var grid = CaseReader.Read(Prerequisite.PublicCase(name)).Grid;
        // WECC 240's solution has one unit 68 Mvar beyond its limit, which a flat file no longer shows.
        var flat =
            grid.With(grid.Buses.Select(bus => bus with { VoltagePu = 1, AngleDegrees = 0 }), grid.Generators.Select(unit =>
            unit with { PowerMvar = 0, MinMvar = name == "raw/WECC240.raw" && unit.Bus == 3731 ? -200 : unit.MinMvar }));

        Assert.True(grid.EnforcesLimits);
        Assert.All([grid.Solved(), new Grid(flat.BaseMva, flat.Buses, flat.Generators, flat.Branches).WithFlow(FlowMethod.Limits)
            .Solved()],
            point => Assert.Equal(new Network(grid).Buses.Select(bus => bus.VoltagePu), point.Magnitudes,
                (stored, found) => Math.Abs(stored - found) < 5e-4));
    }

    [Fact]
    public void A_limit_that_the_file_passes_is_enforced_when_that_is_asked_for()
    {
        var path = Prerequisite.PublicCase("raw/WECC240.raw");
        Assert.Contains("bus 3731, which are widened", Tool.Run("inspect", path).Errors);
        Assert.Equal(3731, Assert.Single(Tool.Json("inspect", path, "--flow", "limits").At("powerFlow.limitedBuses")
            .EnumerateArray()).GetInt32());
    }

    [Fact]
    public void MATPOWER_cases_have_the_voltages_that_MATPOWER_finds_with_its_limits()
    {
        var cases = JsonDocument.Parse(File.ReadAllText(Prerequisite.PublicCase("flows/matpower-limits.json"))).RootElement;
        Assert.All(cases.EnumerateObject(), row =>
        {
            using var folder = new TempFolder();
            var flow =
                Tool.Json("inspect", Prerequisite.PublicCase($"matpower/{row.Name}.m"), "--flow", "limits", "--out", folder.Root)
                .At("powerFlow");
            var lines = File.ReadAllLines(folder.PathOf("voltages.csv"));
            Assert.Equal("bus,pu,degrees", lines[0]);
            Assert.Equal(row.Value.At("voltages").EnumerateArray().Select(pu => pu.GetDouble()),
                lines[1..].Select(line => double.Parse(line.Split(',')[1], provider: null)), (a, b) => Math.Abs(a - b) < 1e-6);
            Assert.Equal(row.Value.At("limitedBuses").EnumerateArray().Select(bus => bus.GetInt64()).Order(),
                flow.At("limitedBuses").EnumerateArray().Select(bus => bus.GetInt64()));
        });
    }

    [Theory]
    [InlineData("dynamics/kundur.raw")]
    [InlineData("dynamics/wecc.raw")]
    [InlineData("raw/case5.raw")]
    [InlineData("matpower/case118.m")]
    public void A_file_that_shows_no_limits_at_work_is_solved_without_them(string name) =>
        Assert.Equal("free", Tool.Json("inspect", Prerequisite.PublicCase(name)).At("powerFlow.flow").GetString());

    [Theory]
    [InlineData(999, 3)]
    [InlineData(20, double.NaN)]
    public void Units_that_hold_one_bus_share_by_RMPCT_until_one_is_at_its_limit(double mostMvar, double ratio)
    {
        var point = Shared(mostMvar).Solved();
        Assert.Equal(1.01, point.Magnitudes[3], 1e-8);
        if (double.IsNaN(ratio)) Assert.Equal(0.2, point.Generation(1).Imaginary, 1e-8);
        else Assert.Equal(ratio, point.Generation(1).Imaginary / point.Generation(2).Imaginary, 1e-6);
    }

    [Fact]
    public void The_trip_of_one_unit_brings_the_other_to_its_limit()
    {
        var flow = new PowerFlowProblem(new Network(Shared(100)));
        var intact = flow.RequireIntact();
        var after = flow.SolveAfter(new Topology(flow.Intact.Network, new Outage([], [2])), intact)!;

        Assert.Empty(intact.LimitedBuses);
        Assert.Equal([2], after.LimitedBuses);
        Assert.Equal(1, after.Generation(1).Imaginary, 1e-8);
        Assert.True(after.Magnitudes[3] < 1.01);
    }

    // 50 MW at a power factor of 0.8 is 37.5 Mvar. Holding 1.2 pu would take more.
    [Theory]
    [InlineData("1,1", 0.1)]
    [InlineData("2,0.8", 0.375)]
    [InlineData("3,0.8", 0.375)]
    [InlineData("3,-0.8", -0.375)]
    public void A_wind_machine_takes_its_limits_from_its_mode(string mode, double reactivePu) => Assert.Equal(reactivePu,
        RawSamples.Parse(RawSamples.Of("1,'A',230,3\n2,'B',230,2", lines: "1,2,'1',0,0.1",
            generators: $"1\n2,'1',50,0,10,-10,1.2,0,100,0,1,0,0,1,1,100,99,0,1,1,0,1,0,1,0,1,{mode}")).Grid
            .WithFlow(FlowMethod.Limits).Solved().Generation(1).Imaginary, 1e-8);

    // The conditions that define a solution: each unit is within its limits at its set-point, or at a limit on the right side.
    [Fact]
    public void After_every_outage_each_unit_regulates_or_is_rightly_held()
    {
        var network = new Network(CaseReader.Read(Prerequisite.PublicCase("flows/wecc240-limits.raw")).Grid);
        var flow = new PowerFlowProblem(network);
        var intact = flow.RequireIntact();
        var points = network.Lines.Select(line => flow.SolveAfter(new Topology(network, new Outage([line], [])), intact))
            .OfType<OperatingPoint>().ToList();

        Assert.True(points.Count > 0.85 * network.Lines.Length);
        Assert.Empty(
            from point in points
            from unit in network.Regulators
            let bus = network.PositionOf(unit.Bus)
            where point.Topology.Types[bus] == BusType.PV
            let mvar = 100 * point.Generation(bus).Imaginary
            let error = unit.SetPointPu - point.Magnitudes[bus]
            where mvar > unit.MaxMvar + 1e-3 || mvar < unit.MinMvar - 1e-3
                || (error > 1e-6 && mvar < unit.MaxMvar - 1e-3) || (error < -1e-6 && mvar > unit.MinMvar + 1e-3)
            select unit.Bus);
    }

    // The unit of fixed Q has a set-point of 0.97 pu. It stands before or after the other, or at another bus with the same IREG.
    [Theory]
    [InlineData("2,'1',50,0,999,-999,1.01,4\n2,'2',20,0,0,0,0.97,0", 4)]
    [InlineData("2,'2',20,0,0,0,0.97,0\n2,'1',50,0,999,-999,1.01,4", 4)]
    [InlineData("2,'1',50,0,999,-999,1.01,0\n2,'2',20,0,0,0,0.97,4", 2)]
    [InlineData("2,'1',50,0,999,-999,1.01,4\n3,'1',20,0,0,0,0.97,4", 4)]
    public void A_unit_of_fixed_Q_does_not_say_what_is_regulated(string units, int regulated)
    {
        var grid =
            RawSamples.Parse(RawSamples.Of(Buses, loads: "4,'1',1,1,1,200,80", lines: Lines, generators: "1\n" + units)).Grid;
        Assert.Equal(1.01, grid.WithFlow(FlowMethod.Limits).Solved().Magnitudes[regulated - 1], 1e-7);
        Assert.Equal(1.01, grid.WithFlow(FlowMethod.Free).Solved().Magnitudes[1], 1e-7);
    }

    [Fact]
    public void As_in_MATPOWER_the_last_unit_of_its_cases_gives_Vg_even_with_a_fixed_Q()
    {
        Generator[] units = [new(1), new(2) { VoltagePu = 1.01 }, new(2) { VoltagePu = 0.97, MinMvar = 0, MaxMvar = 0 }];
        var raw = Shared(999);
        Assert.All([FlowMethod.Free, FlowMethod.Limits], flow =>
            Assert.Equal(0.97, new Grid(100, raw.Buses, units, raw.Branches).WithFlow(flow).Solved().Magnitudes[1], 1e-7));
    }

    private static Grid Shared(double mostMvar) =>
        RawSamples.Parse(RawSamples.Of(Buses, loads: "4,'1',1,1,1,200,80", lines: Lines,
        generators: Invariant(
            $"1\n2,'1',50,0,{mostMvar},-999,1.01,4,100,0,1,0,0,1,1,75\n3,'1',50,0,999,-999,1.01,4,100,0,1,0,0,1,1,25")))
        .Grid.WithFlow(FlowMethod.Limits);
}
