using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Scenarios;

namespace GridResilience.Studies;

/// <summary>The least damping ratio in the design's band under one control, as fractions.</summary>
public sealed class DampingFigure
{
    /// <summary>A control that no method gives a figure for has NaN.</summary>
    internal DampingFigure(IReadOnlyList<Judgement> judgements, Control control)
    {
        Where = SmallSignalCheck.Weakest(judgements, control) ?? judgements[0];
        var worst = Where.Figures.GetValueOrDefault(control);
        (Intact, Worst, Hz) =
            (judgements[0].Figures.GetValueOrDefault(control)?.Damping ?? double.NaN, worst?.Damping ?? double.NaN,
            worst?.Hz ?? double.NaN);
    }

    /// <summary>On the intact grid of the first scenario.</summary>
    public double Intact { get; }

    /// <summary>Over every scenario's intact grid, its outages, and the loss of each of this control's links.</summary>
    public double Worst { get; }

    /// <summary>Where the worst is, such as <c>intact</c> or <c>branch 3</c>.</summary>
    public string Contingency => Where.Loss.Name;

    /// <summary>The name of the scenario that it is in.</summary>
    public string Scenario => Where.Scenario.Name;

    /// <summary>The frequency of that mode.</summary>
    public double Hz { get; }

    internal Judgement Where { get; }
}

/// <summary>The damping in one scenario.</summary>
public sealed class ScenarioDamping
{
    private readonly Dictionary<Control, DampingFigure> _figures;

    internal ScenarioDamping(Scenario scenario, Judgement[] judgements) =>
        (Scenario, _figures) = (scenario, Enum.GetValues<Control>()
            .ToDictionary(control => control, control => new DampingFigure(judgements, control)));

    /// <summary>Such as <c>base</c>, or <c>peak x0.7 mixed</c> for the case <c>peak</c> at 70% load with mixed loads.</summary>
    public string Name => Scenario.Name;

    /// <summary>What the loads and the generation are multiplied by.</summary>
    public double Scale => Scenario.Scale;

    /// <summary>The load model.</summary>
    public LoadModel Loads => Scenario.Loads;

    /// <summary>With no control.</summary>
    public DampingFigure Open => _figures[Control.Open];

    /// <summary>Under the gain with no link.</summary>
    public DampingFigure Local => _figures[Control.Local];

    /// <summary>Under the schedule.</summary>
    public DampingFigure Switched => _figures[Control.Switched];

    internal Scenario Scenario { get; }

    internal DampingFigure this[Control control] => _figures[control];
}

/// <summary>
/// The margins that a design has: how far K1, K2 and the local gain can each be pushed, in every scenario and contingency,
/// before a mode is unstable that is not so without control.
/// </summary>
public sealed class DampingMargins
{
    internal DampingMargins(DampingDesign design, Judgement[] judgements)
    {
        var asked = Requirements.Of(design);
        (double, PlacedFinding?) Least(Func<Judgement, Margin?> marginOf, double most) =>
            judgements.Where(each => marginOf(each) is not null).MinBy(each => marginOf(each)!.Value) is { } where
                ? (marginOf(where)!.Value, new PlacedFinding(where, marginOf(where)!.Limit))
                : (most, null);
        if (design.K1.Length + design.K2.Length + design.Local.Length > 0)
            (Gain, GainLimit) = Least(each => each.GainMargin, Math.Max(ContingencyAnalysis.MostGainMargin, asked.GainMargin));
        if (design.Links.Length > 0)
        {
            (DelaySeconds, DelayLimit) =
                Least(each => each.DelayMargin, Math.Max(ContingencyAnalysis.MostDelayMarginSeconds, asked.DelayMarginSeconds));
        }
    }

    /// <summary>The factor on the gains. It is looked for up to 8, or to the margin asked for. Null with no control.</summary>
    public double? Gain { get; }

    /// <summary>The added latency. It is looked for up to 0.5 s, or to the margin asked for. Null with no link.</summary>
    public double? DelaySeconds { get; }

    /// <summary>Where the gain margin ends; null if it does not, as far as it was looked for.</summary>
    internal PlacedFinding? GainLimit { get; }

    /// <summary>Where the delay margin ends; null if it does not, as far as it was looked for.</summary>
    internal PlacedFinding? DelayLimit { get; }
}
