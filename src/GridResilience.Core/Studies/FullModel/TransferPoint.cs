using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Scenarios;

namespace GridResilience.Studies;

/// <summary>The verdict at one transfer.</summary>
/// <param name="ExtraMw">The transfer, less the case's own.</param>
/// <param name="Result">The verdict, which is null if an intact grid has no operating point there.</param>
/// <param name="Unsolved">The outages that leave no operating point there, and leave one in the case itself.</param>
internal sealed record TransferPoint(double ExtraMw, DampingResult? Result, Judgement[] Unsolved)
{
    /// <summary>
    /// What fails at this transfer. It is null if the design is secure and meets its target there, and every outage that could be
    /// solved still can.
    /// </summary>
    public LimitCause? Cause => Result switch
    {
        null => LimitCause.PowerFlow,
        _ when Result.Growing is not null || Result.Switched.Worst < Result.Design.Options.Target => LimitCause.Mode,
        { Violations: [var first, ..] } => first.Finding.Trial.Rule switch
        {
            Rule.GainMargin or Rule.DelayMargin or Rule.Sampling => LimitCause.Margin,
            Rule.Faults => LimitCause.Fault,
            _ => LimitCause.Mode,
        },
        _ when Unsolved.Length > 0 || Result.NoOutageChecked => LimitCause.PowerFlow,
        { Secure: true, MeetsTarget: true } => null,
        { Secure: true, HasTargetDamping: true, Stable: true } => LimitCause.Fault,
        _ => LimitCause.Undecided,
    };

    /// <summary>The contingencies in which something is lost, with the one that has least damping.</summary>
    public IEnumerable<(Scenario Scenario, Loss Loss)> Critical => Result is null ? [] : Result.SmallSignal.Judgements
        .Where(each => each.Outcome != Outcome.Pass || (each.Loss.IsTargeted && (each.Stability != Outcome.Pass
            || each.Figures.GetValueOrDefault(Control.Switched)?.Damping < Result.Design.Options.Target)))
        .Concat(Unsolved).Append(Result.Switched.Where).Select(each => (each.Scenario, each.Loss));
}
