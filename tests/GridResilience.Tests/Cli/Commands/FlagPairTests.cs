using System.Collections.Concurrent;
using System.Text.Json;
using GridResilience.Cli;

namespace GridResilience.Tests.Cli;

/// <summary>
/// Each pair of <c>design</c> flags gives a design that shows the effect of both, or is one of the few that must be refused.
/// The document's own list of options is never looked at.
/// </summary>
public sealed class FlagPairTests : IDisposable
{
    private const string Machines = "--machines case";

    private static readonly Dictionary<string, Func<Trial, bool>> Effects = new()
    {
        ["--model lossy"] = run => run.Lacks("security.worstWithLosses") && run.Ratio("abscissa.k2") != 1,
        ["--model dc"] = run => run.Lacks("security.rideThrough") && Math.Abs(run.Ratio("abscissa.bound") - 1) > 0.01,
        ["--margin 0.8"] = run => run["abscissa.k1"] < -0.799 && run["abscissa.k2"] < -0.799,
        ["--k1 @k1.csv"] = run => run.Json.At("k1")[0][2].GetDouble() == 3,
        ["--min-share 0.2"] = run => run["schedule.share"] >= 0.2,
        ["--max-share 0.25"] = run => run["schedule.share"] <= 0.25,
        ["--period 8"] = run => Math.Abs(run.Dwells.Sum() - 8) < 1e-9,
        ["--switches 2"] = run => run.Dwells.Length == 4,
        ["--min-dwell 0.12"] = run => run.Dwells.Min() > 0.12 - 1e-9,
        ["--sparsity 0.05"] = run => Math.Abs(run["search.objective"] - run["abscissa.blend"]
            - 0.05 * run.Entries("k2").Where(entry => entry.Row != entry.Column).Sum(entry => Math.Abs(entry.Value)) / 2) < 1e-9,
        ["--method global"] = run =>
            run.Json.At("search.method").GetString() == "global" && run["search.lowerBound"] <= run["search.objective"] + 1e-3,
        // On three buses every start and every seed must lead to the same optimum.
        ["--starts 3"] = run => run.TimedOut || Math.Abs(run.Ratio("search.objective") - 1) < 1e-3,
        ["--seed 7"] = run => run.TimedOut || Math.Abs(run.Ratio("search.objective") - 1) < 1e-3,
        ["--time-limit 0.001"] = run =>
            run.TimedOut ? run.Says("The time limit ended") : Math.Abs(run.Ratio("search.objective") - 1) < 1e-9,
        ["--no-secure"] = run => run.Lacks("search.smallSignalAbscissa") && (run.TimedOut || run.Ratio("abscissa.blend") > 0.99),
        ["--small-signal"] = run => run.Lacks("security.rideThrough"),
        ["--headroom 0.3"] = run => (run["search.headroom"] > 0.297 || run.Says("a headroom of"))
            && run[run.Lacks("search.smallSignalAbscissa") ? "abscissa.k2" : "security.worstK2.abscissa"]
                < -0.499 - run["search.headroom"],
        ["--contingencies @list.txt"] = run => run["security.total"] == 2,
        ["--latency 0.4"] = run => run.Lacks("delayMarginSeconds") || run["delayMarginSeconds"] >= 0.6,
        ["--max-links 1"] = run => run.Entries("k2").Count(entry => entry.Row < entry.Column) <= 1,
        ["--links @links.csv"] = run => !run.Entries("k2").Any(entry => entry is (1, 3, _) or (3, 1, _)),
        ["--controlled @controlled.txt"] = run => !run.Entries("k1", "k2").Any(entry => entry.Row == 3 || entry.Column == 3),
        ["--max-gain 4"] = run => run["peakGain.k1"] <= 4 + 1e-9 && run["peakGain.k2"] <= 4 + 1e-9,
        // M = 2H/ωs and D = 1/(R·ωs), for Anderson and Fouad's first machine on 100 MVA.
        [Machines] = run => Math.Abs(run.Machine("reactance") - 0.0608) < 1e-12
            && Math.Abs(run.Machine("inertia") * Math.PI * (run.Has("--frequency 50") ? 50 : 60) - 23.64) < 1e-9,
        // It only fills in where there is no other data.
        ["--inertia 4"] = run => Math.Abs(run.Machine("inertia") / run.Machine("damping")
            - 2 * (run.Has(Machines) ? 23.64 : 4) * (run.Has("--droop 0.04") ? 0.04 : 0.05)) < 1e-9,
        ["--droop 0.04"] = run => Math.Abs(run.Machine("inertia") / run.Machine("damping") - 2 * 23.64 * 0.04) < 1e-9,
        ["--frequency 50"] = run => Math.Abs(run.Machine("inertia") * Math.PI * 50 - 23.64) < 1e-9,
        ["--timings"] = run => run.Says("s  Searching for K2"),
        ["--out @results"] = run => File.ReadAllText(run.Folder.PathOf("results/design.json")) == run.Run.Output,
    };

    private static readonly string[] Limits = ["--max-links", "--links", "--controlled", "--max-gain"];

