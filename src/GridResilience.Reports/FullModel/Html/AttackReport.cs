using GridResilience.Grids;
using static GridResilience.Reports.Html.PlantWords;
using static GridResilience.Reports.Html.Words;

namespace GridResilience.Reports.Html;

/// <summary>The report of <c>attack</c>.</summary>
internal static class AttackReport
{
    private static readonly ControlView[] Designs =
        [ControlView.Static, new("installed", "Static, all links", Pen.Chosen with { Dash = Dash.Dotted, Shape = Shape.Square }),
            ControlView.Switched];

    private static readonly ControlView[] Guarded =
        [.. Designs.Zip(["guardedStatic", "guardedInstalled", "guarded"], (design, member) =>
            new ControlView(member, design.Name, design.Pen))];

    public static Page Of(JsonField document, Grid grid)
    {
        var (attacks, designs, summary) = (document.List("attacks"), document["designs"], document.Texts("summary"));
        var tone = attacks.Any(attack => attack["switched"]["unstable"].Flag()) ? Tone.Bad
            : attacks.All(attack => attack["best"].Text() == "switched") ? Tone.Good : Tone.Caution;
        var hasLinks = Designs.Any(design => designs[design.Member].List("links").Length > 0);
        var kinds = attacks.Where(_ => hasLinks).ToLookup(attack => attack["kind"].Text());
        return PageOf("Attack report", document)
            .Verdict(tone, AsHeading(summary[0]),
                tone == Tone.Bad ? "In the model, an attacker who knows the design can make the schedule unstable."
                : hasLinks ? "In the model, against an attacker who knows the design and picks its worst links." : "")
            .Lists(("Searched", document.Texts("method").Select(AsHeading)), ("Not checked", document.Texts("notChecked")))
            .Lists(("Findings, by kind and budget", summary[1..].Select(AsHeading)))
            .Warnings(document.Texts("warnings"))
            .Tiles(Designs.Select(design => new Tile(design.Name, Percent(designs[design.Member].Figure("damping")),
                $"when nobody attacks; {Count(designs[design.Member].List("links").Length, "link")}"))
                .Prepend(new Tile(ControlView.Local.Name, Percent(designs.Figure("local")),
                    $"no link; {Percent(designs.Figure("open"))} with no control")))
            .Section("Against the attacker's budget", "Each design has its own worst links.")
            .Figures(kinds.Select(kind => AgainstBudget(kind, designs)))
            .Section("The forged swing",
                "The change of the flow on the branch that swings most. Plots for one budget share a scale.")
            .Figures(kinds["forge"].SelectMany(attack => Swings(attack, Designs, grid)))
            .Section("With the guard", "Each actuator drops a link whose data is bad, or with which a swing does not die.")
            .Figures(kinds["forge"].Where(IsGuarded).SelectMany(attack => Swings(attack, Guarded, grid)))
            .Table("On each design", ["Attack", "Design", "#Leaves", "Links", "Details"], kinds.SelectMany(kind => kind)
                .Where(IsGuarded).SelectMany(attack => Guarded.Select(design => Row(attack, design))))
            .Section("The worst attacks", "A link is named by its sensor's bus, then its actuator's.")
            .Table("On each design", ["Attack", "Design", "#Leaves", "Links", "Details"],
                kinds.SelectMany(kind => kind).SelectMany(attack => Designs.Select(design => Row(attack, design))))
            .Table("The schedule's links, each attacked alone", ["Link", .. kinds.Select(kind => "#" + Capital(kind.Key))],
                document.List("singleLinks").GroupBy(each => Link(each["link"])).Select(link => (string[])
                    [link.Key, .. kinds.Select(kind => link.FirstOrDefault(each => each["kind"].Text() == kind.Key) is { } found
                        ? Leaves(found) : Absent)]))
            .Section("How it was made")
            .Facts([.. document.CaseFacts(),
                .. designs.Facts([("Share of K1", "schedule.share", ""), ("Period", "schedule.periodSeconds", "s")], 6)]);
    }

    private static bool IsGuarded(JsonField attack) => attack.Optional("guarded") is not null;

