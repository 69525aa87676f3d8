using System.Numerics;
using GridResilience.Pmu.Frames;
using static GridResilience.Tests.Pmu.Samples;

namespace GridResilience.Tests.Pmu;

/// <summary>What is wrong with a stream is counted and named, gives no usable sample, and does not end the stream.</summary>
public class FrameFaultTests
{
    private static readonly Configuration Wider = new([Station("North", NumberFormats.FloatPhasors)], DataRate: 50);

    public static TheoryData<string, byte[][], string, string> Streams => new()
    {
        { "a changed bit", [Data(0), Changed(Data(1), 20), Data(2)], "0 2", "BadCrc StrayBytes MissingFrames" },
        { "a cut frame", [Data(0), Data(1)[..19], Data(2), Data(3)], "0 2 3", "CutFrame StrayBytes MissingFrames" },
        { "a size of 32 kB", [Data(0), Changed(Data(1), 2), Data(2)], "0 2", "CutFrame StrayBytes MissingFrames" },
        { "noise between frames", [Data(0), [1, 0xAA, 0xFF, 3], Data(1)], "0 1", "StrayBytes" },
        { "a repeated frame", [Data(0), Data(1), Data(1), Data(0), Data(2)], "0 1 2", "Repeated" },
        { "one wrong time", [Data(0), Data(1, time: At(500_000)), Data(2)], "0 2", "TimeJump MissingFrames" },
        { "a new time", [Data(900), Data(1), Data(2), Data(3), Data(4)], "900 3 4", "TimeJump" },
        { "a failed clock", [Data(0), Data(1, time: At(1) with { Quality = 15 }), Data(2)], "0 2", "MissingFrames BadTime" },
        { "a fraction over 1", [Data(0, time: new(Second, 1_000_000)), Data(1)], "1", "BadTime" },
        { "flags", [Data(0, status: 0x8000), Data(1, status: 0x2000), Data(2, status: 0x0800)], "2", "BadData Unsynchronised" },
        { "another stream", [Data(0), Sealed(Changed(Data(1), 5)), Data(1)], "0 1", "OtherIdCode" },
        { "a new size", [Data(0), Data(1, Wider), Data(1), Described(Wider), Data(1, Wider)], "0 1", "ConfigurationChanged" },
        {
            "the flag of a change", [Data(0), Data(1, status: 0x0400), Described(One()), Data(1, status: 0x0400), Data(2)], "0 1",
            "ConfigurationChanged"
        },
        {
            "a configuration that is cut", [Data(0), Sealed(Described(One())[..60]), Data(1), Described(One()), Data(1)], "0 1",
            "Malformed ConfigurationChanged"
        },
        { "what a device could send", [Data(0), Described(Wider, FrameType.Configuration1), Data(1)], "0 1", "" },
    };

    [Theory]
    [MemberData(nameof(Streams))]
    public void A_fault_is_named_and_the_stream_recovers(string fault, byte[][] frames, string usable, string names)
    {
        byte[] bytes = [.. Described(One()), .. frames.SelectMany(frame => frame)];
        foreach (var size in new[] { bytes.Length, 1 })
        {
            var faults = new FaultCounts();
            var reader = new FrameReader(faults);
            var taken = bytes.Chunk(size).SelectMany(piece => reader.Read(piece)).OfType<DataFrame>()
                .Where(each => each.IsUsable(0));
            Assert.Equal(
                (fault, usable), (fault, string.Join(' ', taken.Select(each => Math.Round(1e3 * (each.Samples[0].Hz - 50))))));
            Assert.Equal(names, string.Join(' ', faults.All.Select(each => each.Fault)));
        }
    }

    [Fact]
    public void The_CRC_gives_the_published_check_value() => Assert.Equal(0x29B1, Crc.Of("123456789"u8));

    [Fact]
    public void A_value_that_an_integer_cannot_hold_arrives_as_absent()
    {
        foreach (var format in new[] { NumberFormats.None, NumberFormats.Polar })
        {
            var sample = Sample(hz: 90) with { Phasors = [new Complex(1e6, 0), Complex.NaN], Analogs = [4e4] };
            var bytes = FrameWriter.Write(new DataFrame(IdCode, At(0), One(format), [sample]))[0];
            var read = ((DataFrame)new FrameReader(new()).Read([.. Described(One(format)), .. bytes])[1]).Samples[0];
            Assert.All([read.Hz, read.Analogs[0], .. read.Phasors.Select(each => each.Real)],
                value => Assert.True(double.IsNaN(value)));
        }
    }

