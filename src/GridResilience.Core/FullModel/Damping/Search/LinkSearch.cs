using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// Chooses the links of one gain or of two, by the same means for both: several starts, then adding and exchanging links while
/// that pays, and last dropping those that do not earn their place.
/// </summary>
internal sealed class LinkSearch(DampingProblem problem, Aim aim)
{
    /// <summary>What a link must earn, in points.</summary>
    public const double LinkWorth = 0.05;

    private const double LeastGain = 0.004;
    private const int QuickSteps = 10, MostRounds = 12, TrialsInRound = 8;
    private readonly GainOptimiser _optimiser = new(problem, aim);

    private double Target => 100 * problem.Options.Target + 0.01;

    /// <summary>The best design from some starts, screened on every contingency.</summary>
    public Evaluation Best(IReadOnlyList<Candidate> starts, string phase)
    {
        problem.Job.Report(phase);
        var random = new Random(problem.Options.Seed);
        var spread = Enumerable.Range(0, 3).Select(k => WithSurplusLinks(starts[0], k == 0 ? null : random)).ToArray();
        var found = Cores.Map(starts.Count + spread.Length, k => k < starts.Count
            ? _optimiser.Converge(Evaluation.Solved(problem, starts[k]))
            : DropSurplusLinks(spread[k - starts.Count]), problem.Job.Cancellation);
        var best = Climb(ChooseBest(_optimiser.Settle(found[0], Screening.Quick), found[1..]), MostRounds, phase);
        return _optimiser.Finish(DropIdleLinks(best), Screening.Thorough);
    }

    /// <summary>A good single gain on other links than one that is known, so that the two can be a pair's start.</summary>
    public Candidate Complement(Candidate single)
    {
        var (taken, bare) = (single.Slots.Where(problem.IsLink).ToArray(), single.Without(problem.IsLink));
        bare = _optimiser.Converge(Evaluation.Solved(problem, bare.Times(0))).Candidate;
        var links = RankLinks(Evaluation.Solved(problem, bare), taken.Length + problem.LinkBudget(bare) + bare.Actuators.Length)
            .Select(each => each.Slot).Except(taken).Take(problem.LinkBudget(bare) + bare.Actuators.Length).ToArray();
        // With few links to try, each set is optimised by itself, since a link that is best beside another may be poor alone.
        Slot[][] sets = problem.LinkBudget(bare) == 1 ? [.. links.Select(link => new[] { link }), links] : [links];
        return Cores.Map(sets.Length, k => DropSurplusLinks(bare.With(sets[k])), problem.Job.Cancellation)
            .MaxBy(_optimiser.Merit)!.Candidate;
    }

    /// <summary>Adds and exchanges links for as long as one of the most promising moves pays in every contingency.</summary>
    public Evaluation Climb(Evaluation at, int mostRounds, string phase)
    {
        var tried = new HashSet<(Slot?, Slot)>();
        for (var (round, idle) = (1, 0); round <= mostRounds && idle < 3 && !problem.Time.HasPassed; round++)
        {
            problem.Job.Report(phase, round);
            var before = at = at.Next(problem, at.Candidate);
            var moves = Moves(before).Where(tried.Add).Take(TrialsInRound).ToArray();
            var trials = Cores.Map(moves.Length, k => _optimiser.Improve(
                before.Next(problem, before.Candidate.Without(slot => slot == moves[k].Out).With([moves[k].In])), QuickSteps),
                    problem.Job.Cancellation);
            // A quick trial can be too hopeful, since it follows only the modes that were weak before.
            var hopeful = trials.Where(trial => _optimiser.Merit(trial) > _optimiser.Merit(at))
                .OrderByDescending(_optimiser.Merit).Take(4).ToArray();
            var best = ChooseBest(at, Cores.Map(hopeful.Length, k => _optimiser.Converge(hopeful[k]), problem.Job.Cancellation));
            (at, idle) = (best, best == at ? idle + 1 : 0);
            if (idle == 0) tried.Clear();
        }
        return at;
    }

    /// <summary>The best of a settled design and its rivals, each of which is screened for as long as it looks better.</summary>
    private Evaluation ChooseBest(Evaluation best, Evaluation[] rivals)
    {
        foreach (var rival in rivals.OrderByDescending(_optimiser.Merit))
        {
            var toBeat = _optimiser.Merit(best) + LeastGain;
            if (_optimiser.Merit(rival) <= toBeat) break;
            var renewed = rival.Loops.SequenceEqual(problem.Active.For(rival.Candidate)) ? rival
                : _optimiser.Converge(rival.Next(problem, rival.Candidate));
            if (_optimiser.Settle(renewed, Screening.Quick, toBeat) is var settled && _optimiser.Merit(settled) > toBeat)
                best = settled;
        }
        return best;
    }

