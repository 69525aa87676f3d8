using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// Chooses the links of one gain or of two, by the same means for both: several starts, exchanges of links while they pay, random
/// starts while they are cheap, and last dropping the links that do not earn their place.
/// </summary>
internal sealed class LinkSearch(DampingProblem problem, Criterion criterion)
{
    /// <summary>
    /// What a link must earn, and the most that all those which are dropped may have earned together, in points.
    /// </summary>
    public const double LinkWorth = 0.05, MostDropped = 0.07;

    /// <summary>
    /// In points, what a change must gain. Each one that is kept costs a screen, so a large plant is spared the smallest.
    /// </summary>
    private const double LeastGain = 0.004, LeastGainOfLargePlant = 0.02;

    /// <summary>
    /// A change is tried with this many steps, which show most of what it gains. This many are tried side by side.
    /// </summary>
    private const int QuickSteps = 8, TrialsInBatch = 6;

    /// <summary>
    /// Exchanges end after this many batches in a row that gain nothing. Most that pay are in the first, by the ranking.
    /// </summary>
    private const int Patience = 3, PatienceOfLargePlant = 2;

    /// <summary>A bound on the exchanges from one start, which is enough to replace every link of most designs.</summary>
    private const int MostExchanges = 20;

    /// <summary>One set of links has several local optima, so an exchange may lead to it this often.</summary>
    private const int MostTries = 2;

    /// <summary>
    /// The links that a round considers, and how many of a gain's own each is tried in place of. Each pair costs a linear
    /// program.
    /// </summary>
    private const int MostConsidered = 24, MostReplaced = 3;

    /// <summary>Random starts come in batches of this many, the best of which has its links exchanged.</summary>
    private const int RandomStarts = 6;

    /// <summary>
    /// They end when the first of these many batches in a row gain nothing, and the second have come back to the best design's
    /// merit. Where the rules leave little room there are many local optima, and few batches do.
    /// </summary>
    private const int RandomPatience = 4, Confirmations = 2;

    /// <summary>They also end when the search has spent this much effort for each scenario, which takes about 4 s.</summary>
    private const long RandomEffort = 8_000_000;

    /// <summary>Up to this many operating points times actuators, each design is screened thoroughly before it can win.</summary>
    private const int MostThoroughSize = 120;

    /// <summary>
    /// How often a thorough screen may send the best design back for other links. Once is nearly always enough.
    /// </summary>
    private const int MostThoroughScreens = 3;

    /// <summary>In points above the target, so that rounding does not leave a design just under it.</summary>
    private const double TargetHeadroom = 0.01;

    private readonly GainOptimiser _optimiser = new(problem, criterion);

    // The best that has been found for each set of entries. Its merit can only fall as more loops become active.
    private readonly Dictionary<string, (Candidate Candidate, double Merit)> _tried = [];
    private readonly Dictionary<string, int> _tries = [];

    /// <summary>The most links of each gain, as a multiple of what the problem allows.</summary>
    public int BudgetFactor { get; init; } = 1;

    /// <summary>What the last search tried, the best first, with the merits that they then had.</summary>
    public IEnumerable<(Candidate Candidate, double Merit)> Tried => _tried.Values.OrderByDescending(each => each.Merit);

    private double Target => 100 * problem.Options.Target + TargetHeadroom;

    /// <summary>
    /// The best design from some starts, screened on every contingency. The first start says which actuators it has.
    /// </summary>
    public Evaluation Best(IReadOnlyList<Candidate> starts, string phase)
    {
        problem.Job.Report(phase);
        _tried.Clear();
        _tries.Clear();
        var spent = problem.Effort.Spent;
        var found = Cores.Map(starts.Count + 1, k => k < starts.Count ? _optimiser.Optimise(Evaluation.Of(problem, starts[k]))
            : PruneFromExtraLinks(starts[0]), problem.Job.Cancellation);
        var best = ExchangeLinks(ChooseBest(null, found), MostExchanges, phase);
        best = TryRandomStarts(best, spent + RandomEffort * problem.Points.Count(point => point.IsIntact), phase);
        // A rule that only a thorough screen finds can cost so much that other links are better after all.
        for (var round = 1; ; round++)
        {
            var hoped = _optimiser.Merit(best = DropIdleLinks(best));
            best = _optimiser.EnforceRules(best, Screening.Thorough);
            if (round == MostThoroughScreens || _optimiser.Merit(best) > hoped - LinkWorth) return best;
            best = ExchangeLinks(
                ChooseBest(best, [.. Tried.Take(TrialsInBatch).Select(each => Evaluation.Of(problem, each.Candidate))]),
                MostExchanges, phase);
        }
    }

