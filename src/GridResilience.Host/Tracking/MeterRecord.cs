using GridResilience.Host.Storage;

namespace GridResilience.Host.Tracking;

/// <summary>A mode that measured less damping, with the links on, than the model gives for the fallback.</summary>
internal sealed record Shortfall(DateTimeOffset At, long EstimateId, ModeReading Mode, double FallbackDamping);

/// <summary>What the mode meter knows of a grid at present. It holds findings, and no samples.</summary>
internal sealed record MeterRecord
{
    public Estimate? Latest { get; init; }

    /// <summary>Why the links are off until an operator releases them.</summary>
    public Shortfall? StandDown { get; init; }

    /// <summary>
    /// A shortfall that stands while the links are on: it is left to the operator, or the links proved to help.
    /// </summary>
    public Shortfall? Standing { get; init; }

    /// <summary>What the grid measured without its links, if that was worse and brought them back.</summary>
    public string? WorseWithoutLinks { get; init; }

    /// <summary>A mode whose damping is surely under the target, until it measures at the target again.</summary>
    public ModeReading? UnderTarget { get; init; }

    /// <summary>How the latest estimate that had any mode contradicts the model.</summary>
    public string? Mismatch { get; init; }

    /// <summary>Whether every stream gives usable samples. It is false from a start until they do.</summary>
    public bool Receiving { get; init; }

    /// <summary>What is wrong with the streams.</summary>
    public string? StreamTrouble { get; init; }
}
