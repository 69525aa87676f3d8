using GridResilience.Host.Settings;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;
using GridResilience.Measurement;
using GridResilience.Studies;
using static GridResilience.Reports.MeasurementWords;

namespace GridResilience.Host.Measurement;

/// <summary>What follows from an estimate: the alarms, when the links go off, and when they come back.</summary>
internal static class MeterRules
{
    /// <summary>
    /// The standard errors by which an estimate must lie under the schedule's figure before the links go off. This is a
    /// sequential test, whose boundary spends the chance of a false fallback where it buys most. The first window after a start
    /// or a release comes once, and is where a wrong model first shows, so its boundary is low. Later windows come a hundred
    /// times a day. For a mode that matches its model, chance passes the first in under 1% of starts, and the second in about
    /// 2% of ten-day spans. A 95% interval alone would turn sound links off daily.
    /// </summary>
    private const double FirstWindowErrors = 3, LaterWindowErrors = 4.2;

    /// <summary>The same for the alarm <c>mismatch</c>, which tests every mode in both directions, and is in no hurry.</summary>
    private const double MismatchErrors = 4.5;

    /// <summary>The same for "worse without the links", which is asked only a few times, and while data is scant.</summary>
    private const double WorseErrors = 2.2, MuchWorseErrors = 3.5;

    /// <summary>With less ambient data, in seconds, the estimate is too rough to compare with another.</summary>
    private const double LeastAmbientSeconds = 280;

    /// <summary>
    /// The windows after a stand-down in which a worse estimate is put down to the links, and not to a later change.
    /// </summary>
    private const double TrialWindows = 2;

    /// <summary>A lasting oscillation this near to a mode, as a share of its frequency, may be that mode.</summary>
    private const double NearShare = 0.15;

    public static MeterRecord Next(GridStatus status, Reading reading)
    {
        var (meter, settings, estimate) = (status.Grid.Meter ?? new(), status.Settings.Pmu!, reading.Estimate);
        meter = meter with { Latest = estimate };
        if (estimate.Modes is [var weakest, ..])
        {
            var target = MeterAlarms.TargetOf(status);
            var isUnder = meter.UnderTarget is not null && weakest.Damping < target;
            meter = meter with
            {
                UnderTarget = estimate.Modes.FirstOrDefault(mode => mode.DampingHigh < target) ?? (isUnder ? weakest : null),
                Mismatch = Confirmed(reading, Mismatch) ?? (meter.Mismatch is null ? null : Mismatch(reading)),
            };
            if (estimate.LinksOn && !(weakest.Damping < estimate.FallbackDamping))
                meter = meter with { Standing = null, WorseWithoutLinks = null };
        }
        if (meter.StandDown is { } cause)
        {
            var isOnTrial = (status.Now - cause.At).TotalSeconds <= TrialWindows * settings.WindowSeconds;
            return isOnTrial && !estimate.LinksOn && Confirmed(reading, each => Worse(each, cause.Mode)) is { } worse
                ? meter with { StandDown = null, Standing = cause, WorseWithoutLinks = worse }
                : meter;
        }
        if (meter.WorseWithoutLinks is not null || Confirmed(reading, UnderFallback) is not { } mode) return meter;
        var shortfall = new Shortfall(status.Now, estimate.Id, mode, estimate.FallbackDamping!.Value);
        return settings.OnLowDamping == Reaction.Fallback
            ? meter with { StandDown = shortfall, Standing = null }
            : meter with { Standing = meter.Standing ?? shortfall };
    }

    /// <summary>
    /// A ringdown counts at once. Ambient data must say the same twice in a row, which a chance misfit does not.
    /// </summary>
    private static T? Confirmed<T>(Reading reading, Func<Reading, T?> finding) where T : class =>
        reading.IsRingdown || (reading.Before is { } before && finding(before) is not null) ? finding(reading) : null;

    /// <summary>
    /// A mode whose whole interval is under the fallback's figure, and which surely is not as the schedule's says.
    /// </summary>
    private static ModeReading? UnderFallback(Reading reading) =>
        reading.Estimate is { LinksOn: true } estimate && HasEnoughData(reading)
        ? estimate.Modes.Where((mode, k) => mode.DampingHigh < estimate.FallbackDamping
            && reading.Modes[k].Bound(reading.IsFirstWindow ? FirstWindowErrors : LaterWindowErrors) < estimate.VerifiedDamping)
            .FirstOrDefault()
        : null;

    private static bool HasEnoughData(Reading reading) => reading.IsRingdown || reading.Estimate.Seconds >= LeastAmbientSeconds;

    private static string? Worse(Reading reading, ModeReading with)
    {
        var (without, errors) = (reading.Estimate, HasEnoughData(reading) ? WorseErrors : MuchWorseErrors);
        // The intervals are not symmetric, so each error is taken from the side that faces the other estimate.
        bool IsWorse(ModeReading mode) => with.Damping - mode.Damping > errors / IdentifiedMode.Errors95
            * double.Hypot(with.Damping - with.DampingLow, mode.DampingHigh - mode.Damping);
        if (without.Modes.FirstOrDefault(IsWorse) is { } worse)
            return $"Without them it measured {MeterAlarms.Describe(worse)}.";
        // A mode that was damped, and now swings on without them, has lost the rest of its damping.
        return with.DampingLow > 0
            && without.Forced.FirstOrDefault(each => Math.Abs(each.Hz / with.Hz - 1) < NearShare) is { } lasting
            ? Invariant($"Without them an oscillation at {lasting.Hz:F2} Hz did not die away.")
            : null;
    }

    /// <summary>The first mode that none of the verdicts of its time allows. They list only their least damped modes.</summary>
    private static string? Mismatch(Reading reading)
    {
        if (reading.Estimate.VerifiedDamping is not { } least) return null;
        var listed = reading.Expected.SelectMany(each => each.Modes).ToList();
        var listedUnder = reading.Expected.Min(each => each.Modes.Max(mode => (double?)mode.Ratio) ?? least);
        foreach (var (mode, shown) in reading.Modes.Zip(reading.Estimate.Modes))
        {
            if (listed.Exists(each => ModelComparison.Allows(mode, each.Hz, each.Ratio, MismatchErrors))) continue;
            var near = listed.Where(each => Math.Abs(mode.Hz / each.Hz - 1) <= ModelComparison.HzTolerance)
                .MinBy(each => Math.Abs(each.Ratio - mode.Damping));
            var isWeak = mode.Bound(MismatchErrors) + ModelComparison.DampingTolerance < listedUnder;
            if (near is not null && (isWeak || shown == reading.Estimate.Modes[0]))
                return $"It measures {MeterAlarms.Describe(shown)}, where the model has {Percent(near.Ratio)}.";
            if (isWeak) return $"It measures {MeterAlarms.Describe(shown)}, and the model has no mode as weak near there.";
        }
        return null;
    }
}