    /// <summary>
    /// Gives a start more promising links than it may keep, and optimises and drops the smallest until they fit.
    /// </summary>
    public Evaluation PruneFromExtraLinks(Candidate start)
    {
        var (bare, budget) = (Evaluation.Of(problem, start.Without(problem.IsLink)), BudgetOf(start));
        var wanted = start.GainCount * budget + start.Actuators.Length;
        var at = bare.Next(problem,
            bare.Candidate.With(new LinkExchanges(problem, _optimiser, bare, bare.Candidate, 2 * wanted).Ranked().Take(wanted)
            .OrderBy(slot => slot.Actuator).Select((slot, k) => slot with { Gain = k % start.GainCount })));
        while (true)
        {
            var from = (at = _optimiser.Improve(at, QuickSteps)).Candidate;
            var surplus = from.Slots.Where(problem.IsLink).GroupBy(slot => slot.Gain).SelectMany(links =>
                links.OrderBy(slot => from.SettingOf(slot).Size).Take((links.Count() - budget + 1) / 2)).ToHashSet();
            if (surplus.Count == 0) return _optimiser.Optimise(at);
            at = at.Next(problem, from.Without(surplus.Contains));
        }
    }

    /// <summary>Adds and exchanges links for as long as one of the most promising changes pays.</summary>
    /// <param name="at">The start.</param>
    /// <param name="mostExchanges">The most changes that are made.</param>
    /// <param name="phase">For the progress.</param>
    /// <param name="screens">Whether a change must pay in every contingency, and not only on the active loops.</param>
    public Evaluation ExchangeLinks(Evaluation at, int mostExchanges, string phase, bool screens = true)
    {
        for (var round = 1; round <= mostExchanges && BudgetOf(at.Candidate) > 0 && !problem.Time.HasPassed; round++)
        {
            problem.Job.Report(phase, round);
            var before = at = Reevaluate(at);
            var moves = new LinkExchanges(problem, _optimiser, at, at.Candidate, MostConsidered);
            foreach (var batch in moves.Changes(BudgetOf(at.Candidate), MostReplaced,
                slots => _tries.GetValueOrDefault(KeyOf(slots)) < MostTries)
                .Select(change => change.Start).DistinctBy(start => KeyOf(start.Slots)).Chunk(TrialsInBatch)
                .Take(at.HasSmallPlant ? Patience : PatienceOfLargePlant))
            {
                var toBeat = MeritToBeat(at);
                var trials = Record(Cores.Map(batch.Length,
                    k => _optimiser.Improve(moves.Extended.Next(problem, batch[k]), QuickSteps, toBeat),
                        problem.Job.Cancellation));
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

    private Evaluation TryRandomStarts(Evaluation best, long mostEffort, string phase)
    {
        var (random, idle, confirmed) = (new Random(problem.Options.Seed), 0, 0);
        while ((idle < RandomPatience || confirmed < Confirmations) && BudgetOf(best.Candidate) > 0
            && problem.Effort.Spent < mostEffort && !problem.Time.HasPassed)
        {
            // By turns, all of the best design is drawn anew, and one actuator's part of it.
            var actuators = best.Candidate.Actuators;
            Candidate[] drawn = [.. Enumerable.Range(0, RandomStarts).Select(k =>
                DrawStart(best.Candidate, k % 2 == 0 ? actuators : [actuators[random.Next(actuators.Length)]], random))];
            var rival = Record(Cores.Map(drawn.Length, k => _optimiser.Improve(Evaluation.Of(problem, drawn[k]), 2 * QuickSteps),
                problem.Job.Cancellation)).MaxBy(_optimiser.Merit)!;
            rival = ExchangeLinks(rival, MostExchanges, phase, screens: false);
            var next = ChooseBest(best, [rival]);
            if (_optimiser.Merit(next) > _optimiser.Merit(best) + LinkWorth) confirmed = 0;
            else if (Math.Abs(_optimiser.Merit(rival) - _optimiser.Merit(best)) < LinkWorth) confirmed++;
            (best, idle) = next == best ? (best, idle + 1) : (ExchangeLinks(next, MostExchanges, phase), 0);
        }
        return best;
    }

    private double MeritToBeat(Evaluation best) =>
        _optimiser.Merit(best) + (best.HasSmallPlant ? LeastGain : LeastGainOfLargePlant);

    private int BudgetOf(Candidate candidate) => BudgetFactor * problem.LinkBudget(candidate);

    /// <summary>
    /// A design in which some actuators have random links and random gains, and a pair has a random share.
    /// </summary>
    private Candidate DrawStart(Candidate from, int[] actuators, Random random)
    {
        var kept = from.Without(slot => actuators.Contains(slot.Actuator) && problem.IsLink(slot));
        Slot[] links = [.. problem.AllowedLinks(from.Actuators).Where(slot => actuators.Contains(slot.Actuator))];
        random.Shuffle(links);
        var room = Enumerable.Range(0, from.GainCount).SelectMany(gain => Enumerable
            .Repeat(gain, Math.Max(0, BudgetOf(from) - kept.Slots.Count(slot => slot.Gain == gain && problem.IsLink(slot))))
            .Index())
            .OrderBy(each => each.Index).Select(each => each.Item);
        var wired = kept.With(links.Zip(room, (slot, gain) => slot with { Gain = gain }));
        // Each actuator's values are a random part of its limit, in random proportions. A local entry damps when it is positive.
        var values = wired.Slots.ToDictionary(slot => slot,
            slot => problem.IsLink(slot) ? 2 * random.NextDouble() - 1 : random.NextDouble());
        var scales = wired.Slots.GroupBy(slot => (slot.Gain, slot.Actuator)).ToDictionary(row => row.Key,
            row => problem.SafetyMargins.MostGain * random.NextDouble() / row.Sum(slot => Math.Abs(values[slot])));
        return wired.Of(from.GainCount,
            from.GainCount == 1 ? 1 : double.Lerp(problem.Options.MinShare, problem.Options.MaxShare, random.NextDouble()),
            wired.Entries.Select(each => !actuators.Contains(each.Slot.Actuator) ? each
                : (each.Slot, new Setting(values[each.Slot] * scales[(each.Slot.Gain, each.Slot.Actuator)]))));
    }

    private Evaluation[] Record(Evaluation[] found, bool isSettled = false)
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
    private Evaluation Reevaluate(Evaluation at) =>
        problem.Active.For(at.Candidate) is var loops && loops.SequenceEqual(at.Loops) ? at
            : at.Next(problem, at.Candidate, loops) is var next && _optimiser.Merit(next) > _optimiser.Merit(at) - LeastGain
            ? next
            : _optimiser.Optimise(next);

    /// <summary>The best of a settled design and its rivals, each of which is screened for as long as it looks better.</summary>
    private Evaluation ChooseBest(Evaluation? best, Evaluation[] rivals)
    {
        foreach (var rival in rivals.OrderByDescending(_optimiser.Merit))
        {
            var toBeat = best is null ? double.NegativeInfinity : MeritToBeat(best);
            if (_optimiser.Merit(rival) <= toBeat) break;
            var settled = _optimiser.EnforceRules(_optimiser.Optimise(Reevaluate(rival)), ScreeningFor(rival.Candidate), toBeat);
            if (_optimiser.Merit(Record([settled], isSettled: true)[0]) > toBeat) best = settled;
        }
        return best!;
    }

    private Screening ScreeningFor(Candidate candidate) =>
        criterion == Criterion.LeastDamping && problem.Points.Length * candidate.Actuators.Length <= MostThoroughSize
            ? Screening.Thorough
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
            without = _optimiser.EnforceRules(_optimiser.Optimise(without), ScreeningFor(at.Candidate), enough);
            // A link that the target needs has earned its place.
            if (_optimiser.Merit(without) > enough && (without.Least > Target || at.Least < Target)) at = without;
        }
        return at;
    }
}
