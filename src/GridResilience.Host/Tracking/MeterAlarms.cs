using GridResilience.Host.Settings;
using GridResilience.Host.Storage;
using static GridResilience.Reports.MeasurementWords;

namespace GridResilience.Host.Tracking;

/// <summary>What the mode meter's findings forbid, and what they tell the operator.</summary>
internal static class MeterAlarms
{
    /// <summary>The damping ratio that a grid with no damping design is held to.</summary>
    public const double UsualTarget = 0.05;

    /// <summary>A model may be off by this share of a mode's frequency, so an oscillation that near may be the mode.</summary>
    private const double NearShare = 0.1;

    public static IEnumerable<Objection> Objections(GridStatus status)
    {
        var meter = status.Grid.Meter;
        if (meter?.StandDown is { } shortfall)
            yield return new(Cause.Measured, $"{Describe(shortfall)} Have the model checked. The links stay off until released.");
        if (status.Settings.Pmu is { OnLostStream: Reaction.Fallback } && meter is not { Receiving: true })
        {
            yield return new(Cause.Pmu, (meter?.StreamTrouble ?? "The PMU streams have not given data yet.")
                + " Switching resumes by itself once they do.");
        }
    }

    public static IEnumerable<AlarmCondition> Due(GridStatus status)
    {
        if (status.Grid.Meter is not { } meter) return [];
        AlarmCondition?[] conditions =
        [
            Measured(status, meter),
            meter.Latest?.Forced is [_, ..] forced ? Forced(status, forced) : null,
            meter.Mismatch is not { } mismatch ? null : new(AlarmKind.Mismatch, AlarmPriority.Medium,
                $"The grid does not swing as its model says. {mismatch} Every verdict rests on that model: have it checked."),
            meter.StreamTrouble is not { } trouble ? null : new(AlarmKind.Pmu, AlarmPriority.Medium,
                $"{trouble} {(meter.Receiving ? "Bad samples are left out." : "Nothing is measured from it meanwhile.")} "
                + "Check the PMU, its concentrator and the network."),
        ];
        return conditions.OfType<AlarmCondition>();
    }

    public static string Describe(ModeReading mode) => Invariant($"{Percent(mode.Damping)} damping at {mode.Hz:F2} Hz ")
        + $"(95% interval {Interval(mode.DampingLow, mode.DampingHigh)})";

    public static string Describe(Shortfall shortfall) => $"With its links on, the grid measured {Describe(shortfall.Mode)}, "
        + $"which is under the {Percent(shortfall.FallbackDamping)} that the model gives for the fallback.";

    private static AlarmCondition? Measured(GridStatus status, MeterRecord meter) => meter switch
    {
        { StandDown: { } shortfall } => new(AlarmKind.Measured, AlarmPriority.High, Describe(shortfall)),
        { Standing: { } shortfall, WorseWithoutLinks: { } worse } => new(AlarmKind.Measured, AlarmPriority.High,
            $"The links were helping, and are back on, but the damping is low. {Describe(shortfall)} {worse} "
            + "Reduce the transfers that drive the oscillation, and have the model checked.", "links restored"),
        { Standing: { } shortfall } => new(AlarmKind.Measured, AlarmPriority.High,
            $"{Describe(shortfall)} The settings leave this to you: hold the grid, and release it if it then measures worse."),
        { UnderTarget: { } mode } => new(AlarmKind.Measured, mode.DampingHigh < 0 ? AlarmPriority.High : AlarmPriority.Medium,
            $"The grid measures {Describe(mode)}, and the target is {Percent(TargetOf(status))}. "
            + "Reduce the transfers that drive the oscillation."),
        _ => null,
    };

    public static double TargetOf(GridStatus status) => status.Settings.Damping?.Options.Target ?? UsualTarget;

    /// <summary>A mode that has lost all its damping looks the same, and the links could be its cause.</summary>
    private static AlarmCondition Forced(GridStatus status, ImmutableArray<ForcedReading> forced)
    {
        var mayBeMode = status is { InForce.Fallback: false, Verdict.Damping: { } model }
            && forced.Any(each => model.SwitchedModes.Any(mode => Math.Abs(each.Hz / mode.Hz - 1) < NearShare));
        var lines = forced.Select(each => Invariant($"{each.Hz:F2} Hz, with {1000 * each.AmplitudeHz:G3} mHz in {each.Channel}"));
        return new(AlarmKind.Forced, mayBeMode ? AlarmPriority.High : AlarmPriority.Medium,
            $"A forced oscillation is on the grid: {string.Join("; ", lines)}. It is kept out of the measured damping. "
            + (mayBeMode ? "It is near a mode, and may be that mode with no damping: hold the grid to see if it stops. " : "")
            + "Look for a unit or a load that cycles at that rate.");
    }
}
