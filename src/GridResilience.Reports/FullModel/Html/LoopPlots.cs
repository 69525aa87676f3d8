using System.Numerics;
using static GridResilience.Reports.Html.Words;

namespace GridResilience.Reports.Html;

/// <summary>The Bode and Nyquist plots of the loop at each actuator, and the root loci.</summary>
internal static class LoopPlots
{
    public const string Explanation =
        "The loop is broken at one actuator's demand, with the others closed and one gain held. These "
        + "margins are for that actuator alone, and a delay here is on all its entries. The design's margins above are for all "
        + "actuators together, with the delay on the links only, and allow a mode 0.1 points of negative damping.";

    /// <summary>The Bode plots end at these frequencies, and at this gain.</summary>
    private const double LowestHz = 0.01, HighestHz = 10, LeastDecibels = -50;

    /// <summary>
    /// The left margin of a Bode plot, in pixels. It is fixed so that the two halves of a Bode plot have one frequency axis.
    /// </summary>
    private const double BodeMargin = 62;

    /// <summary>A Nyquist plot shows this far round the origin, which has −1 and the unit circle.</summary>
    private const double NyquistReach = 1.6;

    /// <summary>A root locus shows the modes up to this damping ratio, or 10 points past the target.</summary>
    private const double LocusDamping = 0.2;

    private static readonly Pen GainMark = Pen.Chosen, PhaseMark = Pen.Other with { Shape = Shape.Circle },
        Limiting = Pen.Failure with { Width = 1.2 };

    public static string[] Headings { get; } = ["Actuator", "Gain", "Where", "#Gain margin", "#Phase margin", "#Delay margin"];

    public static IEnumerable<string[]> Margins(DampingView view) =>
        view.Document.List("evidence.loops").OrderBy(loop => loop["actuator"].Whole()).Select(loop =>
        {
            string At(string margin, Func<double, string> size) => loop.Optional(margin) is not { } found ? "none"
                : $"{size(found.Plotted("value"))} at {With(found.Figure("hz"), "Hz", 3)}";
            return (string[])
            [
                view.Bus(loop["actuator"].Whole()), NameOf(view, loop), Place(view, loop),
                At("gainMargin", factor => Number(factor, 3))
                    + (loop.Figure("downwardGainMargin.value") is { } least ? $"; down to {Number(least, 2)}" : ""),
                At("phaseMarginDegrees", degrees => $"{Number(Math.Abs(degrees), 3)}° {(degrees < 0 ? "lead" : "lag")}"),
                At("delayMarginSeconds", seconds => Seconds(seconds)),
            ];
        });

    public static IEnumerable<Figure> OfActuators(DampingView view) => view.Document.List("evidence.loops")
        .GroupBy(loop => loop["actuator"].Whole()).OrderBy(same => same.Key).SelectMany(same =>
        {
            var curves = same.Select(loop => Curve.Of(view, loop)).ToArray();
            return new[] { Bode(curves, view.Bus(same.Key)), Nyquist(curves, view.Bus(same.Key)) };
        });

    public static IEnumerable<Figure?> RootLoci(DampingView view) => view.Document.List("evidence.rootLoci").Select(locus =>
    {
        static double Ratio(double[] mode) => -mode[1] / double.Hypot(mode[1], 2 * Math.PI * mode[2]);
        var all = locus["modes"].Rows();
        var modes = Array.FindAll(all, mode => Ratio(mode) < Math.Max(LocusDamping, view.Target + 0.1));
        if (modes.Length == 0) return null;
        IEnumerable<(double, double)> Where(Func<double, bool> holds) =>
            modes.Where(mode => holds(mode[0])).Select(mode => (mode[1], mode[2]));
        var (required, top) = (view.Document.Figure("options.gainMargin") ?? 1, 1.1 * Math.Max(0.1, modes.Max(mode => mode[2])));
        var (pen, size) =
            (ControlView.Held(locus["gain"].Text()).Pen with { Shape = Shape.Circle }, modes.Length < 400 ? 1.5 : 1);
        var edge = -view.Target * 2 * Math.PI * top / Math.Sqrt(1 - view.Target * view.Target);
        return new Chart(new("Real part (1/s)"), new("Frequency (Hz)") { From = 0, To = top }) { Height = 300 }
            .Mark(null, Pen.Faint, 0).Line("Target", PlantWords.Target, [(0, 0), (edge, top)])
            .Dots($"Up to {Number(required)} times", pen, Where(factor => factor <= required), size)
            .Dots($"Up to {Number(all.Max(mode => mode[0]), 3)} times", Pen.Failure, Where(factor => factor > required),
                1.3 * size)
            .Dots(ControlView.Open.Name, PlantWords.Open, Where(factor => factor == 0), 2.4 * size)
            .Dots("As designed", Pen.Chosen, Where(factor => factor == 1), 3 * size)
            .Titled($"Root locus of {NameOf(view, locus, "the ")}",
                $"The weak modes as the whole gain rises from 0, {Place(view, locus)}.{SweepPlots.Method(view)}");
    });

