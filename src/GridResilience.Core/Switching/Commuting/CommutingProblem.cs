using GridResilience.Numerics;

namespace GridResilience.Switching;

/// <summary>The cost Weight·|B[Row, Column] − Target|.</summary>
internal sealed record EntryPenalty(int Row, int Column, double Weight, double Target = 0);

/// <summary>The bilinear form LeftᵀM·Right of a matrix M.</summary>
internal sealed record Bilinear(double[] Left, double[] Right)
{
    public double Of(Dense m) => Vectors.Dot(m.TransposedTimes(Left), Right);
}

/// <summary>Σ terms(B) + HeadroomWeight·h ≤ Limit, where h is the headroom.</summary>
internal sealed record Cut(Bilinear[] Terms, double Limit, double HeadroomWeight);

/// <summary>Cuts that B violates at the given headroom, and that every acceptable B meets; none if B is acceptable.</summary>
internal delegate IReadOnlyList<Cut> Separator(Dense b, double headroom);

/// <summary>Minimise α(kA + (1−k)B) + Σ penalties over k and B, subject to AB = BA and Tr B = Tr A.</summary>
internal sealed record CommutingProblem(Dense A, Commutant Commutant)
{
    public double MinShare { get; init; }

    public double MaxShare { get; init; } = 1;

    /// <summary>α(B) ≤ −margin, in 1/s; null lets B be unstable.</summary>
    public double? Margin { get; init; }

    /// <summary>What is wanted on top of the margin. As much of it as can be had comes before the objective.</summary>
    public double Headroom { get; init; }

    public ImmutableArray<EntryPenalty> Penalties { get; init; } = [];

    /// <summary>Further convex conditions on B.</summary>
    public Separator? Separator { get; init; }

    public Deadline Deadline { get; init; }

    /// <summary>Told the number of shares tried so far, as each one begins.</summary>
    public Action<int>? Progress { get; init; }

    /// <summary>The box on every unknown. With a margin the trace keeps the real parts well inside it.</summary>
    public double Box => (Margin is null ? 1e3 : 2) * (Math.Abs(A.Trace()) + A.FrobeniusNorm());

    /// <summary>Tr A / n, which no abscissa passes.</summary>
    public double TraceBound => A.Trace() / A.Rows;

    /// <summary>With no penalty and B = A allowed, a blend of B and A gives at the least k whatever a larger k gives.</summary>
    public bool LeastShareIsBest =>
        Penalties.IsEmpty && (Separator is not null || !(Commutant.Modes.Max(mode => mode.Rate) > 1e-6 - Margin));

    public double Penalty(Dense b) =>
        Penalties.Sum(penalty => penalty.Weight * Math.Abs(b[penalty.Row, penalty.Column] - penalty.Target));
}

/// <summary>A choice of k and B.</summary>
/// <param name="Share">k.</param>
/// <param name="X">The coordinates of B in the commutant.</param>
/// <param name="B">The second matrix.</param>
/// <param name="Objective">α(kA + (1−k)B) + Σ penalties, computed from B.</param>
internal sealed record CommutingPoint(double Share, double[] X, Dense B, double Objective)
{
    /// <summary>The value of the linear program, which no acceptable B beats at that program's k.</summary>
    public double LowerBound { get; init; } = double.NegativeInfinity;

    /// <summary>Λ: the mean of A's rates, weighted by the program's multipliers.</summary>
    public double MeanRate { get; init; }

    /// <summary>The derivative of the program's value in k; not a number at k = 1.</summary>
    public double Slope { get; init; }

    /// <summary>The headroom reached.</summary>
    public double Headroom { get; init; }

    /// <summary>False where the cuts were stopped early, so that B may violate the conditions.</summary>
    public bool IsAccepted { get; init; } = true;

    public static CommutingPoint Of(CommutingProblem problem, double share, double[] x)
    {
        var b = problem.Commutant.Matrix(x);
        return new CommutingPoint(share, x, b, BestShare.Abscissa(problem.Commutant.Pairs(x), share) + problem.Penalty(b));
    }

    /// <summary>An accepted point comes first, then the lower objective, then the lower k.</summary>
    public bool IsBetterThan(CommutingPoint other) =>
        IsAccepted != other.IsAccepted ? IsAccepted
        : Math.Abs(Objective - other.Objective) <= BestShare.Tie * Math.Max(1, Math.Abs(other.Objective)) ? Share < other.Share
        : Objective < other.Objective;
}
