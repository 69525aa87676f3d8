namespace GridResilience.FullModel.Damping;

/// <summary>What a row's figure is for.</summary>
internal enum RowKind
{
    /// <summary>A damping ratio of the schedule, the least of which is to be raised.</summary>
    Damping,

    /// <summary>The distance from a rule's limit, which must not be negative.</summary>
    Margin,

    /// <summary>How far K1 alone is above the damping that makes it worth holding. The worst shortfall has a price.</summary>
    K1Alone,

    /// <summary>The same for K2.</summary>
    K2Alone,
}

/// <summary>A figure to raise, to first order.</summary>
/// <param name="Kind">What it is for.</param>
/// <param name="Points">Its value, in points of damping.</param>
/// <param name="Slopes">Its derivatives by each of a candidate's unknowns, and last by the share.</param>
/// <param name="Hz">The frequency of its mode.</param>
internal sealed record ConstraintRow(RowKind Kind, double Points, double[] Slopes, double Hz)
{
    /// <summary>Whether it is a damping ratio that every candidate has, whatever its links.</summary>
    public bool IsOfGrid { get; init; }

    /// <summary>
    /// Whether it is a damping ratio of an intact grid with nothing lost, so that a new link brings a like row without that link.
    /// </summary>
    public bool IsIntact { get; init; }
}

/// <summary>The least figure of each kind of row, in points. None but the damping counts above 0.</summary>
internal readonly record struct Minima(double Damping, double Margin, double K1Alone, double K2Alone)
{
    /// <summary>Those of no rows.</summary>
    public static Minima None => new(100, 0, 0, 0);

    public double this[RowKind kind] =>
        kind switch { RowKind.Damping => Damping, RowKind.Margin => Margin, RowKind.K1Alone => K1Alone, _ => K2Alone };

    public Minima With(RowKind kind, double points) => points >= this[kind] ? this : kind switch
    {
        RowKind.Damping => this with { Damping = points },
        RowKind.Margin => this with { Margin = points },
        RowKind.K1Alone => this with { K1Alone = points },
        _ => this with { K2Alone = points },
    };
}