    private static string NameOf(DampingView view, JsonField loop, string article = "") =>
        (view.Switches || loop["gain"].Text() == "local" ? ControlView.Held(loop["gain"].Text()).Name : "Gain") is var name
        && name.StartsWith('K') || article == "" ? name : article + name.ToLowerInvariant();

    private static string Place(DampingView view, JsonField loop) =>
        view.Where(loop)
            + (loop.Figure("latencySeconds") == view.Document.Figure("controller.latencySeconds") ? "" : ", with no latency");

    private static Figure Bode(Curve[] curves, string bus)
    {
        var frequency = new Scale("Frequency (Hz)") { Logarithmic = true, From = LowestHz, To = HighestHz };
        var top = Math.Max(10, 5 + curves.Max(curve => curve.Decibels.Max()));
        var size = new Chart(frequency with { Title = "" }, new("Gain (dB)") { From = LeastDecibels, To = top })
        { Height = 160, LeftMargin = BodeMargin }.Level(null, Pen.Guide, 0);
        var phase = new Chart(frequency, new("Phase (degrees)") { Step = 180 }) { Height = 200, LeftMargin = BodeMargin };
        static double Critical(double degrees) => 360 * Math.Floor(degrees / 360) + 180;
        foreach (var level in curves.SelectMany(curve => curve.Shown).Select(point => Critical(point.Degrees)).Distinct())
            phase.Level(null, Pen.Guide, level);
        foreach (var curve in curves)
        {
            size.Line(curve.Name, curve.Pen, curve.Hz.Zip(curve.Decibels));
            phase.Line(null, curve.Pen, curve.Shown);
        }
        (double Hz, double Decibels, double Degrees)[] Marks(Func<Curve, (double Hz, Complex Value)[]> margins) =>
        [
            .. curves.SelectMany(curve => margins(curve).Where(mark => mark.Hz is >= LowestHz and <= HighestHz)
                .Select(mark => (mark.Hz, 20 * Math.Log10(mark.Value.Magnitude),
                    curve.Shown.MinBy(point => Math.Abs(point.Hz - mark.Hz)).Degrees))),
        ];
        var (gains, phases) = (Marks(curve => curve.GainMargins), Marks(curve => curve.PhaseMargins));
        foreach (var (hz, decibels, _) in gains) size.Line(null, Solid(GainMark), [(hz, 0), (hz, decibels)]);
        foreach (var (hz, _, degrees) in phases) phase.Line(null, Solid(PhaseMark), [(hz, Critical(degrees)), (hz, degrees)]);
        foreach (var (name, pen, marks) in new[] { ("Gain margin", GainMark, gains), ("Phase margin", PhaseMark, phases) })
        {
            size.Dots(name, pen, marks.Select(mark => (mark.Hz, mark.Decibels)));
            phase.Dots(null, pen, marks.Select(mark => (mark.Hz, mark.Degrees)));
        }
        var title = $"Bode plot at bus {bus}";
        Figure upper = size.Titled(title, ""), lower = phase.Titled(title, "");
        return new Figure(title, "A gain margin is the distance to 0 dB where the phase is at an odd multiple of 180°, and a "
            + "phase margin the reverse.",
            id => Markup.Join([upper.Draw(id), lower.Draw(id + "p")]));
    }

