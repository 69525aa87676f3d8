using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>The links that one candidate could add or exchange, and what a linear program expects of each change.</summary>
internal sealed class LinkExchanges
{
    /// <summary>As a part of an actuator's limit, how far that program may move each value.</summary>
    private const double Radius = 0.6;

    /// <summary>
    /// In points. A mode counts less toward a link's rank by a factor of e for each such step above the weakest.
    /// </summary>
    private const double Closeness = 0.3;

    /// <summary>How many times its even part of the links one actuator may have, so that the others get some too.</summary>
    private const double MostUnevenness = 1.5;

    private readonly DampingProblem _problem;
    private readonly GainOptimiser _optimiser;
    private readonly Candidate _from;

    /// <param name="problem">The problem.</param>
    /// <param name="optimiser">Whose merit counts.</param>
    /// <param name="at">Whose modes are followed, on its loops.</param>
    /// <param name="from">The candidate: that one, or the same with a further actuator.</param>
    /// <param name="count">How many links to consider, of those with the steepest slopes.</param>
    /// <param name="actuator">The only actuator whose links are considered; null for all.</param>
    public LinkExchanges(DampingProblem problem, GainOptimiser optimiser, Evaluation at, Candidate from, int count,
        int? actuator = null)
    {
        (_problem, _optimiser, _from) = (problem, optimiser, from);
        var actuators = actuator is { } only ? [only] : _from.Actuators;
        Links = [.. problem.AllowedLinks(_from.Actuators).Where(slot => actuators.Contains(slot.Actuator))
            .Except(_from.Slots.Select(slot => slot with { Gain = 0 }))];
        // Links join at 0, only to learn their slopes.
        if (count == 0) Links = [];
        if (Links.Length > count)
        {
            at = at.Next(problem, _from.With(Links), at.Loops, ModeCheck.None);
            Links = MostEffective(at, count, actuators.Length);
        }
        var considered = Links.Concat(from.Slots.Where(slot => actuator is null && problem.IsLink(slot)));
        Extended = at.Next(problem, from.With(Enumerable.Range(0, from.GainCount)
            .SelectMany(gain => considered.Select(link => link with { Gain = gain }))), at.Loops, ModeCheck.None);
    }

    /// <summary>The candidate with every link that is considered in each gain, at 0.</summary>
    public Evaluation Extended { get; }

    /// <summary>Those that it does not have, as slots of the first gain.</summary>
    public Slot[] Links { get; }

    /// <summary>The links by what each would add if there were room for it, the best first.</summary>
    public Slot[] Ranked() => [.. Links.OrderByDescending(link => Math.Round(PredictChange([], [link]).Merit, 3))];

    /// <summary>
    /// Each change with its first step and the merit that it promises, the best first: a new link where a gain has room, a new
    /// link in place of one that it has, a link moved to the other gain, and two links that change places.
    /// </summary>
    /// <param name="budget">The most links of each gain.</param>
    /// <param name="mostReplaced">
    /// How many of a gain's links a new one is tried in place of: its actuator's own, and then the smallest.
    /// </param>
    /// <param name="isNew">Whether a set of entries is worth trying.</param>
    public (Candidate Start, double Merit)[] Changes(int budget, int mostReplaced, Func<IEnumerable<Slot>, bool> isNew)
    {
        var own = _from.Slots.Where(_problem.IsLink).OrderBy(slot => _from.SettingOf(slot).Size).ToLookup(slot => slot.Gain);
        IEnumerable<Slot[]> Room(Slot link) => own[link.Gain].Count() < budget ? [[]] : own[link.Gain]
            .OrderBy(slot => slot.Actuator != link.Actuator && slot != own[link.Gain].First()).Take(mostReplaced)
            .Select(slot => new[] { slot });
        static Slot Across(Slot slot) => slot with { Gain = 1 - slot.Gain };
        var added = from gain in Enumerable.Range(0, _from.GainCount)
                    from link in Links.Select(link => link with { Gain = gain })
                    from gone in Room(link)
                    select (Out: gone, In: new[] { link });
        var moved = from link in _from.Slots.Where(slot => _from.GainCount == 2 && _problem.IsLink(slot))
                    from gone in Room(Across(link))
                    select (Out: gone.Append(link).ToArray(), In: gone.Append(link).Select(Across).ToArray());
        var changes = added.Concat(moved).Where(change => isNew(_from.Slots.Except(change.Out).Concat(change.In))).ToArray();
        return [.. Cores.Map(changes.Length, k => PredictChange(changes[k].Out, changes[k].In), _problem.Job.Cancellation)
            .OrderByDescending(each => Math.Round(each.Merit, 4))];
    }

    private (Candidate Start, double Merit) PredictChange(Slot[] gone, Slot[] added)
    {
        HashSet<Slot> used = [.. _from.Slots, .. added];
        var (step, merit) =
            (_optimiser.StepFrom(Extended, Radius) with { Moves = used.Contains, Dropped = gone, Added = added }).Solve();
        return (step.Without(slot => !used.Contains(slot) || gone.Contains(slot)), merit);
    }

    /// <summary>The links that move the weakest modes most, with some for each actuator.</summary>
    private Slot[] MostEffective(Evaluation wide, int count, int actuators)
    {
        var (slots, level) = (wide.Candidate.Slots.Length, Math.Max(wide.Least, 100 * _problem.Options.Target));
        var (net, largest) = (new double[wide.Candidate.UnknownCount + 1], new double[wide.Candidate.UnknownCount + 1]);
        foreach (var row in wide.Rows.Where(row => row.Kind == RowKind.Damping))
        {
            var weight = Math.Exp(Math.Min(0, level - row.Points) / Closeness);
            Vectors.AddScaled(net, weight, row.Slopes);
            for (var k = 0; k < largest.Length; k++) largest[k] = Math.Max(largest[k], weight * Math.Abs(row.Slopes[k]));
        }
        // One ranking is for links that help all the weak modes, and the other for those that do much for any one of them.
        IEnumerable<(int Rank, Slot Link)> Ranking(double[] scores) => Links
            .Select((link, k) => (Link: link, Score: Enumerable.Range(0, wide.Candidate.UnknownCount / slots)
                .Max(part => Math.Abs(scores[part * slots + _from.Slots.Length + k]))))
            .OrderByDescending(each => each.Score).GroupBy(each => each.Link.Actuator)
            .SelectMany(same => same.Take(Math.Max(2, (int)(MostUnevenness * count / actuators))))
                .OrderByDescending(each => each.Score)
            .Select((each, rank) => (rank, each.Link));
        return [.. Ranking(net).Concat(Ranking(largest).Select(each => (Rank: 2 * each.Rank + 1, each.Link)))
            .OrderBy(each => each.Rank).Select(each => each.Link).Distinct().Take(count)];
    }
}
