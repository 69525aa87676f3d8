namespace GridResilience.FullModel.Damping;

/// <summary>The three gains of a design, all with one corner time.</summary>
/// <param name="Local">With no link.</param>
/// <param name="Static">With as many links as K1 may have.</param>
/// <param name="Pair">K1 and K2.</param>
internal sealed record Gains(Candidate Local, Candidate Static, Candidate Pair)
{
    /// <summary>
    /// Other pairs with the merits of their averages, the best first. One of them may suffer less from switching.
    /// </summary>
    public (Candidate Candidate, double Merit)[] RunnersUp { get; init; } = [];

    /// <summary>The price on K1 and K2 alone that the pair was made with.</summary>
    public double AlonePrice { get; init; } = DampingProblem.UsualAlonePrice;
}

/// <summary>
/// The local gain, the static one and the pair for some actuators: plain, and then if asked for as lead-lag gains.
/// </summary>
internal sealed class GainSearch(DampingProblem problem, int[] actuators, TimeLimit time)
{
    /// <summary>A corner at 0.5 Hz, among the inter-area modes.</summary>
    public const double UsualCornerSeconds = 0.3;

    /// <summary>Corners at 1.6, 0.5 and 0.16 Hz span the band.</summary>
    private static readonly double[] CornersSeconds = [0.1, UsualCornerSeconds, 1];

    /// <summary>The parts of the time by which the local gain, the static one and the pair must be found.</summary>
    private const double LocalShare = 0.2, StaticShare = 0.45, PairShare = 0.9;

    /// <summary>In points, by how much another start must be better for it to be worth a screen.</summary>
    private const double LeastGain = 0.01;

    /// <summary>
    /// As a part of its limit, the local gain's second start. The first is 0, and the optimum is often near the limit.
    /// </summary>
    private const double HighLocalGain = 0.9;

    /// <summary>In points above the target, what a pair's average needs so that its schedule still reaches that.</summary>
    private const double SwitchingHeadroom = 0.05;

    /// <summary>
    /// The prices of K1 and K2 alone that are tried in turn while the schedule is short of its target. The last takes only what
    /// is nearly free.
    /// </summary>
    private static readonly double[] LowerAlonePrices = [0.02, 0.003];

    private readonly GainOptimiser _optimiser = new(problem, Criterion.LeastDamping);
    private readonly LinkSearch _links = new(problem, Criterion.LeastDamping);

    private double Share => Math.Clamp(0.5, problem.Options.MinShare, problem.Options.MaxShare);

    /// <summary>The best gains for what is to be delivered. Their local gain is left as the problem's fallback.</summary>
    /// <param name="known">Single gains and pairs to start from too.</param>
    public Gains Best(Candidate[] known)
    {
        double[] corners = problem.Options.LeadLag ? [0, .. CornersSeconds] : [0];
        var found = new List<Gains>();
        foreach (var (k, corner) in corners.Index())
        {
            Candidate[] starts = [.. known, .. found.SelectMany(gains => new[] { gains.Local, gains.Static, gains.Pair })];
            found.Add(WithCorner(corner, [.. starts.Select(start => start.WithCorner(corner))],
                time.FromNow().Part(1.0 / (corners.Length - k))));
        }
        if (found is [var only]) return only;
        // Loops that a later search turned up count against the earlier ones too. A pair that needed the lower price to reach
        // its target is only compared with others that did.
        problem.AlonePrice = found.Max(gains => gains.AlonePrice);
        double Merit(Gains gains)
        {
            problem.Fallback = Fallback.Of(problem, gains.Local);
            return gains.AlonePrice < problem.AlonePrice ? double.MinValue
                : _optimiser.Merit(Evaluation.Of(problem, Delivered(gains)));
        }
        var merits = found.ConvertAll(Merit);
        var best = found[merits[0] > merits.Max() - LinkSearch.LinkWorth ? 0 : merits.IndexOf(merits.Max())];
        problem.Fallback = Fallback.Of(problem, best.Local);
        return best;
    }

    private Candidate Delivered(Gains gains) => problem.Options.Control switch
    {
        DampingControl.Local => gains.Local,
        DampingControl.Static => gains.Static,
        _ => gains.Pair,
    };

