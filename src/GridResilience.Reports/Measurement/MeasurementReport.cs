using GridResilience.Matpower;
using GridResilience.Reports.Html;
using GridResilience.Studies;
using static GridResilience.Reports.Html.Words;
using static GridResilience.Reports.MeasurementWords;

namespace GridResilience.Reports;

/// <summary>The report of <c>gridres measure</c>.</summary>
internal static class MeasurementReport
{
    /// <summary>With no model to agree with, a mode under the usual target is no good news.</summary>
    private const double WeakDamping = 0.05;

    /// <param name="result">The measurement.</param>
    /// <param name="caseFile">The case that it was compared with, if any.</param>
    /// <param name="warnings">As the user is to read them.</param>
    public static string Of(MeasurementResult result, CaseFile? caseFile, IEnumerable<string> warnings)
    {
        var (findings, comparison, channels) = (result.Findings, result.Comparison, result.Findings.Screened.Channels);
        var tone = comparison?.Agrees == false || findings.Modes.Any(mode => mode.DampingHigh < 0) ? Tone.Bad
            : findings.Modes.IsEmpty || !findings.Forced.IsEmpty || comparison is { Agrees: null }
                || (comparison is null && findings.Modes[0].Damping < WeakDamping) ? Tone.Caution
            : Tone.Good;
        var explanation = comparison is not null ? Agreement(comparison)
            : findings.Undecided ?? "These are the modes that swing in these channels. Others may exist.";
        string[] left = ["modes that these channels do not see", "modes outside 0.1 to 2 Hz, or with over 30% damping",
            "where a forced oscillation comes from"];
        return new Page("Measurement report", result.Recording.Source!.Name, "Oscillations as the measurements show them")
            .Verdict(tone, Capital(Headline(result)), explanation)
            .Lists(("Measured", Facts(result).Select(fact => $"{fact.Label}: {fact.Text}")), ("Not checked", left))
            .Lists(("Forced oscillations, kept out of the modes", findings.Forced.Select(forced => Forced(forced, channels))))
            .Warnings(warnings)
            .Section("Modes")
            .Table("The least damped first", ["#Frequency", "#Damping", "#95% interval", "Shape"], findings.Modes.Select(mode =>
                new[] { With(mode.Hz, "Hz", 3), Percent(mode.Damping), Interval(mode.DampingLow, mode.DampingHigh),
                    Shape(mode.Shape, channels) }))
            .Section($"Beside the model of {caseFile?.Name}", Invariant(
            $"A mode agrees if the model is within {100 * ModelComparison.DampingTolerance} point of its interval, and within ")
                + Invariant($"{100 * ModelComparison.HzTolerance}% of its frequency. Equal shapes have a modal assurance (MAC) ")
                + "of 1.")
            .Table("Matched by frequency and shape", ["#Measured", "#Damping", "#Model", "#Damping", "#Shape (MAC)", "Verdict"],
            Rows(comparison))
            .Section("The data")
            .Figures(MeasurementPlots.Samples(result), MeasurementPlots.Spectrum(result), MeasurementPlots.Fit(result),
            MeasurementPlots.History(result))
            .ToString();
    }

    private static IEnumerable<string[]> Rows(ModelComparison? comparison) => comparison is null ? [] :
    [
        .. comparison.Pairs.Select(pair => new[]
        {
            With(pair.Measured.Hz, "Hz", 3), Percent(pair.Measured.Damping), With(pair.Model?.Hz, "Hz", 3),
            pair.Model is { } model ? Percent(model.Damping) : Absent, Number(pair.ModalAssurance, 2),
            Verdict(pair).ToLowerInvariant(),
        }),
        .. comparison.Unseen.Select(
            mode => new[] { Absent, Absent, With(mode.Hz, "Hz", 3), Percent(mode.Damping), Absent, "not seen in the data" }),
    ];
}
