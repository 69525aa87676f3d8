using GridResilience.Switching;

namespace GridResilience.Design;

/// <summary>
/// Chooses at most a number of links. Where the patterns are few it tries them all. Otherwise it adds links past the budget,
/// prunes back to it, and then exchanges a few at a time while that helps. That finds a good pattern, not a proven best one.
/// </summary>
internal sealed class LinkChoice(PatternSolver solver, LinkMoves moves, Func<Link, double> costOf, int budget, int seed, Job job)
{
    /// <summary>Patterns whose rates differ by less than this share are as good as each other.</summary>
    public const double AsGood = 1e-3;

    private const string Phase = "Choosing links";
    private const int MostPatterns = 300;
    private readonly Random _random = new(seed);

    public bool TriesEveryPattern { get; } = Combinations(moves.Candidates.Length, budget - moves.Required.Length) <= MostPatterns;

    /// <summary>A polished design.</summary>
    /// <param name="start">A pattern within the budget to build on.</param>
    public PatternDesign Choose(Link[] start)
    {
        job.Report(Phase);
        if (TriesEveryPattern) return BestOfAll();
        var best = Exchanged(Built(start), 0.6);
        return solver.Polished(solver.Exact(Economised(best).Links));
    }

    private static double Combinations(int from, int count) =>
        Enumerable.Range(0, Math.Max(0, Math.Min(count, from - count))).Aggregate(1.0, (product, i) => product * (from - i) / (i + 1));

    private static IEnumerable<Link[]> Subsets(Link[] links, int count) => count == 0
        ? [[]]
        : Enumerable.Range(0, links.Length - count + 1).SelectMany(i => Subsets(links[(i + 1)..], count - 1).Select(rest => (Link[])[links[i], .. rest]));

    private PatternDesign BestOfAll()
    {
        // The estimate's objective is not quite the switched rate, so every pattern near the top is polished.
        const double near = 0.05;
        var (estimates, floor) = (new List<PatternDesign>(), double.NegativeInfinity);
        foreach (var subset in Subsets(moves.Candidates, Math.Min(budget - moves.Required.Length, moves.Candidates.Length)))
        {
            estimates.Add(solver.Estimate([.. moves.Required, .. subset], floor));
            floor = Math.Max(floor, estimates[^1].Merit - near * Math.Abs(estimates[^1].Rate));
            if (solver.Deadline.HasPassed) break;
        }
        PatternDesign[] polished = [.. estimates.Where(each => each.Merit >= floor).OrderByDescending(each => each.Merit).Take(24)
            .Select(each => solver.Polished(solver.Exact(each.Links)))];
        var best = polished.MaxBy(each => each.Merit)!;
        var cheapest = polished.Where(each => each.Merit >= FloorOf(best)).MinBy(each => each.Links.Sum(costOf))!;
        var fewer = Economised(solver.Estimate(cheapest.Links));
        return fewer.Links.SequenceEqual(cheapest.Links) ? cheapest : solver.Polished(solver.Exact(fewer.Links));
    }

    private static double FloorOf(PatternDesign design) => design.Merit - AsGood * Math.Abs(design.Rate);

    private PatternDesign Built(Link[] start)
    {
        var design = solver.Sketch(start);
        var most = Math.Min(moves.Required.Length + moves.Candidates.Length, budget + Math.Clamp(3 * budget, 50, 200));
        while (design.Links.Length < most && !solver.Deadline.HasPassed)
        {
            job.Report(Phase);
            design = moves.Grown(design, Math.Min(most - design.Links.Length, Math.Max(8, (int)(design.Links.Length * 0.6))));
        }
        design = moves.Thinned(design, budget);
        design = design.Links.Length > budget ? moves.Pruned(design, budget)! : solver.Estimate(design.Links);
        return design;
    }

    /// <summary>Adds a few of the promising links and prunes as many, or the other way round.</summary>
    public PatternDesign Exchanged(PatternDesign best, double effort)
    {
        var (limit, additions) = (solver.Work + effort * 2.5e9 * Math.Max(1, Math.Pow(best.Gain.Rows / 54.0, 2.3)), moves.Additions(best));
        for (var failures = 0; failures < 40 && solver.Work < limit && !solver.Deadline.HasPassed; failures++)
        {
            job.Report(Phase);
            var count = 1 + _random.Next(Math.Clamp(budget / 5, 3, 20));
            var floor = best.Merit + 3e-4 * Math.Abs(best.Rate);
            var addFirst = _random.NextDouble() < 0.5;
            var next = addFirst ? AddedAndPruned(best, additions, count, floor) : RemovedAndGrown(best, count, floor);
            if (next is null) continue;
            (best, additions, failures) = (next, moves.Additions(next), -1);
        }
        return best;
    }

    private PatternDesign? AddedAndPruned(PatternDesign best, Link[] additions, int count, double floor) =>
        moves.Pruned(solver.Sketch([.. best.Links, .. Drawn(additions, count)], floor), budget, floor);

    private PatternDesign? RemovedAndGrown(PatternDesign best, int count, double floor)
    {
        var gone = Drawn(moves.Removals(best), count);
        var design = solver.Sketch([.. best.Links.Except(gone)]);
        var added = LinkMoves.Spread(moves.Additions(design).Except(gone), budget - design.Links.Length + 1);
        return moves.Pruned(solver.Sketch([.. design.Links, .. added], floor), budget, floor);
    }

    /// <summary>A random few, most often from the front.</summary>
    private Link[] Drawn(IEnumerable<Link> ranked, int count) =>
        LinkMoves.Spread(ranked.Take(60 + 4 * count).Select((link, rank) => (link, Key: (rank + 2) * Math.Exp(3 * _random.NextDouble())))
            .OrderBy(each => each.Key).Select(each => each.link), count);

    /// <summary>Drops links, and trades dear ones for cheaper, for as long as the design stays as good.</summary>
    private PatternDesign Economised(PatternDesign design)
    {
        var floor = FloorOf(design);
        for (var count = Math.Max(1, design.Links.Length / 4); count > 0 && !solver.Deadline.HasPassed;)
        {
            var gone = moves.Removals(design).Take(count).ToArray();
            if (gone.Length > 0 && solver.Estimate([.. design.Links.Except(gone)], floor) is var fewer && fewer.Merit >= floor) design = fewer;
            else count /= 2;
        }
        foreach (var dear in moves.Removals(design).OrderByDescending(costOf))
        {
            if (solver.Deadline.HasPassed || !moves.Candidates.Except(design.Links).Any(link => costOf(link) < costOf(dear))) break;
            var without = solver.Sketch([.. design.Links.Where(link => link != dear)]);
            design = moves.Additions(without).Where(link => costOf(link) < costOf(dear)).Take(2).OrderBy(costOf)
                .Select(link => solver.Estimate([.. without.Links, link], floor)).FirstOrDefault(each => each.Merit >= floor) ?? design;
        }
        return design;
    }
}
