using GridResilience.Grids;
using static GridResilience.Reports.Html.PlantWords;
using static GridResilience.Reports.Html.Words;

namespace GridResilience.Reports.Html;

/// <summary>The report of <c>damp</c>, and of <c>verify</c> for its designs.</summary>
internal static class DampingReport
{
    /// <summary>The report lists this many contingencies and broken rules, and leaves the others to the JSON document.</summary>
    private const int MostContingencies = 12, MostViolations = 9;

    private static readonly (string Label, string Path, string Unit)[] Settings =
    [
        ("Target", "options.target", ""), ("Latency", "controller.latencySeconds", "s"),
        ("Gain margin required", "options.gainMargin", ""), ("Delay margin required", "options.delayMarginSeconds", "s"),
        ("Full scale", "controller.fullScaleHz", "Hz"),
        ("PMU filter", "controller.filterSeconds", "s"), ("Washout", "controller.washoutSeconds", "s"),
        ("Corner time", "controller.cornerSeconds", "s"),
        ("Actuator lag", "controller.lagSeconds", "s"), ("Most links at a time", "options.maxLinks", ""),
        ("Least share of K1", "options.minShare", ""), ("Greatest share of K1", "options.maxShare", ""),
        ("Time limit", "options.timeLimitSeconds", "s"), ("Seed", "options.seed", ""),
    ];

    public static Page Of(JsonField document, Grid grid)
    {
        var (view, security, summary) = (new DampingView(document, grid), document["security"], document.Texts("summary"));
        var tone = !security["secure"].Flag() || document.Figure("damping.switched.worst") < 0
            || summary[0].StartsWith(DampingVerdict.Unstable, StringComparison.Ordinal) ? Tone.Bad
            : document["meetsTarget"].Flag() && security["complete"].Flag() ? Tone.Good : Tone.Caution;
        return PageOf("Damping report", document)
            .Verdict(tone, AsHeading(summary[0]),
                string.Join(' ', [.. summary[1..], document.Optional("advice")?.Text()]).TrimEnd())
            .Lists(("Checked", Checked(view)), ("Not checked", NotChecked(document)))
            .Warnings(document.Texts("warnings"))
            .Tiles(view.Controls.Select(control => Tile(view, control)))
            .Lists(("Where the design breaks a rule", Breaches(view, security.List("violations"))))
            .Lists(("What is undecided", Breaches(view, security.List("undecided"))))
            .Section("Margins", "How far K1, K2 or the local gain can be pushed, in every scenario and contingency, before "
                + "it makes a mode unstable.")
            .Lists([.. document.Texts("margins.summary")
            .Zip(["Gain", "Delay"], (text, name) => (name, (IEnumerable<string>)[text]))])
            .Figures(LoopPlots.RootLoci(view).Concat([SweepPlots.AgainstLatency(view), SweepPlots.AgainstTransfer(view)]))
            .Section("The loop at each actuator", LoopPlots.Explanation)
            .Table("Its margins", LoopPlots.Headings, LoopPlots.Margins(view))
            .Figures(LoopPlots.OfActuators(view))
            .Section("Scenarios", "Each is a case, a scale on its load and generation, and a load model.")
            .Figures(DampingPlots.ByScenario(view))
            .Table("The least damping in each",
                ["Scenario", .. view.Controls.Select(control => "#" + control.Name), "Weakest in"],
                view.Scenarios.Length < 2 ? [] : view.Scenarios.Select(scenario => ScenarioRow(view, scenario)))
            .Section("Modes", "A mode's damping ratio says how fast its oscillation dies: at 5% it halves in about two cycles.")
            .Figures(DampingPlots.Shapes(view).Prepend(DampingPlots.Plane(view)))
            .Section("Sites and sensors", SweepPlots.ResidueExplanation(view))
            .Figures(SweepPlots.Residues(view))
            .Section("Contingencies", $"Each figure is the least damping ratio from {view.Band}, at the latency or at none.")
            .Figures(DampingPlots.Worst(view), DampingPlots.Ranked(view))
            .Table(view.HasControl ? "The weakest " + view.UnderDelivered : "The weakest",
                ["Contingency", .. view.Controls.Select(control => "#" + control.Name)],
                view.Targeted.Where(each => each.Figure("switched") is not null).OrderBy(each => each.Figure("switched"))
                    .Take(MostContingencies).Select(each => Row(view, each)))
            .Table("Losses of equipment, which must do no harm but need not meet the target",
                ["Lost", .. view.Controls.Select(control => "#" + control.Name)],
                document.List("contingencies").Where(each => !each["targeted"].Flag() && each.Figure("switched") is not null)
                    .OrderBy(each => each.Figure("switched")).Take(MostContingencies).Select(each => Row(view, each)))
            .Section("The worst fault", "Three phases at a branch's sending end, cleared after five cycles by opening it.")
            .Figures(DampingPlots.Fault(view))
            .Section("Gains and links", Schedule(view))
            .Figures(MeshPlot.Of(view))
            .Table(view.IsLeadLag ? "Gains in MW/Hz, at low and at high frequencies" : "Gains in MW/Hz",
                ["Actuator", "Sensor", "#K1", "#K2", "#Static", .. HasStaticAll(view)
                ? ["#Static, all links"] : Array.Empty<string>(), "#Local"], Gains(view))
            .Section("How it was made")
            .Facts([.. document.CaseFacts(), ("Outages", document["options"]["contingencies"].Text()),
                .. document.Facts(Settings, 10)]);
    }

