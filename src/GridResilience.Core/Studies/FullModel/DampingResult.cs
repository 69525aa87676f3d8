using System.Numerics;
using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;

namespace GridResilience.Studies;

/// <summary>A rule that fails or is undecided, and where.</summary>
internal sealed record PlacedFinding(Judgement Where, Finding Finding);

/// <summary>
/// A damping design in its scenarios: its figures beside the simpler alternatives', its margins and its verdict.
/// </summary>
public sealed class DampingResult
{
    private readonly Dictionary<Control, DampingFigure> _figures;

    internal DampingResult(ScenarioModel[] models, DampingDesign design, SmallSignalCheck smallSignal, FaultCheck faults)
    {
        (Plants, SmallSignal, Faults) =
            (models.ToDictionary(model => model.Scenario.Name, model => model.Plant), smallSignal, faults);
        (Models, Plant) = (models, models[0].Plant);
        _figures = Enum.GetValues<Control>()
            .ToDictionary(control => control, control => new DampingFigure(smallSignal.Judgements, control));
        (double, double) Of(Control control) => (this[control].Intact, this[control].Worst);
        Design = design with { Weak = WeakGains.Of(Of(Control.K1), Of(Control.K2), Of(Control.Local)) };
        Scenarios =
            [.. smallSignal.Judgements.GroupBy(each => each.Scenario).Select(same => new ScenarioDamping(same.Key, [.. same]))];
        Margins = new DampingMargins(design, smallSignal.Judgements);
        NoOutageChecked = models.Any(model => model.Source.Outages.Length > 0
            && smallSignal.Diverged.Count(each => each.Scenario == model.Scenario) == model.Source.Outages.Length);
        Findings = [.. smallSignal.Judgements.Concat(faults.Judgements)
            .SelectMany(each => each.Findings.Select(finding => new PlacedFinding(each, finding)))];
    }

    /// <summary>The gains and the schedule.</summary>
    public DampingDesign Design { get; }

    /// <summary>The least damping with no control.</summary>
    public DampingFigure Open => _figures[Control.Open];

    /// <summary>The least damping under the local gain, which has no link.</summary>
    public DampingFigure Local => _figures[Control.Local];

    /// <summary>The least damping under the best single gain with as many links as K1 may have.</summary>
    public DampingFigure Static => _figures[Control.Static];

    /// <summary>The least damping under a single gain on all the links that K1 and K2 have between them.</summary>
    public DampingFigure StaticAll => _figures[Control.StaticAll];

    /// <summary>The least damping under the schedule, by its Floquet exponents.</summary>
    public DampingFigure Switched => _figures[Control.Switched];

    /// <summary>The damping in each scenario, with the study's own case first.</summary>
    public ImmutableArray<ScenarioDamping> Scenarios { get; }

    /// <summary>The gain and delay margins that the design has.</summary>
    public DampingMargins Margins { get; }

    /// <summary>
    /// Whether the schedule's worst damping is at least the target, no mode of any frequency grows, and every fault's swing
    /// decays. A fault that loses synchronism in the first swing, as it does with no control, is left out.
    /// </summary>
    public bool MeetsTarget => HasTargetDamping && Stable && !Faults.AgainstTarget.Any();

    /// <summary>
    /// Whether every rule is shown to hold in every scenario and contingency that has an operating point: no harm, the margins,
    /// the mixtures, the comparison with the fallback, and the faults. It does not say that the grid is well damped, or even
    /// stable: see <see cref="MeetsTarget"/> and <see cref="Stable"/>.
    /// </summary>
    public bool Secure => !Findings.Any(each => each.Finding.CountsAgainstDesign) && !NoOutageChecked;

    /// <summary>Whether no rule is shown to fail and yet one is undecided, so that the design is not secure.</summary>
    public bool IsUndecided => !Secure && Violations.Length == 0;

    /// <summary>
    /// Whether it is shown that no mode grows faster than 0.0001 1/s under the schedule, wherever the target applies.
    /// </summary>
    public bool Stable => SmallSignal.Judgements.All(each => !each.Loss.IsTargeted || each.Stability == Outcome.Pass);

    /// <summary>Whether the local gain, which is the fallback, does no harm, has the margins, and passes the faults.</summary>
    public bool FallbackSecure => !FindingsOf(Control.Local).Any() && !NoOutageChecked;

    /// <summary>Whether every contingency left an operating point to check.</summary>
    public bool Complete => !SmallSignal.Diverged.Any();

    /// <summary>What had to be assumed, and what was not shown.</summary>
    public ImmutableArray<string> Warnings { get; internal set; } = [];

    internal ScenarioModel[] Models { get; }

    /// <summary>The first scenario's plant.</summary>
    internal PlantModel Plant { get; }

