using GridResilience.Matpower;

namespace GridResilience.Tests.Cli;

public sealed class NetworkCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public NetworkCommandTests()
    {
        _folder.Write("five.txt", "0 1 0 0 0\n0 0 1 0 0\n0 0 0 1 0\n0 0 0 0 1\n-150 -260 -187 -69 -13\n");
        _folder.Write("upper.txt", "-1,10\n0,-1\n");
        _folder.Write("lower.txt", "%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 -1\n2 1 10\n2 2 -1\n");
        _folder.Write("unstable.txt", "1 0\n0 -2\n");
        _folder.Write("wide.txt", "-1 0 0\n0 -1 0\n");
        _folder.Write("nan.txt", "-1 NaN\n0 -1\n");
        _folder.Write("huge.txt", "-1 1e200\n0 -1\n");
        _folder.Write("zero.txt", "0 0\n0 0\n");
        _folder.Write("large.txt", "%%MatrixMarket matrix coordinate real general\n301 301 1\n1 1 -1\n");
    }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_written_design_gives_the_same_schedule_when_it_is_read_back()
    {
        var design = Run("network design five.txt --json --out", _folder.Root).Exits(0).Json;
        Assert.Equal((-18.0 / 7, 3.0 / 7), (design.Number("abscissa.switched"), design.Number("share")), Close);
        Assert.Equal(53.92857, design.Number("objective"), 5e-6);
        Assert.Equal(0.042660, design.Number("stabilityRadius.blend"), 5e-7);
        Assert.Equal(MatrixFile.Read(_folder.PathOf("B.mtx"))[0, 1], design.At("b")[0][1].GetDouble());
        var schedule = Run("network schedule five.txt B.mtx --json").Exits(0).Json;
        Assert.Equal((-18.0 / 7, 3.0 / 7), (schedule.Number("abscissa.switched"), schedule.Number("share")), Close);
        Assert.Equal(
            53.92857, Run("network design five.txt --weights weights.mtx --json").Exits(0).Json.Number("objective"), 5e-6);
    }

    [Theory]
    [InlineData("network schedule upper.txt lower.txt --share 0.5 --period 5", "abscissa.switched", 0.28819, "do not commute")]
    [InlineData(
        "network schedule upper.txt lower.txt --dwell 0.5,0.5,0.5,0.5", "abscissa.switched", 2.29446, "A 0.5 s, B 0.5 s, A")]
    [InlineData("network pattern five.txt --start (2,4),(2,2),(3,3),(4,4),(5,5)", "pattern.size", 16, "4 of 5")]
    [InlineData("network design five.txt --method mccormick --box 13", "abscissa.b", -2.25, "mccormick")]
    [InlineData("network robustness five.txt", "stabilityRadius", 0.092285, "(exact)")]
    [InlineData("network robustness five.txt --entries five.txt", "pseudospectralAbscissa", -1.27135, "a lower bound")]
    [InlineData("example five-node", "objective", 53.92857, "-1.91338")]
    [InlineData("example formation", "share", 3.0 / 7, "Clearance")]
    public void Each_command_gives_its_figure_and_its_summary(string line, string field, double expected, string words)
    {
        Assert.Equal(expected, Run(line + " --json --out", _folder.PathOf("results")).Exits(0).Json.Number(field), 5e-6);
        Assert.Contains(words, Run(line).Exits(0).Output, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("network design wide.txt", 2, "2x3")]
    [InlineData("network robustness nan.txt", 2, "NaN")]
    [InlineData("network robustness huge.txt", 2, "entry (1, 2)")]
    [InlineData("network robustness large.txt", 2, "limit of this command is 300")]
    [InlineData("network pattern large.txt", 2, "limit of this command is 150")]
    [InlineData("network schedule unstable.txt five.txt", 2, "one size")]
    [InlineData("network design five.txt --weights upper.txt", 2, "one size")]
    [InlineData("network design upper.txt --weights lower.txt", 2, "weight (1, 1) is -1")]
    [InlineData("network design five.txt --box 13", 2, "--method mccormick")]
    [InlineData("network design five.txt --weight 1 --start 1,1", 2, "Give one of them")]
    [InlineData("network design five.txt --min-share 0.6 --max-share 0.5", 2, "--max-share")]
    [InlineData("network pattern five.txt --start 6,1", 2, "from 1 to 5")]
    [InlineData("network pattern five.txt --start 1,2,3", 2, "pairs")]
    [InlineData("network schedule upper.txt lower.txt --share 1.5", 2, "--share")]
    [InlineData("network schedule upper.txt lower.txt --dwell 1,2,3", 2, "even number")]
    [InlineData("network schedule upper.txt lower.txt --dwell 1,NaN", 2, "--dwell")]
    [InlineData("network schedule upper.txt lower.txt --dwell 1,2 --period 3", 2, "not both")]
    [InlineData("network robustness upper.txt --epsilon -1", 2, "--epsilon")]
    [InlineData("network robustness upper.txt --entries zero.txt", 2, "all zeros")]
    [InlineData("network schedule unstable.txt upper.txt", 3, "not stable")]
    [InlineData("network design zero.txt", 3, "not stable")]
    [InlineData("network pattern unstable.txt", 3, "not stable")]
    [InlineData("network robustness unstable.txt", 3, "not stable")]
    [InlineData("network design five.txt --margin 3", 3, "2.6")]
    [InlineData("network design five.txt --method mccormick --box 0.001", 3, "Raise --box")]
    public void A_refusal_has_its_exit_code_and_names_the_cause(string line, int exitCode, string words) =>
        Assert.Contains(words, Run(line).Exits(exitCode).Errors, StringComparison.Ordinal);

    [Fact]
    public void An_unstable_B_may_be_scheduled_with_a_warning() =>
        Assert.Contains(
            "B alone is not stable", Run("network schedule upper.txt unstable.txt").Exits(0).Errors, StringComparison.Ordinal);

    [Theory]
    [InlineData("--no-secure")]
    [InlineData("--small-signal")]
    public void A_weighted_grid_design_by_the_global_method_meets_its_bound_and_beats_every_fixed_share(string security)
    {
        var line = $"design two-area --sparsity 0.3 {security} --json";
        var search = Run(line + " --method global").Exits(0).Json.At("search");
        Assert.Equal("global", search.At("method").GetString());
        Assert.Equal(search.Number("lowerBound"), search.Number("objective"), 1e-4);
        foreach (var share in new[] { "0.1", "0.3", "0.5", "0.7", "0.9" })
            Assert.True(Run($"{line} --min-share {share} --max-share {share}").Exits(0)
                .Json.Number("search.objective") >= search.Number("lowerBound") - 1e-3);
    }

    private static bool Close((double, double) p, (double, double) q) =>
        Math.Abs(p.Item1 - q.Item1) + Math.Abs(p.Item2 - q.Item2) < 1e-8;

    private ToolRun Run(string line, params string[] more) =>
        Tool.Run([.. line.Split(' ').Select(word => Path.GetExtension(word) is ".txt" or ".mtx" ? _folder.PathOf(word) : word),
            .. more]);
}
