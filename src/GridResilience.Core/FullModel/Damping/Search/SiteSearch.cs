using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// Chooses the actuators from a pool: adds the one that helps most until the target is met, does without each that it can, and
/// then moves those that are left to where they give most.
/// </summary>
internal sealed class SiteSearch(DampingProblem problem)
{
    /// <summary>
    /// The steps that a trial gets, which show most of what it gains, and how many sites get one. The linear program that ranks
    /// them is only of first order.
    /// </summary>
    private const int QuickSteps = 10, Trials = 4;

    /// <summary>How many of the actuators, those that are missed least, are tried at another site.</summary>
    private const int MostMoved = 3;

    /// <summary>The effort after which no further move is started, in one run of moves. It takes about 5 s.</summary>
    private const int MovingEffort = 20_000_000;

    /// <summary>
    /// In points: what a move must gain, and the most that moving the others can win back for one that is dropped.
    /// </summary>
    private const double LeastGain = 0.02, MostWonBack = 2;

    /// <summary>In points: what is kept in hand for the switching, and the harm that the last stages can still mend.</summary>
    private const double Headroom = 0.05, MendableHarm = 0.02;

    /// <summary>The exchanges of links that may make up for a dropped actuator. The gains' own search makes the rest.</summary>
    private const int MostExchanges = 3;

    private const string DroppingPhase = "Trying to do with fewer actuators";
    private readonly GainOptimiser _toTarget = new(problem, Criterion.Shortfall);

    private double Target => 100 * problem.Options.Target;

    /// <summary>
    /// Gains on as few actuators as meet the target, or on all that help if none do. After them come any larger sets that met it,
    /// in case the stages that follow find that the first does not.
    /// </summary>
    /// <param name="empty">With no actuator. It says how many gains there are, and of which kind.</param>
    public Candidate[] Choose(Candidate empty)
    {
        var at = _toTarget.Screen(empty, Screening.Quick);
        while (!Meets(at) && at.Candidate.Actuators.Length < problem.Options.MaxActuators && !problem.Time.HasPassed)
        {
            problem.Job.Report("Choosing the actuators", at.Candidate.Actuators.Length + 1);
            if (AddActuator(_toTarget, at, barred: -1) is not { } next
                || _toTarget.Merit(next) < _toTarget.Merit(at) + LinkSearch.LinkWorth) break;
            at = _toTarget.Screen(next, Screening.Quick);
        }
        List<Candidate> larger = [];
        while (Meets(at) && at.Candidate.Actuators.Length > 1 && !problem.Time.HasPassed && DropActuator(at) is { } fewer)
        {
            larger.Insert(0, at.Candidate);
            at = fewer;
        }
        if (at.Candidate.Actuators.Length == 0) return [at.Candidate];
        var toMost = new GainOptimiser(problem, Criterion.LeastDamping);
        at = MoveActuators(toMost, toMost.Screen(toMost.Optimise(at), Screening.Quick), "Moving the actuators", _ => false);
        return [at.Candidate, .. larger];
    }

    private bool Meets(Evaluation at) => at.Least >= Target + Headroom && at.Harm < MendableHarm;

    /// <summary>
    /// Without the actuator that is missed least, with new links, and with others moved if need be. Null if that fails.
    /// </summary>
    private Evaluation? DropActuator(Evaluation at)
    {
        problem.Job.Report(DroppingPhase);
        Evaluation Relink(Evaluation from) =>
            Meets(from) ? from : new LinkSearch(problem, Criterion.Shortfall).ExchangeLinks(from, MostExchanges, DroppingPhase);
        var best = Relink(_toTarget.Screen(_toTarget.Optimise(TryWithoutEach(_toTarget, at)[0].At), Screening.Quick));
        if (best.Least > Target - MostWonBack
            && MoveActuators(_toTarget, best, DroppingPhase, Meets) is var moved && moved != best)
            best = Relink(moved);
        return Meets(best) ? best : null;
    }

    /// <summary>
    /// Moves one actuator at a time to another site, for as long as that pays and the design is not good enough.
    /// </summary>
    private Evaluation MoveActuators(GainOptimiser optimiser, Evaluation at, string phase, Func<Evaluation, bool> isEnough)
    {
        var limit = problem.Effort.Spent + MovingEffort;
        bool MayGoOn() => problem.Effort.Spent < limit && !problem.Time.HasPassed;
        for (var round = 1; !isEnough(at) && MayGoOn(); round++)
        {
            problem.Job.Report(phase, round);
            var toBeat = optimiser.Merit(at) + LeastGain;
            var better = TryWithoutEach(optimiser, at).Take(MostMoved).TakeWhile(_ => MayGoOn())
                .Select(each => AddActuator(optimiser, each.At, each.Actuator)).OfType<Evaluation>()
                .Select(moved => optimiser.Screen(moved, Screening.Quick, toBeat))
                .FirstOrDefault(moved => optimiser.Merit(moved) > toBeat);
            if (better is null) break;
            at = better;
        }
        return at;
    }

    /// <summary>The best of the most promising further actuators, each with its best link for each gain.</summary>
    private Evaluation? AddActuator(GainOptimiser optimiser, Evaluation at, int barred)
    {
        int[] open = [.. Enumerable.Range(0, problem.Terminals.Actuators.Length).Except([.. at.Candidate.Actuators, barred])];
        var starts = Cores.Map(open.Length, k =>
        {
            var bare = problem.WithActuator(at.Candidate, open[k]);
            int[] room = [.. Enumerable.Range(0, bare.GainCount)
                .Where(gain => bare.Slots.Count(slot => slot.Gain == gain && problem.IsLink(slot)) < problem.LinkBudget(bare))];
            var moves = new LinkExchanges(problem, optimiser, at, bare, room.Length, open[k]);
            Slot[] links = [.. moves.Links.Zip(room, (link, gain) => link with { Gain = gain })];
            var used = bare.With(links).Slots.ToHashSet();
            var (step, merit) = (optimiser.StepFrom(moves.Extended, 1) with
            {
                Moves = slot => slot.Actuator == open[k] && used.Contains(slot),
                Added = links,
            }).Solve();
            return (moves.Extended, Start: step.Without(slot => !used.Contains(slot)), Merit: merit);
        }, problem.Job.Cancellation).OrderByDescending(start => Math.Round(start.Merit, 4)).Take(Trials).ToArray();
        return Cores.Map(starts.Length, k => optimiser.Improve(starts[k].Extended.Next(problem, starts[k].Start), QuickSteps),
            problem.Job.Cancellation).MaxBy(optimiser.Merit) is { } best ? optimiser.Optimise(best) : null;
    }

    /// <summary>The design without each actuator in turn, the best first.</summary>
    private (int Actuator, Evaluation At)[] TryWithoutEach(GainOptimiser optimiser, Evaluation at)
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
            return (actuators[k], At: optimiser.Improve(at.Next(problem, candidate.Without(surplus.Contains)), QuickSteps));
        }, problem.Job.Cancellation).OrderByDescending(each => optimiser.Merit(each.At))];
    }
}
