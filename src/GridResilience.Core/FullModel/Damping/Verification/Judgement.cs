using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Scenarios;

namespace GridResilience.FullModel.Damping;

/// <summary>From the best to the worst.</summary>
internal enum Outcome
{
    Pass,
    Undecided,
    Fail,
}

/// <summary>What is put to the verdict. It is plain data, as the judgement is, so that either can be sent elsewhere.</summary>
/// <param name="Design">The gains and the equipment.</param>
/// <param name="Requirements">What the rules ask of them.</param>
/// <param name="Scenario">The operating point.</param>
/// <param name="Contingency">What is lost.</param>
/// <param name="Rules">The rules to judge by. For that on faults, the contingency is the branch that is faulted.</param>
internal sealed record Question(ControlScheme Design, Requirements Requirements, Scenario Scenario, Loss Contingency,
    ImmutableArray<Rule> Rules) : IQuestion<Judgement>
{
    /// <summary>The gain margin is measured if it is under this; null if it is not wanted.</summary>
    public double? GainMarginUnder { get; init; }

    /// <summary>The delay margin is measured if it is under this, in seconds; null if it is not wanted.</summary>
    public double? DelayMarginUnder { get; init; }

    /// <summary>The controls whose least damping is wanted exactly, and not only well enough to decide.</summary>
    public ImmutableArray<Control> ExactFigures { get; init; } = [];

    /// <summary>Multiply the error estimates of the approximate methods.</summary>
    public ErrorFactors ErrorFactors { get; init; } = ErrorFactors.One;

    public Judgement AnswerBy(Verifier verifier, CancellationToken cancellation) => verifier.Judge(this);
}

/// <summary>A design in one scenario and one contingency.</summary>
/// <param name="Scenario">The scenario.</param>
/// <param name="Loss">The contingency.</param>
internal sealed record Judgement(Scenario Scenario, Loss Loss)
{
    /// <summary>
    /// False if the outage leaves no operating point, with or without control, so that there is nothing to judge.
    /// </summary>
    public bool HasEquilibrium { get; init; } = true;

    /// <summary>For each rule and control that does not pass, the worst of its trials.</summary>
    public ImmutableArray<Finding> Findings { get; init; } = [];

    /// <summary>For each control that the contingency concerns, at the worse of the two latencies.</summary>
    public ImmutableDictionary<Control, Figure> Figures { get; init; } = ImmutableDictionary<Control, Figure>.Empty;

    /// <summary>
    /// With no control and under the schedule, the weakest electromechanical mode that a narrower band leaves out, if there is
    /// one.
    /// </summary>
    public ImmutableDictionary<Control, Figure> OutsideBand { get; init; } = ImmutableDictionary<Control, Figure>.Empty;

    /// <summary>Whether no mode grows under the schedule.</summary>
    public Outcome Stability { get; init; }

    /// <summary>The fastest growth under the schedule in 1/s, or 0.</summary>
    public double Growth { get; init; }

    /// <summary>The frequency of that mode: 0 for a real root, and null for a Floquet exponent that belongs to no mode.</summary>
    public double? GrowthHz { get; init; }

    /// <summary>Null if it is no less than the question's bound.</summary>
    public Margin? GainMargin { get; init; }

    /// <summary>In seconds; null if it is no less than the question's bound.</summary>
    public Margin? DelayMargin { get; init; }

    /// <summary>The factor by which the local entries can rise before they oscillate when sampled.</summary>
    public double SampledGainMargin { get; init; } = SampledLoop.MostMargin;

    /// <summary>Null unless a fault was asked for.</summary>
    public FaultVerdict? Fault { get; init; }

    /// <summary>By what factor the error estimates could be larger with every pass still a pass.</summary>
    public ErrorFactors Certainty { get; init; } = new(ModeEstimate.Unknown, ModeEstimate.Unknown);

    /// <summary>Where modes were corrected, the largest correction as a multiple of the error that had been estimated.</summary>
    public ErrorFactors Underestimate { get; init; } = ErrorFactors.None;

    /// <summary>The verdict on the design that is delivered.</summary>
    public Outcome Outcome => Findings.Where(finding => finding.CountsAgainstDesign).Select(finding => finding.Outcome)
        .DefaultIfEmpty().Max();
}

/// <summary>A rule that fails or is undecided.</summary>
/// <param name="Trial">The rule, and the loop that shows it.</param>
/// <param name="Outcome">Which of the two it is.</param>
/// <param name="Breach">The mode at fault, if there is one to name.</param>
/// <param name="Cause">What else there is to say: why it is undecided, or what a fault does.</param>
internal sealed record Finding(Trial Trial, Outcome Outcome, Breach? Breach, string? Cause = null)
{
    /// <summary>A fault that only the fallback loses leaves the design secure, with no control as its fallback.</summary>
    internal bool CountsAgainstDesign =>
        Rules.Delivered.Contains(Trial.Control) && Trial is not { Rule: Rule.Faults, Control: Control.Local };
}

/// <summary>A mode beside the limit that it breaks.</summary>
/// <param name="IsGrowth">Whether the figures are rates of growth in 1/s, and not damping ratios.</param>
/// <param name="Value">The mode's figure.</param>
/// <param name="Limit">What the rule allows.</param>
/// <param name="Hz">Its frequency: 0 for a real root, and null for a Floquet exponent that belongs to no mode.</param>
internal sealed record Breach(bool IsGrowth, double Value, double Limit, double? Hz)
{
    /// <summary>How far the figure is from its limit.</summary>
    internal double Size => Math.Abs(Value - Limit);
}

/// <summary>The least damped mode in the band.</summary>
/// <param name="Damping">Its damping ratio; 1 if the band has no mode.</param>
/// <param name="Hz">Its frequency.</param>
/// <param name="Error">How far the least ratio may be from that.</param>
/// <param name="Method">How it was found.</param>
internal sealed record Figure(double Damping, double Hz, double Error, Method Method)
{
    /// <summary>
    /// A figure can be the least of several, as for two latencies. This is the largest error among those that came from the other
    /// kind of method, whose estimates are enlarged by their own <see cref="ErrorFactors"/>.
    /// </summary>
    public double OtherKindsError { get; init; }
}

/// <summary>How far a gain or a latency can be raised.</summary>
/// <param name="Value">The largest factor, or added latency in seconds, that was shown to pass.</param>
/// <param name="Limit">What happens just past it.</param>
internal sealed record Margin(double Value, Finding Limit);
