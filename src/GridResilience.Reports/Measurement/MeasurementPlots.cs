using GridResilience.Measurement;
using GridResilience.Reports.Html;
using GridResilience.Studies;

namespace GridResilience.Reports;

/// <summary>The plots of <c>gridres measure</c>. Each is null where the data has nothing to show.</summary>
internal static class MeasurementPlots
{
    private const int MostSpans = 700, MostChannels = 4, MostModes = 3;

    private static readonly Scale Frequency = new("Frequency (Hz)") { From = 0, To = ForcedSearch.HighestHz };

    public static Figure? Samples(MeasurementResult result)
    {
        var (findings, (channels, signals, _, _)) = (result.Findings, result.Findings.Screened);
        if (channels.IsEmpty || signals.Length < 2) return null;
        var (scale, unit) = UnitOf(channels[0]);
        var chart = new Chart(Time(signals.Period), new($"Change ({unit})")) { Wide = true }
            .Bands("Forced oscillation", Pen.Second, findings.Forced.Select(forced => (forced.During.From, forced.During.To)))
            .Bands("Fitted", Pen.Switched, findings.Ringdown is { Fitted.Period: var fitted } ? [(fitted.From, fitted.To)] : []);
        var shape = findings.Forced.FirstOrDefault()?.Shape ?? findings.Modes.FirstOrDefault()?.Shape;
        var shown = Enumerable.Range(0, channels.Length).OrderByDescending(c => shape?[c].Magnitude).Take(MostChannels).Order();
        foreach (var (c, pen) in shown.Zip(Pen.Series))
        {
            var first = signals.Values[c].FirstOrDefault(double.IsFinite);
            chart.Line(channels[c].Name, pen with { Width = 0.9, Dash = Dash.Solid },
                Curve(signals, k => scale * (signals.Values[c][k] - first)));
        }
        return chart.Titled("Signals", "Each from its first value, after filtering to about 10 samples a second."
            + (channels.Length > MostChannels
            ? Invariant($" These are the {MostChannels} of {channels.Length} channels that swing most.") : ""));
    }

    public static Figure? Spectrum(MeasurementResult result)
    {
        if (result.Spectrum is not { } spectrum) return null;
        var chart = new Chart(Frequency, Density(result))
            .Line(null, Pen.Chosen with { Width = 1.2 }, Curve(result, spectrum.StepHz, spectrum.Densities));
        foreach (var (k, mode) in result.Findings.Modes.Index())
            chart.Mark(k == 0 ? "Mode" : null, Pen.First with { Width = 1.2 }, mode.Hz);
        foreach (var (k, forced) in result.Findings.Forced.Index())
            chart.Mark(k == 0 ? "Forced oscillation" : null, Pen.Failure with { Width = 1.2, Dash = Dash.Dotted }, forced.Hz);
        return chart.Titled(
            "Spectrum", "Summed over the channels. A mode is a broad peak, and a forced oscillation a sharp one.");
    }

    public static Figure? Fit(MeasurementResult result)
    {
        var (data, fit) = (Pen.Faint with { Width = 2.5 }, Pen.Switched with { Width = 1.4 });
        if (result.AmbientFit is var (measured, densities))
        {
            return new Chart(Frequency with { To = Filters.HighestHz }, Density(result))
                .Line("Data", data, Curve(result, measured.StepHz, measured.Densities)
                .Where(point => point.X <= Filters.HighestHz))
                .Line("Fitted model", fit, Curve(result, measured.StepHz, densities))
                .Titled("Fit",
                "The spectrum of the data that was fitted, and that of the model which gave the modes.");
        }
        if (result.Findings is not { Ringdown.Fitted: var curves, Analysed: { } analysed, Modes: [var weakest, ..] }) return null;
        var loadings = result.Findings.Components!.Loadings;
        var c = Enumerable.Range(0, weakest.Shape.Length).MaxBy(k => weakest.Shape[k].Magnitude);
        var (channel, window) = (result.Findings.Screened.Channels[c], analysed.During(curves.Period));
        var (scale, unit) = UnitOf(channel);
        double InChannel(Signals components, int k) => scale * Enumerable.Range(0, components.Count)
            .Sum(j => loadings[c, j] * components.Values[j][k]);
        var level = Enumerable.Range(0, window.Length).Average(k => InChannel(window, k));
        return new Chart(Time(curves.Period), new($"Swing ({unit})"))
            .Line("Data", data, Curve(window, k => InChannel(window, k) - level))
            .Line("Fitted", fit, Curve(curves, k => InChannel(curves, k) - level))
            .Titled("Fit", $"In {channel.Name}, where the least damped mode is largest.");
    }

