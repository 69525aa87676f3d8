using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// Chooses the actuators from a pool: adds the one that helps most until the target is met, then tries to do without each.
/// </summary>
internal sealed class SiteSearch(DampingProblem problem)
{
    private const int QuickSteps = 12, Trials = 4;
    private const string Thinning = "Trying to do with fewer actuators";
    private readonly GainOptimiser _optimiser = new(problem, Aim.Shortfall);
    private readonly LinkSearch _links = new(problem, Aim.Shortfall);

    /// <summary>Gains on as few actuators as meet the target, or on all that help if none do.</summary>
    /// <param name="empty">With no actuator. It says how many gains there are, and of which kind.</param>
    public Candidate Choose(Candidate empty)
    {
        var at = _optimiser.Settle(empty, Screening.Quick);
        while (!Meets(at) && at.Candidate.Actuators.Length < problem.Options.MaxActuators && !problem.Time.HasPassed)
        {
            problem.Job.Report("Choosing the actuators", at.Candidate.Actuators.Length + 1);
            if (AddActuator(at, []) is not { } next || _optimiser.Merit(next) < _optimiser.Merit(at)
                + LinkSearch.LinkWorth) break;
            at = _optimiser.Settle(next, Screening.Quick);
        }
        problem.Job.Report(Thinning);
        while (Meets(at) && at.Candidate.Actuators.Length > 1 && !problem.Time.HasPassed && RemoveActuator(at) is { } fewer)
            at = fewer;
        return at.Candidate;
    }

    private bool Meets(Evaluation at) => at.Least >= 100 * problem.Options.Target + 0.03 && at.Harm < 0.02;

    /// <summary>The best of the most promising further actuators, each with its best link for each gain.</summary>
    private Evaluation? AddActuator(Evaluation at, int[] barred)
    {
        int[] open = [.. Enumerable.Range(0, problem.Terminals.Actuators.Length).Except(at.Candidate.Actuators).Except(barred)];
        var starts = Cores.Map(open.Length, k =>
        {
            var bare = at.Next(problem, problem.WithActuator(at.Candidate, open[k]));
            var room = Enumerable.Range(0, at.Candidate.GainCount)
                .Where(gain => bare.Candidate.Slots.Count(slot => slot.Gain == gain
                && problem.IsLink(slot)) < problem.LinkBudget(bare.Candidate));
            var wired = bare.Candidate.With(_links.RankLinks(bare, 2, open[k])
                .Zip(room, (link, gain) => link.Slot with { Gain = gain }));
            return (Wired: wired, Promise: _optimiser.Promise(bare.Next(problem, wired, bare.Loops), slot =>
                slot.Actuator == open[k], 1));
        }, problem.Job.Cancellation).OrderByDescending(start => start.Promise).Take(Trials).ToArray();
        return Cores.Map(starts.Length, k => _optimiser.Improve(at.Next(problem, starts[k].Wired), QuickSteps),
            problem.Job.Cancellation)
            .MaxBy(_optimiser.Merit) is { } best ? _optimiser.Converge(best) : null;
    }

    /// <summary>
    /// Without the actuator that is missed least, with new links, and with others moved if need be. Null if that fails.
    /// </summary>
    private Evaluation? RemoveActuator(Evaluation at)
    {
        var best = _links.Climb(_optimiser.Converge(Removals(at)[0].At), 2, Thinning);
        // Moving the others wins back about a point at most.
        for (var round = 0; round < 2 && !Meets(best) && best.Least > 100 * problem.Options.Target - 1
            && !problem.Time.HasPassed; round++)
        {
            var moved = Removals(best).Take(2).Select(each => AddActuator(each.At, [each.Actuator])).OfType<Evaluation>()
                .MaxBy(_optimiser.Merit);
            if (moved is null || _optimiser.Merit(moved) < _optimiser.Merit(best) + 0.01) break;
            best = _links.Climb(moved, 1, Thinning);
        }
        return Meets(best) && _optimiser.Settle(best, Screening.Quick) is var settled && Meets(settled) ? settled : null;
    }

    /// <summary>The design without each actuator in turn, the best first.</summary>
    private (int Actuator, Evaluation At)[] Removals(Evaluation at)
    {
        var actuators = at.Candidate.Actuators;
        return [.. Cores.Map(actuators.Length, k =>
        {
            int[] left = [.. actuators.Where(other => other != actuators[k])];
            var candidate = at.Candidate.Without(slot => slot.Actuator == actuators[k]
                || (problem.IsLink(slot) && !problem.Allows(slot, left)));
            var surplus = candidate.Slots.Where(problem.IsLink).GroupBy(slot => slot.Gain)
                .SelectMany(links => links.OrderByDescending(slot => candidate.SettingOf(slot).Size)
                .Skip(problem.LinkBudget(candidate))).ToHashSet();
            return (actuators[k], At: _optimiser.Improve(at.Next(problem, candidate.Without(surplus.Contains)), QuickSteps));
        }, problem.Job.Cancellation).OrderByDescending(each => _optimiser.Merit(each.At))];
    }
}
