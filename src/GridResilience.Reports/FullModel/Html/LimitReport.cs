using static GridResilience.Reports.Html.PlantWords;
using static GridResilience.Reports.Html.Words;

namespace GridResilience.Reports.Html;

/// <summary>The report of <c>limit</c>.</summary>
internal static class LimitReport
{
    private static readonly ControlView Controlled = new("controlled", "With the design", Pen.Switched);

    public static Page Of(JsonField document)
    {
        ControlView[] controls = document.Find("limitedBy.controlled") is null ? [ControlView.Open]
            : [ControlView.Open, Controlled];
        double? Limit(ControlView control) => document.Figure("extraMw." + control.Member);
        var tone = !(Limit(controls[^1]) >= 0) ? Tone.Bad : document.Figure("gainedMw") <= 0 ? Tone.Caution : Tone.Good;
        return PageOf("Transfer limit report", document)
            .Verdict(tone, AsHeading(document["summary"].Text()),
                "A limit is the last whole MW at which the grid is secure and meets its "
                + "target. Within each group, the units share the change by their MVA bases.")
            .Lists([.. controls.Select(control =>
                (control.Name, (IEnumerable<string>)[document["limitedBy"][control.Member]["text"].Text()])),
                ("Not checked", document.Texts("notChecked"))])
            .Warnings(document.Texts("warnings"))
            .Tiles(controls.Select(control => new Tile(control.Name, Limit(control) is { } mw ? Signed(mw) + " MW" : "Not found",
                    "added to the case's transfer"))
                .Append(document.Figure("gainedMw") is { } gained
                    ? new Tile("Difference", Signed(gained) + " MW", "from the design") : null))
            .Section("Damping against transfer")
            .Figures(Plot(document, controls))
            .Table("The units' output at each limit, in MW", ["Unit", .. controls.Select(control => "#" + control.Name)],
                controls.SelectMany(control => document.List("unitsMw." + control.Member)
                    .Select(unit => (Control: control, Unit: unit)))
                    .GroupBy(each => Invariant($"Bus {each.Unit["bus"].Whole()}, id {each.Unit["id"].Text()}"))
                    .Select(unit => (string[])[unit.Key, .. controls.Select(control =>
                        Number(unit.FirstOrDefault(each => each.Control == control).Unit?.Figure("mw"), 5))]))
            .Section("How it was made")
            .Facts([.. document.CaseFacts(), ("Outages", document["options"]["contingencies"].Text()),
                ("Loads", string.Join(", ", document.Texts("options.loads"))),
                .. document.Facts([("Target", "options.target", ""), ("Gain margin required", "options.gainMargin", ""),
                    ("Delay margin required", "options.delayMarginSeconds", "s"), ("Most faults", "options.faults", "")], 10)]);
    }

    private static Figure Plot(JsonField document, ControlView[] controls)
    {
        var chart = new Chart(SweepPlots.Transfer, SweepPlots.Ratio) { Wide = true, Height = 320 }.Mark(null, Pen.Faint, 0);
        foreach (var control in controls)
        {
            // The design's tests give the damping with no control too.
            (double, double)[] points = [.. (control == Controlled ? [control] : controls)
                .SelectMany(source => document.List("tested." + source.Member))
                .Select(each => (each.Plotted("extraMw"), 100 * each.Plotted(control == Controlled ? "damping" : "openDamping")))
                .DistinctBy(point => point.Item1).Order()];
            chart.Line(control.Name, control.Pen, points).Dots(null, control.Pen, points, 2.5)
                .Mark("Its limit", control.Pen with { Dash = Dash.Dashed, Width = 1.2 },
                    document.Plotted("extraMw." + control.Member));
        }
        var band = document["options"]["band"].Numbers();
        return chart.Level("Target", Target, 100 * document.Plotted("options.target"))
            .Titled(Capital(SweepPlots.Groups(document["options"])),
            $"The least damping from {Number(band[0])} to {With(band[1], "Hz")} over all contingencies, "
            + "at each transfer that was tested. "
            + "A limit lies above the target's line where a margin, a fault or the power flow binds first.");
    }
}
