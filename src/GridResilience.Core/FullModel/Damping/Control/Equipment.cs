namespace GridResilience.FullModel;

/// <summary>A battery, an HVDC terminal or an inverter with headroom: active power at any bus.</summary>
/// <param name="Bus">The number of its bus.</param>
/// <param name="RatingMw">The most that it gives or takes.</param>
public sealed record Actuator(long Bus, double RatingMw)
{
    /// <summary>Where the user wrote it, for a message.</summary>
    internal string? Place { get; init; }
}

/// <summary>One entry of a gain: an actuator is asked for −MwPerHz times a bus's frequency.</summary>
/// <param name="Actuator">The actuator's bus.</param>
/// <param name="Sensor">The bus whose frequency is measured. If it is another bus, the entry is a link.</param>
/// <param name="MwPerHz">The gain.</param>
public readonly record struct GainEntry(long Actuator, long Sensor, double MwPerHz)
{
    internal bool IsLink => Actuator != Sensor;
}
