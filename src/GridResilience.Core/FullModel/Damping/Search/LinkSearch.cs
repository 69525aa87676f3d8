using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// Chooses the links of one gain or of two, by the same means for both: several starts, exchanges of links while they pay, random
/// starts while they are cheap, and last dropping the links that do not earn their place.
/// </summary>
internal sealed class LinkSearch(DampingProblem problem, Aim aim)
{
    /// <summary>
    /// What a link must earn, and the most that all those which are dropped may have earned together, in points.
    /// </summary>
    public const double LinkWorth = 0.05, MostDropped = 0.07;

    /// <summary>In points, what a change must gain.</summary>
    private const double LeastGain = 0.004;

    /// <summary>
    /// A change is tried with this many steps at first. A round of exchanges tries this many changes at a time.
    /// </summary>
    private const int QuickSteps = 8, TrialsInBatch = 6;

    /// <summary>A climb ends after this many batches in a row that gain nothing, or this many that gain.</summary>
    private const int Patience = 3, MostExchanges = 20;

    /// <summary>One set of links has several local optima, so an exchange may lead to it this often.</summary>
    private const int MostTries = 2;

    /// <summary>The links that a round considers, and how many of a gain's own each is tried in place of.</summary>
    private const int MostConsidered = 24, MostOut = 3;

    /// <summary>
    /// Random starts come in batches, and end when this many in a row gain nothing, or this much effort is spent.
    /// </summary>
    private const int RandomStarts = 6, RandomPatience = 4, RandomEffort = 8_000_000;

    /// <summary>Up to this many operating points times actuators, each design is screened thoroughly before it can win.</summary>
    private const int MostThorough = 120;

    private readonly GainOptimiser _optimiser = new(problem, aim);

    // The best that has been found for each set of entries. Its merit can only fall as more loops become active.
    private readonly Dictionary<string, (Candidate Candidate, double Merit)> _tried = [];
    private readonly Dictionary<string, int> _tries = [];

    /// <summary>The most links of each gain, as a multiple of what the problem allows.</summary>
    public int BudgetFactor { get; init; } = 1;

    /// <summary>What the last search tried, the best first, with the merits that they then had.</summary>
    public IEnumerable<(Candidate Candidate, double Merit)> Tried => _tried.Values.OrderByDescending(each => each.Merit);

    private double Target => 100 * problem.Options.Target + 0.01;

    /// <summary>
    /// The best design from some starts, screened on every contingency. The first start says which actuators it has.
    /// </summary>
    public Evaluation Best(IReadOnlyList<Candidate> starts, string phase)
    {
        problem.Job.Report(phase);
        _tried.Clear();
        _tries.Clear();
        var spent = problem.Effort.Spent;
        var found = Cores.Map(starts.Count + 1, k => k < starts.Count ? _optimiser.Converge(Evaluation.Of(problem, starts[k]))
            : FromSurplus(starts[0]), problem.Job.Cancellation);
        var best = Climb(ChooseBest(null, found), MostExchanges, phase);
        var random = new Random(problem.Options.Seed);
        for (var idle = 0; idle < RandomPatience && problem.Effort.Spent - spent < RandomEffort
            && !problem.Time.HasPassed; idle++)
        {
            // By turns, all of the best design is drawn anew, and one actuator's part of it.
            var actuators = best.Candidate.Actuators;
            Candidate[] drawn = [.. Enumerable.Range(0, RandomStarts).Select(k =>
                Drawn(best.Candidate, k % 2 == 0 ? actuators : [actuators[random.Next(actuators.Length)]], random))];
            var rival = Noted(Cores.Map(drawn.Length, k => _optimiser.Improve(Evaluation.Of(problem, drawn[k]), 2 * QuickSteps),
                problem.Job.Cancellation)).MaxBy(_optimiser.Merit)!;
            if (ChooseBest(best, [Climb(rival, MostExchanges, phase, screens: false)]) is var next && next != best)
                (best, idle) = (Climb(next, MostExchanges, phase), 0);
        }
        // A rule that only a thorough screen finds can cost so much that other links are better after all.
        for (var round = 0; round < 3; round++)
        {
            var hoped = _optimiser.Merit(best);
            best = _optimiser.Finish(best, Screening.Thorough);
            if (_optimiser.Merit(best) > hoped - LinkWorth / 2) break;
            best = Climb(ChooseBest(best, [.. Tried.Take(TrialsInBatch).Select(each => Evaluation.Of(problem, each.Candidate))]),
                MostExchanges, phase);
        }
        var kept = DropIdleLinks(best);
        best = kept == best ? best : _optimiser.Finish(kept, Screening.Thorough);
        return best;
    }

