using System.Text.Json;
using System.Text.Json.Nodes;
using GridResilience.Tests.FullModel;
using GridResilience.Tests.FullModel.Attacks;

namespace GridResilience.Tests.Cli;

public sealed class DampCommandTests : IDisposable
{
    private static readonly string[] Midway = ["damp", "two-area", "--actuators", "8:100", "--contingencies", "branches",
        "--faults", "0"];
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    // With typical dynamics this case has a real mode that grows, and one outage kills a chosen actuator's bus.
    [Fact]
    public void A_grid_that_is_unstable_outside_the_band_says_so_first() => Assert.StartsWith("case24_ieee_rts: UNSTABLE outside",
        Tool.Run("damp", Prerequisite.PublicCase("matpower/case24_ieee_rts.m"), "--faults", "0").Exits(3).Output,
        StringComparison.Ordinal);

    // On ANDES 1.10's model the mode is 10.4846 ± 20.4831j. The file differs from kundur's own in the exciter at bus 1.
    [Fact]
    public void What_grows_is_named_with_its_devices_and_a_secure_design_for_it_exits_3()
    {
        string[] grid = [Plants.Kundur[0], "--dynamics", Prerequisite.PublicCase("designs/kundur-unstable.dyr")];
        var design = Tool.Run(["damp", .. grid, "--actuators", "7:100", "--contingencies", "branches", "--faults", "0", "--json",
            "--out", _folder.Root]).Exits(3).Json;

        Assert.Equal((true, false, false),
            (design.At("security.secure").GetBoolean(), design.At("security.stable").GetBoolean(), design.At("meetsTarget")
                .GetBoolean()));
        Assert.StartsWith("UNSTABLE", design.At("summary")[0].GetString(), StringComparison.Ordinal);
        Assert.Equal(("EXDC2", 1), (design.At("security.growing.devices")[0].At("model").GetString(),
            design.At("security.growing.devices")[0].Number("bus")));
        Tool.Run(["verify", .. grid, "--design", _folder.PathOf("design.json")]).Exits(3);

        var mode = Assert.Single(Tool.Json(["modes", .. grid]).At("growing").EnumerateArray());
        Assert.Equal([10.4846, 20.4831], [mode.Number("growth"), 2 * Math.PI * mode.Number("hz")],
            (a, b) => Math.Abs(a - b) < 1e-3);
        Assert.Matches(@"EXDC2\s+at\s+bus\s+1", Tool.Run(["modes", .. grid]).Output);
    }

