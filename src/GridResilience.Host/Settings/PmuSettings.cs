using GridResilience.Pmu.Recordings;
using GridResilience.Pmu.Streams;

namespace GridResilience.Host.Settings;

/// <summary>What the service does by itself about a finding, beyond raising its alarm.</summary>
internal enum Reaction { Alarm, Fallback }

/// <summary>The streams from which a grid's modes are measured, and what follows from that.</summary>
internal sealed record PmuSettings
{
    public const int MostStreams = 64;

    /// <summary>Addresses such as <c>tcp://HOST:PORT/IDCODE</c>.</summary>
    public List<string> Streams { get; } = [];

    /// <summary>Which channels to measure and which is at which bus, each as <c>--columns</c> takes it.</summary>
    public List<string> Channels { get; } = [];

    /// <summary>The most ambient data behind an estimate.</summary>
    public double WindowSeconds { get; init; } = 900;

    public double EverySeconds { get; init; } = 60;

    /// <summary>How long a stream may give no usable sample before it counts as lost.</summary>
    public double LostSeconds { get; init; } = 10;

    /// <summary>When the grid measures less damping than the model gives for the fallback.</summary>
    public Reaction OnLowDamping { get; init; } = Reaction.Fallback;

    public Reaction OnLostStream { get; init; } = Reaction.Alarm;

    /// <exception cref="InputException">An address is at fault.</exception>
    internal List<PmuAddress> Addresses() => Streams.ConvertAll(PmuAddress.Parse);

    /// <exception cref="InputException">A rule is at fault.</exception>
    internal List<ColumnRule> Rules() => Channels.ConvertAll(ColumnRule.Parse);
}
