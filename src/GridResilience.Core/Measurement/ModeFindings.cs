namespace GridResilience.Measurement;

/// <summary>What to measure.</summary>
internal sealed record MeterRequest
{
    public DataKind Kind { get; init; }

    public Period During { get; init; } = new(double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>The period of a schedule that switches gains, whose side bands are then not taken for modes.</summary>
    public double? SchedulePeriodSeconds { get; init; }

    /// <summary>A disturbance before this time has been measured already, and is only left out of the ambient data.</summary>
    public double DisturbancesFromSeconds { get; init; } = double.NegativeInfinity;

    /// <summary>
    /// Whether a ringdown counts only if its onset is clear, as befits data that is known not to start with one.
    /// </summary>
    public bool NeedsOnset { get; init; }
}

/// <summary>What the data shows.</summary>
/// <param name="Screened">The channels that were used, and their samples.</param>
/// <param name="Method">Ringdown or ambient.</param>
/// <param name="Modes">The least damped first, with a shape over the channels that were used.</param>
/// <param name="Forced">The strongest first, likewise.</param>
internal sealed record ModeFindings(
    Screening Screened, DataKind Method, ImmutableArray<IdentifiedMode> Modes, ImmutableArray<ForcedEstimate> Forced)
{
    /// <summary>Why the data decides no mode; null if it decides one.</summary>
    public string? Undecided { get; init; }

    public ImmutableArray<string> Warnings { get; init; } = [];

    /// <summary>Null if no channel could be used.</summary>
    public PrincipalComponents? Components { get; init; }

    /// <summary>The one that was fitted.</summary>
    public Disturbance? Disturbance { get; init; }

    public Ringdown? Ringdown { get; init; }

    public Ambient? Ambient { get; init; }

    /// <summary>
    /// The components as the estimate saw them: with no forced oscillation, and for ambient data no disturbance.
    /// </summary>
    public Signals? Analysed { get; init; }
}
