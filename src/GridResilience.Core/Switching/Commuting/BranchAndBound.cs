namespace GridResilience.Switching;

/// <summary>
/// The global minimum over k. The multipliers of the program in B at k₁ and at k₂ mix into multipliers for every k between,
/// so that with θ = (k₂ − k)/(k₂ − k₁), and Λ the multipliers' mean of A's rates, the optimum g obeys
/// g(k) ≥ θ·g₁ + (1−θ)·g₂ − θ(1−θ)·(k₂ − k₁)·(Λ₂ − Λ₁)/(1−k). The interval with the least bound is split until the gap closes.
/// </summary>
internal static class BranchAndBound
{
    /// <summary>The search ends when the gap is below this share of the objective, or of 1.</summary>
    public const double Gap = 1e-7;

    private const int MostPrograms = 300;
    private const double Narrowest = 1e-9;

    /// <summary>
    /// The best point, whose <see cref="CommutingPoint.LowerBound"/> holds for every k and every B of the commutant with as
    /// much headroom; null if no B meets the conditions. At the deadline the bound is still true, but may be far.
    /// </summary>
    public static CommutingPoint? Run(CommutingProblem problem, MatrixStep step, CancellationToken cancellation)
    {
        if (step.Solve(problem.MinShare, cancellation) is not { } best) return null;
        if (problem.MinShare == problem.MaxShare || problem.LeastShareIsBest) return best;
        List<CommutingPoint> solved = [best];
        var (share, bound) = (problem.MaxShare, problem.TraceBound);
        best = WithBestShare(problem, best);
        while (solved.Count < MostPrograms && !problem.Deadline.HasPassed && step.Solve(share, cancellation) is { } point)
        {
            solved.Insert(solved.FindLastIndex(other => other.Share < point.Share) + 1, point);
            if (WithBestShare(problem, point) is var moved && moved.IsBetterThan(best)) best = moved;
            var (left, right, least) = solved.Zip(solved.Skip(1), (p, q) => (p, q, Least: Bound(problem, p, q, best.Headroom)))
                .MinBy(interval => interval.Least);
            (share, bound) = (Split(left, right), least);
            if (best.Objective - bound <= Gap * Math.Max(1, Math.Abs(best.Objective)) || right.Share - left.Share < Narrowest)
                break;
        }
        return best with { LowerBound = Math.Min(bound, best.Objective) };
    }

    /// <summary>The conditions on B do not depend on k, so every B found may take its own best k.</summary>
    private static CommutingPoint WithBestShare(CommutingProblem problem, CommutingPoint point)
    {
        var pairs = problem.Commutant.Pairs(point.X);
        var share = BestShare.Of(pairs, problem.MinShare, problem.MaxShare);
        var gain = BestShare.Abscissa(pairs, point.Share) - BestShare.Abscissa(pairs, share);
        return point with { Share = share, Objective = point.Objective - gain };
    }

    private static double Bound(CommutingProblem problem, CommutingPoint left, CommutingPoint right, double headroom)
    {
        var (first, second) = (MatrixStep.BoundAt(left, headroom), MatrixStep.BoundAt(right, headroom));
        var (near, far, dip) = (1 - right.Share, 1 - left.Share, right.MeanRate - left.MeanRate);
        if (dip <= 0) return Math.Min(first, second);
        // In u = 1 − k the bound is a + b·u + c/u, which is least at an end or at √(c/b).
        var rise = first - second + dip;
        var u = rise > 0 ? Math.Clamp(Math.Sqrt(dip * near * far / rise), near, far) : far;
        var theta = (u - near) / (far - near);
        var mixed = second + theta * (first - second) - dip * (1 - theta) * (near == 0 ? 1 : 1 - near / u);
        // At k = 1 the program minimises the penalty alone, and no abscissa passes the trace bound.
        return Math.Max(mixed, problem.TraceBound + (near == 0 ? second - right.MeanRate : 0));
    }

    /// <summary>The optimum is usually a corner of g, near where the tangents at the two ends cross.</summary>
    private static double Split(CommutingPoint left, CommutingPoint right)
    {
        var width = right.Share - left.Share;
        var crossing = (left.LowerBound - right.LowerBound + right.Slope * width) / ((right.Slope - left.Slope) * width);
        return left.Share
            + width * (left.Slope < 0 && right.Slope > 0 && crossing is > 0 and < 1 ? Math.Clamp(crossing, 0.02, 0.98) : 0.5);
    }
}
