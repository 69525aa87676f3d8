using System.Text.Json;
using GridResilience.Cli;

namespace GridResilience.Tests.CommandLine;

/// <summary>
/// Each pair of <c>design</c> flags gives a design that honours both, or is refused with a reason that names one.
/// </summary>
public sealed class FlagPairTests : IDisposable
{
    private static readonly Dictionary<string, Func<JsonElement, bool>> Settings = new()
    {
        ["--model lossy"] = json => json.At("options.model").GetString() == "lossy",
        ["--model dc"] = json => json.At("options.model").GetString() == "dc",
        ["--margin 0.8"] = json => json.Number("abscissa.k1") < -0.799 && json.Number("abscissa.k2") < -0.799,
        ["--k1 @k1.csv"] = json => json.At("k1")[0][2].GetDouble() == 3,
        ["--min-share 0.2"] = json => json.Number("schedule.share") >= 0.2,
        ["--max-share 0.6"] = json => json.Number("schedule.share") <= 0.6,
        ["--period 8"] = json => json.Number("schedule.periodSeconds") == 8,
        ["--switches 2"] = json => json.At("schedule.dwellSeconds").GetArrayLength() == 4,
        ["--min-dwell 0.15"] = json =>
            json.At("schedule.dwellSeconds").EnumerateArray().All(dwell => dwell.GetDouble() > 0.15 - 1e-9),
        ["--sparsity 0.05"] = json => json.Number("search.objective") >= json.Number("abscissa.blend"),
        ["--method global"] = json => json.At("options.method").GetString() == "global",
        ["--starts 3"] = json => json.Number("options.starts") == 3,
        ["--seed 7"] = json => json.Number("options.seed") == 7,
        ["--time-limit 0.001"] = json => json.Number("options.timeLimit") == 0.001,
        ["--no-secure"] = json => json.At("options.security").GetString() == "none",
        ["--small-signal"] = json => json.At("security.rideThrough").ValueKind == JsonValueKind.Null,
        ["--headroom 0.3"] = json => json.Number("abscissa.k2") < -0.499 - json.Number("search.headroom"),
        ["--contingencies @list.txt"] = json => json.Number("security.checked") == 2,
        ["--latency 0.2"] = json =>
            json.At("delayMarginSeconds") is var margin && (margin.ValueKind == JsonValueKind.Null || margin.GetDouble() >= 0.3),
        ["--max-links 1"] = json => json.Number("links.k2") <= 1,
        ["--links @links.csv"] = json => !HasEntry(json, (a, b) => a + b == 4 && a != b),
        ["--controlled @controlled.txt"] = json => !HasEntry(json, (a, b) => a == 3 || b == 3),
        ["--max-gain 4"] = json => json.Number("peakGain.k1") <= 4 + 1e-6 && json.Number("peakGain.k2") <= 4 + 1e-6,
        ["--machines case"] = json => json.At("machines")[0].Number("reactance") > 0,
        ["--inertia 4"] = json => json.Number("inertia.switched") < 0 || !json.At("security.secure").GetBoolean(),
        ["--droop 0.04"] = json => json.At("machines").GetArrayLength() == 3,
        ["--frequency 50"] = json => json.At("machines").GetArrayLength() == 3,
        ["--timings"] = _ => true,
        ["--out @results"] = _ => true,
    };

    private readonly TempFolder _folder = new();

    public FlagPairTests()
    {
        _folder.Write("k1.csv", "3,0,0\n0,2,0\n0,0,2\n");
        _folder.Write("list.txt", "branch 5\ngenerator 2 + link 1 3\n");
        _folder.Write("links.csv", "1,2\n2,3\n");
        _folder.Write("controlled.txt", "1\n2\n");
    }

    public static TheoryData<string> Firsts => [.. Settings.Keys];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Every_flag_has_a_setting()
    {
        var design = DesignCommand.Create(
            new Terminal(TextWriter.Null, TextWriter.Null, showsProgress: false, TestContext.Current.CancellationToken));
        Assert.Equal(design.Options.Select(option => option.Name).Order(),
            Settings.Keys.Select(FlagOf).Append("--json").Distinct().Order());
    }

    [Theory]
    [MemberData(nameof(Firsts))]
    public void Works_or_is_refused_with_each_later_flag(string first) =>
        Assert.All(Settings.Keys.SkipWhile(setting => setting != first), second =>
    {
        string[] pair = FlagOf(first) == FlagOf(second) ? [first] : [first, second];
        var run = Tool.Run(["design", "wscc9", "--json",
            .. pair.SelectMany(setting => setting.Split(' ')).Select(word => word[0] == '@' ? _folder.PathOf(word[1..]) : word)]);
        if (run.ExitCode is 2 or 3)
        {
            Assert.True(pair.Any(setting => run.Errors.Contains(FlagOf(setting), StringComparison.Ordinal)), run.Errors);
            return;
        }
        var json = run.Exits(0).Json;
        Assert.All(pair, setting => Assert.True(Settings[setting](json), $"{setting} is not honoured."));
        Assert.True(pair.Contains("--no-secure") || json.At("security.secure").GetBoolean());
    });

    private static string FlagOf(string setting) => setting.Split(' ')[0];

    private static bool HasEntry(JsonElement json, Func<int, int, bool> where) =>
        json.At("k1").EnumerateArray().Concat(json.At("k2").EnumerateArray())
            .Any(entry => where(entry[0].GetInt32(), entry[1].GetInt32()));
}