    private static Figure AgainstBudget(IGrouping<string, JsonField> kind, JsonField designs)
    {
        var isForged = kind.Key == "forge";
        var chart = new Chart(new("Links that the attacker reaches") { Whole = true },
            isForged ? new("Swing (MW)") { From = 0 } : new("Least damping ratio (%)"));
        foreach (var (k, design) in Designs.Index())
        {
            (double, double)[] points =
            [
                (0, isForged ? 0 : 100 * designs[design.Member].Plotted("damping")),
                .. kind.Select(attack => (attack.Plotted("budget"), isForged ? attack[design.Member].Plotted("swingMw")
                    : 100 * attack[design.Member].Plotted("damping"))),
            ];
            chart.Line(design.Name, design.Pen, points).Dots(null, design.Pen, points, 5.5 - k);
        }
        if (!isForged)
        {
            chart.Level("Target", Target, 100 * designs.Plotted("target"))
                .Level("No control", Pen.Faint, 100 * designs.Plotted("open"));
        }
        var hidden = kind.Any(attack =>
            Designs.Any(design => attack[design.Member]["unstable"].Flag() && !(attack[design.Member].Figure("damping") < 0)))
            ? " A mode outside the band can be made to grow: see the table." : "";
        return chart.Titled(Capital(kind.Key), kind.Key switch
        {
            "cut" => "The links fall silent.",
            "invert" => "Their sign is flipped.",
            "delay" => "The worst latency up to 2 s is added to them.",
            _ => "They carry a wave at the worst frequency, which saturates the actuator. Lower is better.",
        } + hidden);
    }

    /// <summary>The better of the two static gains, beside the schedule.</summary>
    private static IEnumerable<Figure> Swings(JsonField attack, ControlView[] designs, Grid grid)
    {
        var rival = designs[..2].MinBy(design =>
            (attack[design.Member]["unstable"].Flag(), Math.Round(attack[design.Member].Plotted("swingMw"))))!;
        var shown = new[] { rival, designs[2] }.Select(design => (Design: design, Run: attack[design.Member]))
            .Where(each => each.Run.Optional("traceMw") is not null)
                .Select(each => (each.Design, each.Run, Mw: each.Run["traceMw"].Numbers())).ToArray();
        foreach (var (design, run, mw) in shown)
        {
            var (most, end) = (1.05 * shown.Max(each => each.Mw.Max(Math.Abs)),
                shown.Max(each => (each.Mw.Length - 1) * each.Run.Plotted("stepSeconds")));
            yield return new Chart(Scale.Time with { To = end },
                new("Change of flow (MW)") { From = -most, To = most })
            { Height = 220 }
                .Line(null, design.Pen with { Dash = Dash.Solid, Width = 1.1 },
                    mw.Select((value, k) => (k * run.Plotted("stepSeconds"), value)))
                .Titled($"{design.Name}, budget {Number(attack.Figure("budget"))}: {Leaves(run)}",
                    $"At {With(run.Figure("hz"), "Hz", 3)}, on {DampingWords.Describe(run["branch"].Text(), grid)}.");
        }
    }

    private static string[] Row(JsonField attack, ControlView design)
    {
        var (outcome, kind) = (attack[design.Member], attack["kind"].Text());
        string?[] details =
        [
            outcome.Figure("hz") is > 0 and var hz ? With(hz, "Hz", 3) : null,
            outcome["contingency"].Text() is not "intact" and var outage ? "after " + outage : null,
            outcome.Figure("addedSeconds") is > 0 and var added ? $"{Seconds(added)} added" : null,
            outcome.List("destabilisingLinks") is [_, ..] links ? $"a mode grows by {string.Join(" and ", links.Select(Link))}"
                + (outcome.Figure("destabilisingSeconds") is { } edge ? $" from {Seconds(edge)}" : "") : null,
            outcome.Optional("steady")?.Flag() == false && !outcome["unstable"].Flag() ? "not steady" : null,
            outcome.Figure("detectedSeconds") is { } noticed ? $"noticed after {Seconds(noticed)}" : null,
            outcome.Figure("unnoticedMw") is { } quiet ? $"{With(quiet, "MW", 3)} goes unnoticed" : null,
            outcome["exhaustive"].Flag() ? null : "not exhaustive",
        ];
        return
        [
            design.Name == Designs[0].Name ? $"{Capital(kind)}\u00a0{Number(attack.Figure("budget"))}"
                : "", design.Name + (attack[Guarded.Contains(design) ? "bestGuarded" : "best"].Text() == design.Member ? " (best)"
                    : ""),
            Leaves(outcome), string.Join(", ", outcome.List("links").Select(Link).DefaultIfEmpty("none")),
            string.Join(", ", details.OfType<string>()),
        ];
    }

    private static string Link(JsonField link) => Invariant($"{link.Items()[1].Whole()}\u00a0to\u00a0{link.Items()[0].Whole()}");

    private static string Leaves(JsonField outcome) => (outcome.Figure("damping"), outcome["unstable"].Flag()) switch
    {
        (null, var isLost) => isLost ? "out of step" : With(outcome.Figure("swingMw"), "MW", 3),
        ( >= 0 and var ratio, true) => $"{Percent(ratio)}, unstable",
        var (ratio, _) => Percent(ratio),
    };
}
