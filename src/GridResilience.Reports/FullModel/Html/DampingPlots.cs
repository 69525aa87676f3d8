using static GridResilience.Reports.Html.PlantWords;
using static GridResilience.Reports.Html.Words;

namespace GridResilience.Reports.Html;

/// <summary>The charts of a damping report. None is wide, so each can be read on a phone.</summary>
internal static class DampingPlots
{
    /// <summary>The plot of the modes reaches this far in damping ratio past the weakest, to show its neighbours.</summary>
    private const double ShownPastLeast = 0.08;

    /// <summary>
    /// A chart has at most this many rows, and a label this many characters, so that it can be read on a phone.
    /// </summary>
    private const int MostRows = 12, LongestLabel = 28;

    private static readonly Scale Ratio = new("Least damping ratio (%)");

    public static Figure? Plane(DampingView view)
    {
        // σ = −ζ·ω/√(1 − ζ²).
        static (double X, double Y) Point((double Hz, double Ratio) mode) =>
            (-mode.Ratio * 2 * Math.PI * mode.Hz / Math.Sqrt(1 - mode.Ratio * mode.Ratio), mode.Hz);
        var (open, switched) = (view.Document["intactModes"]["open"].Pairs(), view.Document["intactModes"]["switched"].Pairs());
        if (open.Length + switched.Length == 0) return null;
        // Well damped modes would squeeze those that matter against the axis.
        var least = new[] { open, switched }.Where(modes => modes.Length > 0).Max(modes => modes.Min(mode => mode.Y));
        var limit = Math.Ceiling(
            100 * Math.Min(DampingDocument.MostListedDamping, Math.Max(view.Target, least) + ShownPastLeast)) / 100;
        (open, switched) = (Array.FindAll(open, mode => mode.Y < limit), Array.FindAll(switched, mode => mode.Y < limit));
        var (top, size) = (1.1 * open.Concat(switched).Max(mode => mode.X), open.Length <= 20 ? 5 : open.Length <= 120 ? 3 : 1.8);
        var chart = new Chart(new("Real part (1/s)"), new("Frequency (Hz)") { From = 0, To = top }) { Height = 300 }
            .Mark(null, Pen.Faint, 0).Dots(ControlView.Open.Name, Open, open.Select(Point), size);
        if (view.HasControl) chart.Dots(Capital(view.UnderDelivered), Pen.Switched, switched.Select(Point), 0.85 * size);
        return chart.Line($"Target, {Percent(view.Target)}", Target, [(0, 0), Point((top, view.Target))])
            .Titled("Modes of the intact grid", $"Those under {Number(100 * limit)}%. A mode left of the line meets the target.");
    }

    /// <summary>The shape of the mode that limits the design, and those of the intact grid that the evidence has.</summary>
    public static IEnumerable<Figure?> Shapes(DampingView view)
    {
        var worst = view.Document["damping"]["switched"];
        var where = worst["contingency"].Text().Split(' ')[0] is "intact" or "link" or "invert"
            ? "on the intact grid" + view.Suffix(worst) : "after " + view.Describe(worst, "contingency");
        var weakest = view.Document.Optional("weakestMode");
        return view.Document.List("evidence.shapes")
            .Where(mode => !(Math.Abs(mode.Plotted("hz") - weakest?.Plotted("hz") ?? 1) < 1e-6))
            .Select(mode => Shape(mode, $"The shape of the {With(mode.Figure("hz"), "Hz", 3)} mode", "on the intact grid"))
            .Prepend(Shape(weakest, "The weakest mode's shape", where));
    }

    private static Figure? Shape(JsonField? mode, string title, string where)
    {
        if (mode?.List("units") is not [_, ..] all) return null;
        var units = all.Take(MostRows).Select(unit => (
            Name: Invariant(
                $"{unit["bus"].Whole()}{(unit["id"].Text() is var id && id == "1" ? "" : ":" + id[..Math.Min(4, id.Length)])}"),
            Phase: Math.Round(unit.Plotted("phaseDegrees")),
            Part: unit.Plotted("amplitude") * Math.Cos(double.DegreesToRadians(unit.Plotted("phaseDegrees")))))
            .OrderByDescending(unit => unit.Part).ToArray();
        IEnumerable<(int, double, double)> Bars(bool with) =>
            units.Index().Where(unit => unit.Item.Part >= 0 == with).Select(unit => (unit.Index, 0.0, unit.Item.Part));
        var rows = new Scale("Bus (phase)") { Categories = [.. units.Select(unit => $"{unit.Name} ({Number(unit.Phase)}°)")] };
        return new Chart(new("Swing of its speed, in step with the leader's"), rows) { Height = 300 }
            .Bars("With the leader", Pen.Chosen, Bars(true)).Bars("Against it", Pen.Faint, Bars(false)).Mark(null, Pen.Faint, 0)
            .Titled(title,
                $"{With(mode.Figure("hz"), "Hz", 3)} and {Percent(mode.Figure("damping"))} with no control, {where}. "
                + (all.Length > MostRows ? Invariant($"These {MostRows} units take most part. ") : "")
                + "The leader takes the largest part.");
    }