    /// <summary>Each scenario's plant, by the scenario's name.</summary>
    internal Dictionary<string, PlantModel> Plants { get; }

    internal SmallSignalCheck SmallSignal { get; }

    internal FaultCheck Faults { get; }

    /// <summary>Every rule that fails or is undecided, under every control. The static gains are among them.</summary>
    internal PlacedFinding[] Findings { get; }

    /// <summary>The rules that the design fails, in the order of the rules and then the worst first.</summary>
    internal PlacedFinding[] Violations => Counted(Outcome.Fail);

    /// <summary>The rules that no method could settle.</summary>
    internal PlacedFinding[] Undecided => Counted(Outcome.Undecided);

    internal bool HasTargetDamping => SmallSignalCheck.Least(SmallSignal.Judgements, Control.Switched) is var least
        && least.Damping - least.Error >= Design.Options.Target;

    /// <summary>The number of contingencies in which the schedule was judged, over all scenarios.</summary>
    internal int Checked => SmallSignal.Judgements.Count(each => each.Figures.ContainsKey(Control.Switched));

    /// <summary>
    /// The number of checked contingencies that the reduced model settled, so that the whole one was not solved.
    /// </summary>
    internal int Screened => SmallSignal.Judgements.Count(each =>
        each.Figures.GetValueOrDefault(Control.Switched)?.Method <= FullModel.Modes.Method.Reduced);

    /// <summary>Whether in some scenario no outage left an operating point.</summary>
    internal bool NoOutageChecked { get; }

    /// <summary>The further cases that a stored design was made for, and that this verdict was not given.</summary>
    internal string[] UncheckedCases => [.. Design.StoredCases.Except(Design.Options.Scenarios.Cases.Select(each => each.Name))];

    /// <summary>Whether this is the result of a search, not of a design that was read.</summary>
    internal bool IsNew { get; set; }

    internal bool TimedOut { get; set; }

    /// <summary>Where the best of several controls was asked for, what the others gave.</summary>
    internal (Control Control, double Worst, bool IsSecure)[] Rivals { get; set; } = [];

    /// <summary>What it costs a new design to withstand an inverted link. It is null unless that was asked for.</summary>
    internal AttackCost? Cost { get; set; }

    /// <summary>The first intact grid's weak modes in the band, with no control and under the schedule.</summary>
    internal (Complex[] Open, Complex[] Switched) IntactModes { get; init; }

    /// <summary>With no control, the weakest mode of the contingency that is worst under the schedule.</summary>
    internal GridMode? WeakestMode { get; init; }

    /// <summary>The mode that grows under the schedule where the target applies, if one does.</summary>
    internal (Judgement Where, GrowingMode Mode)? Growing { get; init; }

    internal DampingFigure this[Control control] => _figures[control];

    /// <summary>
    /// The simplest control that no other beats by what a link must earn. One that breaks a rule does not count. The static gain
    /// on all the links needs the same equipment as the schedule, and is the simpler.
    /// </summary>
    internal Control Best =>
        Simplest([.. new[] { Control.Open, Control.Local, Control.Static, Control.StaticAll, Control.Switched }
        .Where(control => (control == Control.Switched ? Secure : !FindingsOf(control).Any())
            && !double.IsNaN(this[control].Worst))
        .Select(control => (control, this[control].Worst))], Design.Options.Target);

    /// <summary>
    /// Chooses among controls that are listed from the simplest on. It takes the first that is about as good as any, and that
    /// meets the target if any does.
    /// </summary>
    internal static Control Simplest((Control Control, double Worst)[] controls, double target)
    {
        var most = controls.Select(each => each.Worst).DefaultIfEmpty().Max();
        return Array.Find(controls,
            each => each.Worst > most - LinkSearch.LinkWorth / 100 && (each.Worst >= target || most < target))
            .Control;
    }

    /// <summary>The weakest mode that a narrower band leaves out, under a control, where the target applies.</summary>
    internal Figure? OutsideBand(Control control) => SmallSignal.Judgements.Where(each => each.Loss.IsTargeted)
        .Select(each => each.OutsideBand.GetValueOrDefault(control)).MinBy(figure => figure?.Damping);

    internal Grid GridOf(Judgement judgement) => Plants[judgement.Scenario.Name].Grid;

    internal IEnumerable<PlacedFinding> FindingsOf(Control control) =>
        Findings.Where(each => each.Finding.Trial.Control == control);

    private PlacedFinding[] Counted(Outcome outcome) =>
    [
        .. Findings.Where(each => each.Finding.CountsAgainstDesign && each.Finding.Outcome == outcome)
            .OrderBy(each => each.Finding.Trial.Rule)
            .ThenByDescending(each => Math.Round(each.Finding.Breach?.Size ?? 0, 9)),
    ];
}