    // The floors are those that an independent search reached on ANDES's model, with the same margins. That search had no rule
    // on sampling, which with mixed loads holds the static gain's local entry down. There it only has to meet the target.
    [Theory]
    [InlineData("", 0.0699, 0.0700, 0.0595, 19)]
    [InlineData("--gain-margin 1 --delay-margin 0", 0.0725, 0.0725, 0.0595, 19)]
    [InlineData("--scale 1,0.7,1.05 --loads impedance,mixed --faults 0", 0.069, 0.069, 0.05, 114)]
    public void On_kundur_the_schedule_beats_the_local_gain_and_equals_a_static_gain_on_its_links(
        string flags, double schedule, double staticAll, double oneLink, int contingencies)
    {
        var design = Tool.Json(["damp", .. Plants.Kundur, "--actuators", "7:100", "--contingencies", "branches",
            .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);
        Assert.InRange(design.Number("damping.switched.worst"), schedule, 1);
        Assert.InRange(design.Number("damping.staticAll.worst"), staticAll, 1);
        Assert.InRange(design.Number("damping.static.worst"), oneLink, 0.07);
        Assert.InRange(design.Number("damping.local.worst"), 0.0445, 0.05);
        Assert.InRange(design.Number("margins.gain"), design.Number("options.gainMargin"), 2.1);
        Assert.Equal((contingencies, "staticAll"), (design.Number("security.checked"), design.At("best").GetString()));
    }

    // With mixed loads, the actuator's 100 MW in the first swing is more than the weakened line to bus 7 can carry.
    [Fact]
    public void Gains_that_lose_a_fault_are_designed_again_under_a_limit()
    {
        string[] command = ["damp", .. Plants.Kundur, "--actuators", "7:100", "--contingencies", "branches", "--loads", "mixed"];
        var (limited, free) = (Tool.Json(command), Tool.Json([.. command, "--faults", "0", "--out", _folder.Root]));
        var lost = Tool.Run(["verify", .. Plants.Kundur, "--design", _folder.PathOf("design.json"), "--faults", "20", "--json"])
            .Exits(3).Json;

        Assert.Contains("branch 3", lost.At("security.faults.lost").EnumerateArray().Select(each => each.GetString()));
        Assert.InRange(limited.Number("damping.switched.worst"), 0.06, free.Number("damping.switched.worst"));
        Assert.Contains(limited.At("warnings").EnumerateArray(),
            each => each.GetString()!.Contains("do not pass the fault on branch", StringComparison.Ordinal));
    }

    [Fact]
    public void A_design_that_was_stored_with_no_margins_is_warned_of_and_fails_when_they_are_asked_for()
    {
        Assert.Contains("lacks them: its gain margin is 1.", Verify(_ => { }).Exits(0).Errors, StringComparison.Ordinal);
        var broken = Verify(_ => { }, "--gain-margin", "2", "--delay-margin", "0.1", "--json").Exits(3)
            .Json.At("security.violations");
        Assert.Equal(["gainMargin", "delayMargin"], broken.EnumerateArray().Select(each => each.At("rule").GetString())
            .Distinct());
        Assert.Equal(0.2, Verify(_ => { }, "--latency", "0.2", "--json").Exits(3).Json.Number("controller.latencySeconds"));
    }

    [Fact]
    public void A_schedule_that_is_worse_than_its_fallback_on_a_later_case_is_not_secure() =>
        Assert.Contains("betterThanFallback",
        Tool.Run("verify", Prerequisite.PublicCase("scenarios/four-machine-reverse.raw"), "--dynamics",
            Prerequisite.PublicCase("dynamics/Benchmark_4ger_33_2015.dyr"), "--design",
            Prerequisite.PublicCase("designs/four-machine-schedule.json"), "--small-signal", "--json").Exits(3).Json
            .At("security.violations").EnumerateArray().Select(each => each.At("rule").GetString()));

    [Theory]
    [InlineData("", 1)]
    [InlineData("--max-links 2 --latency 0.05", 2)]
    [InlineData("--full-scale 0.1 --target 0.04 --min-share 0.7 --period 0.3", 1)]
    public void A_design_keeps_its_limits_and_verify_gives_its_figures_again(string flags, int mostLinks)
    {
        var design = Tool.Json([.. Midway, .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries), "--out", _folder.Root]);
        var (k1, k2, single) = (Entries(design, "k1"), Entries(design, "k2"), Entries(design, "static"));
        foreach (var gain in new[] { k1, k2, single, Entries(design, "local") })
        {
            Assert.InRange(gain.Values.Sum(Math.Abs) * (flags.Contains("--full-scale", StringComparison.Ordinal) ? 0.1
                : 0.05), 0, 100);
            Assert.InRange(gain.Keys.Count(sensor => sensor != 8), 0, mostLinks);
        }
        Assert.Empty(k1.Keys.Intersect(k2.Keys).Except([8]));
        if (flags.Contains("--period", StringComparison.Ordinal))
            Assert.True(design.Number("schedule.share") >= 0.7 && design.Number("schedule.periodSeconds") == 0.3);

        // The files of the grid as studied are a second route to the same plant.
        var again = Tool.Json("verify", _folder.PathOf("model.raw"), "--dynamics", _folder.PathOf("model.dyr"), "--design",
            _folder.PathOf("design.json"));
        Assert.All(design.At("damping").EnumerateObject(),
            control => Assert.Equal(control.Value.Number("worst"), again.Number($"damping.{control.Name}.worst"), 1e-6));
    }

