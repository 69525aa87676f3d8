using GridResilience.Grids;
using static GridResilience.Reports.Html.PlantWords;
using static GridResilience.Reports.Html.Words;

namespace GridResilience.Reports.Html;

/// <summary>The damping against the latency and against a transfer, and the buses ranked by residue.</summary>
internal static class SweepPlots
{
    public static Scale Transfer { get; } = new("Transfer added to the case's (MW)");

    public static Scale Ratio { get; } = new("Least damping ratio (%)");

    public static string Method(DampingView view) =>
        view.Document.Find("evidence.reduced")?.Flag() == true ? " On a reduced model." : "";

    public static Figure? AgainstLatency(DampingView view)
    {
        if (view.Document.Find("evidence.againstLatency")?.Rows() is not [var first, ..] rows) return null;
        var chart = new Chart(new("Latency (s)") { From = 0 }, Ratio) { Height = 300 };
        ControlView[] controls = [view.Delivered, ControlView.Held("k1"), ControlView.Held("k2")];
        foreach (var (k, control) in controls.Take(first.Length - 1).Index())
            chart.Line(control.Name + (k > 0 ? " held" : ""), control.Pen, rows.Select(row => (row[0], 100 * row[k + 1])));
        var latency = view.Document.Plotted("controller.latencySeconds");
        return chart.Level("Target", Target, 100 * view.Target).Mark("Design's latency", Pen.Chosen with { Width = 1 }, latency)
            .Mark("With the delay margin required", Pen.Guide, latency + view.Document.Plotted("options.delayMarginSeconds"))
            .Titled("Damping against latency",
                $"From {view.Band}, {view.Where(view.Document["damping"]["switched"])}, "
                + $"where the design has least.{Method(view)}");
    }

    public static Figure? AgainstTransfer(DampingView view)
    {
        if (view.Document.Find("evidence.againstTransfer") is not { } sweep || sweep["points"].Rows() is not [_, _, ..] rows)
            return null;
        var chart = new Chart(Transfer, Ratio) { Height = 300 }.Mark(null, Pen.Faint, 0)
            .Line(ControlView.Open.Name, Open, rows.Select(row => (row[0], 100 * row[1])));
        if (view.HasControl) chart.Line(view.Delivered.Name, Pen.Switched, rows.Select(row => (row[0], 100 * row[2])));
        return chart.Level("Target", Target, 100 * view.Target).Titled("Damping against transfer",
            $"{Capital(Groups(sweep))}, {view.Where(sweep)}. A line ends early where the power flow does. "
            + "This is one contingency; 'gridres limit' checks them all.");
    }

    /// <summary>Names the groups of a transfer, such as "from buses 1 and 2 to bus 3".</summary>
    public static string Groups(JsonField owner)
    {
        string Buses(string name) => BusList.Of([.. owner.List(name).Select(bus => bus.Whole())]);
        return $"from {Buses("from")} to {Buses("to")}";
    }

    public static string? ResidueExplanation(DampingView view) =>
        view.Document.Find("evidence.residues") is not { } residues ? null
        : $"Ranked by their residue in the weakest mode with no control: {With(residues.Figure("hz"), "Hz", 3)} and "
            + $"{Percent(residues.Figure("damping"))}, {view.Where(residues)}. A bar is the damping that "
            + "1000 MW/Hz would add, to first order and at the best phase. "
            + "The search also weighs the other modes, the outages and the margins.";

    public static IEnumerable<Figure> Residues(DampingView view) =>
        from ranking in new[] { ("sites", "Sites", "Every bus, each with the best sensor."),
            ("sensors", "Sensors", "The generators' and actuators' buses, each with the best site.") }
        let buses = view.Document.List("evidence.residues." + ranking.Item1)
        where buses.Length > 0
        let names = buses.Select(each => Invariant($"{each["bus"].Whole()} ({each["rank"].Whole()})"))
        let rows = new Scale("Bus (rank)") { Categories = [.. names] }
        let bars = buses.Select((each, row) =>
            (Row: row, Size: 100 * each.Plotted("dampingPer1000MwPerHz"), IsUsed: each["used"].Flag()))
            .ToLookup(bar => bar.IsUsed, bar => (bar.Row, 0.0, bar.Size))
        select new Chart(new("Damping added (points)") { From = 0 }, rows) { Height = Math.Max(240, 60 + 17 * buses.Length) }
            .Bars("In the design", Pen.Switched, bars[true]).Bars("Not in the design", Pen.Faint, bars[false])
            .Titled(ranking.Item2, ranking.Item3);
}