    public static Figure? History(MeasurementResult result)
    {
        if (result.History.Length < 2 || result.Findings.Modes.IsEmpty) return null;
        var isRingdown = result.Findings.Ringdown is not null;
        double At(WindowEstimate window) => isRingdown ? window.During.From : (window.During.From + window.During.To) / 2;
        var times = result.History.Select(At).ToArray();
        (double From, double To) Around(int k) => ((times[k] + (k > 0 ? times[k - 1] : 2 * times[0] - times[1])) / 2,
            (times[k] + (k + 1 < times.Length ? times[k + 1] : 2 * times[^1] - times[^2])) / 2);
        var time = new Scale(isRingdown ? "Start of the fit (s)" : "Middle of the window (s)");
        var chart = new Chart(time, new("Damping (%)")) { Wide = true };
        var modes = result.Findings.Modes;
        foreach (var (mode, pen) in modes.Take(MostModes).Zip([Pen.Failure, Pen.First, Pen.Switched]))
        {
            var found = result.History.Select(window => window.Modes.Where(each => Math.Abs(each.Hz / mode.Hz - 1) < 0.1
                && modes.MinBy(other => Math.Abs(other.Hz - each.Hz)) == mode).MinBy(each => Math.Abs(each.Hz - mode.Hz)))
                .ToArray();
            // The colour's first two digits are its opacity.
            chart.Boxes(null, pen with { Colour = "#30" + pen.Colour[1..] }, found.Index().Where(each => each.Item is not null)
                .Select(each => (Around(each.Index).From, 100 * each.Item!.DampingLow, Around(each.Index)
                .To, 100 * each.Item.DampingHigh)));
            var points = times.Zip(found, (time, each) => (time, 100 * each?.Damping ?? double.NaN)).ToArray();
            chart.Line(null, pen with { Width = 1.4 }, points).Dots(Invariant($"{mode.Hz:F2} Hz"), pen, points, 3);
        }
        return chart.Titled("Damping over time", "The bands are 95% intervals. " + (isRingdown
            ? "Each point is a fit from a later start, when the swing is smaller. A trend shows that damping depends on its size."
            : Invariant($"Each point is of a window of {result.History[0].During.Seconds:F0} s. Windows may overlap.")));
    }

    private static Scale Time(Period period) => new("Time (s)") { From = period.From, To = period.To };

    private static (double Scale, string Unit) UnitOf(MeterChannel channel) => channel.Unit == "Hz"
        ? (1000, "mHz") : (1, channel.Unit ?? "as given");

    private static Scale Density(MeasurementResult result)
    {
        var channel = result.Findings.Screened.Channels[0];
        var unit = channel.Unit is null ? "relative" : UnitOf(channel).Unit + "²/Hz";
        return new($"Power density ({unit})") { Logarithmic = true };
    }

    private static IEnumerable<(double X, double Y)> Curve(MeasurementResult result, double stepHz, double[] densities)
    {
        var (scale, signals) = (UnitOf(result.Findings.Screened.Channels[0]).Scale, result.Findings.Screened.Signals);
        return densities.Select((density, k) => (X: k * stepHz, Y: density * Math.Pow(scale / signals.Gain(k * stepHz), 2)))
            .Where(point => point.X is >= ForcedSearch.LowestHz and <= ForcedSearch.HighestHz);
    }

    /// <summary>Each span keeps its extremes, so that no peak is lost, and any gap.</summary>
    private static IEnumerable<(double X, double Y)> Curve(Signals signals, Func<int, double> value) =>
        Enumerable.Range(0, signals.Length).Select(k => (X: signals.TimeOf(k), Y: value(k))).Chunk(1 + signals.Length / MostSpans)
            .SelectMany(span => new[] { span.MinBy(point => point.Y), span.MaxBy(point => point.Y) }.Distinct().Order());
}
