namespace GridResilience.Measurement;

/// <summary>Measurements of a grid, as the resampler has kept them.</summary>
/// <param name="Channels">All that were read.</param>
/// <param name="Signals">Their samples.</param>
/// <param name="InputRate">Samples a second as they came.</param>
internal sealed record Recording(ImmutableArray<MeterChannel> Channels, Signals Signals, double InputRate)
{
    /// <summary>The most values that a recording may hold: 200 channels for two hours, or 4 for four days.</summary>
    public const int MostValues = 15_000_000;

    public const int MostChannels = 1000;

    /// <summary>The rates that can be measured, a second.</summary>
    public const double LeastRate = 1, MostRate = 20_000;

    /// <summary>Where it came from; null for samples that a program gave.</summary>
    public RecordingSource? Source { get; init; }

    /// <summary>What had to be assumed, mended or left out.</summary>
    public ImmutableArray<string> Warnings { get; init; } = [];

    public static Recording Of(ImmutableArray<MeterChannel> channels, Resampler samples, double inputRate) =>
        new(channels, samples.ToSignals(), inputRate)
        {
            Warnings =
            [
                .. new[]
                {
                    samples.Spikes == 0
                        ? null : Invariant($"Single samples far from their neighbours were replaced: {samples.Spikes}."),
                    samples.Breaks == 0 ? null : "The time goes back, or forward by over an hour. Each such step is taken as a "
                        + "short gap, so later times differ from the source's.",
                }.OfType<string>(),
            ],
        };
}

/// <summary>A file or a stream.</summary>
/// <param name="Name">The file's name, or the stream's address.</param>
/// <param name="Frames">A stream's data frames whatever their status, or a table's rows of data.</param>
/// <param name="Seconds">The time that they span.</param>
internal sealed record RecordingSource(string Name, long Frames, double Seconds)
{
    public bool IsStream { get; init; }

    /// <summary>The date of time 0, where the source gives one: in UTC for a stream, and as written for a table.</summary>
    public DateTime? Start { get; init; }

    /// <summary>The columns that were not read.</summary>
    public ImmutableArray<string> Unused { get; init; } = [];

    /// <summary>How often a stream had each fault, by its name.</summary>
    public ImmutableArray<(string Name, long Count)> Faults { get; init; } = [];
}
