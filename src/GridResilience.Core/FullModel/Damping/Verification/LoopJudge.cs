using GridResilience.FullModel.Modes;
using GridResilience.Security;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// The small-signal rules at one operating point. Each loop goes from the quickest method to the most exact, until its modes
/// are further from their limits than their errors. What no method settles is undecided.
/// </summary>
internal sealed class LoopJudge(Question question, LoopPlant plant, Depth depth, CancellationToken cancellation)
{
    /// <summary>The error of a damping ratio that counts as exact: half of the last digit that is printed.</summary>
    public const double FigurePrecision = 5e-5;

    /// <summary>A gain margin is found to this part of its value, and a delay margin to this many seconds.</summary>
    private const double GainPrecision = 0.005, DelayPrecisionSeconds = 0.001;

    private readonly NoHarm _rule = new(plant.Open);
    private readonly List<Decision> _decisions = [];

    /// <summary>Each correction of a method's modes, as a multiple of their estimated error.</summary>
    private readonly List<(Method Method, double Factor)> _underestimates = [];

    private Requirements Asked => question.Requirements;

    /// <summary>An outage of the grid concerns every control, and a loss of equipment those that use it.</summary>
    public static Control[] ControlsOf(ControlScheme design, Loss loss)
    {
        bool IsHit(Control control) => design.EntriesOf(control).Any(entry => loss.Factor(entry.Actuator, entry.Sensor) != 1);
        var hit = Array.FindAll(Enum.GetValues<Control>(),
            control => IsHit(control is Control.Open or Control.K1 or Control.K2 ? Control.Switched : control));
        return hit.Length == 0 || loss.Elements.Any(element => element.Kind is ElementKind.Branch or ElementKind.Generator)
            ? Enum.GetValues<Control>() : hit;
    }

    public Judgement Judge()
    {
        var controls = ControlsOf(question.Design, question.Contingency);
        long[] actuators = [.. question.Design.Actuators.Select(actuator => actuator.Bus)];
        // An actuator that only the local gain uses is still part of the mixtures.
        Control[] ForRule(Rule rule) => rule == Rule.Mixtures && controls.Contains(Control.Local) ? [Control.Switched] : controls;
        var decisions = question.Rules.SelectMany(rule => Rules.Trials(rule, Asked, ForRule(rule), actuators))
            .Select(trial => Decide(trial, plant.Solvers)).ToArray();
        var nominal = Array.FindAll(decisions, each => each.Trial.Rule == Rule.NoHarm && each.Modes is not null);
        var schedule = Array.FindAll(nominal, each => each.Trial.Control == Control.Switched);
        var fastest =
            schedule.SelectMany(each => each.Modes!.All.Select(mode => (Mode: mode, IsPaired: mode != each.Modes.Unpaired)))
            .Where(each => each.Mode.Value.Real > 0).OrderByDescending(each => each.Mode.Value.Real).FirstOrDefault();
        Control[] held = [.. controls.Intersect(Rules.Delivered)];
        return new Judgement(question.Scenario, question.Contingency)
        {
            Findings = [.. decisions.Where(each => each.Test.Outcome != Outcome.Pass).Select(each => each.Finding)
                .GroupBy(finding => (finding.Trial.Rule, finding.Trial.Control)).Select(same => same.MaxBy(Severity)!)],
            Figures = nominal.GroupBy(each => each.Trial.Control, each => FigureOf(each.Modes!))
                .ToImmutableDictionary(figures => figures.Key, Least),
            OutsideBand = nominal.Where(each => each.Trial.Control is Control.Open or Control.Switched)
                .SelectMany(each => each.Modes!.Modes.Where(mode => Band.Holds(mode.Value) && !Asked.Band.Holds(mode.Value))
                    .Select(mode => (each.Trial.Control, Figure: FigureOf(mode, each.Modes.Method))))
                .GroupBy(each => each.Control, each => each.Figure).ToImmutableDictionary(figures => figures.Key, Least),
            Stability = schedule.Select(each => StabilityOf(each.Modes!)).DefaultIfEmpty().Max(),
            Growth = fastest.Mode?.Value.Real ?? 0,
            GrowthHz = fastest is ({ } growing, true) ? Band.Hz(growing.Value) : null,
            GainMargin = Measure(question.GainMarginUnder, Asked.GainMargin, Rules.GainSteps,
                factor => Rules.AtGain(factor, Asked, held), factor => GainPrecision * Math.Max(factor, 1)),
            DelayMargin = Measure(question.DelayMarginUnder, Asked.DelayMarginSeconds, Rules.DelaySteps,
                added => Rules.AtDelay(added, Asked, held), _ => DelayPrecisionSeconds),
            Certainty = ErrorFactors.Of(kind => _decisions
                .Where(each => each.Test.Outcome == Outcome.Pass && ErrorFactors.AreAlike(each.Modes!.Method, kind))
                .Select(each => each.Certainty).Append(ModeEstimate.Unknown).Min()),
            Underestimate = ErrorFactors.Of(kind => _underestimates.Where(each => ErrorFactors.AreAlike(each.Method, kind))
                .Select(each => each.Factor).DefaultIfEmpty().Max()),
        };
    }

