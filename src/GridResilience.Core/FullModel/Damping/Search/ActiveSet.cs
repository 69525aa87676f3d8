using GridResilience.Numerics;
using GridResilience.Security;

namespace GridResilience.FullModel.Damping;

/// <summary>How much a screen looks at, and how it finds each loop's modes.</summary>
internal enum Screening
{
    /// <summary>
    /// The rule of no harm in every contingency, and the other rules on the intact grids and where they have mattered.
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
    private const int MostActive = 48, MostAdded = 10;

    /// <summary>Up to this many links, a rule that one link's loss has broken is held for the loss of each.</summary>
    private const int FewLinks = 6;

    /// <summary>In points of damping: a margin under the first is broken, and one over the second is slack.</summary>
    private const double Broken = -0.005, Slack = 0.05;

    /// <summary>Modes that are this close in frequency count as one.</summary>
    private const double LikeHz = 0.05;

    private readonly DampingProblem _problem;
    private readonly List<Loop> _always, _found;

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
            .Take(2).Select(problem.Nominal)];
        // K1 and K2 alone are wished to do well in the worst of those too.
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
        return Adapted(candidate, [.. _always, .. found, .. linkLosses]);
    }

    public void Add(IEnumerable<Loop> loops) => _found.AddRange([.. loops.Select(General).Except(_found).Except(_always)]);

    /// <summary>
    /// Looks at the other loops, and adds the worst of those that break a rule, or fall under a level of damping in points. If
    /// there are many, the slackest make room. False if there is none to add.
    /// </summary>
    public bool Screen(Evaluation at, double level, Screening screening)
    {
        var (candidate, points) = (at.Candidate, _problem.Points);
        var equipment = Loss.OfEquipment(_problem.FullEntries(candidate), _problem.Options.WithstandInvert);
        var mattered = _found.Select(loop => (loop.Point, loop.Loss)).ToHashSet();
        Trial[] every = [.. _problem.Trials(candidate, Rules.SmallSignal)], noHarm = [.. _problem.Trials(candidate, Rule.NoHarm)];
        var loops = (from point in Ranking.Positions(points.Length)
                     from loss in points[point].IsIntact ? equipment.Prepend(Loss.None) : [points[point].Loss]
                     from trial in screening == Screening.Thorough || loss == Loss.None || mattered.Contains((point, loss))
                         ? every : noHarm
                     select new Loop(point, loss, trial)).Except(at.Loops);
        var batches = loops.GroupBy(loop => loop.Point).Select(same => same.ToArray()).ToArray();
        var worst = Cores.Map(batches.Length, k =>
        {
            // What ends a margin is often a mode that the control itself makes, which cannot be followed from the plant's.
            var found = at.Next(_problem, candidate, batches[k], screening == Screening.Thorough ? Assurance.Solved
                : points[batches[k][0].Point].IsIntact ? Assurance.Counted : Assurance.None, level);
            return Array.ConvertAll(batches[k], loop => (Loop: General(loop), Margin: found.Margin(loop, level)));
        }, _problem.Job.Cancellation).SelectMany(batch => batch).Where(each => each.Margin.Points < Broken)
            .OrderBy(each => each.Margin.Points).DistinctBy(each => each.Loop)
            // One mode can be the worst of a hundred outages, so only the first few of each frequency are taken.
            .GroupBy(each => (Math.Round(each.Margin.Hz / LikeHz), each.Loop.Trial.Rule, each.Loop.Trial.Control))
            .SelectMany(mode => mode.Take(2)).Take(MostAdded).Select(each => each.Loop).ToArray();
        if (worst.Length == 0) return false;
        double MarginOf(Loop loop) => Adapted(candidate, [loop]).Where(at.Loops.Contains)
            .Select(each => at.Margin(each, level).Points).Append(100).Min();
        _found.RemoveAll(_found.Where(loop => MarginOf(loop) > Slack).OrderByDescending(MarginOf)
            .Take(_always.Count + _found.Count + worst.Length - MostActive).ToHashSet().Contains);
        Add(worst);
        return true;
    }

    /// <summary>Any gain that is held is kept as K1.</summary>
    private static Loop General(Loop loop) =>
        loop.Trial.Control == Control.Switched ? loop : loop with { Trial = loop.Trial with { Control = Control.K1 } };

    private bool IsOwn(Loop loop) => loop.Loss == _problem.Points[loop.Point].Loss;

    private Loop[] Adapted(Candidate candidate, IEnumerable<Loop> loops) =>
        [.. loops.SelectMany(loop => _problem.Adapted(loop.Trial, candidate).Select(trial => loop with { Trial = trial }))
            .Distinct()];
}
