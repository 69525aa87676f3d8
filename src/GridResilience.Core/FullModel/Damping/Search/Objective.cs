using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// What an optimiser maximises: the least damping, less a price on each other thing that it cares for. All is in points.
/// </summary>
/// <param name="Ceiling">The damping past which nothing more is gained.</param>
/// <param name="Goal">What each mode of the grid should have.</param>
/// <param name="ShortfallPrice">Of each point that a mode lacks of that.</param>
/// <param name="HarmPrice">Of each point by which the worst rule is broken.</param>
/// <param name="AlonePrice">Of each point that K1 alone lacks at its worst, and of each that K2 alone lacks.</param>
internal sealed record Objective(double Ceiling, double Goal, double ShortfallPrice, double HarmPrice, double AlonePrice)
{
    /// <summary>What a whole row of gain costs, in points, which leaves idle entries at 0.</summary>
    public const double GainPrice = 0.002;

    /// <summary>What the least figure of a kind of row is multiplied by.</summary>
    public double PriceOf(RowKind kind) => kind switch { RowKind.Damping => 1, RowKind.Margin => HarmPrice, _ => AlonePrice };

    public double Merit(IEnumerable<(ConstraintRow Row, double Points)> rows, double[] unknowns)
    {
        var (least, shortfall) = (Minima.None with { Damping = Ceiling }, 0.0);
        foreach (var (row, value) in rows)
        {
            least = least.With(row.Kind, value);
            if (row.IsOfGrid) shortfall += Math.Max(0, Goal - value);
        }
        return least.Damping + HarmPrice * least.Margin + AlonePrice * (least.K1Alone + least.K2Alone)
            - ShortfallPrice * shortfall - GainPrice * Vectors.SumAbs(unknowns);
    }

    /// <summary>How far a row is above the level at which it would lower the merit, in points.</summary>
    public double Slack(ConstraintRow row, Minima levels) => row.Kind switch
    {
        RowKind.Damping => row.Points - Math.Min(levels.Damping, Ceiling),
        RowKind.Margin => row.Points,
        _ => AlonePrice == 0 ? 100 : AlonePrice * (row.Points - levels[row.Kind]),
    };
}