    /// <summary>Each control's weakest contingencies, so that none is shown on another's ground alone.</summary>
    public static Figure Worst(DampingView view)
    {
        var shown = view.Controls.SelectMany(control => view.Targeted.Where(each => each.Figure(control.Member) is not null)
                .OrderBy(each => each.Figure(control.Member)).Index())
            .OrderBy(each => each.Index).Select(each => each.Item).Prepend(view.Targeted[0]).Distinct().Take(MostRows)
            .OrderBy(each => view.RatioOf(view.Controls[^1], each)).ToArray();
        var rows = new Scale("")
        {
            Categories =
                [.. shown.Select(each => Shortened(each["name"].Text() + view.Suffix(each)))],
        };
        var chart = new Chart(Ratio, rows) { Height = 300 };
        foreach (var control in view.Controls)
            chart.Dots(control.Name, control.Pen,
                shown.Select((each, row) => (100 * view.RatioOf(control, each) ?? double.NaN, (double)row)),
                control == view.Delivered ? 3.6 : 5);
        return chart.Mark("Target", Target, 100 * view.Target)
            .Titled("Damping by contingency", "The intact grid, and the weakest for each control.");
    }

    /// <summary>Each control's least damping in the scenarios where the schedule has least.</summary>
    public static Figure? ByScenario(DampingView view)
    {
        if (view.Scenarios.Length < 2) return null;
        static double Least(JsonField scenario, ControlView control) => scenario["damping"][control.Member].Plotted("worst");
        var shown = view.Scenarios.OrderBy(each => Least(each, view.Controls[^1])).Take(MostRows).ToArray();
        var rows = new Scale("") { Categories = [.. shown.Select(each => Shortened(each["name"].Text()))] };
        var chart = new Chart(Ratio, rows) { Height = 300 };
        foreach (var control in view.Controls)
        {
            chart.Dots(control.Name, control.Pen, shown.Select((each, row) => (100 * Least(each, control), (double)row)),
                control == view.Delivered ? 3.6 : 5);
        }
        return chart.Mark("Target", Target, 100 * view.Target).Titled("Damping by scenario", "The worst contingency in each.");
    }

    public static Figure? Ranked(DampingView view)
    {
        if (view.Targeted.Length <= MostRows) return null;
        var chart = new Chart(new("Contingencies, the weakest first") { Whole = true, From = 1 }, Ratio) { Height = 300 };
        foreach (var control in view.Controls)
        {
            chart.Line(control.Name, control.Pen, view.Targeted.Select(each => each.Figure(control.Member))
                .OfType<double>().Order()
                .Select((ratio, k) => (k + 1.0, 100 * ratio)));
        }
        return chart.Level("Target", Target, 100 * view.Target)
            .Titled("All that the target applies to",
                "Each control is sorted by itself, with the loss of each of its own links.");
    }

    public static IEnumerable<Figure> Fault(DampingView view)
    {
        if (view.Document.Optional("worstFault") is not { } fault) yield break;
        var step = fault["stepSeconds"].Number();
        IEnumerable<(double, double)> InTime(double[] values) => values.Select((value, k) => (k * step, value));
        var spread = new Chart(Scale.Time, new("Spread (degrees)") { From = 0 })
            .Line(ControlView.Open.Name, Open, InTime(fault["openSpreadDegrees"].Numbers()));
        if (view.HasControl) spread.Line(Capital(view.UnderDelivered), Pen.Switched, InTime(fault["spreadDegrees"].Numbers()));
        var which = view.Document.Texts("security.faults.lost") is [_, ..]
            || fault.Optional("end")?.Text() is "lostLater" or "lostInFirstSwing"
            ? "The line ends where synchronism is lost."
            : fault.Optional("end")?.Text() == "persists" ? "This swing does not decay."
            : fault.Optional("end")?.Text() == "unsolved" ? "The line ends where the solver fails."
            : view.HasControl ? "This fault asks the most energy of an actuator." : "";
        yield return spread.Titled("Rotor angles",
            $"The most by which two machines have moved apart, for {view.Describe(fault, "name")}. "
            + which);
        if (view.Document.Find("evidence.tieFlow") is { } tie)
        {
            var flow = new Chart(Scale.Time, new("Flow (MW)")).Line(ControlView.Open.Name, Open, InTime(tie["openMw"].Numbers()));
            if (view.HasControl) flow.Line(Capital(view.UnderDelivered), Pen.Switched, InTime(tie["controlledMw"].Numbers()));
            yield return flow.Titled("The tie line's flow",
                $"On {view.Branch(tie["branch"].Text(), fault)}, which has the largest "
                + "part in the weakest mode that is left after this fault.");
        }
        if (!view.HasControl) yield break;
        var traces = view.Ratings.Keys.Zip(fault["actuatorMw"].Rows())
            .OrderByDescending(each => each.Second.Sum(Math.Abs)).ToArray();
        var power = new Chart(Scale.Time, new("Power (MW)"));
        foreach (var (k, (_, mw)) in traces.Skip(Pen.Series.Length).Index())
            power.Line(k == 0 ? "The others" : null, Pen.Faint, InTime(mw));
        foreach (var ((bus, mw), pen) in traces.Zip(Pen.Series))
            power.Line(Invariant($"Bus {bus}"), pen with { Width = 1.2 }, InTime(mw));
        yield return power.Titled("Each actuator's power", "Above zero it feeds the grid.");
    }

    private static string Shortened(string name) => name.Length > LongestLabel ? name[..(LongestLabel - 1)] + "…" : name;
}
