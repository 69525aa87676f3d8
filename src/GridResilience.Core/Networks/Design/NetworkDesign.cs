using GridResilience.Numerics;

namespace GridResilience.Networks;

/// <summary>The complex stability radii before and after a design. That of a matrix that is not stable is zero.</summary>
internal sealed record Radii(double A, double B, double Blend)
{
    public static Radii Of(NetworkSchedule schedule, CancellationToken cancellation)
    {
        double Radius(Dense m) => StabilityRadius.Of(m, cancellation).Radius;
        return new Radii(Radius(schedule.A), Radius(schedule.B), Radius(schedule.Blend));
    }
}

/// <summary>
/// A matrix B that commutes with A, and the schedule for the two. Every figure is computed from B as it is written.
/// </summary>
/// <param name="Schedule">A, B and the best share for them.</param>
/// <param name="Method">The method that ran.</param>
/// <param name="Weights">The paper's Γ.</param>
internal sealed record NetworkDesign(NetworkSchedule Schedule, DesignMethod Method, Dense Weights)
{
    /// <summary>What the design does to the distance from instability.</summary>
    public Radii Radii { get; init; } = new(double.NaN, double.NaN, double.NaN);

    /// <summary>The pattern that gave the weights, if one did.</summary>
    public SparsityPattern? Pattern { get; init; }

    /// <summary>From the global method: no share and no B of the family searched has a lower objective.</summary>
    public double? LowerBound { get; init; }

    /// <summary>Whether the family searched holds every matrix that commutes with A.</summary>
    public bool IsComplete { get; init; }

    public Relaxation? Relaxation { get; init; }

    public ImmutableArray<string> Warnings { get; init; } = [];

    public Dense B => Schedule.B;

    /// <summary>‖Γ ⊙ B‖₁.</summary>
    public double Penalty => Weights.Data.Zip(B.Data, (weight, entry) => weight * Math.Abs(entry)).Sum();

    public double Objective => Schedule.Chosen.Abscissa + Penalty;

    public double TraceBound => Schedule.A.Trace() / B.Rows;

    public double? Gap => LowerBound is { } bound ? Math.Max(0, Objective - bound) : null;

    /// <summary>Whether the objective is proven to be the least of all, to five digits.</summary>
    public bool IsCertified =>
        IsComplete
            && Math.Abs(Objective - LowerBound ?? double.NaN) <= 1e-5 * Math.Max(Math.Abs(Objective), Math.Abs(TraceBound));

    /// <summary>Theorem 2's answer.</summary>
    public bool IsMultipleOfIdentity => Entry.IsMultiple(B, Dense.Identity(B.Rows));
}