    /// <summary>
    /// Gives a start more promising links than it may keep, and optimises and drops the smallest until they fit.
    /// </summary>
    public Evaluation FromSurplus(Candidate start)
    {
        var (bare, budget) = (Evaluation.Of(problem, start.Without(problem.IsLink)), BudgetOf(start));
        var wanted = start.GainCount * budget + start.Actuators.Length;
        var at = bare.Next(problem,
            bare.Candidate.With(new LinkMoves(problem, _optimiser, bare, bare.Candidate, 2 * wanted).Ranked().Take(wanted)
            .OrderBy(slot => slot.Actuator).Select((slot, k) => slot with { Gain = k % start.GainCount })));
        while (true)
        {
            var from = (at = _optimiser.Improve(at, QuickSteps)).Candidate;
            var surplus = from.Slots.Where(problem.IsLink).GroupBy(slot => slot.Gain).SelectMany(links =>
                links.OrderBy(slot => from.SettingOf(slot).Size).Take((links.Count() - budget + 1) / 2)).ToHashSet();
            if (surplus.Count == 0) return _optimiser.Converge(at);
            at = at.Next(problem, from.Without(surplus.Contains));
        }
    }

    /// <summary>Adds and exchanges links for as long as one of the most promising changes pays.</summary>
    /// <param name="at">The start.</param>
    /// <param name="mostExchanges">The most changes that are made.</param>
    /// <param name="phase">For the progress.</param>
    /// <param name="screens">Whether a change must pay in every contingency, and not only on the active loops.</param>
    public Evaluation Climb(Evaluation at, int mostExchanges, string phase, bool screens = true)
    {
        for (var round = 1; round <= mostExchanges && BudgetOf(at.Candidate) > 0 && !problem.Time.HasPassed; round++)
        {
            problem.Job.Report(phase, round);
            var before = at = Renewed(at);
            var moves = new LinkMoves(problem, _optimiser, at, at.Candidate, MostConsidered);
            foreach (var batch in moves.Changes(BudgetOf(at.Candidate), MostOut,
                slots => _tries.GetValueOrDefault(KeyOf(slots)) < MostTries)
                .Select(change => change.Start).DistinctBy(start => KeyOf(start.Slots)).Chunk(TrialsInBatch).Take(Patience))
            {
                var toBeat = _optimiser.Merit(at) + LeastGain;
                var trials = Noted(Cores.Map(batch.Length,
                    k => _optimiser.Improve(moves.Wide.Next(problem, batch[k]), QuickSteps, toBeat), problem.Job.Cancellation));
                at = screens ? ChooseBest(at, trials)
                    : trials.Where(trial => _optimiser.Merit(trial) > toBeat).MaxBy(_optimiser.Merit) ?? at;
                if (at != before) break;
            }
            if (at == before) break;
        }
        return at;
    }

    /// <summary>The same for two sets of entries that differ only in which gain is called K1.</summary>
    private static string KeyOf(IEnumerable<Slot> slots) => string.Join('|', slots.GroupBy(slot => slot.Gain)
        .Select(gain => string.Join(' ', gain.Select(slot => (slot.Actuator, slot.Sensor)).Order()))
        .Order(StringComparer.Ordinal));

    private int BudgetOf(Candidate candidate) => BudgetFactor * problem.LinkBudget(candidate);

