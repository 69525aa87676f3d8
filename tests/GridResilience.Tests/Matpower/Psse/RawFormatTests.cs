using System.Numerics;
using System.Text;
using GridResilience.Grids;
using GridResilience.Matpower;
using GridResilience.Matpower.Psse;
using static GridResilience.Tests.Matpower.RawSamples;

namespace GridResilience.Tests.Matpower;

public class RawFormatTests
{
    private const string TwoBuses = "1,'A',230,3\n2,'B',230,1";

    [Theory]
    [InlineData(29)]
    [InlineData(30)]
    [InlineData(31)]
    [InlineData(32)]
    [InlineData(33)]
    [InlineData(34)]
    [InlineData(35)]
    [InlineData(36)]
    public void Every_revision_gives_the_same_grid(int revision)
    {
        var file = Parse(Whole(revision));
        var (grid, mid) = (file.Grid, file.Grid.Buses[2]);

        Assert.Equal(["O'HARE / N", "EAST, 2"], grid.Buses.Take(2).Select(bus => bus.Name));
        Assert.Equal((1.5, 32, 0.98, -4), (mid.ShuntMw, mid.ShuntMvar, mid.VoltagePu, mid.AngleDegrees));
        AssertNear(new(60 + 10 * 0.98 + 30 * 0.9604, 20 + 4 * 0.98 + 6 * 0.9604), new(mid.LoadMw, mid.LoadMvar));
        var (unit, line) = (new Generator(2) { Id = "G2", PowerMw = 65, VoltagePu = 1.01 }, new Branch(1, 3, 0.02, 0.2));
        Assert.Equal(unit with { BaseMva = 120, MaxPowerMw = 110, SourceImpedancePu = new(0, 0.3), MinMvar = -99, MaxMvar = 99 },
            grid.Generators[1]);
        Assert.Equal(line with { Circuit = "A", ChargingPu = 0.04, FromShuntPu = new(0.001, -0.05), ToShuntPu = new(0, -0.03) },
            grid.Branches[1]);
        Assert.Equal([true, true, true, false, true, true, true, true], grid.Branches.Select(branch => branch.InService));
        // The table gives 1.1 at the ratio of 1.05.
        Assert.Equal(0.12 * 1.1 * 0.98 * 0.98, grid.Branches[4].ReactancePu, 1e-12);
        Assert.Equal(revision == 29 ? null : 50, grid.FrequencyHz);
        Assert.Equal(Parse(Whole(33)).Grid.Solved().Voltages, grid.Solved().Voltages);
        string[] omitted = ["A DC line", "FACTS", .. revision >= 33 ? new[] { "GNE", "Induction" } : []];
        Assert.Equal(omitted, file.Warnings, (start, warning) => warning.StartsWith(start, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("\n", "\r\n")]
    [InlineData("\n", "\r")]
    [InlineData("\n", "\r\r\n")]
    [InlineData("/ end\n", "\n\n@! a heading\n / a remark\n")]
    [InlineData(",0.", " \t .")]
    [InlineData(",230.0,", " , 2.3D+2 , ")]
    [InlineData(",1,1,1,40,10,0,0,0,0,1", ",,,,40,10,,,/ defaults")]
    [InlineData("0, 100.0, 33, 0, 1, 50.0 / a comment", "\uFEFF\n0 100 / PSS(R)E-33.5")]
    [InlineData("Q\n", "")]
    [InlineData("'MID'", "'6' CULVERT'")]
    [InlineData("0 title's\n", "")]
    [InlineData("0 title's\n\n", "")]
    public void The_same_records_may_be_spelt_in_other_ways(string usual, string other)
    {
        Assert.Contains(usual, Whole(33));
        Assert.Equal(Samples.Numbers(Parse(Whole(33)).Grid), Samples.Numbers(Parse(Whole(33).Replace(usual, other)).Grid));
    }

    [Fact]
    public void The_content_tells_the_format_in_any_encoding() => Assert.Equal(
        Samples.Numbers(Parse(Whole(35)).Grid), Samples.Numbers(Samples.Parse(Encoding.Unicode.GetBytes(Whole(35))).Grid));

    [Theory]
    [InlineData("100.0, 33", "100.0, 37", "line 1: header record: the revision is 37")]
    [InlineData("100.0, 33", "100.0, 26", "line 1: header record: the revision is 26")]
    [InlineData("100.0, 33", "100.0, 30", "before it are those of revision 30")]
    [InlineData("'MID',230.0,1", "'MID',230.0,5", "line 6: bus record: IDE is 5")]
    [InlineData("4,'LOW'", "3,'LOW'", "line 7: bus record: bus 3 is already at case.raw, line 6")]
    [InlineData("'MID'", "'MID", "line 6: a quotation mark is not closed")]
    [InlineData("5,'1 ',1,1,1,5,1", "6,'1 ',1,1,1,5,1", "line 13: load record: bus 6 is not in the bus data")]
    [InlineData("1,1,1,5,1", "1,1,1,NaN,1", "line 13: load record: PL is 'NaN'")]
    [InlineData("1,1.5,20", "1,1,5,20", "line 15: fixed shunt record: it has 6 fields")]
    [InlineData("2,'3',9", "2,'G2',9", "line 20: generator record: unit 'G2' of bus 2 is already at case.raw, line 19")]
    [InlineData("'A',0.02,0.2,", "'A',0.02,,", "line 23: branch record: X is missing")]
    [InlineData("1,-2,", "1,1,", "line 22: branch record: both its ends are bus 1")]
    [InlineData("'T1',1,1,1", "'T1',4,1,1", "line 27: transformer record: CW is 4")]
    [InlineData("'T1',1,1,1,0.001", "'T1',1,1,2,1e9", "line 27: transformer record: the no-load loss")]
    [InlineData("\n0.98,0\n", "\n", "line 30: transformer winding record")]
    [InlineData("0 / end\n1,'ZONE'\n0 / end\n1,2,'A',10\n0 / end\n1,'OWNER'\n", "0\n0\n", "owner record: it has 7 fields")]
    [InlineData("4,2,2,10,", "4,2,2,1e6,", "converter record: its DC line has no operating point")]
    public void A_faulty_file_is_refused_with_its_line_and_cause(string sound, string faulty, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Parse(Whole(33).Replace(sound, faulty))).Message);

    [Theory]
    [InlineData(30, ",12.0\n0")]
    [InlineData(33, ",50.0\n0")]
    public void A_file_that_is_cut_before_the_end_of_its_shunts_is_refused(int revision, string lastShunt)
    {
        var text = Whole(revision);
        for (var length = 0; length < text.IndexOf(lastShunt, StringComparison.Ordinal) + lastShunt.Length; length++)
            Assert.Throws<InputException>(() => Parse(text[..length]));
    }

    [Fact]
    public void A_file_past_a_limit_is_refused()
    {
        Assert.Contains("limit of 1,000,000 lines", Samples.Refusal("0, 100, 33\n" + new string('\n', ReadLimits.PsseLines)));
        Assert.Contains("line 4: this record has over 5000 values", Samples.Refusal(Of(new string(',', 6000))));
        Assert.Contains("limit of 15,000,000 values", Samples.Refusal(
            Of(TwoBuses, corrections: string.Join('\n', Enumerable.Repeat("1" + new string(',', 4000), 4000)))));
        Assert.Throws<OperationCanceledException>(() =>
            CaseReader.Parse(Encoding.UTF8.GetBytes(Whole(33)), "case.raw", null, new CancellationToken(canceled: true)));
    }

    [Fact]
    public void What_is_left_out_is_named_once_with_its_count()
    {
        var units = "1,'1',0,0,,,1,9\n1,'2',0,0,-5,5,1,9\n1,'3',0,0,,,1,9,100,0,1,0,0,1,0";

        Assert.Equal(
        [
            "A unit whose IREG is not in the bus data holds its own bus at VS (2 records; the first is at case.raw, line 9).",
            "QB is above QT, and the two are exchanged (case.raw, line 10).",
            "A branch or winding with no impedance is given a reactance of 1e-6 pu (case.raw, line 13).",
        ], Parse(Of(TwoBuses, generators: units, lines: "1,2,'1',0,0")).Warnings);
    }

    [Fact]
    public void A_switching_device_is_a_branch_and_a_loads_own_generation_counts_when_it_is_on()
    {
        var text = Whole(34).Replace("0 / end\n3,4,0", "1,2,'@1',1e-4\n1,3,'@2',1e-4,,,,,,,,,,,,,0\n0\n3,4,0")
            .Replace("1,1,1,5,1", "1,1,1,5,1,0,0,0,0,1,1,0,2,0.5,1\n5,'2',1,1,1,0,0,0,0,0,0,1,1,0,7,7,0");
        var grid = Parse(text).Grid;

        Assert.Equal([new(1, 2, 0, 1e-4) { Circuit = "@1" }, new Branch(1, 3, 0, 1e-4) { Circuit = "@2", InService = false }],
            grid.Branches[4..6]);
        Assert.Equal((3, 0.5), (grid.Buses[4].LoadMw, grid.Buses[4].LoadMvar));
    }

    [Fact]
    public void A_written_RAW_case_reads_back_to_the_same_flow_and_units()
    {
        var grid =
            Parse(Whole(35).Replace("0.002,0.25,0,0,1,1", "0.002,0.25,0.003,0.12,1.04,1")).Grid.WithFlow(FlowMethod.Limits);
        var again = Parse(RawWriter.Write(grid)).Grid;

        AssertSameFlow(grid, again);
        Assert.Equal(grid.Generators,
            again.Generators.Select((unit, row) => unit with { VoltagePu = grid.Generators[row].VoltagePu }));
        Assert.Equal(grid.CircuitIds(), again.CircuitIds());
        Assert.Equal(50, again.FrequencyHz);
    }

    [Fact]
    public void A_written_MATPOWER_case_reads_back_to_the_same_flow()
    {
        var meshed = RandomGrids.Meshed(3);
        var grid = new Grid(100, [.. meshed.Buses, new Bus(50, BusType.Isolated) { LoadMw = double.NaN }],
            [.. meshed.Generators, new(4) { PowerMw = 9, PowerMvar = 4, VoltagePu = double.NaN }, new(1) { BaseMva = 0 }],
            [.. meshed.Branches, new Branch(1, 50, 0, 0) { TapRatio = 0 }]);
        var again = Parse(RawWriter.Write(grid)).Grid;

        AssertSameFlow(grid, again);
        Assert.Equal(grid.UnitIds(), again.UnitIds());
        Assert.Equal([(2, 3), (3, 4), (1, 50)], again.Branches[^3..].Select(branch => (branch.From, branch.To)));
    }

    [Fact]
    public void A_unit_at_a_load_bus_is_written_so_that_PSSE_runs_it_and_read_as_an_earlier_release_meant()
    {
        var meshed = RandomGrids.Meshed(3);
        var grid = meshed.With(generators: [.. meshed.Generators, new(4) { PowerMw = 9, PowerMvar = 4 }]);
        var text = RawWriter.Write(grid);
        var again = Parse(text).Grid;
        Assert.Equal((BusType.PQ, BusType.PV), (grid.BusNumbered(4).Type, again.BusNumbered(4).Type));
        Assert.Equal((4, 4), (again.Generators[^1].MinMvar, again.Generators[^1].MaxMvar));

        var released = Of(TwoBuses, generators: "1\n2,'1',9,4", lines: "1,2,'1',0,0.1");
        Assert.False(Parse(released).Grid.Generators[1].InService);
        Assert.True(Parse(released.Replace("title\ntitle",
            "Written by GridResilience\nTaps and shunts are fixed, and units have no reactive limits"))
                .Grid.Generators[1].InService);
    }

    private static void AssertSameFlow(Grid grid, Grid again)
    {
        var (first, second) = (grid.Solved(), again.Solved());
        Assert.Equal(first.Voltages, second.Voltages, (a, b) => Complex.Abs(a - b) < 1e-8);
        Assert.All(first.Topology.Network.Nodes, bus => AssertNear(first.Generation(bus), second.Generation(bus)));
    }
}