    private static readonly Dictionary<(string, string), int> Refusals = new(
        from weighted in (string[])["--sparsity", "--method"]
        from limit in Limits
        select KeyValuePair.Create((weighted, limit), 2))
    {
        [("--no-secure", "--small-signal")] = 2,
        // That K1 acts at bus 3.
        [("--k1", "--controlled")] = 3,
    };

    private static readonly ConcurrentDictionary<string, JsonElement> Simpler = new();
    private readonly TempFolder _folder = new();

    public FlagPairTests()
    {
        _folder.Write("k1.csv", "3,0,0\n0,2,0\n0,0,2\n");
        _folder.Write("list.txt", "branch 5\ngenerator 2 + link 1 3\n");
        _folder.Write("links.csv", "1,2\n2,3\n");
        _folder.Write("controlled.txt", "1\n2\n");
    }

    public static TheoryData<string> Firsts => [.. Effects.Keys];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Every_flag_has_a_setting()
    {
        var design = DesignCommand.Create(
            new Terminal(TextWriter.Null, TextWriter.Null, showsProgress: false, TestContext.Current.CancellationToken));
        Assert.Equal(design.Options.Select(option => option.Name).Order(),
            Effects.Keys.Select(FlagOf).Append("--json").Distinct().Order());
    }

    [Theory]
    [MemberData(nameof(Firsts))]
    public void Shows_its_effect_beside_each_later_flag(string first) =>
        Assert.All(Effects.Keys.SkipWhile(setting => setting != first), second =>
    {
        string[] settings = FlagOf(first) == FlagOf(second) ? [first] : [first, second];
        var run = Run(settings, _folder).Exits(Refusals.GetValueOrDefault((FlagOf(first), FlagOf(second))));
        if (run.ExitCode != 0)
        {
            Assert.All(settings, setting => Assert.Contains(FlagOf(setting), run.Errors, StringComparison.Ordinal));
            return;
        }
        Assert.All(settings, each => Assert.True(Effects[each](new(each, settings, run, _folder)), $"{each} is not honoured."));
        Assert.True(settings.Contains("--no-secure") || run.Json.At("security.secure").GetBoolean());
    });

    /// <summary>Without this, a check might pass only because the default design passes it.</summary>
    [Fact]
    public void A_design_without_a_flag_lacks_its_effect()
    {
        var (plain, withMachines) = (Run([], _folder), Run([Machines], _folder));
        bool Passes(string setting, ToolRun run) =>
            Record.Exception(() => Assert.True(Effects[setting](new("", [], run, _folder)))) is null;
        Assert.Equal(["--max-share 0.25", "--starts 3", "--seed 7", "--time-limit 0.001"],
            Effects.Keys.Where(setting => Passes(setting, NeedsMachines(setting) ? withMachines : plain)));
    }

    [Fact]
    public void The_greatest_share_binds_where_the_least_dwell_would_pass_it() =>
        Assert.Contains("--max-share",
            Run(["--max-share 0.25", "--min-dwell 0.3"], _folder).Exits(2).Errors, StringComparison.Ordinal);

    private static string FlagOf(string setting) => setting.Split(' ')[0];

    private static bool NeedsMachines(string setting) => FlagOf(setting) is "--droop" or "--frequency";

    private static string[] Completed(string[] settings) =>
        settings.Any(NeedsMachines) ? [.. settings.Union([Machines])] : settings;

    private static ToolRun Run(string[] settings, TempFolder folder) => Tool.Run(["design", "wscc9", "--json",
        .. Completed(settings).SelectMany(each => each.Split(' '))
            .Select(word => word[0] == '@' ? folder.PathOf(word[1..]) : word)]);

    /// <summary>A run, seen for one of its settings.</summary>
    private sealed record Trial(string Setting, string[] Settings, ToolRun Run, TempFolder Folder)
    {
        public JsonElement Json { get; } = Run.Json;

        public double[] Dwells => [.. Json.At("schedule.dwellSeconds").EnumerateArray().Select(dwell => dwell.GetDouble())];

        public bool TimedOut => Json.At("search.timedOut").GetBoolean();

        public double this[string path] => Json.Number(path);

        public bool Has(string setting) => Completed(Settings).Contains(setting);

        public bool Lacks(string path) => Json.At(path).ValueKind == JsonValueKind.Null;

        public bool Says(string text) => Run.Errors.Contains(text, StringComparison.Ordinal);

        public double Machine(string member) => Json.At("machines")[0].Number(member);

        /// <summary>A figure over the same one without this setting, and with no time limit.</summary>
        public double Ratio(string path)
        {
            string[] others = [.. Settings.Where(other => other != Setting && FlagOf(other) is not ("--time-limit" or "--out"))];
            return this[path]
                / Simpler.GetOrAdd(string.Join(' ', others), _ => FlagPairTests.Run(others, Folder).Json).Number(path);
        }

        public IEnumerable<(int Row, int Column, double Value)> Entries(params string[] gains) => gains
            .SelectMany(gain => Json.At(gain).EnumerateArray())
            .Select(entry => (entry[0].GetInt32(), entry[1].GetInt32(), entry[2].GetDouble()));
    }
}
