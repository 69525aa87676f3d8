namespace GridResilience.Pmu.Frames;

/// <summary>
/// Turns one stream's bytes into messages. Whatever is wrong is counted, and a data frame that can be decoded but not trusted
/// carries its fault. No input makes it throw.
/// </summary>
/// <param name="faults">Where faults are counted.</param>
/// <param name="idCode">The stream to read; null for that of the first configuration.</param>
internal sealed class FrameReader(FaultCounts faults, ushort? idCode = null)
{
    private readonly FrameSplitter _splitter = new(faults);
    private readonly FrameClock _clock = new(faults);
    private readonly List<byte> _fragments = [];
    private int _nextFragment;
    private ushort? _idCode = idCode;
    private Configuration? _configuration;
    private bool[]? _announcing;

    /// <summary>Whether data cannot be trusted until the source sends its configuration.</summary>
    public bool NeedsConfiguration { get; private set; } = true;

    /// <summary>The messages that these bytes complete.</summary>
    /// <param name="bytes">The next bytes.</param>
    /// <param name="isEnd">Whether they end a datagram, a connection or a file.</param>
    public List<Frame> Read(ReadOnlySpan<byte> bytes, bool isEnd = false)
    {
        var frames = new List<Frame>();
        do
        {
            bytes = bytes[_splitter.Append(bytes)..];
            while (_splitter.Next(isEnd && bytes.IsEmpty) is { IsEmpty: false } sound)
            {
                try
                {
                    if (Decode(sound) is { } frame) frames.Add(frame);
                }
                catch (FrameException refusal)
                {
                    faults.Add(refusal.Fault, refusal.Message);
                }
            }
        }
        while (!bytes.IsEmpty);
        return frames;
    }

    private Frame? Decode(ReadOnlySpan<byte> bytes)
    {
        var fields = new FieldReader(bytes[4..^2]);
        var (type, id, second, fraction) = ((FrameType)(bytes[1] >> 4), fields.Word(), fields.DoubleWord(), fields.DoubleWord());
        if (id != (_idCode ?? id)) return Refused(StreamFault.OtherIdCode);
        var time = new TimeStamp(second, (int)(fraction & 0xFF_FFFF), (byte)(fraction >> 24));
        // Even a configuration that turns out unreadable shows that the last one may no longer hold.
        NeedsConfiguration |= type is FrameType.Configuration2 or FrameType.Configuration3;
        return type switch
        {
            FrameType.Data => Data(id, time, fields.Take(fields.Remaining)),
            FrameType.Header => new HeaderFrame(id, time, fields.Text(fields.Remaining)),
            FrameType.Command =>
                new CommandFrame(id, time, (Command)fields.Word()) { Extension = [.. fields.Take(fields.Remaining)] },
            FrameType.Configuration3 => Fragment(id, time, fields.Word(), fields.Take(fields.Remaining)),
            _ => Configured(id, time, type, fields.Take(fields.Remaining)),
        };
    }

    private Frame? Refused(StreamFault fault)
    {
        faults.Add(fault);
        return null;
    }

    private ConfigurationFrame? Fragment(ushort id, TimeStamp time, int index, ReadOnlySpan<byte> part)
    {
        var expected = _nextFragment;
        _nextFragment = 0;
        if (index <= 1) _fragments.Clear();
        else if (expected == 0 || (index != expected && index != FrameWriter.LastFragment))
            throw new FrameException(StreamFault.Malformed, "A fragment of a configuration is missing.");
        ConfigurationCodec.RequireAtMost(_fragments.Count + part.Length, FrameLimits.ConfigurationBytes, "bytes");
        _fragments.AddRange(part);
        if (index is FrameWriter.Unfragmented or FrameWriter.LastFragment)
            return Configured(id, time, FrameType.Configuration3, [.. _fragments]);
        _nextFragment = index + 1;
        return null;
    }

    private ConfigurationFrame Configured(ushort id, TimeStamp time, FrameType type, ReadOnlySpan<byte> body)
    {
        var configuration = ConfigurationCodec.Read(body, type);
        if (type != FrameType.Configuration1)
            (_idCode, _configuration, _announcing, NeedsConfiguration) = (id, configuration, null, false);
        return new(id, time, type, configuration);
    }

    private Frame? Data(ushort id, TimeStamp time, ReadOnlySpan<byte> body)
    {
        if (_configuration is not { } configuration) return Refused(StreamFault.NoConfiguration);
        if (body.Length + FrameLimits.EmptyFrameBytes != configuration.DataFrameBytes)
        {
            NeedsConfiguration = true;
            return Refused(StreamFault.ConfigurationChanged);
        }
        var samples = DataCodec.Read(body, configuration);
        NoteChanges(samples);
        var fault = NeedsConfiguration ? StreamFault.ConfigurationChanged
            : !time.IsReliable || time.Fraction >= configuration.TimeBase ? StreamFault.BadTime
            : _clock.Judge(time.Seconds(configuration.TimeBase), configuration.FramesPerSecond);
        if (fault is { } found) faults.Add(found);
        foreach (var sample in samples)
        {
            if (sample.Status.Fault is { } flagged) faults.Add(flagged);
        }
        return new DataFrame(id, time, configuration, samples) { Fault = fault };
    }

    /// <summary>
    /// A device of 2005 raises its flag when the configuration has changed, and one of 2011 lowers it then. So both count.
    /// </summary>
    private void NoteChanges(ImmutableArray<PmuSample> samples)
    {
        _announcing ??= [.. samples.Select(sample => sample.Status.AnnouncesChange)];
        for (var k = 0; k < samples.Length; k++) NeedsConfiguration |= samples[k].Status.AnnouncesChange != _announcing[k];
    }
}