    private static Figure Nyquist(Curve[] curves, string bus)
    {
        // The plot is a little wider than high, so that the unit circle is round.
        var chart = new Chart(new("Real part") { From = -1.2 * NyquistReach, To = 1.2 * NyquistReach },
            new("Imaginary part") { From = -NyquistReach, To = NyquistReach })
        { Height = 362 }
            .Line(null, Pen.Faint, Enumerable.Range(0, 73).Select(k => (double.CosPi(k / 36.0), double.SinPi(k / 36.0))))
            .Level(null, Pen.Faint, 0);
        static (double, double) Point(Complex value) => (value.Real, value.Imaginary);
        foreach (var curve in curves)
        {
            chart.Line(curve.Name, curve.Pen, curve.Decibels.Zip(curve.Degrees, (decibels, degrees) =>
                Point(Complex.FromPolarCoordinates(Math.Pow(10, decibels / 20), double.DegreesToRadians(degrees)))));
        }
        return chart.Dots("−1", Pen.Failure, [(-1, 0)], 5)
            .Dots("Gain margin", GainMark, curves.SelectMany(curve => curve.GainMargins).Select(each => Point(each.Value)))
            .Dots("Phase margin", PhaseMark, curves.SelectMany(curve => curve.PhaseMargins).Select(each => Point(each.Value)))
            .Titled($"Nyquist plot at bus {bus}",
                "Positive frequencies, near the unit circle. A curve through −1 is an undamped mode.");
    }

    private static Pen Solid(Pen pen) => pen with { Dash = Dash.Solid, Width = 1 };

    /// <summary>One loop as it is drawn, with its value at the crossovers that end its margins.</summary>
    private sealed record Curve(string Name, Pen Pen, double[] Hz, double[] Decibels, double[] Degrees,
        (double Hz, Complex Value)[] GainMargins, (double Hz, Complex Value)[] PhaseMargins)
    {
        /// <summary>The phase within the Bode plot's frequencies, with no jump where it passes 180°.</summary>
        public (double Hz, double Degrees)[] Shown { get; } =
            Unwrapped([.. Hz.Zip(Degrees, Decibels).Where(each => each.First is >= LowestHz and <= HighestHz)]);

        public static Curve Of(DampingView view, JsonField loop)
        {
            (double, Complex)[] At(Func<double, Complex> value, params string[] margins) =>
                [.. margins.Select(loop.Optional).OfType<JsonField>()
                    .Select(at => (at.Plotted("hz"), value(at.Plotted("value"))))];
            var isUsual = loop["gain"].Text() != "local" && loop["scenario"].Text() == view.Scenarios[0]["name"].Text()
                && loop["contingency"].Text() == "intact" && Place(view, loop) == view.Where(loop);
            return new(NameOf(view, loop) + (isUsual ? "" : " " + Place(view, loop)),
                isUsual ? ControlView.Held(loop["gain"].Text()).Pen with { Width = 1.6 } : Limiting,
                loop["hz"].Numbers(), loop["decibels"].Numbers(), loop["degrees"].Numbers(),
                At(factor => -1 / factor, "gainMargin", "downwardGainMargin"),
                At(lag => -Complex.FromPolarCoordinates(1, double.DegreesToRadians(lag)), "phaseMarginDegrees"));
        }

        /// <summary>
        /// Removes the jumps from a phase. It then lies within ±180° where the gain is highest, so that like loops are not drawn
        /// a whole turn apart.
        /// </summary>
        private static (double, double)[] Unwrapped((double Hz, double Degrees, double Decibels)[] points)
        {
            for (var k = 1; k < points.Length; k++)
                points[k].Degrees = points[k - 1].Degrees + Math.IEEERemainder(points[k].Degrees - points[k - 1].Degrees, 360);
            var turns = Math.Round(points.DefaultIfEmpty().MaxBy(point => point.Decibels).Degrees / 360);
            return Array.ConvertAll(points, point => (point.Hz, point.Degrees - 360 * turns));
        }
    }
}