    /// <summary>
    /// A design in which some actuators have random links and random local gains, and a pair has a random share.
    /// </summary>
    private Candidate Drawn(Candidate from, int[] actuators, Random random)
    {
        var kept = from.Without(slot => actuators.Contains(slot.Actuator) && problem.IsLink(slot));
        Slot[] links = [.. problem.AllowedLinks(from.Actuators).Where(slot => actuators.Contains(slot.Actuator))];
        random.Shuffle(links);
        var room = Enumerable.Range(0, from.GainCount).SelectMany(gain => Enumerable
            .Repeat(gain, Math.Max(0, BudgetOf(from) - kept.Slots.Count(slot => slot.Gain == gain && problem.IsLink(slot))))
            .Index())
            .OrderBy(each => each.Index).Select(each => each.Item);
        var wired = kept.With(links.Zip(room, (slot, gain) => slot with { Gain = gain }));
        return wired.Of(from.GainCount,
            from.GainCount == 1 ? 1 : double.Lerp(problem.Options.MinShare, problem.Options.MaxShare, random.NextDouble()),
            wired.Entries.Select(each => !actuators.Contains(each.Slot.Actuator) ? each
                : (each.Slot, new Setting(problem.IsLink(each.Slot) ? 0 : problem.Reserves.MostGain * random.NextDouble()))));
    }

    private Evaluation[] Noted(Evaluation[] found, bool isSettled = false)
    {
        foreach (var each in found)
        {
            var (key, merit) = (KeyOf(each.Candidate.Slots), _optimiser.Merit(each));
            _tries[key] = _tries.GetValueOrDefault(key) + 1;
            if (!_tried.TryGetValue(key, out var known) || merit > known.Merit || isSettled)
                _tried[key] = (each.Candidate, merit);
        }
        return found;
    }

    /// <summary>On the loops that are active now.</summary>
    private Evaluation Renewed(Evaluation at) =>
        problem.Active.For(at.Candidate) is var loops && loops.SequenceEqual(at.Loops) ? at
            : at.Next(problem, at.Candidate, loops) is var next && _optimiser.Merit(next) > _optimiser.Merit(at) - LeastGain
            ? next
            : _optimiser.Converge(next);

    /// <summary>The best of a settled design and its rivals, each of which is screened for as long as it looks better.</summary>
    private Evaluation ChooseBest(Evaluation? best, Evaluation[] rivals)
    {
        foreach (var rival in rivals.OrderByDescending(_optimiser.Merit))
        {
            var toBeat = best is null ? double.NegativeInfinity : _optimiser.Merit(best) + LeastGain;
            if (_optimiser.Merit(rival) <= toBeat) break;
            var settled = _optimiser.Finish(_optimiser.Converge(Renewed(rival)), ScreeningFor(rival.Candidate), toBeat);
            if (_optimiser.Merit(Noted([settled], isSettled: true)[0]) > toBeat) best = settled;
        }
        return best!;
    }

    private Screening ScreeningFor(Candidate candidate) =>
        aim == Aim.Weakest && problem.Points.Length * candidate.Actuators.Length <= MostThorough ? Screening.Thorough
            : Screening.Quick;

    /// <summary>Drops each link, the smallest first, that the others can do without for less than its worth.</summary>
    private Evaluation DropIdleLinks(Evaluation at)
    {
        var least = _optimiser.Merit(at) - MostDropped;
        foreach (var link in at.Candidate.Slots.Where(problem.IsLink).OrderBy(slot => at.Candidate.SettingOf(slot).Size)
            .ToArray())
        {
            var enough = Math.Max(least, _optimiser.Merit(at) - LinkWorth);
            var without =
                _optimiser.Improve(at.Next(problem, at.Candidate.Without(slot => slot == link)), 2 * QuickSteps, enough);
            if (_optimiser.Merit(without) <= enough) continue;
            without = _optimiser.Finish(_optimiser.Converge(without), ScreeningFor(at.Candidate), enough);
            // A link that the target needs has earned its place.
            if (_optimiser.Merit(without) > enough && (without.Least > Target || at.Least < Target)) at = without;
        }
        return at;
    }
}
