namespace GridResilience.Pmu.Frames;

/// <summary>The body of a configuration frame, from TIME_BASE to DATA_RATE: tables 8 and 10 of IEEE C37.118.2-2011.</summary>
internal static class ConfigurationCodec
{
    private const int NameBytes = 16, Low24Bits = 0xFF_FFFF, CurrentFlag = 8;

    /// <summary>PHUNIT counts in this many volts or amperes.</summary>
    private const double PhasorUnit = 1e-5;

    /// <exception cref="FrameException">The body is malformed, or past a limit.</exception>
    public static Configuration Read(ReadOnlySpan<byte> body, FrameType type)
    {
        var fields = new FieldReader(body);
        var (timeBase, count) = ((int)(fields.DoubleWord() & Low24Bits), fields.Word());
        RequireAtMost(count, FrameLimits.Pmus, "PMUs");
        var (pmus, channels) = (new PmuConfiguration[count], 0);
        for (var k = 0; k < count; k++) pmus[k] = ReadPmu(ref fields, type == FrameType.Configuration3, ref channels);
        var configuration = new Configuration([.. pmus], (short)fields.Word(), timeBase);
        if (fields.Remaining > 0) throw new FrameException(StreamFault.Malformed, "A frame is longer than its own counts say.");
        Validate(configuration);
        return configuration;
    }

    /// <exception cref="FrameException">No stream can have this configuration.</exception>
    public static void Validate(Configuration configuration)
    {
        if (configuration is { TimeBase: < 1 or > Low24Bits } or { DataRate: 0 } or { Pmus: [] })
            throw new FrameException(StreamFault.Malformed, "A configuration has no time base, no data rate or no PMU.");
        RequireAtMost(configuration.Pmus.Length, FrameLimits.Pmus, "PMUs");
        RequireAtMost(configuration.Pmus.Sum(pmu => pmu.Channels), FrameLimits.Channels, "channels");
        RequireAtMost(configuration.DataRate, FrameLimits.FramesPerSecond, "frames a second");
        RequireAtMost(configuration.DataFrameBytes, FrameLimits.FrameBytes, "bytes in each data frame");
    }

    public static void Write(FieldWriter fields, Configuration configuration, FrameType type)
    {
        Validate(configuration);
        fields.DoubleWord((uint)configuration.TimeBase);
        fields.Word(configuration.Pmus.Length);
        foreach (var pmu in configuration.Pmus) WritePmu(fields, pmu, type == FrameType.Configuration3);
        fields.Word(configuration.DataRate);
    }

    public static void RequireAtMost(int count, int limit, string what)
    {
        if (count > limit)
            throw new FrameException(
                StreamFault.PastLimit, Invariant($"A configuration has {count} {what}; the limit is {limit}."));
    }

    private static PmuConfiguration ReadPmu(ref FieldReader fields, bool isThird, ref int channels)
    {
        var (station, idCode) = (ReadName(ref fields, isThird), fields.Word());
        var globalId = isThird ? new Guid(fields.Take(16), bigEndian: true) : default;
        var format = (NumberFormats)(fields.Word() & 0xF);
        var (phasors, analogs, digitals) =
            (new PhasorChannel[fields.Word()], new AnalogChannel[fields.Word()], new DigitalWord[fields.Word()]);
        RequireAtMost(channels += phasors.Length + analogs.Length + digitals.Length, FrameLimits.Channels, "channels");
        var names = new Queue<string>();
        while (names.Count < phasors.Length + analogs.Length + DigitalWord.Bits * digitals.Length)
            names.Enqueue(ReadName(ref fields, isThird));
        foreach (ref var phasor in phasors.AsSpan())
            phasor = isThird ? ReadPhasorScale(ref fields, names.Dequeue())
                : PhasorOf(names.Dequeue(), fields.DoubleWord(), format);
        foreach (ref var analog in analogs.AsSpan())
        {
            analog = isThird
                ? new(names.Dequeue(), fields.Float(), fields.Float())
                : new(names.Dequeue()) { Unit = fields.DoubleWord() };
        }
        foreach (ref var word in digitals.AsSpan())
            word = new([.. Enumerable.Range(0, DigitalWord.Bits).Select(_ => names.Dequeue())], fields.Word(), fields.Word());
        PmuDetails details = !isThird ? new() : new(
            globalId, fields.Float(), fields.Float(), fields.Float(), (char)fields.Byte(), (int)fields.DoubleWord(),
            (int)fields.DoubleWord());
        return new(station, idCode, format, (fields.Word() & 1) == 1 ? 50 : 60, [.. phasors])
        {
            Analogs = [.. analogs],
            Digitals = [.. digitals],
            Revision = fields.Word(),
            Details = details,
        };
    }