    private static (Outcome, bool, double) Severity(Finding finding) =>
        (finding.Outcome, finding.Breach?.IsGrowth == false, finding.Breach?.Size ?? 0);

    private static Figure FigureOf(ModeEstimate mode, Method method) =>
        new(mode.Damping, Band.Hz(mode.Value), mode.DampingError, method);

    /// <summary>A mode that is outside the band by less than its error adds to the figure's error.</summary>
    private Figure FigureOf(LoopModes modes)
    {
        var least = Least(modes.Modes.Where(mode => Asked.Band.Holds(mode.Value)).Select(mode => FigureOf(mode, modes.Method))
            .Append(new Figure(1, 0, 0, modes.Method)));
        var atEdge = modes.Modes.Where(mode => !Asked.Band.Holds(mode.Value) && Asked.Band.Distance(mode.Value) < mode.Error)
            .Select(mode => least.Damping - mode.Damping + mode.DampingError);
        return least with { Error = modes.IsComplete ? Math.Min(1, atEdge.Append(least.Error).Max()) : 1 };
    }

    /// <summary>The least of some figures. Its error covers any other that may lie lower.</summary>
    public static Figure Least(IEnumerable<Figure> figures)
    {
        var all = figures.ToArray();
        var least = all.MinBy(each => each.Damping)!;
        return least with
        {
            Error = Math.Min(1, all.Max(each => least.Damping - each.Damping + each.Error)),
            OtherKindsError = all.Max(each => ErrorFactors.AreAlike(each.Method, least.Method) ? 0 : each.Error),
        };
    }

    private static Outcome StabilityOf(LoopModes modes) =>
        !modes.IsComplete ? Outcome.Undecided
        : modes.All.Any(mode => mode.Value.Real - mode.Error > NoHarm.GrowthAllowance) ? Outcome.Fail
        : modes.All.Any(mode => mode.Value.Real + mode.Error > NoHarm.GrowthAllowance) ? Outcome.Undecided
        : Outcome.Pass;

    private Decision Decide(Trial trial, IEnumerable<ILoopSolver> solvers)
    {
        var feedback = trial.FeedbackOf(question.Design, question.Contingency);
        var decision = new Decision(trial, null, new HarmTest(Outcome.Undecided, null, 0));
        if (feedback.First.Length + feedback.Second.Length == 0)
        {
            var open = ClosedModes.Of(plant.Open);
            return new Decision(trial, LoopModes.Exact(plant.Solvers[^1].Method, open),
                new(Outcome.Pass, null, ModeEstimate.Unknown));
        }
        var under = trial.Floor;
        foreach (var solver in solvers)
        {
            cancellation.ThrowIfCancellationRequested();
            if (solver.Solve(feedback, under) is not { } modes) continue;
            // A method estimates the error of the weakest electromechanical mode, which another band may not hold.
            if (trial.Rule == Rule.NoHarm && Asked.Band != FrequencyBand.Usual
                && Math.Min(FigureOf(modes).Damping, depth.Followed) is var least && least > under)
                modes = solver.Solve(feedback, under = least) ?? modes;
            _underestimates.Add((Method.Reduced, modes.Underestimate));
            // A first fit answers for the modes near the limit, and not for those at the edge of the guarded sector.
            var shown = 0.0;
            if (decision.Modes is { IsComplete: true } rough
                && (rough.Method == Method.Perturbed || rough.Method == modes.Method))
            {
                shown = rough.UnderestimateShownBy(modes,
                    rough.Method == Method.Perturbed ? depth.Guarded : (trial.Floor + depth.Guarded) / 2);
                _underestimates.Add((rough.Method, shown));
            }
            decision = new Decision(trial, modes, _rule.Test(modes, trial.Floor));
            var figure = trial.Rule == Rule.NoHarm ? FigureOf(modes) : null;
            // The quickest method only clears a loop. What fails is named with a better one's figures.
            if (decision.Test.Outcome == Outcome.Fail && modes.Method == Method.Perturbed) continue;
            // Where two methods differ by more than their errors, either may be the wrong one.
            if (shown > 1) continue;
            if (decision.Test.Outcome != Outcome.Undecided && (figure is null || IsSettled(trial, modes, figure))) break;
            if (figure is not null && question.ExactFigures.Contains(trial.Control))
                under = Math.Max(under, Math.Min(figure.Damping + figure.Error, depth.Followed));
        }
        if (trial is { Rule: Rule.NoHarm, Control: Control.Switched } && decision.Modes is { } found)
            decision = decision with { TargetCertainty = TargetCertaintyOf(found) };
        _decisions.Add(decision);
        return decision;
    }

