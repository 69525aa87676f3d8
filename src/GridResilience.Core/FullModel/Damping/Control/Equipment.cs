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
/// <param name="MwPerHz">The gain. Of a lead-lag entry, its value at low frequencies.</param>
public readonly record struct GainEntry(long Actuator, long Sensor, double MwPerHz)
{
    /// <summary>
    /// Of a lead-lag entry, K(s) = (low + high·sT)/(1 + sT), the value at high frequencies. Null for a plain gain.
    /// </summary>
    public double? HighMwPerHz { get; init; }

    /// <summary>Of a lead-lag entry, the corner time T, which is the same for a whole design. It is 0 for a plain gain.</summary>
    public double CornerSeconds { get; init; }

    internal bool IsLink => Actuator != Sensor;

    /// <summary>The value at high frequencies, of either kind of entry.</summary>
    internal double DirectMwPerHz => HighMwPerHz ?? MwPerHz;

    /// <summary>The largest size of K(jω), which is what counts against a rating.</summary>
    internal double PeakMwPerHz => Math.Max(Math.Abs(MwPerHz), Math.Abs(DirectMwPerHz));

    /// <summary>An entry whose two values are equal is a plain one.</summary>
    internal static GainEntry Of(long actuator, long sensor, double low, double high, double cornerSeconds) =>
        low == high ? new(actuator, sensor, low)
            : new(actuator, sensor, low) { HighMwPerHz = high, CornerSeconds = cornerSeconds };

    /// <summary>One entry for each actuator and sensor: the sum of those that are given for it.</summary>
    internal static IEnumerable<GainEntry> Summed(IEnumerable<GainEntry> entries) =>
        entries.GroupBy(entry => (entry.Actuator, entry.Sensor)).Select(same => Of(same.Key.Actuator, same.Key.Sensor,
            same.Sum(entry => entry.MwPerHz), same.Sum(entry => entry.DirectMwPerHz), same.Max(entry => entry.CornerSeconds)));

    internal GainEntry Times(double factor) => Of(Actuator, Sensor, factor * MwPerHz, factor * DirectMwPerHz, CornerSeconds);
}
