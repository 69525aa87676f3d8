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

    private readonly GainOptimiser _optimiser = new(problem, Aim.Weakest);
    private readonly LinkSearch _links = new(problem, Aim.Weakest);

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
        // Loops that a later search turned up count against the earlier ones too.
        double Merit(Gains gains)
        {
            problem.Fallback = Fallback.Of(problem, gains.Local);
            return _optimiser.Merit(Evaluation.Of(problem, Delivered(gains)));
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
        problem.Time = own.Part(0.2);
        var local = Local(actuators.Aggregate(Candidate.Empty.WithCorner(cornerSeconds), problem.WithActuator));
        problem.Fallback = Fallback.Of(problem, local);
        var pair = local.Doubled(Share, _ => null);
        if (problem.LinkBudget(local) == 0) return new(local, local, pair);

        problem.Time = own.Part(0.45);
        var single = _links.Best([local, .. known.Where(start => start.GainCount == 1)], "Designing the static gain").Candidate;
        if (problem.Options.Control is DampingControl.Static or DampingControl.Local) return new(local, single, pair);

        problem.Time = own.Part(0.9);
        // A schedule's average is a static gain on twice the links, so a good one of those, dealt out to K1 and K2, is a good
        // start.
        var wide = new LinkSearch(problem, Aim.Weakest) { BudgetFactor = 2 }.FromSurplus(local).Candidate;
        pair = _links.Best(
        [
            pair, single.Doubled(problem.Options.MaxShare, slot => problem.IsLink(slot) ? 0 : null), Dealt(single), Dealt(wide),
            .. known.Where(start => start.GainCount == 2),
        ], "Designing K1 and K2").Candidate;
        var runnersUp = _links.Tried.Where(each => pair.Slots.Except(each.Candidate.Slots).Any()).ToArray();

        // The pair's search may have come on a better static gain, such as one of the pair.
        problem.Time = own;
        var halves =
            Array.ConvertAll([Control.K1, Control.K2], half => _optimiser.Converge(Evaluation.Of(problem, pair.Single(half))));
        if (halves.Max(_optimiser.Merit) > _optimiser.Merit(Evaluation.Of(problem, single)) + 0.01)
            single = _links.Best([single, .. halves.Select(half => half.Candidate)], "Designing the static gain").Candidate;
        return new(local, single, pair) { RunnersUp = runnersUp };
    }

    /// <summary>A pair that has a single gain's links by turns, so that an actuator's are in different gains.</summary>
    private Candidate Dealt(Candidate single)
    {
        var order = single.Slots.Where(problem.IsLink).OrderBy(slot => slot.Actuator).ToList();
        return single.Doubled(Share, slot => problem.IsLink(slot) ? order.IndexOf(slot) % 2 : null);
    }

    private Candidate Local(Candidate zero)
    {
        problem.Job.Report("Designing the local gain");
        var first = _optimiser.Finish(_optimiser.Converge(Evaluation.Of(problem, zero)), Screening.Thorough);
        var other = _optimiser.Converge(
            Evaluation.Of(problem, zero with { Settings = Array.ConvertAll(zero.Settings, _ => new Setting(0.9)) }));
        return (_optimiser.Merit(other) > _optimiser.Merit(first) + 0.01
            ? new[] { first, _optimiser.Finish(other, Screening.Thorough) }.MaxBy(_optimiser.Merit)! : first).Candidate;
    }
}