    /// <summary>
    /// The links that a candidate could add, the most promising first, each with what a linear program expects of it.
    /// </summary>
    public (Slot Slot, double Promise)[] RankLinks(Evaluation at, int count, int? actuator = null)
    {
        var (candidate, actuators) = (at.Candidate, at.Candidate.Actuators);
        Slot[] open = [.. (from each in actuator is { } only ? [only] : actuators
                           from sensor in Enumerable.Range(0, problem.Terminals.Sensors.Length)
                           select new Slot(0, each, sensor)).Where(slot => problem.Allows(slot, actuators))
            .Except(candidate.Slots.Select(slot => slot with { Gain = 0 }))];
        if (open.Length == 0 || problem.LinkBudget(candidate) == 0) return [];
        // Every open link joins at 0, only to learn its slopes. A mode counts for more the nearer it is to the weakest.
        var wide = at.Next(problem, candidate.With(open), at.Loops);
        var goal = aim == Aim.Weakest ? at.Least : 100 * problem.Options.Target;
        var rows = wide.Rows.Where(row => row.IsObjective)
            .Select(row => (row.Slopes, Weight: Math.Exp(Math.Min(0, goal - row.Points) / 0.3))).ToArray();
        var shortlist = open.Select((slot, k) =>
            (Slot: slot, Score: Enumerable.Range(0, wide.Candidate.UnknownCount / wide.Candidate.Slots.Length).Max(part =>
                Math.Abs(
                    rows.Sum(row => row.Weight * row.Slopes[part * wide.Candidate.Slots.Length + candidate.Slots.Length + k])))))
            .GroupBy(each => each.Slot.Actuator)
            .SelectMany(own => own.OrderByDescending(each => each.Score).Take(Math.Max(3, 2 * count / actuators.Length)))
            .OrderByDescending(each => each.Score).Take(2 * count).Select(each => each.Slot).ToArray();
        return [.. shortlist.Select(slot =>
            (Slot: slot, Promise: _optimiser.Promise(wide, each => each == slot || candidate.Slots.Contains(each), 0.5)))
            .OrderByDescending(each => Math.Round(each.Promise, 3)).Take(count)];
    }

    private Slot[] LinksOf(Candidate candidate, int gain) =>
        Array.FindAll(candidate.Slots, slot => slot.Gain == gain && problem.IsLink(slot));

    /// <summary>
    /// A new link for a gain with room; otherwise in place of that actuator's own link, or of the gain's weakest.
    /// </summary>
    private IEnumerable<(Slot? Out, Slot In)> Moves(Evaluation at)
    {
        var candidate = at.Candidate;
        foreach (var (link, _) in RankLinks(at, 12))
        {
            for (var gain = 0; gain < candidate.GainCount; gain++)
            {
                var links = LinksOf(candidate, gain).OrderBy(slot => candidate.SettingOf(slot).Size).ToArray();
                if (links.Length < problem.LinkBudget(candidate)) yield return (null, link with { Gain = gain });
                else
                {
                    foreach (var slot in links.Where(slot => slot.Actuator == link.Actuator).Take(1).Union(links.Take(1)))
                        yield return (slot, link with { Gain = gain });
                }
            }
        }
    }

    /// <summary>
    /// A start with no links, given more promising ones than it may keep: the best, or a random choice of the good.
    /// </summary>
    private Candidate WithSurplusLinks(Candidate start, Random? random)
    {
        var bare = start.Without(problem.IsLink);
        var wanted = bare.GainCount * problem.LinkBudget(bare) + bare.Actuators.Length;
        var links = RankLinks(Evaluation.Solved(problem, bare), random is null ? wanted : 2 * wanted + 2)
            .Select(each => each.Slot).ToArray();
        random?.Shuffle(links);
        return bare.With(links.Take(wanted).OrderBy(slot => slot.Actuator)
            .Select((slot, k) => slot with { Gain = k % bare.GainCount }));
    }

    /// <summary>Optimises, and drops the smallest links, until each gain is within its budget.</summary>
    private Evaluation DropSurplusLinks(Candidate candidate)
    {
        for (var at = Evaluation.Solved(problem, candidate); ; at = at.Next(problem, candidate))
        {
            var from = (at = _optimiser.Improve(at, QuickSteps)).Candidate;
            var surplus = Enumerable.Range(0, from.GainCount).Select(gain => LinksOf(from, gain)).SelectMany(links => links
                .OrderBy(slot => from.SettingOf(slot).Size).Take((links.Length - problem.LinkBudget(from) + 1) / 2))
                .ToHashSet();
            if (surplus.Count == 0) return _optimiser.Converge(at);
            candidate = from.Without(surplus.Contains);
        }
    }

    /// <summary>Drops each link, the smallest first, that the others can do without for less than its worth.</summary>
    private Evaluation DropIdleLinks(Evaluation at)
    {
        foreach (var link in at.Candidate.Slots.Where(problem.IsLink)
            .OrderBy(slot => at.Candidate.SettingOf(slot).Size).ToArray())
        {
            var without = _optimiser.Improve(at.Next(problem, at.Candidate.Without(slot => slot == link)), 2 * QuickSteps);
            var enough = _optimiser.Merit(at) - LinkWorth;
            if (_optimiser.Merit(without) <= enough) continue;
            without = _optimiser.Settle(_optimiser.Converge(without), Screening.Quick, enough);
            // A link that the target needs has earned its place.
            if (_optimiser.Merit(without) > enough && (without.Least > Target || at.Least < Target)) at = without;
        }
        return at;
    }
}