    [Fact]
    public void Only_allowed_links_are_used()
    {
        var design = Tool.Run([.. Midway, "--links", _folder.Write("links.csv", "sensor,actuator\n3,8\n"), "--json"]).Json;
        Assert.Equal([3], Entries(design, "k1").Keys.Union(Entries(design, "k2").Keys).Union(Entries(design, "static").Keys)
            .Except([8]));
    }

    [Fact]
    public void Sites_are_chosen_until_the_target_is_met_and_none_is_idle()
    {
        var design = Tool.Json("damp", "two-area", "--rating", "15", "--target", "0.06", "--faults", "0");
        var sites = design.At("actuators").EnumerateArray().Select(actuator => actuator.Number("bus")).ToArray();
        Assert.InRange(design.Number("damping.switched.worst"), 0.06, 1);
        Assert.InRange(sites.Length, 2, 4);

        var fewer = Tool.Run("damp", "two-area", "--rating", "15", "--target", "0.06", "--faults", "0", "--max-actuators",
            "1").Exits(3);
        Assert.Contains("raise --max-actuators or --rating", fewer.Output.ReplaceLineEndings(" "), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("--target 0.02", 0, "two-area: NEEDS NO CONTROL")]
    [InlineData("--actuators 7:60", 3, "Links and switching buy nothing here")]
    [InlineData("--actuators 8:100 --target 0.2", 3, "MISSES the 20% target")]
    [InlineData("--actuators 9:28 --contingencies all", 0, "Switching buys nothing here")]
    [InlineData("--actuators 9:100 --target 0.03", 0, "The grid needs no control")]
    public void The_first_lines_say_what_is_not_needed_or_not_reached(string flags, int exitCode, string words)
    {
        string[] scope = flags.Contains("--contingencies", StringComparison.Ordinal) ? [] : ["--contingencies", "branches"];
        var run = Tool.Run(["damp", "two-area", "--faults", "0", .. scope, .. flags.Split(' '), "--out", _folder.Root])
            .Exits(exitCode);
        Assert.Contains(words, run.Output.Split("\n\n")[0].ReplaceLineEndings(" "), StringComparison.Ordinal);
        Assert.True(File.Exists(_folder.PathOf("design.json")));
    }

    [Fact]
    public void At_its_time_limit_the_search_hands_in_a_design_that_is_secure()
    {
        var design = Tool.Run([.. Midway, "--time-limit", "0.001", "--json"]).Json;
        Assert.True(design.At("timedOut").GetBoolean() && design.At("security.secure").GetBoolean());
    }

    [Theory]
    [InlineData("--actuators 99:100", "--actuators: there is no bus 99 in the case")]
    [InlineData("--actuators 8:0", "the actuator at bus 8 has a rating of 0 MW")]
    [InlineData("--actuators 8:10,8:20", "the actuator at bus 8 is there twice")]
    [InlineData("--actuators 8:10,5", "--actuators has '5'. Give BUS:MW")]
    [InlineData("--actuators 8:10 --rating 50", "--rating is for sites that are chosen")]
    [InlineData("--target 5", "--target is 5. Give a fraction (0.05 is 5%)")]
    [InlineData("--min-share 0.6 --max-share 0.4", "--max-share is 0.4")]
    [InlineData("--withstand cut", "--withstand is 'cut'")]
    public void Bad_input_names_its_cause(string flags, string message) =>
        Assert.Contains(message, Tool.Run(["damp", "two-area", .. flags.Split(' ')]).Exits(2).Errors, StringComparison.Ordinal);

    [Fact]
    public void A_list_of_actuators_names_the_line_at_fault() => Assert.Contains("sites.csv, line 3: there is no bus 77",
        Tool.Run("damp", "two-area", "--actuators", _folder.Write("sites.csv", "Bus;MW\n8;100\n77;50\n")).Exits(2).Errors,
            StringComparison.Ordinal);

    // A blend that is sound does not excuse a gain that is not.
    [Fact]
    public void A_gain_that_does_harm_alone_fails_the_verdict()
    {
        var verdict = Verify(design => (design["gainsMwPerHz"]!["k1"], design["gainsMwPerHz"]!["k2"]) =
            (JsonNode.Parse("[[8, 4, 2000]]"), JsonNode.Parse("[[8, 3, -400]]")), "--small-signal", "--json").Exits(3).Json;
        Assert.InRange(verdict.Number("damping.switched.worst"), verdict.Number("damping.open.worst"), 1);
        Assert.Contains(verdict.At("security.violations").EnumerateArray(), violation =>
            (violation.At("rule").GetString(), violation.At("gain").GetString()) == ("noHarm", "k2"));
    }

    [Fact]
    public void A_period_that_resonates_shows_in_the_schedules_damping()
    {
        JsonElement At(double period) => Verify(design =>
        {
            design["schedule"] = new JsonObject { ["share"] = 0.5, ["periodSeconds"] = period };
            design["actuators"] = JsonNode.Parse("""[{ "bus": 4, "ratingMw": 100 }, { "bus": 8, "ratingMw": 100 }]""");
            (design["gainsMwPerHz"]!["k1"], design["gainsMwPerHz"]!["k2"]) =
                (JsonNode.Parse("[[4, 4, 1000]]"), JsonNode.Parse("[]"));
        }, "--small-signal", "--json").Json;
        Assert.InRange(At(0.2).Number("damping.switched.intact") - At(0.48).Number("damping.switched.intact"), 0.005, 1);
    }

    // These gains keep every small-signal rule, so the fault is the only thing that can fail them.
    [Fact]
    public void A_fault_that_only_the_design_loses_fails_the_verdict()
    {
        var design = _folder.Write("design.json",
            GivenDesigns.Text([7], "[7, 4, -1000], [7, 7, 1000]", "[7, 3, -1000], [7, 7, 1000]", ""));
        JsonElement Security(string faults, int exitCode) =>
            Tool.Run(["verify", .. Plants.Kundur, "--design", design, "--loads", "mixed", "--faults", faults, "--json"])
                .Exits(exitCode).Json.At("security");

        Assert.True(Security("0", exitCode: 0).At("secure").GetBoolean());
        var faulted = Security("3", exitCode: 3);
        Assert.False(faulted.At("secure").GetBoolean());
        Assert.Contains("branch 3", faulted.At("faults.lost").EnumerateArray().Select(each => each.GetString()));
        Assert.All(["violations", "undecided", "faults.unavoidable"], list => Assert.Empty(faulted.At(list).EnumerateArray()));
    }

    [Theory]
    [InlineData("gainsMwPerHz/k1", "[[8, 4, 2500]]", "gainsMwPerHz.k1 asks more than its 100 MW")]
    [InlineData("gainsMwPerHz/k1", "[[7, 4, 25]]", "gainsMwPerHz.k1[0] is for bus 7, which has no actuator")]
    [InlineData("gainsMwPerHz/k2", "[[8, 44, 25]]", "The design uses bus 44, which the case does not have")]
    [InlineData("schedule/share", "0.2", "schedule.dwellSeconds does not agree")]
    [InlineData("dynamics/source", "\"file\"", "The design was made on the dynamics of two-area.dyr")]
    public void A_design_that_is_not_whole_is_refused(string path, string value, string message) => Assert.Contains(message,
        Verify(design => design[path.Split('/')[0]]![path.Split('/')[1]] = JsonNode.Parse(value)).Exits(2).Errors,
            StringComparison.Ordinal);

    /// <summary>
    /// The design as format version 2 first wrote it. Every later version must open it whole, so never write it again.
    /// </summary>
    [Fact]
    public void A_stored_design_opens_whole_and_has_the_figures_that_it_was_stored_with()
    {
        var (stored, again) = (JsonNode.Parse(Stored)!, JsonNode.Parse(Verify(_ => { }, "--json").Exits(0).Output)!);
        foreach (var name in new[] { "controller", "actuators", "gainsMwPerHz", "schedule", "links" })
            Assert.True(JsonNode.DeepEquals(stored[name], again[name]), name);
        Assert.All(stored["options"]!.AsObject(), option =>
            Assert.True(JsonNode.DeepEquals(option.Value, again["options"]![option.Key]), option.Key));
        Assert.Equal((double)stored["damping"]!["switched"]!["worst"]!, (double)again["damping"]!["switched"]!["worst"]!, 1e-6);
    }

    // Links from buses 3 and 4 give 5.10%. Those from 3 and 1 are a local optimum, at 4.91%.
    [Fact]
    public void Kundur_meets_its_target_with_an_inverted_link() => Tool.Run(
        ["damp", .. Plants.Kundur, "--actuators", "7:100", "--contingencies", "branches", "--faults", "0",
            "--withstand", "invert"])
        .Exits(0);

    /// <summary>The first design that was stored with margins and scenarios. Never write it again.</summary>
    [Fact]
    public void A_stored_design_keeps_its_margins_and_scenarios()
    {
        var path = Checkout.PathOf("tests/GridResilience.Tests/Codebase/Data/design-v2-scenarios.json");
        var stored = JsonNode.Parse(File.ReadAllText(path))!;
        var again = JsonNode.Parse(Tool.Run("verify", "two-area", "--design", path, "--json").Exits(0).Output)!;

        Assert.All(stored["options"]!.AsObject(), option =>
            Assert.True(JsonNode.DeepEquals(option.Value, again["options"]![option.Key]), option.Key));
        Assert.All(["controller", "actuators", "gainsMwPerHz", "schedule"],
            name => Assert.True(JsonNode.DeepEquals(stored[name], again[name]), name));
        Assert.Equal(4, again["scenarios"]!.AsArray().Count);
        Assert.Equal((double)stored["margins"]!["gain"]!, (double)again["margins"]!["gain"]!, 0.02);
    }

    [Fact]
    public void Simulate_and_modes_take_the_design()
    {
        var path = _folder.Write("design.json", Stored);
        Tool.Run("simulate", "two-area", "--design", path, "--fault", "9", "--trip", "branch 9 10 1", "--duration", "6", "--out",
            _folder.Root).Exits(0);
        var rows = File.ReadAllLines(_folder.PathOf("trace.csv")).Select(line => line.Split(',')).ToArray();
        var power = rows.Skip(1).Select(row =>
            double.Parse(row[Array.IndexOf(rows[0], "mw_8")], System.Globalization.CultureInfo.InvariantCulture)).ToArray();

        // With links alone, nothing reaches the actuator for the 0.1 s after the fault at 1 s.
        Assert.All(power[..132], mw => Assert.Equal(0, mw, 1e-6));
        Assert.InRange(power.Max(Math.Abs), 99, 100.01);
        Assert.Equal((double)JsonNode.Parse(Stored)!["damping"]!["switched"]!["intact"]!,
            Tool.Json("modes", "two-area", "--design", path).At("modes")[0].Number("damping"), 0.002);
    }

    private static string Stored => File.ReadAllText(Checkout.PathOf("tests/GridResilience.Tests/Codebase/Data/design-v2.json"));

    private static Dictionary<double, double> Entries(JsonElement design, string gain) =>
        design.At("gainsMwPerHz." + gain).EnumerateArray()
            .ToDictionary(entry => entry[1].GetDouble(), entry => entry[2].GetDouble());

    private ToolRun Verify(Action<JsonNode> edit, params string[] flags)
    {
        var design = JsonNode.Parse(Stored)!;
        edit(design);
        return Tool.Run(["verify", "two-area", "--design", _folder.Write("edited.json", design.ToJsonString()), .. flags]);
    }
}