    private static Tile Tile(DampingView view, ControlView control)
    {
        var figure = view.Document["damping"][control.Member];
        var isBest = view.Controls.Length > 1 && view.Document["best"].Text() == control.Member;
        var isDelivered = control == view.Delivered && control != ControlView.Switched;
        return new Tile(control.Name + (isDelivered ? " (delivered)" : isBest ? " (best)" : ""), Percent(figure.Figure("worst")),
            $"at worst ({figure["contingency"].Text()}{view.Suffix(figure)}, {With(figure.Figure("hz"), "Hz", 2)}); "
                + $"{Percent(figure.Figure("intact"))} intact");
    }

    private static IEnumerable<string> Checked(DampingView view)
    {
        var (security, faults) = (view.Document["security"], view.Document["security"]["faults"]);
        yield return Count(security["checked"].Whole(), "contingency", "contingencies")
            + (view.Scenarios.Length > 1 ? $" in {Count(view.Scenarios.Length, "scenario")}" : "")
            + (view.Switches ? ", under K1 alone, K2 alone and the schedule" : "")
            + (security["screened"].Whole() is > 0 and var screened ? Invariant($"; {screened} of them on a reduced model") : "");
        if (view.Switches && view.Ratings.Count > 1 && view.Scenarios.Length > 0)
            yield return "in each, any one actuator holding K1, K2 or the local gain while the others follow the schedule";
        if (view.Document["options"].Optional("withstand") is not null)
            yield return "among them, each link with its sign flipped";
        if (faults["checked"].Whole() > 0)
        {
            yield return $"{Count(faults["checked"].Whole(), "fault")}, followed for at least 20\u00a0s: "
                + (faults.Texts("lost") is [_, ..] lost ? $"the design loses synchronism after {DampingWords.Some(lost)}"
                    : view.HasControl ? "none lost through control" : "no control acts")
                + (faults.Texts("notDecaying") is [_, ..] lasting
                    ? $"; the swing does not decay after {DampingWords.Some(lasting)}" : "")
                + (faults.Texts("unavoidable") is [_, ..] anyway
                ? $"; as bad with no control: {DampingWords.Some(anyway)}" : "");
        }
        if (faults.Figure("peakMw") > 0)
        {
            yield return $"in those, an actuator gives at most {With(faults.Figure("peakMw"), "MW", 3)} and "
                + $"{With(faults.Figure("energyMwh"), "MWh", 3)}, "
                + $"and is saturated for {Seconds(faults.Figure("saturatedSeconds"))}";
        }
        if (view.Gain("k1").Keys.Concat(view.Gain("k2").Keys).Any(entry => entry.Actuator != entry.Sensor))
            yield return "the fallback, the local gain, which "
                + (security["fallback"]["secure"].Flag() ? "passes too" : "does not pass");
    }

    private static IEnumerable<string> NotChecked(JsonField document) => document.Texts("security.diverged") is [_, ..] diverged
        ? document.Texts("notChecked").Prepend($"{DampingWords.Some(diverged, 12)}: no power flow or no start is found")
        : document.Texts("notChecked");

    private static string[] Row(DampingView view, JsonField contingency) =>
        [Capital(view.Describe(contingency, "name")),
            .. view.Controls.Select(control => Percent(view.RatioOf(control, contingency)))];

    private static string[] ScenarioRow(DampingView view, JsonField scenario) =>
    [
        scenario["name"].Text(), .. view.Controls.Select(control => Percent(scenario["damping"][control.Member].Figure("worst"))),
        scenario["damping"]["switched"]["contingency"].Text(),
    ];

    private static bool HasStaticAll(DampingView view) => view.Switches && view.Gain("staticAll").Count > 0;

    /// <summary>
    /// The worst of each rule comes first, so that a rule which is broken in many places hides no other. A document that was
    /// stored without the sentences has only the place and the gain named.
    /// </summary>
    private static IEnumerable<string> Breaches(DampingView view, JsonField[] findings) => findings
        .GroupBy(each => each.Optional("rule")?.Text()).SelectMany(rule => rule.Index()).OrderBy(each => each.Index)
        .Select(each => each.Item).Take(MostViolations)
        .Select(each => each.Optional("text")?.Text()
            ?? $"{view.Describe(each, "contingency")}: harm under {each["gain"].Text()}.")
        .Concat(findings.Length > MostViolations
            ? [Invariant($"The JSON document has the other {findings.Length - MostViolations}.")] : []);

    private static string Schedule(DampingView view)
    {
        var dwells = view.Document["schedule"]["dwellSeconds"].Numbers();
        return "An actuator is asked for minus the sum of its gains times their sensors' frequencies. " + (view.Switches
            ? $"K1 is on for {Seconds(dwells[0])}, then K2 for {Seconds(dwells[1])}."
            : "K1 and K2 are the same, so nothing switches.")
            + (view.IsLeadLag ? " Each gain is (low + high·sT)/(1 + sT), with the corner time T = "
                + $"{Seconds(view.Document.Figure("controller.cornerSeconds"))}." : "");
    }

    private static IEnumerable<string[]> Gains(DampingView view)
    {
        var gains = Array.ConvertAll(["k1", "k2", "static", .. HasStaticAll(view) ? ["staticAll"] : Array.Empty<string>(),
            "local"], view.Gain);
        return gains.SelectMany(gain => gain.Keys).Distinct()
            .OrderBy(entry => (entry.Actuator, entry.Sensor != entry.Actuator, entry.Sensor))
            .Select(entry => (string[])
            [
                $"{With(view.Ratings[entry.Actuator], "MW")} at {view.Bus(entry.Actuator)}",
                entry.Sensor == entry.Actuator ? "its own" : view.Bus(entry.Sensor),
                .. gains.Select(gain => !gain.TryGetValue(entry, out var value) ? Absent
                    : view.IsLeadLag ? $"{Number(value.Low)}, {Number(value.High)}" : Number(value.Low)),
            ]);
    }
}
