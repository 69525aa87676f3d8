using GridResilience.Measurement;

namespace GridResilience.Studies;

/// <summary>All that <c>gridres measure</c> reports.</summary>
/// <param name="Recording">What was read.</param>
/// <param name="Findings">What it shows.</param>
/// <param name="History">The estimates of shorter stretches, in order of time.</param>
/// <param name="Comparison">With a model; null if none was given.</param>
internal sealed record MeasurementResult(
    Recording Recording, ModeFindings Findings, ImmutableArray<WindowEstimate> History, ModelComparison? Comparison)
{
    /// <summary>The spectrum of the data that was measured, before anything was taken out. It is null if there is none.</summary>
    public PowerSpectrum? Spectrum { get; init; }

    /// <summary>
    /// The spectrum without forced oscillations and disturbances, with the model's density at each of its frequencies.
    /// </summary>
    public (PowerSpectrum Measured, double[] Fitted)? AmbientFit { get; init; }

    public ImmutableArray<string> Warnings { get; init; } = [];
}

/// <summary>The job of <c>gridres measure</c>.</summary>
internal static class MeasurementStudy
{
    /// <summary>Damping is followed over time in windows of at most this many seconds, and in up to 40 of them.</summary>
    private const double WindowSeconds = 600, FewWindows = 8, MostWindows = 40;

    /// <summary>A spectrum's windows resolve 0.01 Hz, in seconds.</summary>
    private const double SpectrumSeconds = 100;

    /// <summary>The names that a warning lists.</summary>
    private const int MostNames = 6;

    /// <exception cref="InputException">The times that are asked for are not in the recording.</exception>
    public static MeasurementResult Run(Recording recording, MeterRequest request, ModelModes? model, Job job)
    {
        var (asked, held) = (request.During, recording.Signals.Period);
        if (held.Seconds > 0 && (asked.From >= held.To || asked.To <= held.From))
        {
            throw new InputException(Invariant($"The data runs from {held.From:0.#} to {held.To:0.#} s. ")
                + "Give `FromSeconds` and `ToSeconds` within that.");
        }
        var findings = ModeEstimator.Estimate(
            recording, request with { SchedulePeriodSeconds = model?.PeriodSeconds ?? request.SchedulePeriodSeconds }, job);
        var comparison = model is null ? null : ModelComparison.Of(findings, model);
        var seconds = Math.Clamp(findings.Screened.Signals.Period.Seconds / 2, Ringdown.MostSeconds, SpectrumSeconds);
        var shown = findings.Ringdown is { } ringdown ? findings.Components?.Signals.During(ringdown.Fitted.Period)
            : findings.Components?.Signals;
        return new(recording, findings, History(findings, job), comparison)
        {
            Spectrum = shown is null ? null : PowerSpectrum.Of(shown, seconds),
            AmbientFit = findings is { Ambient: { Fit: not null } ambient, Analysed: { } analysed }
                && PowerSpectrum.Of(analysed, seconds) is var measured
                    ? (measured, [.. measured.Densities.Select((_, k) => k * measured.StepHz is var hz && hz <= Filters.HighestHz
                        ? ambient.Density(hz) * Math.Pow(analysed.Gain(hz), 2) : double.NaN)])
                    : null,
            Warnings = [.. recording.Warnings, .. WarningsOf(findings), .. comparison?.Warnings ?? []],
        };
    }

    public static string Some(IReadOnlyList<string> names) => string.Join(", ", names.Take(MostNames))
        + (names.Count > MostNames ? Invariant($" and {names.Count - MostNames} more") : "");

    private static IEnumerable<string> WarningsOf(ModeFindings findings)
    {
        var (_, signals, frozen, patchy) = findings.Screened;
        if (!frozen.IsEmpty) yield return $"These channels are frozen, and were left out: {Some(frozen)}.";
        if (!patchy.IsEmpty) yield return $"These channels lack too many samples, and were left out: {Some(patchy)}.";
        if (signals.Period.Seconds - signals.ValidSeconds is > 1 and var lost && signals.Count > 0)
            yield return Invariant($"Gaps and frozen stretches take {lost:0.#} s of the {signals.Period.Seconds:0.#} s.");
        if (Filters.UsableShare * signals.Rate is < Filters.HighestHz and var highest)
            yield return Invariant($"At {signals.Rate:0.##} samples a second, nothing over {highest:0.##} Hz can be measured.");
        if (findings.Forced.Length > 0 && signals.ValidSeconds < Ambient.LeastSeconds)
            yield return "In so short a recording, a mode with almost no damping can pass for a forced oscillation.";
        if (findings.Forced.Any(forced => Math.Abs(forced.Hz - Math.Max(1, Math.Round(forced.Hz))) < 1e-3))
            yield return "An oscillation at a whole number of hertz may come from a PMU whose clock is corrected once a second.";
        foreach (var warning in findings.Warnings) yield return warning;
        if (findings.Undecided is { } reason) yield return reason;
    }

    private static ImmutableArray<WindowEstimate> History(ModeFindings findings, Job job)
    {
        if (findings.Ringdown is { } ringdown) return ringdown.Windows;
        if (findings is not { Modes.IsEmpty: false, Analysed: { Period: var period } signals }) return [];
        var length = Math.Clamp(period.Seconds / 2, 1.5 * Ambient.LeastSeconds, WindowSeconds);
        // A few windows overlap by three quarters. Many overlap less, which keeps the work in step with the data.
        var further = (period.Seconds - length) / length;
        var steps = (int)Math.Clamp(Math.Ceiling(Math.Min(4 * further, Math.Max(FewWindows, further))), 0, MostWindows - 1);
        return [.. Enumerable.Range(0, steps == 0 ? 0 : steps + 1).Select(k =>
        {
            job.Report("Following the damping over time", k, steps + 1);
            var from = period.From + k * (period.Seconds - length) / steps;
            var window = new Period(from, from + length);
            return new WindowEstimate(window, Ambient.Of(signals.During(window)).Modes);
        })];
    }
}
