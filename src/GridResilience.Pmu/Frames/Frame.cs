using System.Numerics;

namespace GridResilience.Pmu.Frames;

/// <summary>Bits 6 to 4 of a frame's second byte.</summary>
internal enum FrameType { Data, Header, Configuration1, Configuration2, Command, Configuration3 }

internal enum Command : ushort
{
    Stop = 1,
    Start = 2,
    SendHeader = 3,
    SendConfiguration1 = 4,
    SendConfiguration2 = 5,
    SendConfiguration3 = 6,
    Extended = 8,
}

/// <summary>A frame's SOC and FRACSEC.</summary>
/// <param name="Second">Since 1970, in UTC.</param>
/// <param name="Fraction">Of that second, in units of the configuration's time base.</param>
/// <param name="Quality">The leap-second flags in bits 6 to 4, and the clock's error code in bits 3 to 0.</param>
internal readonly record struct TimeStamp(uint Second, int Fraction, byte Quality = 0)
{
    /// <summary>Code 8 allows an error of 10 ms, which turns a swing of 2 Hz by 7 degrees. Code 15 is a failed clock.</summary>
    private const int WorstUsableCode = 8;

    public bool IsReliable => (Quality & 0xF) <= WorstUsableCode;

    public static TimeStamp Of(DateTimeOffset time, int timeBase)
    {
        var (second, ticks) = Math.DivRem((time - DateTimeOffset.UnixEpoch).Ticks, TimeSpan.TicksPerSecond);
        var fraction = (ticks * timeBase + TimeSpan.TicksPerSecond / 2) / TimeSpan.TicksPerSecond;
        return new((uint)(second + fraction / timeBase), (int)(fraction % timeBase));
    }

    /// <summary>Since 1970, to a quarter of a microsecond.</summary>
    public double Seconds(int timeBase) => Second + (double)Fraction / timeBase;
}

/// <summary>A message of IEEE C37.118.2. The id code is that of the stream, which may carry several PMUs.</summary>
internal abstract record Frame(ushort IdCode, TimeStamp Time);

internal sealed record HeaderFrame(ushort IdCode, TimeStamp Time, string Text) : Frame(IdCode, Time);

internal sealed record CommandFrame(ushort IdCode, TimeStamp Time, Command Command) : Frame(IdCode, Time)
{
    public ImmutableArray<byte> Extension { get; init; } = [];
}

/// <summary>Type 1 says what a device can send. Types 2 and 3 say what it does send.</summary>
internal sealed record ConfigurationFrame(ushort IdCode, TimeStamp Time, FrameType Type, Configuration Configuration)
    : Frame(IdCode, Time);

/// <summary>One sample from each PMU of a configuration.</summary>
internal sealed record DataFrame(ushort IdCode, TimeStamp Time, Configuration Configuration, ImmutableArray<PmuSample> Samples)
    : Frame(IdCode, Time)
{
    /// <summary>Why none of the frame may be used, though it could be decoded.</summary>
    public StreamFault? Fault { get; init; }

    public double Seconds => Time.Seconds(Configuration.TimeBase);

    /// <summary>Whether neither the stream nor the PMU's own status speaks against a sample.</summary>
    public bool IsUsable(int pmu) => Fault is null && Samples[pmu].Status.Fault is null;
}

/// <summary>What one PMU measured. A value that it marks as absent is NaN.</summary>
/// <param name="Status">Its STAT word.</param>
/// <param name="Phasors">In volts or amperes.</param>
/// <param name="Hz">The frequency itself, whichever way the frame carries it.</param>
/// <param name="HzPerSecond">The frequency's rate of change.</param>
internal sealed record PmuSample(PmuStatus Status, ImmutableArray<Complex> Phasors, double Hz, double HzPerSecond = 0)
{
    public ImmutableArray<double> Analogs { get; init; } = [];

    public ImmutableArray<ushort> Digitals { get; init; } = [];
}

/// <summary>The STAT word of one PMU in a data frame.</summary>
internal readonly record struct PmuStatus(ushort Bits)
{
    public const ushort DataError = 0xC000, SyncLost = 0x2000, SortedByArrival = 0x1000, ConfigurationChange = 0x0400;

    public bool AnnouncesChange => (Bits & ConfigurationChange) != 0;

    public StreamFault? Fault => (Bits & DataError) != 0 ? StreamFault.BadData
        : (Bits & (SyncLost | SortedByArrival)) != 0 ? StreamFault.Unsynchronised
        : null;
}