    [Fact]
    public void A_long_configuration_travels_in_fragments_and_one_that_is_missing_is_noticed()
    {
        var station = Station("North", NumberFormats.FloatPhasors) with
        {
            Phasors = [new("VA", Scale: 2) { OffsetRadians = 0.25 }, new("I1", true)],
            Analogs = [new("MW", Scale: 0.5, Offset: 100)],
        };
        var large = new Configuration([.. Enumerable.Range(0, 600).Select(k => station with { Station = $"Station {k}" })], 50);
        var fragments = FrameWriter.Write(new ConfigurationFrame(IdCode, At(0), FrameType.Configuration3, large));
        Assert.Equal(3, fragments.Length);
        var frames = new FrameReader(new()).Read([.. fragments.SelectMany(each => each), .. Data(0, large)]);
        var (read, sample) = (((DataFrame)frames[1]).Configuration, ((DataFrame)frames[1]).Samples[^1]);
        Assert.Equal(("Station 599", -1234), (read.Pmus[^1].Station, sample.Analogs[0]));
        Assert.Equal(0, (sample.Phasors[0] - Sample().Phasors[0]).Magnitude, 0.05);

        var faults = new FaultCounts();
        Assert.Empty(new FrameReader(faults).Read([.. fragments[1], .. Data(0, large)]));
        Assert.Equal("malformed frames: 1; data frames before any configuration: 1", faults.ToString());
        Assert.Empty(new FrameReader(new()).Read([.. fragments[0], .. fragments[2], .. Data(0, large)]));
        Assert.Throws<FrameException>(() => Described(large));
    }

    [Theory]
    [InlineData(18, "A configuration has 32769 PMUs; the limit is 1000.")]
    [InlineData(40, "A configuration has 32772 channels; the limit is 8000.")]
    public void A_configuration_past_a_limit_is_refused_with_it(int at, string cause)
    {
        var faults = new FaultCounts();
        Assert.Empty(new FrameReader(faults).Read(Sealed(Changed(Described(One()), at))));
        Assert.Equal((1, cause), (faults[StreamFault.PastLimit], faults.LastCause));
    }

    /// <summary>Half of the damaged frames get a sound CRC again, so that the damage reaches the decoders.</summary>
    [Fact(Timeout = 120_000)]
    public async Task No_damage_makes_the_reader_throw_or_hang_or_lose_the_stream_for_good() => await Task.Run(() =>
    {
        var (random, faults) = (new Random(37), new FaultCounts());
        var reader = new FrameReader(faults, IdCode);
        for (var round = 0; round < 10_000; round++)
        {
            var configuration = One((NumberFormats)random.Next(16));
            byte[][] frames =
            [
                Described(configuration, round % 2 == 0 ? FrameType.Configuration2 : FrameType.Configuration3),
                Data(round, configuration), FrameWriter.Write(new CommandFrame(IdCode, At(0), Command.Start))[0],
            ];
            ref var frame = ref frames[random.Next(frames.Length)];
            if (random.Next(4) == 0) Array.Resize(ref frame, random.Next(16, frame.Length + 20));
            for (var k = random.Next(4); k > 0; k--)
                frame[random.Next(frame.Length)] = (byte)(random.Next(-99, 355) is var b and >= 0 and < 256 ? b : 255);
            if (random.Next(2) == 0) Sealed(frame);
            foreach (var piece in frames.SelectMany(each => each).Chunk(random.Next(1, 600)))
                reader.Read(piece, random.Next(50) == 0);
        }
        // Every fourth byte starts a frame of the greatest length, which would make a plain search quadratic.
        reader.Read([.. Enumerable.Repeat(new byte[] { 0xAA, 0x01, 0xFF, 0xFF }, 250_000).SelectMany(each => each)], isEnd: true);
        var last = reader.Read([.. Described(One()), .. Enumerable.Range(40_000, 3).SelectMany(k => Data(k))])[^1];
        Assert.True(((DataFrame)last).IsUsable(0));
        Assert.All([StreamFault.BadCrc, StreamFault.Malformed, StreamFault.PastLimit], fault => Assert.True(faults[fault] > 15));
    }, TestContext.Current.CancellationToken);

    private static byte[] Changed(byte[] frame, int at)
    {
        frame[at] ^= 0x80;
        return frame;
    }
}
