using GridResilience.Numerics;
using GridResilience.Security;

namespace GridResilience.FullModel.Damping;

/// <summary>How much a screen looks at, and how it finds each loop's modes.</summary>
internal enum Screening
{
    /// <summary>
    /// The schedule in every contingency; K1 and K2 alone in those that leave it least slack; and the other rules on the intact
    /// grids and where they have mattered.
    /// </summary>
    Quick,

    /// <summary>Every rule in every contingency, with the modes counted, so that none that the control makes is missed.</summary>
    Thorough,
}

/// <summary>
/// The few loops that have been found to matter, as in constraint generation: candidates are optimised on these, and screened
/// on all.
/// </summary>
internal sealed class ActiveSet
{
    /// <summary>Every step evaluates every active loop, so past this many the slackest make room.</summary>
    private const int MostActive = 48;

    /// <summary>The most loops that one screen adds. Mending the worst few mends most of the others.</summary>
    private const int MostAdded = 10;

    /// <summary>One mode can be the worst of a hundred outages, so only this many loops of each frequency are taken.</summary>
    private const int MostOfOneMode = 2;

    /// <summary>In how many outages a quick screen looks at K1 and K2 alone. It is about two for each weak mode.</summary>
    private const int MostShortlisted = 16;

    /// <summary>How many outages are active from the start: those that leave the least damping with no control.</summary>
    private const int FirstOutages = 2;

    /// <summary>Up to this many links, a rule that one link's loss has broken is held for the loss of each.</summary>
    private const int FewLinks = 6;

    /// <summary>In points of damping: a margin under the first is broken, and one over the second is slack.</summary>
    private const double BrokenPoints = -0.005, SlackPoints = 0.05;

    /// <summary>In Hz. An outage moves a mode by about this much, so modes that are this close count as one.</summary>
    private const double LikeHz = 0.05;

    private readonly DampingProblem _problem;
    private readonly List<Loop> _always, _found;

    // The schedule at each point as the last screen found it. The next one's modes are near, unless it has other actuators.
    private Evaluation[] _lastScreened = [];

    public ActiveSet(DampingProblem problem)
    {
        var (asked, points) = (problem.Asked, problem.Points);
        _problem = problem;
        _always =
        [
            .. Rules.SmallSignal.SelectMany(rule => Rules.Trials(rule, asked, [Control.Switched, Control.K1], []))
                .Where(trial => trial.Rule == Rule.NoHarm || trial.LatencySeconds >= asked.LatencySeconds)
                .Select(trial => new Loop(0, Loss.None, trial)),
        ];
        _found =
            [.. Enumerable.Range(1, points.Length - 1).OrderBy(point => asked.Band.WeakestOf(points[point].Plant.Open).Damping)
            .Take(FirstOutages).Select(problem.Nominal)];
        // K1 and K2 alone should do well in the worst of those too.
        if (_found is [var worst, ..]) _found.Add(worst with { Trial = worst.Trial with { Control = Control.K1 } });
    }

    /// <summary>The loops to optimise a candidate on: those that have mattered, and the loss of each of its links.</summary>
    public Loop[] For(Candidate candidate)
    {
        var (entries, invert) = (_problem.FullEntries(candidate), _problem.Options.WithstandInvert);
        var (equipment, hasFew) = (Loss.OfEquipment(entries, invert), entries.Count(entry => entry.IsLink) <= FewLinks);
        // Another candidate has other links, and without this would look better for as long as it had not been screened.
        bool IsLike(Loss loss, Loss found) => loss == found || (hasFew && loss.IsInverted == found.IsInverted
            && found.Elements is [{ Kind: (ElementKind.Link or ElementKind.Station) and var kind }]
            && loss.Elements[0].Kind == kind);
        var found = _found.SelectMany(loop =>
            IsOwn(loop) ? [loop] : equipment.Where(loss => IsLike(loss, loop.Loss)).Select(loss => loop with { Loss = loss }));
        var linkLosses =
            from point in _found.Where(loop => loop.IsObjective && !IsOwn(loop)).Select(loop => loop.Point).Prepend(0).Distinct()
            from loss in Loss.OfLinks(entries, invert)
            let loop = _problem.Nominal(point) with { Loss = loss }
            // An inverted link does most harm while its gain is held, and a start that ignores that ends far from the optimum.
            from each in loss.IsInverted ? [loop, loop with { Trial = loop.Trial with { Control = Control.K1 } }] : new[] { loop }
            select each;
        return Adapt(candidate, [.. _always, .. found, .. linkLosses]);
    }

    public bool Contains(Loop loop) => _always.Contains(loop) || _found.Contains(loop);

    public void Add(IEnumerable<Loop> loops) => _found.AddRange([.. loops.Select(AsK1).Except(_found).Except(_always)]);

