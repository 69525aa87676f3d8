using GridResilience.FullModel;
using GridResilience.FullModel.Plant;

namespace GridResilience.Studies;

/// <summary>Between which units power is moved, and what must hold.</summary>
/// <param name="From">The buses whose units give more.</param>
/// <param name="To">The buses whose units give less.</param>
public sealed record LimitOptions(IReadOnlyList<long> From, IReadOnlyList<long> To)
{
    /// <summary>
    /// The target, the band, the margins, the outages and the faults. Null for the design's own, or with no design the defaults.
    /// </summary>
    public DampingOptions? Requirements { get; init; }
}

/// <summary>What ends a transfer.</summary>
public enum LimitCause
{
    /// <summary>A mode falls under the target, grows, or is harmed by the control.</summary>
    Mode,

    /// <summary>The gain margin or the delay margin is lost.</summary>
    Margin,

    /// <summary>The intact grid, or an outage that had one, has no operating point.</summary>
    PowerFlow,

    /// <summary>After a fault, the swing does not decay, or the control loses synchronism.</summary>
    Fault,

    /// <summary>No method can show that everything still holds.</summary>
    Undecided,

    /// <summary>The units that give less have reached 0 MW.</summary>
    Generation,
}

/// <summary>How far a transfer can go, with no control or with a design.</summary>
public sealed class TransferLimit
{
    internal TransferLimit(TransferPoint? inside, TransferPoint? outside, TransferPoint[] tested) =>
        (Inside, Outside, Tested) = (inside, outside, tested);

    /// <summary>
    /// The MW that can be added to the case's transfer, in whole MW. It is negative if the case itself does not pass, and null if
    /// no smaller transfer that was tested does either.
    /// </summary>
    public double? ExtraMw => Inside?.ExtraMw;

    /// <summary>What fails just past the limit. If no transfer passes, it is what fails in the case itself.</summary>
    public LimitCause Cause => Outside?.Cause ?? LimitCause.Generation;

    /// <summary>The last transfer that passes.</summary>
    internal TransferPoint? Inside { get; }

    /// <summary>The first transfer that does not pass.</summary>
    internal TransferPoint? Outside { get; }

    /// <summary>The transfers that were judged in every contingency, in ascending order.</summary>
    internal TransferPoint[] Tested { get; }
}

/// <summary>The transfer limits of a grid with no control and with a design.</summary>
public sealed class LimitResult
{
    internal LimitResult(PlantModel plant, Transfer transfer, DampingOptions requirements, TransferLimit open) =>
        (Plant, Transfer, Requirements, Open) = (plant, transfer, requirements, open);

    /// <summary>The transfer limit with no control.</summary>
    public TransferLimit Open { get; }

    /// <summary>The transfer limit under the design, whose gains stay as they are. It is null if no design was given.</summary>
    public TransferLimit? Controlled { get; internal init; }

    /// <summary>What had to be assumed.</summary>
    public ImmutableArray<string> Warnings { get; internal init; } = [];

    internal PlantModel Plant { get; }

    internal Transfer Transfer { get; }

    internal DampingOptions Requirements { get; }
}
