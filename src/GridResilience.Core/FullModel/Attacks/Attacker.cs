namespace GridResilience.FullModel.Attacks;

/// <summary>Every attack of one kind that was tried on one design at one operating point.</summary>
/// <param name="Untouched">With no attack.</param>
/// <param name="Tried">One for each set of links, the smaller first.</param>
/// <param name="LinkCount">How many links there were to choose from.</param>
internal sealed record Campaign(AttackOutcome Untouched, AttackOutcome[] Tried, int LinkCount)
{
    public AttackOutcome Worst(int budget)
    {
        var allowed = Array.FindAll(Tried, each => each.Links.Length <= budget);
        var isExhaustive = LinkSets.AreAll(allowed.Length, LinkCount, budget);
        var worst = AttackOutcome.Worst([Untouched, .. allowed]);
        return worst with { IsExhaustive = isExhaustive && worst.IsExhaustive };
    }
}

/// <summary>Searches one design's links at one operating point.</summary>
internal sealed class Attacker(
    string contingency, TamperedLoop loop, Func<Forger> forger, AttackOptions options, CancellationToken cancellation)
{
    /// <summary>
    /// A step of a simulation, for each unknown, beside the multiplications that a dense solution is counted in.
    /// </summary>
    private const double SimulationCost = 1e6;

    /// <summary>
    /// The ranking is approximate, so this many sets are solved whatever they cost: fewer where each needs a scan or a run.
    /// </summary>
    private const int LeastCheapSets = 10, LeastCostlySets = 3;

    /// <summary>Past so many sets the bookkeeping costs more than the solutions of a small grid.</summary>
    private const int MostSolved = 2000;

    public Campaign Run(AttackKind kind, int unknowns)
    {
        var untouched = kind == AttackKind.Forge ? new AttackOutcome(contingency)
            : new AttackOutcome(contingency).Leaving(loop.Untouched);
        Campaign Search(
            (long, long)[] links, double cost, int leastSolved, Func<int[], Guess> guess,
            Func<int[], AttackOutcome, AttackOutcome> solve)
        {
            // A mode that grows outside the band leads the search, since one more link may bring it inside.
            var mostSolved = (int)Math.Clamp(options.Effort / cost, leastSolved, MostSolved);
            var tried = LinkSets.Search(links.Length, options.Budget, mostSolved,
                exchanges: kind is AttackKind.Cut or AttackKind.Invert ? 2 : 0, guess,
                set => solve(set, untouched with { Links = [.. set.Select(link => links[link])] }),
                each => each is { Remains.IsUnstable: true, Damping: >= 0 } ? -1e-3 * each.Remains.Growth
                    : each.Score, cancellation);
            return new Campaign(untouched, [.. tried.Select(each => each.Effect)], links.Length);
        }

        if (loop.Links.Length == 0) return new Campaign(untouched, [], 0);
        if (kind == AttackKind.Forge)
        {
            var waves = forger();
            // A large swing saturates the actuators that oppose it, so the worst set with no opposition is tried too.
            return Search(waves.Links, SimulationCost * unknowns, LeastCostlySets,
                set => new Guess(-waves.Expect(set).Mw, [-waves.Expect(set, isOpposed: false).Mw]),
                (set, outcome) => outcome with { Swing = waves.Measure(set, cancellation) });
        }
        if (kind == AttackKind.Delay)
        {
            var scanCost = TamperedLoop.SolutionsInScan * loop.Cost;
            return Search(loop.Links, scanCost, LeastCostlySets, loop.GuessDelay, (set, outcome) =>
            {
                var (worst, edge) = loop.ScanDelay(set, cancellation);
                return outcome.Leaving(worst, edge);
            });
        }
        var factor = kind == AttackKind.Cut ? 0 : -1;
        return Search(loop.Links, 2 * loop.Cost, LeastCheapSets, set => loop.Guess(set, _ => factor),
            (set, outcome) => outcome.Leaving(loop.Scaled(set, factor)));
    }
}
