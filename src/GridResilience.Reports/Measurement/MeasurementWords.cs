using System.Numerics;
using GridResilience.Measurement;
using GridResilience.Studies;
using static GridResilience.Reports.Html.Words;

namespace GridResilience.Reports;

/// <summary>The sentences that the summary and the report of <c>gridres measure</c> share.</summary>
internal static class MeasurementWords
{
    /// <summary>A channel is named in a shape if it has this share of the largest, up to so many on each side.</summary>
    private const double LeastShare = 0.3;

    private const int MostNamed = 3;

    public static string Percent(double ratio) => Invariant($"{100 * ratio:F2}%");

    public static string Interval(double low, double high) => Invariant($"{100 * low:F2} to {100 * high:F2}%");

    public static string Headline(MeasurementResult result) => result.Findings switch
    {
        { Modes: [var weakest, ..], Method: var method } => Invariant($"the least damped mode is at {weakest.Hz:F3} Hz, with ")
            + $"{Percent(weakest.Damping)} damping (95% interval {Interval(weakest.DampingLow, weakest.DampingHigh)}), from "
            + (method == DataKind.Ringdown ? "a ringdown" : "ambient data") + (weakest.DampingHigh < 0 ? ". It GROWS" : "")
            + (result.Findings.Forced is [var forced, ..] ? Invariant($". An oscillation at {forced.Hz:F3} Hz is FORCED") : ""),
        { Forced: [var strongest, ..] } => Invariant($"a forced oscillation at {strongest.Hz:F3} Hz; the modes are UNDECIDED"),
        _ => "UNDECIDED: the data shows no mode",
    };

    public static string Agreement(ModelComparison comparison)
    {
        var model = comparison.IsControlled ? "the model under the design's control" : "the model with no control";
        return comparison.Pairs.FirstOrDefault(pair => pair.Agrees == false) switch
        {
            { Model: { } expected, Measured: var mode } => $"The data DISAGREES with {model}: "
                + Invariant($"it has {Percent(mode.Damping)} at {mode.Hz:F3} Hz, where the model has ")
                + Invariant($"{Percent(expected.Damping)} at {expected.Hz:F3} Hz."),
            { Measured: var mode } =>
                Invariant($"The data DISAGREES with {model}, which has no mode like that at {mode.Hz:F3} Hz."),
            _ when comparison.Agrees is null => $"The data cannot say whether it agrees with {model}.",
            _ => $"The data AGREES with {model}, in {Count(comparison.Pairs.Count(pair => pair.Agrees == true), "mode")}."
                + (comparison.Unseen is [var unseen, ..] && comparison.Pairs.All(pair => !(pair.Model?.Damping < unseen.Damping))
                    ? Invariant($" It does not show the model's least damped one, at {unseen.Hz:F3} Hz.") : ""),
        };
    }

    public static string Verdict(ModePair pair) =>
        pair.Agrees switch { true => "agrees", false => "DISAGREES", null => "undecided" };

    /// <summary>Such as "north, east against south".</summary>
    public static string Shape(Complex[] shape, ImmutableArray<MeterChannel> channels)
    {
        var sides = channels.Zip(IdentifiedMode.Normalised(shape)).Where(each => each.Second.Magnitude >= LeastShare)
            .OrderByDescending(each => each.Second.Magnitude).GroupBy(each => each.Second.Real >= 0, each => each.First.Name);
        return string.Join(" against ", sides.Select(side =>
            string.Join(", ", side.Take(MostNamed)) + (side.Count() > MostNamed
                ? Invariant($" and {side.Count() - MostNamed} more") : "")));
    }

    public static string Forced(ForcedEstimate forced, ImmutableArray<MeterChannel> channels)
    {
        var (channel, part) = channels.Zip(forced.Shape).MaxBy(each => each.Second.Magnitude);
        var size = channel.Unit == "Hz"
            ? Number(1000 * part.Magnitude, 3) + " mHz" : $"{Number(part.Magnitude, 3)} {channel.Unit}".TrimEnd();
        return Invariant(
            $"{forced.Hz:F3} Hz from {forced.During.From:F0} to {forced.During.To:F0} s, largest in {channel.Name} ({size}).");
    }

    /// <summary>What was read, and how it was measured.</summary>
    public static IEnumerable<(string Label, string Text)> Facts(MeasurementResult result)
    {
        var (source, findings, screened) = (result.Recording.Source!, result.Findings, result.Findings.Screened);
        yield return ("Data",
            Invariant($"{Count(source.Frames, source.IsStream ? "frame" : "row")} over {source.Seconds:0.#} s, at ")
            + $"{Number(result.Recording.InputRate)} a second" + (source.Start is { } start
            ? Invariant($", from {start:yyyy-MM-dd HH:mm:ss}") : ""));
        if (screened.Channels is [var first, ..])
        {
            var kind = first.Quantity switch
            {
                Quantity.Angle => "angle, measured by their rate of change",
                Quantity.Signal => "no stated meaning, measured as they are",
                var other => MeasurementDocument.Quantities.Of(other),
            };
            yield return ("Channels", Invariant($"{screened.Channels.Length} of {kind}: ")
                + MeasurementStudy.Some([.. screened.Channels.Select(channel => channel.Name)]));
        }
        if (findings.Ringdown is { Fitted.Period: var period } ringdown)
        {
            yield return ("Method",
                Invariant($"damped sinusoids fitted from {period.From:0.#} to {period.To:0.#} s, which explain ")
                + Invariant($"{Math.Floor(1e4 * ringdown.Explained) / 100}% of the swings"));
        }
        else if (findings is { Ambient.Fit: { } fit, Analysed: { } analysed })
            yield return ("Method",
                Invariant($"a model of {fit.Model.A.Rows} states, fitted to {analysed.ValidSeconds:F0} s of ambient data"));
    }
}
