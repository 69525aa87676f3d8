namespace GridResilience.FullModel.Damping;

/// <summary>The rules that a secure design keeps, in every scenario and every contingency.</summary>
internal enum Rule
{
    /// <summary>Mode by mode, control keeps the smaller of the target and the damping that the grid has without it.</summary>
    NoHarm,

    /// <summary>A held gain makes nothing unstable at a multiple of its value.</summary>
    GainMargin,

    /// <summary>A held gain makes nothing unstable with more latency.</summary>
    DelayMargin,

    /// <summary>No harm while one actuator holds K1, K2 or the local gain, and the others follow the schedule.</summary>
    Mixtures,

    /// <summary>The schedule's worst damping keeps the smaller of the target and the local gain's worst.</summary>
    BetterThanFallback,

    /// <summary>After a fault the machines stay in step and their swing decays, unless it is as bad with no control.</summary>
    Faults,

    /// <summary>The local entries stay stable when they are sampled once in each cycle, and keep the gain margin then.</summary>
    Sampling,
}

/// <summary>What the rules ask of a design.</summary>
/// <param name="Target">The least damping ratio to reach.</param>
/// <param name="LatencySeconds">The delay on a link. The rules hold for this and for none.</param>
/// <param name="GainMargin">The multiple of its value at which a gain must stay stable.</param>
/// <param name="DelayMarginSeconds">The added latency with which a gain must stay stable.</param>
internal sealed record Requirements(double Target, double LatencySeconds, double GainMargin, double DelayMarginSeconds)
{
    /// <summary>The modes that the target applies to.</summary>
    public FrequencyBand Band { get; init; } = FrequencyBand.Usual;

    /// <summary>Whether the rule on sampling applies.</summary>
    public bool IsSampled { get; init; }

    public static Requirements Of(DampingOptions options) =>
        new(options.Target, options.LatencySeconds, options.GainMargin, options.RequiredDelayMargin)
        {
            Band = options.Band,
            IsSampled = options.IsSampled,
        };

    public static Requirements Of(DampingDesign design) =>
        Of(design.Options) with { LatencySeconds = design.Controller.LatencySeconds };
}

/// <summary>One closed loop that a rule puts to the test of no harm.</summary>
/// <param name="Rule">The rule.</param>
/// <param name="Control">The gain that is held, or the schedule.</param>
/// <param name="LatencySeconds">The delay on the links.</param>
/// <param name="Floor">The damping ratio that a mode must keep, if it has that with no control.</param>
internal sealed record Trial(Rule Rule, Control Control, double LatencySeconds, double Floor)
{
    /// <summary>What every gain is multiplied by.</summary>
    public double GainFactor { get; init; } = 1;

    /// <summary>In a mixture, the actuator that leaves the schedule.</summary>
    public Holder? Holder { get; init; }

    /// <summary>The loop, with what a contingency leaves of a design's gains.</summary>
    public Feedback FeedbackOf(ControlScheme design, Loss loss)
    {
        Feed[] Left(Control control) => Feedback.Times(GainFactor, loss.Leaves(design.EntriesOf(control), LatencySeconds));
        if (Control != Control.Switched) return Feedback.Held(Left(Control));
        var schedule = new Feedback(Left(Control.K1), Left(Control.K2), design.Schedule);
        return Holder is null ? schedule : schedule.With(Holder.Bus, Left(Holder.Gain), Left(Control.Local));
    }
}

/// <summary>An actuator that holds one gain, as it does when its lease ends.</summary>
internal sealed record Holder(long Bus, Control Gain);

/// <summary>What each rule tests. The verdict and the search both read it from here.</summary>
internal static class Rules
{
    /// <summary>A fifth of the period of the band's fastest mode, so that no range of unstable delays is stepped over.</summary>
    private const double DelayStepSeconds = 0.1;

