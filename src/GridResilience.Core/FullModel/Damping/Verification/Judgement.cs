using GridResilience.FullModel.Modes;

namespace GridResilience.FullModel.Damping;

/// <summary>The controls that are judged side by side.</summary>
internal enum Control
{
    Open,
    Local,
    Static,
    K1,
    K2,
    Switched,
}

/// <summary>A breach of the rule of no harm.</summary>
/// <param name="Control">What does it.</param>
/// <param name="Contingency">In which contingency.</param>
/// <param name="LatencySeconds">At which latency.</param>
/// <param name="Test">"band", "outside" or "growth".</param>
/// <param name="Value">The damping ratio, or the growth in 1/s.</param>
/// <param name="Limit">What the rule allows.</param>
/// <param name="Hz">The mode's frequency; 0 for growth.</param>
internal sealed record Violation(Control Control, string Contingency, double LatencySeconds, string Test, double Value,
    double Limit, double Hz);

/// <summary>A design in one contingency, each figure at the worse of the two latencies.</summary>
/// <param name="Loss">The contingency.</param>
/// <param name="Weakest">The least damped mode in the band, for each control that the contingency concerns.</param>
/// <param name="Growth">The fastest growth under the schedule, in 1/s.</param>
/// <param name="Margin">The least by which K1, K2 and the schedule keep their damping ratios within the rule.</param>
/// <param name="Violations">Where any control does not.</param>
internal sealed record Judgement(Loss Loss, Dictionary<Control, Weakest> Weakest, double Growth, double Margin,
    Violation[] Violations)
{
    /// <summary>
    /// The margin of the modes outside the band that control itself brings down, where a fit is least certain; else 1.
    /// </summary>
    public double SunkMargin { get; private init; }

    public static Control[] Everything { get; } = Enum.GetValues<Control>();

    public static Control[] Schedule { get; } = [Control.K1, Control.K2, Control.Switched];

    public static Judgement Of(DampingDesign design, Channel channel, Stability open, Loss loss, Control[] controls)
    {
        var (rule, held) = (new NoHarm(open, design.Options.Target), new List<(Feed[] Gain, Stability Stability)> { ([], open) });
        Stability Held(Feed[] gain)
        {
            if (!held.Exists(each => each.Gain.SequenceEqual(gain)))
                held.Add((gain, Stability.Of(ClosedLoop.Modes(channel, gain))));
            return held.Find(each => each.Gain.SequenceEqual(gain)).Stability;
        }
        Stability Under(Control control, double latency)
        {
            Feed[] Left(ImmutableArray<GainEntry> gain) => loss.Leaves(gain, latency);
            if (control != Control.Switched) return Held(Left(GainOf(design, control)));
            if (Left(design.K1).SequenceEqual(Left(design.K2)))
                return Held(Left(design.K1)) with { Outside = Modes.Weakest.None };
            var modes = ClosedLoop.Switched(channel, Left(design.K1), Left(design.K2), design.Schedule);
            return new Stability(modes.Weakest, Modes.Weakest.None, modes.Growth);
        }

        var results = (from control in controls
                       from latency in new[] { design.Controller.LatencySeconds, 0 }.Distinct()
                       select (Control: control, Latency: latency, Stability: Under(control, latency))).ToArray();
        var violations = results.SelectMany(each => new Violation[]
        {
            new(each.Control, loss.Name, each.Latency, "band", each.Stability.Inside.Damping, rule.LeastInside,
                each.Stability.Inside.Hz),
            new(each.Control, loss.Name, each.Latency, "outside", each.Stability.Outside.Damping, rule.LeastOutside,
                each.Stability.Outside.Hz),
            new(each.Control, loss.Name, each.Latency, "growth", each.Stability.Growth, rule.MostGrowth, 0),
        }).Where(test => test.Test == "growth" ? !(test.Value <= test.Limit) : !(test.Value >= test.Limit)).DistinctBy(test =>
            test.Control);
        var scheduled = results.Where(each => Schedule.Contains(each.Control)).Select(each => each.Stability).ToArray();
        return new Judgement(loss,
            results.GroupBy(each => each.Control).ToDictionary(each => each.Key, each => each.Select(one => one.Stability.Inside)
                .Aggregate(Modes.Weakest.Min)),
            results.Where(each => each.Control == Control.Switched).Select(each => each.Stability.Growth).DefaultIfEmpty().Max(),
            scheduled.Select(each => Math.Min(each.Inside.Damping - rule.LeastInside, each.Outside.Damping - rule.LeastOutside))
                .Append(1).Min(),
            [.. violations])
        {
            SunkMargin = results.Select(each => each.Stability.Outside.Damping)
                .Where(damping => damping < open.Outside.Damping - NoHarm.Allowance)
                .Select(damping => damping - rule.LeastOutside).Append(1).Min(),
        };
    }

    /// <summary>The same for another contingency that has the same effect.</summary>
    public Judgement For(Loss loss) =>
        this with { Loss = loss, Violations = Array.ConvertAll(Violations, each => each with { Contingency = loss.Name }) };

    private static ImmutableArray<GainEntry> GainOf(DampingDesign design, Control control) => control switch
    {
        Control.Local => design.Local,
        Control.Static => design.Static,
        Control.K1 => design.K1,
        Control.K2 => design.K2,
        _ => [],
    };
}
