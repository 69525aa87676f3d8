using GridResilience.Dynamics;
using GridResilience.Studies;
using static GridResilience.Cli.Screen;

namespace GridResilience.Cli;

/// <summary>The lines about latency and inertia in a design's summary.</summary>
internal static class DynamicsSummary
{
    public static void Add(Screen screen, StudyResult result)
    {
        screen.Item("Delay margin", Margin(result.DelayMargin)
            + (result.Inertia is { } second ? $"; with inertia {Margin(second.DelayMargin)}" : "")
            + (result.Design.Options.LatencySeconds is > 0 and var latency
                ? Invariant($", for a latency of {1000 * latency:G4} ms") : ""));
        if (result.Inertia is not { } inertia) return;
        screen.Item("Inertia", (inertia.Fault is { } fault ? $"UNSTABLE {fault}. " : "")
            + $"Least damped: {LeastDamped(inertia.Rates.ModesK1)} under K1, {LeastDamped(inertia.Rates.ModesK2)} under K2. "
            + Resonances(inertia.ResonantPeriods));
    }

    private static string Margin(DelayMargin margin) => margin switch
    {
        { Seconds: double.PositiveInfinity } => "unlimited (no latency makes either gain unstable)",
        { Seconds: 0 } => "none (a gain is unstable with no latency)",
        { IsLowerBound: true } => $"at least {Time(margin.Seconds)} (a proven lower bound)",
        _ => Time(margin.Seconds),
    };

    private static string Time(double seconds) => seconds < 1 ? Invariant($"{1000 * seconds:G4} ms") : Seconds(seconds);

    private static string LeastDamped(SwingMode[] modes) =>
        modes.Where(mode => mode.FrequencyHz > 0).MinBy(mode => mode.DampingRatio) is { } least
            ? Invariant($"{100 * least.DampingRatio:0.0#}% at {least.FrequencyHz:G3} Hz")
            : "no swing";

    private static string Resonances((double From, double To)[] ranges) => ranges switch
    {
        [] => "No period that was scanned resonates",
        [var only] => Invariant($"Periods from {only.From:G3} to {only.To:G3} s resonate"),
        _ => Invariant($"{ranges.Length} ranges of period resonate, between {ranges[0].From:G3} and {ranges[^1].To:G3} s"),
    };
}
