using GridResilience.Numerics;
using GridResilience.Switching;

namespace GridResilience.FullModel.Damping;

/// <summary>One fault under a design, under its fallback, and where that is needed with no control.</summary>
/// <param name="Runs">Under the schedule: one that starts in K1, and if it switches one that starts in K2.</param>
/// <param name="Fallback">Under the local gain.</param>
/// <param name="Open">With no control; null if every other run decays.</param>
internal sealed record FaultVerdict(ImmutableArray<FaultRun> Runs, FaultRun Fallback, FaultRun? Open)
{
    /// <summary>A swing that lasts is as bad as another if it is at most this many times as large.</summary>
    private const double LikeSize = 1.25;

    /// <summary>The schedule's run that ends worst, or else asks for the most energy.</summary>
    internal FaultRun Worst => Runs.MaxBy(run => (OutcomeOf(run), run.End, run.EnergyMwh))!;

    /// <summary>Whether it ends badly under the schedule, and as badly with no control.</summary>
    internal bool IsUnavoidable => Worst.End != FaultEnd.Decays && OutcomeOf(Worst) == Outcome.Pass;

    /// <summary>Damping control cannot be asked to save a fault that loses synchronism in the first swing.</summary>
    internal bool AllowsTarget => Runs.All(run => run.End == FaultEnd.Decays
        || (run.End, Open?.End) is (FaultEnd.LostInFirstSwing, FaultEnd.LostInFirstSwing));

    /// <param name="design">The design.</param>
    /// <param name="simulate">Follows the fault under some gains, from the start of the turn of one of them.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static FaultVerdict Of(ControlScheme design, Func<ControlScheme, GainName, FaultRun> simulate,
        CancellationToken cancellation)
    {
        bool IsHeld(ImmutableArray<GainEntry> gain) => !design.Switches && design.K1.SequenceEqual(gain);
        List<(ControlScheme Gains, GainName First)> starts = [(design, GainName.K1)];
        if (design.Switches) starts.Add((design, GainName.K2));
        var scheduled = starts.Count;
        if (!IsHeld(design.Local)) starts.Add((design.Holding(design.Local), GainName.K1));
        var runs = Cores.Map(starts.Count, k => simulate(starts[k].Gains, starts[k].First), cancellation);
        return new FaultVerdict([.. runs[..scheduled]], runs[^1], runs.All(run => run.End == FaultEnd.Decays) ? null
            : IsHeld([]) ? runs[0] : simulate(design.Holding([]), GainName.K1));
    }

    /// <summary>A run passes if it decays, or is as bad with no control. A solver's failure shows neither.</summary>
    public Outcome OutcomeOf(FaultRun run) => (run.End, Open?.End) switch
    {
        (FaultEnd.Decays, _) => Outcome.Pass,
        (FaultEnd.Unsolved, _) or (_, FaultEnd.Unsolved or null) => Outcome.Undecided,
        (FaultEnd.Persists, FaultEnd.Persists or FaultEnd.Decays) =>
            Open!.Seconds >= run.Seconds && run.SwingPu <= LikeSize * Open.SwingPu ? Outcome.Pass : Outcome.Fail,
        _ => Open!.End >= run.End ? Outcome.Pass : Outcome.Fail,
    };

    public IEnumerable<Finding> Findings(Requirements asked) =>
        from each in new[] { (Control: Control.Switched, Run: Worst), (Control: Control.Local, Run: Fallback) }
        where OutcomeOf(each.Run) != Outcome.Pass
        select new Finding(new Trial(Rule.Faults, each.Control, asked.LatencySeconds, 0), OutcomeOf(each.Run), null,
            each.Run.End == FaultEnd.Unsolved ? Invariant($"The simulation has no solution after {each.Run.Seconds:0.##} s.")
            : (each.Run.IsLost ? Invariant($"The machines lose synchronism after {each.Run.Seconds:0.#} s")
                : Invariant($"The swing has not decayed after {each.Run.Seconds:0} s"))
            + Open!.End switch
            {
                FaultEnd.Unsolved =>
                    Invariant($", and with no control the simulation has no solution after {Open.Seconds:0.##} s."),
                FaultEnd.Decays => "; with no control the swing decays.",
                FaultEnd.Persists => each.Run.IsLost ? "; with no control they stay in step."
                    : "; with no control it is smaller.",
                _ => "; with no control they survive the first swing.",
            });
}
