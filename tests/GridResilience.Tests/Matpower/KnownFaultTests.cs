using System.Text.Json;
using GridResilience.Matpower;
using GridResilience.Studies;

namespace GridResilience.Tests.Matpower;

/// <summary>
/// Ordinary files that grid tools have misread. The figures in Data/faults are MATPOWER's, with an independent Kron reduction.
/// </summary>
public class KnownFaultTests
{
    private static readonly JsonElement Rows = JsonDocument.Parse(Text("expected.json")).RootElement;

    private static readonly JsonElement PsseRows = JsonDocument.Parse(Text("psse/expected.json")).RootElement;

    public static TheoryData<string> Files() =>
        [.. Rows.EnumerateObject().Select(row => row.Name), .. PsseRows.EnumerateObject().Select(row => "psse/" + row.Name)];

    [Theory]
    [MemberData(nameof(Files))]
    public void A_file_gives_its_figures_or_names_its_fault(string name)
    {
        var folder = name[..(name.IndexOf('/') + 1)];
        var row = (folder is "" ? Rows : PsseRows).GetProperty(name[folder.Length..]);
        string[] args = [.. row.At("args").EnumerateArray().Select(arg => arg.GetString()!)
            .Select(arg => File.Exists(PathOf(folder + arg)) ? PathOf(folder + arg) : arg)];
        if (row.TryGetProperty("figures", out var figures) || row.TryGetProperty("orFigures", out figures))
            AssertHolds(figures, Tool.Run(args).Exits(0).Json);
        else if (row.TryGetProperty("longestPeriodSeconds", out var longest))
            Assert.InRange(Tool.Json(args).Number("schedule.periodSeconds"), 0, longest.GetDouble());
        else
            Assert.Matches(row.At("says").GetString()!, Tool.Run(args).Errors.Replace(PathOf(name), ""));
    }

    [Fact]
    public void A_unit_at_a_fixed_power_factor_of_1_gives_no_reactive_power()
    {
        var caseFile = CaseReader.Read(PathOf("psse/fixed_q_unit.raw"));
        var trace = TransientStudy.Run(caseFile.Grid, DynamicsReader.Read(caseFile, PathOf("psse/one_machine.dyr")),
            new() { DurationSeconds = 1 }, cancellation: TestContext.Current.CancellationToken);
        Assert.Equal(0, trace.Rows[^1][trace.Columns.IndexOf("qe_2_1")], 1e-8);
        Assert.Contains("derivative off", Tool.Run("modes", PathOf("psse/fixed_q_unit.raw"),
            "--dynamics", PathOf("psse/ggov1_no_derivative_lag.dyr")).Exits(0).Errors);
    }

    [Fact]
    public void A_GGOV1_with_no_integral_gain_still_picks_up_load() => Assert.Equal(0.9, Tool.Json("simulate", "two-area",
        "--dynamics", PathOf("psse/ggov1_no_integral.dyr"), "--trip", "generator 4").Number("peakSpeedHz"), 0.05);

    [Fact]
    public void DC_lines_are_on_in_a_saved_case_that_says_so_and_other_columns_of_pandapower_are_named()
    {
        var saved = Tool.Json("inspect", Samples.PathOf("dcline_on.mat"));

        AssertHolds(Rows.GetProperty("dcline_toggled.m").At("figures"), saved);
        Assert.Collection(saved.At("warnings").EnumerateArray(),
            first => Assert.Contains("fixed injections", first.GetString()),
            second => Assert.Contains("branch_r_asym", second.GetString()));
    }

    [Theory]
    [InlineData("", -20, 19.5)]
    [InlineData("c = idx_dcline; mpc.dcline(1, c.PF) = 50 * toggle_dcline(mpc, 'status');", -50, 48.9)]
    [InlineData("mpc.dcline = [mpc.dcline; mpc.dcline];", -40, 39)]
    [InlineData("mpc.dcline(3) = 0;", 0, 0)]
    [InlineData("mpc = toggle_dcline(mpc, 'OFF');", 0, 0)]
    public void A_DC_line_counts_while_it_and_the_switch_are_on(string edit, double sentMw, double deliveredMw)
    {
        var buses = Samples.Parse(Text("dcline_toggled.m") + edit).Grid.Buses;

        RawSamples.AssertNear(sentMw, buses[3].Dc?.InjectionMva ?? 0);
        RawSamples.AssertNear(deliveredMw, buses[6].Dc?.InjectionMva ?? 0);
    }

    [Fact]
    public void A_conductance_is_split_between_a_branchs_ends_and_a_misshapen_one_is_named()
    {
        var branch = Samples.Parse(Samples.Plain + "mpc.branch_g = [0 0.02 0];").Grid.Branches[1];

        RawSamples.AssertNear(0.01 / (0.975 * 0.975), branch.FromShuntPu);
        RawSamples.AssertNear(0.01, branch.ToShuntPu);
        Assert.Contains("branch_g is left out", Assert.Single(Samples.Parse(Samples.Plain + "mpc.branch_g = [1 2];").Warnings));
    }

    // Each chunk of the branch table is shuffled and compressed, and then has a checksum.
    [Fact]
    public void Changed_bytes_of_a_compressed_table_fail_its_checksum()
    {
        var content = File.ReadAllBytes(Samples.PathOf("mat/version73.mat"));
        var messages = Enumerable.Range(512, content.Length - 512).Where(at => content[at] != 0).Select(at =>
        {
            byte[] changed = [.. content];
            changed[at] ^= 1;
            return Record.Exception(() => Samples.Parse(changed))?.Message ?? "";
        });

        Assert.InRange(messages.Count(message => message.Contains("does not match its checksum")), 50, 500);
    }

    private static string PathOf(string name) => Samples.PathOf($"faults/{name}");

    private static string Text(string name) => TextFile.Read(PathOf(name));

    private static void AssertHolds(JsonElement expected, JsonElement actual)
    {
        switch (expected.ValueKind)
        {
            case JsonValueKind.Object:
                foreach (var member in expected.EnumerateObject()) AssertHolds(member.Value, actual.At(member.Name));
                break;
            case JsonValueKind.Array:
                Assert.Equal(expected.GetArrayLength(), actual.GetArrayLength());
                foreach (var (wanted, found) in expected.EnumerateArray().Zip(actual.EnumerateArray()))
                    AssertHolds(wanted, found);
                break;
            default:
                Assert.Equal(expected.GetDouble(), actual.GetDouble(), 2e-5 * Math.Max(1, Math.Abs(expected.GetDouble())));
                break;
        }
    }
}