    private double TargetCertaintyOf(LoopModes modes)
    {
        var least = FigureOf(modes);
        return modes.All.Select(mode => (Slack: NoHarm.GrowthAllowance - mode.Value.Real, mode.Error))
            .Append((Slack: least.Damping - Asked.Target, least.Error)).Where(each => each is { Slack: >= 0, Error: > 0 })
            .Select(each => each.Slack / each.Error).Append(ModeEstimate.Unknown).Min();
    }

    /// <summary>
    /// Whether a control's own figures need no better method: it is known whether the schedule is stable and meets the target,
    /// and a figure that is wanted exactly is so. Above the guarded ratio only the dense method is sure to have every mode.
    /// </summary>
    private bool IsSettled(Trial trial, LoopModes modes, Figure figure) =>
        (trial.Control != Control.Switched
            || (StabilityOf(modes) != Outcome.Undecided && Math.Abs(figure.Damping - Asked.Target) >= figure.Error))
        && (!question.ExactFigures.Contains(trial.Control)
            || (figure.Error <= FigurePrecision && figure.Damping < depth.Guarded));

    /// <summary>
    /// Steps a gain or a delay up to a bound, and bisects the first step that does not pass. Past what is required, a plant that
    /// can be reduced is spared the dense method, and the margin ends where the others cannot decide.
    /// </summary>
    private Margin? Measure(double? bound, double required, Func<double, IEnumerable<double>> steps,
        Func<double, IEnumerable<Trial>> trials, Func<double, double> precision)
    {
        if (bound is not > 0) return null;
        var quick = plant.Solvers.Any(solver => solver.Method == Method.Reduced)
            ? Array.FindAll(plant.Solvers, solver => solver.Method != Method.Dense) : plant.Solvers;
        Margin? margin = null;
        for (var k = 0; k < trials(0).Count(); k++)
        {
            Finding? Stop(double value) =>
                Decide(trials(value).ElementAt(k), value <= required
                    ? plant.Solvers : quick) is { Test.Outcome: not Outcome.Pass } stop
                    ? stop.Finding : null;
            var (most, passed) = (margin?.Value ?? bound.Value, 0.0);
            foreach (var step in steps(most).Union([required, most]).Where(step => step > 0 && step <= most).Order())
            {
                if (Stop(step) is not { } limit)
                {
                    passed = step;
                    continue;
                }
                for (var failed = step; failed - passed > precision(passed);)
                {
                    var middle = Math.Round((passed + failed) / 2, 4);
                    if (Stop(middle) is { } nearer) (failed, limit) = (middle, nearer);
                    else passed = middle;
                }
                margin = new Margin(passed, limit);
                break;
            }
        }
        return margin;
    }

    private sealed record Decision(Trial Trial, LoopModes? Modes, HarmTest Test)
    {
        /// <summary>By what factor the errors could be larger with the target still met, and the grid still stable.</summary>
        public double TargetCertainty { get; init; } = ModeEstimate.Unknown;

        public double Certainty => Math.Min(Test.Certainty, TargetCertainty);

        public Finding Finding => new(Trial, Test.Outcome, Test.Breach, Test.Outcome == Outcome.Fail ? null
            : Modes is not { IsComplete: true }
                ? "The reduced model is too rough here, and the grid is too large to be solved whole."
            : Modes.Modes.Any(mode => mode.Mode.Unresolved > 0)
                ? "The period is so long that the mode's Floquet exponent is lost in rounding; give a shorter one."
            : "The mode is nearer to its limit than any method that serves this grid can tell.");
    }
}