    /// <summary>Those that are judged from the modes of one contingency.</summary>
    public static ImmutableArray<Rule> SmallSignal { get; } =
        [Rule.NoHarm, Rule.GainMargin, Rule.DelayMargin, Rule.Mixtures, Rule.Sampling];

    /// <summary>The controls that the verdict is about. The static gains are judged too, but only to compare with.</summary>
    public static ImmutableArray<Control> Delivered { get; } = [Control.K1, Control.K2, Control.Switched, Control.Local];

    /// <summary>A rule's continuous loops for some controls, on the actuators at some buses.</summary>
    public static IEnumerable<Trial> Trials(Rule rule, Requirements asked, IEnumerable<Control> controls, long[] actuators) =>
        rule switch
        {
            Rule.NoHarm =>
                from control in controls
                from latency in Latencies(asked)
                select new Trial(rule, control, latency, asked.Target),
            Rule.GainMargin => GainSteps(asked.GainMargin).SelectMany(factor => AtGain(factor, asked, controls)),
            Rule.DelayMargin => DelaySteps(asked.DelayMarginSeconds).SelectMany(added => AtDelay(added, asked, controls)),
            // With one actuator, a mixture is a held gain.
            Rule.Mixtures when controls.Contains(Control.Switched) && actuators.Length > 1 =>
                from bus in actuators
                from gain in (Control[])[Control.K1, Control.K2, Control.Local]
                from latency in Latencies(asked)
                select new Trial(rule, Control.Switched, latency, asked.Target) { Holder = new Holder(bus, gain) },
            _ => [],
        };

    /// <summary>
    /// What a <see cref="SampledLoop"/> is tested with: each held gain at its margin, and the mixtures. Latency plays no part.
    /// </summary>
    public static IEnumerable<Trial> SampledTrials(Requirements asked, long[] actuators) => !asked.IsSampled ? []
        : AtGain(asked.GainMargin, asked, Enum.GetValues<Control>())
            .Concat(Trials(Rule.Mixtures, asked, [Control.Switched], actuators))
            .Where(trial => trial.LatencySeconds == asked.LatencySeconds).Select(trial => trial with { Rule = Rule.Sampling });

    /// <summary>The loops that test the held gains at a multiple of their value.</summary>
    public static IEnumerable<Trial> AtGain(double factor, Requirements asked, IEnumerable<Control> controls) =>
        from control in controls
        where control is not (Control.Open or Control.Switched)
        from latency in Latencies(asked)
        select new Trial(Rule.GainMargin, control, latency, 0) { GainFactor = factor };

    /// <summary>The loops that test the held gains with latency added.</summary>
    public static IEnumerable<Trial> AtDelay(double addedSeconds, Requirements asked, IEnumerable<Control> controls) =>
        from control in controls
        where control is not (Control.Open or Control.Switched or Control.Local)
        select new Trial(Rule.DelayMargin, control, Math.Round(asked.LatencySeconds + addedSeconds, 9), 0);

    /// <summary>The factors that are tested up to a gain margin: 2, 4, … and the margin itself.</summary>
    public static IEnumerable<double> GainSteps(double margin) => margin == 1 ? []
        : Enumerable.Range(1, 10).Select(k => Math.Pow(2, k)).TakeWhile(factor => factor < margin).Append(margin);

    /// <summary>The added latencies that are tested up to a delay margin: 0.1 s, 0.2 s, … and the margin itself.</summary>
    public static IEnumerable<double> DelaySteps(double marginSeconds) => marginSeconds == 0 ? []
        : Enumerable.Range(1, 100).Select(k => Math.Round(k * DelayStepSeconds, 9)).TakeWhile(added => added < marginSeconds)
            .Append(marginSeconds);

    /// <summary>The least that a schedule's worst damping may be in a scenario, given the local gain's worst there.</summary>
    public static double LeastBesideFallback(double target, double fallback) => Math.Min(target, fallback) - NoHarm.Allowance;

    private static double[] Latencies(Requirements asked) => asked.LatencySeconds == 0 ? [0] : [asked.LatencySeconds, 0];
}