    /// <summary>
    /// Each stage may run until a share of the time has gone, so that a slow one leaves some for those after it.
    /// </summary>
    private Gains WithCorner(double cornerSeconds, Candidate[] known, TimeLimit own)
    {
        problem.Time = own.Part(LocalShare);
        var local = Local(actuators.Aggregate(Candidate.Empty.WithCorner(cornerSeconds), problem.WithActuator));
        problem.Fallback = Fallback.Of(problem, local);
        var pair = local.ToPair(Share, _ => null);
        if (problem.LinkBudget(local) == 0) return new(local, local, pair);

        problem.Time = own.Part(StaticShare);
        var single = _links.Best([local, .. known.Where(start => start.GainCount == 1)], "Designing the static gain").Candidate;
        if (problem.Options.Control is DampingControl.Static or DampingControl.Local) return new(local, single, pair);

        problem.Time = own.Part(PairShare);
        // A schedule's average is a static gain on twice the links, so a good one of those, dealt out to K1 and K2, is a good
        // start.
        var wide = new LinkSearch(problem, Criterion.LeastDamping) { BudgetFactor = 2 }.PruneFromExtraLinks(local).Candidate;
        pair = BestPair(
        [
            pair, single.ToPair(problem.Options.MaxShare, slot => problem.IsLink(slot) ? 0 : null),
            SplitLinks(single), SplitLinks(wide), .. known.Where(start => start.GainCount == 2),
        ]);
        var runnersUp = _links.Tried.Where(each => pair.Slots.Except(each.Candidate.Slots).Any()).ToArray();

        // The pair's search may have come on a better static gain, such as one of the pair.
        problem.Time = own;
        var halves =
            Array.ConvertAll([Control.K1, Control.K2], half => _optimiser.Optimise(Evaluation.Of(problem, pair.Single(half))));
        if (halves.Max(_optimiser.Merit) > _optimiser.Merit(Evaluation.Of(problem, single)) + LeastGain)
            single = _links.Best([single, .. halves.Select(half => half.Candidate)], "Designing the static gain").Candidate;
        return new(local, single, pair) { RunnersUp = runnersUp, AlonePrice = problem.AlonePrice };
    }

    /// <summary>The schedule's target comes first, so K1 and K2 alone give way where they would cost it that.</summary>
    private Candidate BestPair(Candidate[] starts)
    {
        const string phase = "Designing K1 and K2";
        problem.AlonePrice = DampingProblem.UsualAlonePrice;
        var best = _links.Best(starts, phase);
        bool MeetsTarget() => best.Least >= 100 * problem.Options.Target + SwitchingHeadroom;
        foreach (var price in LowerAlonePrices.TakeWhile(_ => !MeetsTarget()))
        {
            problem.AlonePrice = price;
            best = _optimiser.EnforceRules(_optimiser.Optimise(best), Screening.Quick);
        }
        return problem.AlonePrice == DampingProblem.UsualAlonePrice ? best.Candidate
            : MeetsTarget() ? _optimiser.EnforceRules(best, Screening.Thorough).Candidate
            : _links.Best([best.Candidate, .. _links.Tried.Take(starts.Length).Select(each => each.Candidate)], phase).Candidate;
    }

    /// <summary>A pair that has a single gain's links by turns, so that an actuator's are in different gains.</summary>
    private Candidate SplitLinks(Candidate single)
    {
        var order = single.Slots.Where(problem.IsLink).OrderBy(slot => slot.Actuator).ToList();
        return single.ToPair(Share, slot => problem.IsLink(slot) ? order.IndexOf(slot) % 2 : null);
    }

    private Candidate Local(Candidate zero)
    {
        problem.Job.Report("Designing the local gain");
        var first = _optimiser.EnforceRules(_optimiser.Optimise(Evaluation.Of(problem, zero)), Screening.Thorough);
        var other = _optimiser.Optimise(
            Evaluation.Of(problem, zero with { Settings = Array.ConvertAll(zero.Settings, _ => new Setting(HighLocalGain)) }));
        return (_optimiser.Merit(other) > _optimiser.Merit(first) + LeastGain
            ? new[] { first, _optimiser.EnforceRules(other, Screening.Thorough) }.MaxBy(_optimiser.Merit)! : first).Candidate;
    }
}
