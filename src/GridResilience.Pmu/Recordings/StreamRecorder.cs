using GridResilience.Measurement;
using GridResilience.Pmu.Frames;

namespace GridResilience.Pmu.Recordings;

/// <summary>
/// Makes a recording of a stream's data frames: each PMU's frequency, and the angle of its first positive-sequence voltage, or
/// else of its first voltage. A sample that has any fault is a gap.
/// </summary>
internal sealed class StreamRecorder
{
    /// <summary>A frequency this far from its usual value, in Hz, is no measurement of a running grid.</summary>
    public const double PlausibleHz = 5;

    private readonly ImmutableArray<MeterChannel> _channels;
    private readonly Resampler _samples;
    private readonly double[] _values;
    private readonly double _rate;
    private (Configuration Of, Tap?[] Taps) _taps;
    private long _stillFrames;

    /// <summary>The first configuration settles the channels. Those that a later one keeps are followed by their names.</summary>
    /// <exception cref="InputException">The rules leave no channel, or the stream cannot be measured.</exception>
    public StreamRecorder(string name, Configuration configuration, IReadOnlyList<ColumnRule> rules, double keptSeconds)
    {
        _rate = configuration.FramesPerSecond;
        _channels =
        [
            .. from tap in TapsOf(configuration)
               let said = ColumnRule.Find(rules, tap.Names)
               let own = tap.Phasor is null ? Meaning.Frequency : Meaning.Degrees
               where said.Meaning == own || (said.Meaning is null && !ColumnRule.AnyChooses(rules))
               select new MeterChannel(tap.Names[0], tap.Phasor is null ? Quantity.Frequency : Quantity.Angle, said.Bus),
        ];
        if (_channels.IsEmpty)
            throw new InputException($"`Columns` leaves no channel of {name}. A stream's channels mean frequency or degrees.");
        Timing.RequireMeasurable(name, _channels.Length, _rate, 0);
        (_samples, _values) = (new(_channels, _rate, keptSeconds), new double[_channels.Length]);
        _taps = Tapped(configuration);
    }

    /// <summary>The time of the first frame that was taken, in seconds since 1970. It is time 0 of the recording.</summary>
    public double FirstSeconds { get; private set; } = double.NaN;

    public double LastSeconds { get; private set; } = double.NaN;

    /// <summary>Whether the stream's clock has jumped, so that the recording's times are no longer its own.</summary>
    public bool HasBreak => _samples.Breaks > 0;

    /// <summary>Whether no channel has moved for a while, as when a concentrator repeats its last values.</summary>
    public bool IsFrozen => _stillFrames >= Screening.FrozenSeconds * _rate;

    public bool IsFull => _samples.Held > Recording.MostValues;

    /// <summary>Each channel's names: its own, and its station's.</summary>
    public static List<string[]> NamesOf(Configuration configuration) => [.. TapsOf(configuration).Select(tap => tap.Names)];

    /// <summary>Whether frames of this configuration can go on with the recording.</summary>
    public bool Fits(Configuration configuration) => ReferenceEquals(configuration, _taps.Of)
        || (configuration.FramesPerSecond == _rate && Array.Exists(Tapped(configuration).Taps, tap => tap is not null));

    /// <summary>Says whether the frame had any usable value.</summary>
    public bool Add(DataFrame frame)
    {
        if (frame.Fault is not null) return false;
        if (!ReferenceEquals(frame.Configuration, _taps.Of)) _taps = Tapped(frame.Configuration);
        var (any, moves) = (false, false);
        for (var c = 0; c < _values.Length; c++)
        {
            var value = _taps.Taps[c] is { } tap && frame.IsUsable(tap.Pmu) ? tap.Read(frame) : double.NaN;
            (any, moves, _values[c]) = (any || double.IsFinite(value), moves || Math.Abs(value - _values[c]) > 0, value);
        }
        _stillFrames = moves ? 0 : any ? _stillFrames + 1 : _stillFrames;
        if (double.IsNaN(FirstSeconds)) FirstSeconds = frame.Seconds;
        _samples.Add((LastSeconds = frame.Seconds) - FirstSeconds, _values);
        return any && !IsFrozen;
    }

    /// <summary>Brings out the last samples of a stream that has ended.</summary>
    public void Finish() => _samples.Finish();

    public Recording ToRecording() => Recording.Of(_channels, _samples, _rate);

    private static IEnumerable<Tap> TapsOf(Configuration configuration)
    {
        var shared = configuration.Pmus.CountBy(pmu => pmu.Station).Where(each => each.Value > 1).Select(each => each.Key)
            .ToHashSet();
        foreach (var (k, pmu) in configuration.Pmus.Index())
        {
            var station = shared.Contains(pmu.Station) ? Invariant($"{pmu.Station} #{k + 1}") : pmu.Station;
            yield return new([$"{station} frequency", station], k, null);
            var voltages = pmu.Phasors.Index().Where(each => !each.Item.IsCurrent).OrderByDescending(each =>
                each.Item.Component == PhasorChannel.PositiveSequence
                    || each.Item.Name.StartsWith("V1", StringComparison.OrdinalIgnoreCase));
            foreach (var (phasor, channel) in voltages.Take(1))
                yield return new([$"{station} {channel.Name} angle", station], k, phasor);
        }
    }

    private (Configuration Of, Tap?[] Taps) Tapped(Configuration configuration)
    {
        var taps = TapsOf(configuration).ToLookup(tap => tap.Names[0]);
        return (configuration, [.. _channels.Select(channel => taps[channel.Name].FirstOrDefault())]);
    }

    /// <summary>Where a channel is in a frame: a PMU's frequency, or the angle of one of its phasors.</summary>
    private sealed record Tap(string[] Names, int Pmu, int? Phasor)
    {
        public double Read(DataFrame frame)
        {
            var (sample, nominal) = (frame.Samples[Pmu], frame.Configuration.Pmus[Pmu].NominalHz);
            if (Phasor is { } k)
                return sample.Phasors[k].Magnitude > 0 ? double.RadiansToDegrees(sample.Phasors[k].Phase) : double.NaN;
            // Some devices send a float as the deviation, and most send exactly 0 when they have no signal.
            var hz = Math.Abs(sample.Hz) is > 0 and < PlausibleHz ? nominal + sample.Hz : sample.Hz;
            return Math.Abs(hz - nominal) <= PlausibleHz ? hz : double.NaN;
        }
    }
}
