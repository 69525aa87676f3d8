using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.Reports.Html;
using GridResilience.Studies;
using static GridResilience.Reports.DampingWords;

namespace GridResilience.Reports;

/// <summary>What a damping result comes to, in words.</summary>
internal static class DampingVerdict
{
    /// <summary>
    /// Gains that ask for this part of an actuator's rating are bound by it. A search stops just short of a bound.
    /// </summary>
    private const double FullRatingShare = 0.98;

    /// <summary>What a headline opens with when a mode grows.</summary>
    public const string Unstable = "UNSTABLE";

    public static string Headline(DampingResult result)
    {
        var verdict = result.IsUndecided ? "UNDECIDED, so NOT SECURE" : !result.Secure ? "NOT SECURE"
            : result.Complete ? "SECURE" : "SECURE where it could be checked";
        var band = result.Design.Options.Band;
        var target = Invariant($"the {100 * result.Design.Options.Target:0.##}% target")
            + (band == FrequencyBand.Usual ? "" : " from " + band.Text);
        var figure = $"{Percent(result.Switched.Worst)} at worst"
            + (result.Scenarios.Length > 1 ? Invariant($" in {result.Scenarios.Length} scenarios") : "");
        if (result.Growing is var (where, mode))
        {
            return $"{Unstable}{(mode.Hz is { } hz && !band.Holds(hz) ? " outside the band" : "")}: "
                + $"{FindingWords.Growth(mode)} {FindingWords.Condition(where, result)}. "
                + (!HasControl(result.Design) ? (result.IsNew ? "No control was found that helps" : "The design has no control")
                    : result.Secure ? $"The design is {verdict.ToLowerInvariant()}, but does not stop that"
                    : $"The design is {verdict}");
        }
        if (!HasControl(result.Design) && result.Secure)
        {
            return result.MeetsTarget ? $"NEEDS NO CONTROL: its own damping, {figure}, meets {target}"
                : result.HasTargetDamping ? $"MISSES its target after a fault, though its own damping is {figure}"
                : result.IsNew ? $"MISSES {target}: no control was found that helps its {figure}"
                : $"MISSES {target}: the design has no control, and the damping is {figure}";
        }
        var outcome = (result.Secure, result.MeetsTarget) switch
        {
            (true, true) => "and meets",
            (true, false) => "but MISSES",
            (false, true) => "though it meets",
            _ => "and misses",
        };
        var when = result is { HasTargetDamping: true, Stable: true, MeetsTarget: false } ? " after a fault" : "";
        return $"{verdict}, {outcome} {target}{when}: damping {figure}, against {Percent(result.Open.Worst)} with no control";
    }

    /// <summary>
    /// What grows, whether control, links and switching each earn their place, and what keeps it from the target.
    /// </summary>
    public static IEnumerable<string> Findings(DampingResult result)
    {
        var design = result.Design;
        if (result.Growing is var (_, mode))
        {
            yield return (mode.Devices.IsEmpty ? "No devices can be named for it."
                : $"The devices that take most part in it are {FindingWords.Devices(mode)}.")
                + (result.HasTargetDamping ? $" Within the band the damping is {Percent(result.Switched.Worst)} at worst." : "");
        }
        if (HasControl(design))
        {
            if (result.Open.Worst >= design.Options.Target && result.MeetsTarget)
                yield return "The grid needs no control for its damping: it has the target's without any.";
            if (result.Secure && result.Stable) yield return DampingComparison.Of(result);
        }
        if (result.SmallSignal.Judgements.Where(each => each.Stability == Outcome.Fail).ToArray() is [_, ..] growing)
        {
            yield return $"The grid is {(result.Growing is null ? "UNSTABLE" : "unstable")} "
                + (HasControl(design) ? "under this design " : "")
                + $"in {Words.Count(growing.Length, "contingency", "contingencies")}: {Labels(growing, result, 3)}.";
        }
        if (result.SmallSignal.Judgements.Where(each => each.Stability == Outcome.Undecided).ToArray() is [_, ..] unknown)
            yield return $"Whether the grid is stable is undecided for {Labels(unknown, result, 3)}.";
        if (result.OutsideBand(Control.Switched) is { } outside && result.OutsideBand(Control.Open) is { } before)
        {
            yield return Invariant($"Outside the band the least damping is {Percent(outside.Damping)}, at {outside.Hz:F2} Hz")
                + (HasControl(design) ? $", against {Percent(before.Damping)} with no control." : ".");
        }
        if (result.Cost is { } cost) yield return AttackCostOutput.Finding(cost);
        if (!result.HasTargetDamping && !double.IsNaN(result.Switched.Worst)) yield return Limit(result);
        if (result.Faults.AgainstTarget.ToArray() is [var first, .. var others])
            yield return FaultAgainstTarget(first, result)
                + (others.Length > 0 ? $" Nor is the swing shown to decay after {Labels(others, result, 3)}." : "");
    }

