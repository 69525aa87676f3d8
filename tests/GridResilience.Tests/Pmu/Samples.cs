using System.Numerics;
using GridResilience.Pmu.Frames;

namespace GridResilience.Tests.Pmu;

/// <summary>A small stream with every kind of channel.</summary>
internal static class Samples
{
    public const ushort IdCode = 77;
    public const uint Second = 1_900_000_000;

    public static PmuConfiguration Station(string name, NumberFormats format)
    {
        var scale = format.HasFlag(NumberFormats.FloatPhasors) ? 1 : 10;
        return new(name, 5, format, 50, [new("VA", false, scale), new("I1", true, scale == 1 ? 1 : 0.5)])
        {
            Analogs = [new("MW")],
            Digitals = [new([.. Enumerable.Range(0, 16).Select(bit => $"BREAKER {bit}")], 0x00F0, 0x0FFF)],
            Revision = 3,
        };
    }

    public static Configuration One(NumberFormats format = NumberFormats.None) => new([Station("North", format)], DataRate: 50);

    public static PmuSample Sample(double hz = 50.025, ushort status = 0) => new(
        new(status), [Complex.FromPolarCoordinates(130_000, 0.5), Complex.FromPolarCoordinates(400, -2)], hz, -0.37)
    { Analogs = [-1234], Digitals = [0x0A05] };

    public static TimeStamp At(int frame) => new((uint)(Second + frame / 50), frame % 50 * 20_000);

    public static byte[] Described(Configuration configuration, FrameType type = FrameType.Configuration2) =>
        [.. FrameWriter.Write(new ConfigurationFrame(IdCode, At(0), type, configuration)).SelectMany(bytes => bytes)];

    public static byte[] Data(int frame, Configuration? configuration = null, ushort status = 0, TimeStamp? time = null)
    {
        configuration ??= One();
        return FrameWriter.Write(new DataFrame(
            IdCode, time ?? At(frame), configuration, [.. configuration.Pmus.Select(_ => Sample(50 + frame / 1e3, status))]))[0];
    }

    /// <summary>The frame with its size and CRC made right again after a change.</summary>
    public static byte[] Sealed(byte[] frame)
    {
        (frame[2], frame[3]) = ((byte)(frame.Length >> 8), (byte)frame.Length);
        var crc = Crc.Of(frame.AsSpan(..^2));
        (frame[^2], frame[^1]) = ((byte)(crc >> 8), (byte)crc);
        return frame;
    }
}
