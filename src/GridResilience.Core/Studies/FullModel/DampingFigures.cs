using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Scenarios;

namespace GridResilience.Studies;

/// <summary>The least damping ratio in the design's band under one control, as fractions.</summary>
public sealed class DampingFigure
{
    /// <summary>Finds a control's least damping. The figures are NaN if no method gives them.</summary>
    internal DampingFigure(IReadOnlyList<Judgement> judgements, Control control)
    {
        Where = SmallSignalCheck.Weakest(judgements, control) ?? judgements[0];
        var worst = Where.Figures.GetValueOrDefault(control);
        (Intact, Worst, Hz) =
            (judgements[0].Figures.GetValueOrDefault(control)?.Damping ?? double.NaN, worst?.Damping ?? double.NaN,
            worst?.Hz ?? double.NaN);
    }

    /// <summary>The least damping on the intact grid of the first scenario.</summary>
    public double Intact { get; }

    /// <summary>
    /// The least damping over every scenario's intact grid, its outages, and the loss of each of this control's links.
    /// </summary>
    public double Worst { get; }

    /// <summary>The contingency that leaves the least damping, such as <c>intact</c> or <c>branch 3</c>.</summary>
    public string Contingency => Where.Loss.Name;

    /// <summary>The name of the scenario that has the least damping.</summary>
    public string Scenario => Where.Scenario.Name;

    /// <summary>The frequency of the least damped mode.</summary>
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

    /// <summary>
    /// The scenario's name, such as <c>base</c>, or <c>peak x0.7 mixed</c> for the case <c>peak</c> at 70% load with mixed loads.
    /// </summary>
    public string Name => Scenario.Name;

    /// <summary>What the loads and the generation are multiplied by.</summary>
    public double Scale => Scenario.Scale;

    /// <summary>The load model.</summary>
    public LoadModel Loads => Scenario.Loads;

    /// <summary>The least damping with no control.</summary>
    public DampingFigure Open => _figures[Control.Open];

    /// <summary>The least damping under the local gain, which has no link.</summary>
    public DampingFigure Local => _figures[Control.Local];

    /// <summary>The least damping under the schedule.</summary>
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
    /// <summary>
    /// This is added before a margin is rounded down, so that 1.15, which a double holds as less, is not shown as 1.14.
    /// </summary>
    private const double Rounding = 1e-9;

    internal DampingMargins(DampingDesign design, Judgement[] judgements)
    {
        var asked = Requirements.Of(design);
        (double, PlacedFinding?) Least(Func<Judgement, Margin?> marginOf, double most) =>
            judgements.Where(each => marginOf(each) is not null).MinBy(each => marginOf(each)!.Value) is { } where
                ? (marginOf(where)!.Value, new PlacedFinding(where, marginOf(where)!.Limit))
                : (most, null);
        if (design.K1.Length + design.K2.Length + design.Local.Length > 0)
            (Gain, GainLimit) = Least(each => each.GainMargin, Math.Max(ContingencyAnalysis.MostGainMargin, asked.GainMargin));
        if (judgements.MinBy(each => each.SampledGainMargin) is { SampledGainMargin: < SampledLoop.MostMargin } sampled)
            Sampled = (sampled.SampledGainMargin, sampled);
        if (design.Links.Length > 0)
        {
            (DelaySeconds, DelayLimit) =
                Least(each => each.DelayMargin, Math.Max(ContingencyAnalysis.MostDelayMarginSeconds, asked.DelayMarginSeconds));
        }
    }

    /// <summary>
    /// The factor by which the gains can be multiplied. It is looked for up to 8, or up to the margin that was asked for. It is
    /// null for a design with no control.
    /// </summary>
    public double? Gain { get; }

    /// <summary>
    /// The latency that can be added. It is looked for up to 0.5 s, or up to the margin that was asked for. It is null for a
    /// design with no link.
    /// </summary>
    public double? DelaySeconds { get; }

    /// <summary>The gain margin of the local entries when sampled, and where it is least; null if there is no limit.</summary>
    internal (double Gain, Judgement Where)? Sampled { get; }

    /// <summary>Where the gain margin ends; null if it does not, as far as it was looked for.</summary>
    internal PlacedFinding? GainLimit { get; }

    /// <summary>Where the delay margin ends; null if it does not, as far as it was looked for.</summary>
    internal PlacedFinding? DelayLimit { get; }

    /// <summary>Writes a gain margin, rounded down so that it claims no more than was shown.</summary>
    internal static string GainText(double gain) => Invariant($"{Math.Floor(100 * gain + Rounding) / 100:0.00}");

    /// <summary>Writes a delay margin, rounded down in the same way.</summary>
    internal static string DelayText(double seconds) => Invariant($"{Math.Floor(1000 * seconds + Rounding) / 1000:0.000} s");
}