    private static string ReadName(ref FieldReader fields, bool isThird) => fields.Text(isThird ? fields.Byte() : NameBytes);

    private static PhasorChannel PhasorOf(string name, uint unit, NumberFormats format) =>
        new(name, unit >> 24 == 1, format.HasFlag(NumberFormats.FloatPhasors) ? 1 : (unit & Low24Bits) * PhasorUnit);

    private static PhasorChannel ReadPhasorScale(ref FieldReader fields, string name)
    {
        var (modifications, kind, _) = (fields.Word(), fields.Byte(), fields.Byte());
        return new(name, (kind & CurrentFlag) != 0, fields.Float())
        {
            Component = (byte)(kind & 7),
            OffsetRadians = fields.Float(),
            Modifications = modifications,
        };
    }

    private static void WritePmu(FieldWriter fields, PmuConfiguration pmu, bool isThird)
    {
        WriteName(fields, pmu.Station, isThird);
        fields.Word(pmu.IdCode);
        if (isThird) fields.Bytes(pmu.Details.GlobalId.ToByteArray(bigEndian: true));
        foreach (var word in new[] { (int)pmu.Format, pmu.Phasors.Length, pmu.Analogs.Length, pmu.Digitals.Length })
            fields.Word(word);
        var names = pmu.Phasors.Select(phasor => phasor.Name).Concat(pmu.Analogs.Select(analog => analog.Name)).Concat(
            pmu.Digitals.SelectMany(word => word.Names.Concat(Enumerable.Repeat("", DigitalWord.Bits)).Take(DigitalWord.Bits)));
        foreach (var name in names) WriteName(fields, name, isThird);
        if (isThird) WriteScales(fields, pmu);
        else WriteUnits(fields, pmu);
        foreach (var word in pmu.Digitals) fields.DoubleWord((uint)word.Normal << 16 | word.Valid);
        if (isThird) WriteDetails(fields, pmu.Details);
        fields.Word(pmu.NominalHz == 50 ? 1 : 0);
        fields.Word(pmu.Revision);
    }

    private static void WriteName(FieldWriter fields, string name, bool isThird)
    {
        var bytes = FieldWriter.Fitted(name, isThird ? byte.MaxValue : NameBytes);
        if (isThird) fields.Bytes((byte)bytes.Length);
        fields.Bytes(bytes);
        if (!isThird) fields.Bytes("                "u8[bytes.Length..]);
    }

    /// <summary>A conversion that these words cannot hold is refused, since the receiver would misread every sample.</summary>
    private static void WriteUnits(FieldWriter fields, PmuConfiguration pmu)
    {
        static FrameException Unfit(string name) =>
            new(StreamFault.PastLimit, $"The conversion of {name} can be sent only in configuration 3.");
        foreach (var phasor in pmu.Phasors)
        {
            var units = Math.Round(phasor.Scale / PhasorUnit);
            if (phasor.OffsetRadians != 0 || (pmu.Has(NumberFormats.FloatPhasors) ? phasor.Scale != 1
                : units is < 0 or > Low24Bits || Math.Abs(units * PhasorUnit - phasor.Scale) > 1e-6 * phasor.Scale))
                throw Unfit(phasor.Name);
            fields.DoubleWord((phasor.IsCurrent ? 1u << 24 : 0) | (uint)units);
        }
        foreach (var analog in pmu.Analogs)
            fields.DoubleWord(analog is { Scale: 1, Offset: 0 } ? analog.Unit : throw Unfit(analog.Name));
    }

    private static void WriteScales(FieldWriter fields, PmuConfiguration pmu)
    {
        foreach (var phasor in pmu.Phasors)
        {
            fields.Word(phasor.Modifications);
            fields.Bytes((byte)((phasor.IsCurrent ? CurrentFlag : 0) | (phasor.Component ?? PhasorChannel.PositiveSequence)), 0);
            fields.Float(phasor.Scale);
            fields.Float(phasor.OffsetRadians);
        }
        foreach (var analog in pmu.Analogs)
        {
            fields.Float(analog.Scale);
            fields.Float(analog.Offset);
        }
    }

    private static void WriteDetails(FieldWriter fields, PmuDetails details)
    {
        fields.Float(details.LatitudeDegrees);
        fields.Float(details.LongitudeDegrees);
        fields.Float(details.ElevationMetres);
        fields.Bytes((byte)details.ServiceClass);
        fields.DoubleWord((uint)details.WindowMicroseconds);
        fields.DoubleWord((uint)details.GroupDelayMicroseconds);
    }
}
