namespace GridResilience.Host.Storage;

/// <summary>A channel's part in an oscillation, against the channel that has most of it.</summary>
internal sealed record ShapePart(string Channel, long? Bus, double Amplitude, double PhaseDegrees);

/// <summary>A measured mode: its damping ratio with the 95% interval, and its largest channels.</summary>
internal sealed record ModeReading(
    double Hz, double Damping, double DampingLow, double DampingHigh, ImmutableArray<ShapePart> Shape);

/// <summary>A forced oscillation, with its amplitude in the channel that has most of it.</summary>
internal sealed record ForcedReading(double Hz, double Seconds, double AmplitudeHz, string Channel);

/// <summary>What the mode meter found at one time, beside what the model said then.</summary>
/// <param name="Id">0 until it is stored.</param>
/// <param name="At">By the service's clock.</param>
/// <param name="Method"><c>ambient</c> or <c>ringdown</c>.</param>
/// <param name="Seconds">The data behind it.</param>
/// <param name="LinksOn">Whether the links were on while that was taken.</param>
/// <param name="Modes">The least damped first.</param>
/// <param name="Forced">The strongest first.</param>
internal sealed record Estimate(
    long Id, DateTimeOffset At, string Method, double Seconds, bool LinksOn, ImmutableArray<ModeReading> Modes,
    ImmutableArray<ForcedReading> Forced)
{
    public int Channels { get; init; }

    /// <summary>Why there are no modes.</summary>
    public string? Undecided { get; init; }

    /// <summary>The model's least damping for the gains that were on, at its lowest over that time.</summary>
    public double? VerifiedDamping { get; init; }

    /// <summary>The same for the fallback.</summary>
    public double? FallbackDamping { get; init; }
}

/// <summary>The mode meter's estimates. The samples behind them are never stored.</summary>
internal sealed class EstimateTable(Database database)
{
    public Estimate Add(string grid, Estimate estimate) => estimate with
    {
        Id = database.Number($"""
            INSERT INTO estimates (grid, at, estimate) VALUES ({grid}, {estimate.At}, {ServiceJson.Write(estimate)}) RETURNING id
            """),
    };

    /// <summary>Newest first.</summary>
    public List<Estimate> Page(string grid, long before, int count) => database.Query(
        $"SELECT id, estimate FROM estimates WHERE grid = {grid} AND id < {before} ORDER BY id DESC LIMIT {count}",
        row => ServiceJson.Read<Estimate>(row.GetString(1)) with { Id = row.GetInt64(0) });

    public void Remove(DateTimeOffset horizon) => database.Execute($"DELETE FROM estimates WHERE at <= {horizon}");
}
