using GridResilience.FullModel.Damping;
using GridResilience.Host.Tracking;
using GridResilience.Reports;
using GridResilience.Reports.Html;
using GridResilience.Studies;
using Place = GridResilience.FullModel.Damping.Judgement;

namespace GridResilience.Host.Runs;

/// <summary>Tells what a damping result finds on the grid as it stands from what it finds only in a what-if.</summary>
internal static class DampingFindings
{
    /// <summary>Null unless the design fails a rule. A fault, a higher gain and a longer delay are what-ifs too.</summary>
    public static bool? FailsOnlyInWhatIf(DampingResult result) => result.Violations is [] ? null
        : !result.Violations.Any(each => IsPresent(each.Where)
            && each.Finding.Trial is { Rule: not Rule.Faults, GainFactor: 1, Holder: null } trial
            && trial.LatencySeconds <= result.Design.Controller.LatencySeconds);

    /// <summary>Null if every mode is shown to decay under the schedule.</summary>
    public static Instability? Instability(DampingResult result)
    {
        if (result.Stable) return null;
        var worst = result.SmallSignal.Judgements.Where(each => each.Loss.IsTargeted && each.Stability != Outcome.Pass)
            .MaxBy(each => (each.Stability, IsPresent(each), each.Growth))!;
        return new(WhatIf(worst, result), worst.Stability == Outcome.Fail ? worst.Growth : null);
    }

    /// <summary>The least damping ratio of the grid as it stands under the fallback gain, if that was found.</summary>
    public static double? InFallback(DampingResult result) => result.SmallSignal.Judgements.Where(IsPresent)
        .Min(each => each.Figures.GetValueOrDefault(result.FallbackSecure ? Control.Local : Control.Open)?.Damping);

    /// <summary>A figure that no method gives is shown as no damping at all.</summary>
    public static LeastDamping Least(DampingFigure figure, DampingResult result) => double.IsNaN(figure.Worst)
        ? new(0, 0, LeastDamping.Undecided)
        : new(figure.Worst, figure.Hz, DampingWords.Label(figure.Where, result)) { WhatIf = WhatIf(figure.Where, result) };

    /// <summary>The snapshot itself with nothing lost, under any of the load models.</summary>
    private static bool IsPresent(Place place) => place is { Loss.Elements.IsEmpty: true, Scenario: { Case: null, Scale: 1 } };

    private static string? WhatIf(Place place, DampingResult result) =>
        IsPresent(place) ? null : Log.Printable(Words.Capital(FindingWords.Condition(place, result)));
}
