namespace GridResilience.Pmu.Frames;

/// <summary>A PMU's FORMAT word. A number that is not a float is a 16-bit integer.</summary>
[Flags]
internal enum NumberFormats { None = 0, Polar = 1, FloatPhasors = 2, FloatAnalogs = 4, FloatFrequency = 8 }

/// <summary>A phasor's name and conversion.</summary>
/// <param name="Name">As the device gives it.</param>
/// <param name="IsCurrent">False for a voltage.</param>
/// <param name="Scale">Volts or amperes for each unit that is sent. Only configuration 3 can scale a float.</param>
internal sealed record PhasorChannel(string Name, bool IsCurrent = false, double Scale = 1)
{
    public const byte PositiveSequence = 1;

    /// <summary>In configuration 3: 0, 1 and 2 are the zero, positive and negative sequences, and 4 to 6 the phases.</summary>
    public byte? Component { get; init; }

    /// <summary>In configuration 3: what is taken from the angle that is sent.</summary>
    public double OffsetRadians { get; init; }

    /// <summary>In configuration 3: the flags that say how the data has been resampled, filtered or adjusted.</summary>
    public ushort Modifications { get; init; }
}

/// <summary>
/// An analog value is scale·x + offset in configuration 3. The others leave the meaning of their factor to the user, so it is
/// kept as <see cref="Unit"/> and not applied.
/// </summary>
internal sealed record AnalogChannel(string Name, double Scale = 1, double Offset = 0)
{
    /// <summary>ANUNIT: the kind of value in the first byte, and a signed factor in the other three.</summary>
    public uint Unit { get; init; } = 1;
}

/// <summary>Sixteen status bits, with their names from bit 0 up, their normal states, and which of them are in use.</summary>
internal sealed record DigitalWord(ImmutableArray<string> Names, ushort Normal, ushort Valid)
{
    public const int Bits = 16;
}

/// <summary>What only configuration 3 says of a PMU. A place that is not known is infinite.</summary>
internal sealed record PmuDetails(
    Guid GlobalId = default, float LatitudeDegrees = float.PositiveInfinity, float LongitudeDegrees = float.PositiveInfinity,
    float ElevationMetres = float.PositiveInfinity, char ServiceClass = 'M', int WindowMicroseconds = 0,
    int GroupDelayMicroseconds = 0);

/// <summary>One PMU's part of a stream.</summary>
internal sealed record PmuConfiguration(
    string Station, ushort IdCode, NumberFormats Format, int NominalHz, ImmutableArray<PhasorChannel> Phasors)
{
    public ImmutableArray<AnalogChannel> Analogs { get; init; } = [];

    public ImmutableArray<DigitalWord> Digitals { get; init; } = [];

    /// <summary>CFGCNT, which rises with each change.</summary>
    public ushort Revision { get; init; }

    public PmuDetails Details { get; init; } = new();

    public int Channels => Phasors.Length + Analogs.Length + Digitals.Length;

    /// <summary>The length of its block in a data frame.</summary>
    public int DataBytes => 2 + 2 * Phasors.Length * Width(NumberFormats.FloatPhasors) + 2 * Width(NumberFormats.FloatFrequency)
        + Analogs.Length * Width(NumberFormats.FloatAnalogs) + 2 * Digitals.Length;

    public bool Has(NumberFormats format) => (Format & format) != 0;

    private int Width(NumberFormats asFloat) => Has(asFloat) ? 4 : 2;
}

/// <summary>What a stream's data frames hold.</summary>
/// <param name="Pmus">In the order of their blocks.</param>
/// <param name="DataRate">Frames a second, or if it is negative, seconds between frames.</param>
/// <param name="TimeBase">The parts into which a time stamp divides a second.</param>
internal sealed record Configuration(ImmutableArray<PmuConfiguration> Pmus, short DataRate, int TimeBase = 1_000_000)
{
    public double FramesPerSecond => DataRate > 0 ? DataRate : -1.0 / DataRate;

    public int DataFrameBytes { get; } = FrameLimits.EmptyFrameBytes + Pmus.Sum(pmu => pmu.DataBytes);
}
