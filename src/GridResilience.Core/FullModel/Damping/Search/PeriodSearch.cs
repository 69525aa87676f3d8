using GridResilience.FullModel.Modes;
using GridResilience.Numerics;
using GridResilience.Switching;

namespace GridResilience.FullModel.Damping;

/// <summary>Chooses the longest period that does no harm and damps about as well as any.</summary>
internal static class PeriodSearch
{
    /// <summary>From this period down, in seconds, none can resonate with modes under 2 Hz.</summary>
    private const double LongestWithoutResonance = 0.25;

    private static readonly double[] Periods = [1, 0.7, 0.5, 0.35, 0.25, 0.2];

    /// <summary>Damping ratios that differ by less than this are as good as each other.</summary>
    private const double Equal = 2e-4;

    public static double Longest => Periods[0];

    /// <summary>
    /// Periods are compared on the loops that mattered to the average gain, the mixtures among them. Any contingency can move a
    /// mode
    /// into resonance, so the winner is then tried on them all, and the worst joins the comparison.
    /// </summary>
    public static Schedule Choose(DampingProblem problem, Candidate pair, ControlScheme design)
    {
        problem.Job.Report("Choosing the period");
        if (problem.Time.HasPassed) return design.Schedule with { PeriodSeconds = Periods[^1] };
        double Figure(Loop loop, double period)
        {
            var feedback =
                loop.Trial.FeedbackOf(design with { Schedule = design.Schedule with { PeriodSeconds = period } }, loop.Loss);
            var modes = ClosedLoop.Solve(problem.Points[loop.Point].Whole is { } whole
                ? Channel.OfDenseModel(whole, design.Controller, [.. design.Actuators.Select(each => each.Bus)], design.Sensors)
                : problem.ChannelOf(loop.Point, pair.Actuators), feedback);
            var test = problem.Points[loop.Point].Rule.Test(LoopModes.Exact(Method.Reduced, modes), loop.Trial.Floor);
            // Of periods that all do harm, the one that does least wins.
            if (test.Breach is { } breach) return -1 - breach.Size;
            var weakest = problem.Asked.Band.WeakestOf(modes.Values).Damping;
            var least = modes.Modes.Where(mode => problem.Asked.Band.Holds(mode.Value)).Select(mode => mode.CoupledDamping)
                .Append(weakest).Min();
            return loop.IsObjective || least < Math.Min(weakest - NoHarm.Allowance, loop.Trial.Floor) ? least : 1;
        }

        Loop[] active =
        [
            .. problem.Active.For(pair).Where(loop => loop.Trial.Rule is Rule.NoHarm or Rule.Mixtures)
                .Select(loop => loop with { Trial = loop.Trial with { Control = Control.Switched } })
                .Union(problem.Trials(pair, Rule.Mixtures).Where(trial => trial.LatencySeconds == problem.Asked.LatencySeconds)
                    .Select(trial => new Loop(0, Loss.None, trial))),
        ];
        var figures = Cores.Map(Periods.Length, k => active.Min(loop => Figure(loop, Periods[k])), problem.Job.Cancellation);
        var equipment = Loss.OfEquipment(design.EntriesOf(Control.Switched), problem.Options.WithstandInvert).Prepend(Loss.None);
        var outages = Ranking.Positions(problem.Points.Length).Select(problem.Nominal)
            .SelectMany(loop => loop.Loss == Loss.None ? equipment.Select(loss => loop with { Loss = loss }) : [loop])
            .Except(active).ToArray();
        var (tried, target) = (new HashSet<int>(), problem.Options.Target);
        while (true)
        {
            var enough = figures.Max() >= target ? Math.Max(target, figures.Max() - Equal) : figures.Max() - Equal;
            var best = Array.FindIndex(figures, figure => figure >= enough);
            if (outages.Length == 0 || Periods[best] <= LongestWithoutResonance || !tried.Add(best))
                return design.Schedule with { PeriodSeconds = Periods[best] };
            var worst = outages.Zip(Cores.Map(outages.Length, k => Figure(outages[k], Periods[best]), problem.Job.Cancellation))
                .MinBy(each => each.Second).First;
            figures = [.. figures.Zip(Periods, (figure, period) => Math.Min(figure, Figure(worst, period)))];
        }
    }
}
