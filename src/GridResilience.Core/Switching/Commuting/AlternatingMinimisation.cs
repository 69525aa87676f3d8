namespace GridResilience.Switching;

/// <summary>The paper's method: from several starts of k, the program in B and the program in k by turns.</summary>
internal static class AlternatingMinimisation
{
    private const int MostTurns = 50;

    /// <summary>The best point over all starts; null if no B meets the conditions.</summary>
    public static CommutingPoint? Run(
        CommutingProblem problem, MatrixStep step, int starts, int seed, CancellationToken cancellation)
    {
        CommutingPoint? best = null;
        foreach (var share in Starts(problem, starts, seed))
        {
            if (Descend(problem, step, share, cancellation) is not [.., var point]) return null;
            if (best is null || point.IsBetterThan(best)) best = point;
            if (problem.Deadline.HasPassed) break;
        }
        return best;
    }

    /// <summary>The points passed from one start, whose objective never rises. Empty if no B meets the conditions.</summary>
    public static List<CommutingPoint> Descend(
        CommutingProblem problem, MatrixStep step, double share, CancellationToken cancellation)
    {
        var path = new List<CommutingPoint>();
        while (path.Count < 2 * MostTurns && step.Solve(share, cancellation) is { } point)
        {
            if (path.Count > 0 && !(point.IsAccepted && point.Objective < path[^1].Objective - BestShare.Tie)) break;
            path.Add(point);
            var pairs = problem.Commutant.Pairs(point.X);
            var next = BestShare.Of(pairs, problem.MinShare, problem.MaxShare);
            var gain = BestShare.Abscissa(pairs, share) - BestShare.Abscissa(pairs, next);
            if (next == share || !point.IsAccepted || gain <= (next < share ? -BestShare.Tie : BestShare.Tie)) break;
            path.Add(point with { Share = share = next, Objective = point.Objective - gain });
        }
        return path;
    }

    /// <summary>Both limits, and a seeded start in each equal slice between them.</summary>
    private static IEnumerable<double> Starts(CommutingProblem problem, int count, int seed)
    {
        yield return problem.MinShare;
        if (problem.MinShare == problem.MaxShare || problem.LeastShareIsBest) yield break;
        yield return problem.MaxShare;
        var random = new Random(seed);
        for (var i = 0; i < count - 2; i++)
            yield return problem.MinShare + (problem.MaxShare - problem.MinShare) * (i + random.NextDouble()) / (count - 2);
    }
}