    /// <summary>
    /// Looks at the other loops, and adds the worst of those that would lower a candidate's merit. If there are many, the
    /// slackest make room. False if there is none to add.
    /// </summary>
    public bool Screen(Evaluation at, Objective objective, Screening screening)
    {
        var worst = WorstOfEachMode(Screened(at, objective, screening).Where(each => each.Points < BrokenPoints)
            .Select(each => each with { Loop = AsK1(each.Loop) })).Take(MostAdded).Select(each => each.Loop).ToArray();
        if (worst.Length == 0) return false;
        var active = at.Loops.ToHashSet();
        var slacks = _found.ToDictionary(loop => loop, loop => Adapt(at.Candidate, [loop]).Where(active.Contains)
            .Select(each => at.Slack(each, objective, at.Minima).Points).Append(100).Min());
        _found.RemoveAll(_found.Where(loop => slacks[loop] > SlackPoints).OrderByDescending(loop => slacks[loop])
            .Take(_always.Count + _found.Count + worst.Length - MostActive).ToHashSet().Contains);
        Add(worst);
        return true;
    }

    private static IEnumerable<LoopSlack> WorstOfEachMode(IEnumerable<LoopSlack> loops) =>
        loops.OrderBy(each => each.Points).DistinctBy(each => each.Loop)
            .GroupBy(each => (Math.Round(each.Hz / LikeHz), each.Loop.Trial.Rule, each.Loop.Trial.Control))
            .SelectMany(mode => mode.Take(MostOfOneMode));

    /// <summary>Any gain that is held is kept as K1.</summary>
    private static Loop AsK1(Loop loop) =>
        loop.Trial.Control == Control.Switched ? loop : loop with { Trial = loop.Trial with { Control = Control.K1 } };

    /// <summary>The loops that are not active. The schedule comes first, and each other loop's modes follow from its.</summary>
    private IEnumerable<LoopSlack> Screened(Evaluation at, Objective objective, Screening screening)
    {
        var (candidate, points, isThorough) = (at.Candidate, _problem.Points, screening == Screening.Thorough);
        var (active, level) = (at.Loops.ToHashSet(), Math.Min(at.Least, objective.Ceiling));
        var equipment = Loss.OfEquipment(_problem.FullEntries(candidate), _problem.Options.WithstandInvert);
        var mattered = _found.Select(loop => (loop.Point, loop.Loss)).ToHashSet();
        Trial[] every = [.. _problem.Trials(candidate, Rules.SmallSignal)], noHarm = [.. _problem.Trials(candidate, Rule.NoHarm)];
        Evaluation Evaluate(Evaluation from, IEnumerable<Loop> loops, ModeCheck check) =>
            from.Next(_problem, candidate, [.. loops], check, level);
        LoopSlack[] SlacksOf(Evaluation found) => [.. found.Loops.Where(loop => !active.Contains(loop)).Select(loop =>
            found.Slack(loop, objective, at.Minima) is var (slack, hz) ? new LoopSlack(loop, slack, hz) : default)];

        var earlier = _lastScreened is [var last, ..] && last.Candidate.Actuators.SequenceEqual(candidate.Actuators)
            && last.Candidate.CornerSeconds == candidate.CornerSeconds && !at.HasSmallPlant ? _lastScreened : null;
        var schedules = _lastScreened = Cores.Map(points.Length, point => Evaluate(earlier?[point] ?? at,
            noHarm.Where(trial => trial.Control == Control.Switched).Select(trial => new Loop(point, points[point].Loss, trial)),
            isThorough ? ModeCheck.Solved : ModeCheck.None), _problem.Job.Cancellation);
        LoopSlack[] first = [.. schedules.Where((_, point) => !points[point].IsIntact).SelectMany(SlacksOf)];
        var shortlist = WorstOfEachMode(first.OrderBy(each => each.Points).DistinctBy(each => each.Loop.Point))
            .Concat(first.OrderBy(each => each.Points)).Select(each => each.Loop.Point).Distinct().Take(MostShortlisted)
            .ToHashSet();
        return first.Concat(Cores.Map(points.Length, point =>
        {
            var isIntact = points[point].IsIntact;
            var loops = from loss in isIntact ? equipment.Prepend(Loss.None) : [points[point].Loss]
                        from trial in isThorough || loss == Loss.None || mattered.Contains((point, loss)) ? every
                            : isIntact || shortlist.Contains(point) ? noHarm : []
                        select new Loop(point, loss, trial);
            // What ends a margin is often a mode that the control itself makes, which cannot be followed from the plant's. A
            // mixture lies between gains that are counted, and there are six for each actuator.
            ModeCheck CheckOf(Loop loop) => loop.Trial.Rule == Rule.Mixtures && !at.HasSmallPlant ? ModeCheck.None
                : isThorough ? ModeCheck.Solved : isIntact ? ModeCheck.Counted : ModeCheck.None;
            return loops.Where(loop => !active.Contains(loop) && (isIntact || !schedules[point].Loops.Contains(loop)))
                .GroupBy(CheckOf).SelectMany(same => SlacksOf(Evaluate(isIntact ? at : schedules[point], same, same.Key)))
                .ToArray();
        }, _problem.Job.Cancellation).SelectMany(batch => batch));
    }

    private bool IsOwn(Loop loop) => loop.Loss == _problem.Points[loop.Point].Loss;

    private Loop[] Adapt(Candidate candidate, IEnumerable<Loop> loops) =>
        [.. loops.SelectMany(loop => _problem.Adapt(loop.Trial, candidate).Select(trial => loop with { Trial = trial }))
            .Distinct()];

    /// <summary>How far a loop is from lowering the merit, in points, and the frequency of the mode that is nearest.</summary>
    private readonly record struct LoopSlack(Loop Loop, double Points, double Hz);
}