    public static IEnumerable<string> NotChecked(DampingResult result)
    {
        var (options, latency) = (result.Design.Options, result.Design.Controller.LatencySeconds);
        if (options.Contingencies == OutageList.Branches) yield return "generator trips and outages that split the grid";
        if (!options.Contingencies.Listed.IsEmpty) yield return "outages that are not listed";
        if (result.Faults.Judgements.Length == 0) yield return "faults";
        yield return result.SmallSignal.Judgements.Any(each => each.Loss.Elements.Length > 1)
            ? "other losses of two things at once" : "two losses at once";
        if (result.Design.Links.Length > 0) yield return Invariant($"the damping at latencies other than 0 and {latency} s");
        if (result.UncheckedCases is [_, ..] cases) yield return $"the cases {Some(cases)}, which the design was also made for";
        yield return result.Scenarios.Length == 1 ? "other operating points and load models"
            : "operating points and load models outside these scenarios";
    }

    public static bool HasControl(DampingDesign design) => design.K1.Length + design.K2.Length > 0;

    public static string FaultAgainstTarget(Judgement fault, DampingResult result) =>
        $"After a fault on {Place(fault, result)}, " + fault.Fault!.Runs.MaxBy(run => run.End) switch
        {
            { End: FaultEnd.Unsolved } run => Invariant($"the simulation has no solution after {run.Seconds:0.##} s"),
            { IsLost: true } run => Invariant($"the machines lose synchronism at {run.Seconds:0.#} s"),
            var run => Invariant($"the swing has not decayed at {run!.Seconds:0} s"),
        } + (fault.Fault.IsUnavoidable && HasControl(result.Design) ? ". It is as bad with no control, but the target is not met."
            : ", so the target is not met.");

    private static string Limit(DampingResult result)
    {
        var (design, figure) = (result.Design, result.Switched);
        var units = result.WeakestMode is { Units.Length: > 0 } mode ? $", in which the units at buses {Swing(mode)} swing" : "";
        var isFull = design.Actuators.Any(actuator => new[] { design.K1, design.K2 }.Any(gain =>
            gain.Where(entry => entry.Actuator == actuator.Bus)
                .Sum(entry => entry.PeakMwPerHz) > FullRatingShare * design.Controller.RowLimit(actuator)));
        var isBarelyMoved = figure.Worst - result.Open.Worst < 2 * DampingComparison.Worthwhile;
        var remedy = !result.IsNew ? "Design again on this case."
            : result.TimedOut ? "The search ran out of time: raise `TimeLimitSeconds`."
            : design.Options.Actuators is null && design.Actuators.Length >= design.Options.MaxActuators
            ? "Every actuator is used: raise `MaxActuators` or `RatingMw`."
            : design.Options.Actuators is null
            ? "No further site helps it without doing harm: try a larger `RatingMw`, or look to those units' stabilisers."
            : isBarelyMoved
            ? "The actuators hardly reach it: put one near those units, or leave out `Actuators` to have sites chosen."
            : isFull ? "The gains are at the actuators' ratings: raise those, or add an actuator near those units."
            : design.Options.Control == DampingControl.Local
            ? "More gain would weaken other modes or cost a margin: add an actuator near those units, or allow links."
            : "More gain would weaken other modes or cost a margin: add an actuator near those units, or allow more links.";
        return Invariant(
            $"The limit is the {figure.Hz:F2} Hz mode {FindingWords.Condition(figure.Where, result)}{units}. {remedy}");
    }
}
