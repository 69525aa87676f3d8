using System.Text.Json;
using GridResilience.Pmu.Frames;

namespace GridResilience.Tests.Pmu;

/// <summary>Streams from real devices and from the standard's annex, against the figures that tshark gives for them.</summary>
public class PublicStreamTests
{
    [Theory]
    [InlineData("sel.c37")]
    [InlineData("ge-udp.c37")]
    [InlineData("four-pmus.c37")]
    [InlineData("annex-d.c37")]
    public void A_stream_gives_its_figures_however_it_is_split(string file)
    {
        var expected = JsonDocument.Parse(File.ReadAllText(Prerequisite.PublicCase("pmu/expected.json"))).RootElement
            .GetProperty("frames/" + file);
        var (bytes, random) = (File.ReadAllBytes(Prerequisite.PublicCase("pmu/frames/" + file)), new Random(1));
        // Pieces of one byte split it at every byte at once.
        Func<int>[] sizes = [() => bytes.Length, () => 1, () => 7, () => random.Next(1, 3000)];
        foreach (var size in sizes)
        {
            var (faults, frames) = (new FaultCounts(), new List<DataFrame>());
            var reader = new FrameReader(faults);
            for (int at = 0, count; at < bytes.Length; at += count)
                frames.AddRange(reader.Read(bytes.AsSpan(at, count = Math.Min(size(), bytes.Length - at))).OfType<DataFrame>());
            Assert.Equal(expected.Number("dataFrames"), frames.Count);
            var (channel, phasor) = (frames[0].Configuration.Pmus[0].Phasors[0], frames[0].Samples[0].Phasors[0]);
            Assert.Equal((expected.At("firstPhasor.name").GetString(), false), (channel.Name, channel.IsCurrent));
            Assert.Equal(expected.Number("firstPhasor.magnitude"), phasor.Magnitude, 1e-3);
            Assert.Equal(expected.Number("firstPhasor.degrees"), double.RadiansToDegrees(phasor.Phase), 1e-3);
            var hz = frames.SelectMany(frame => frame.Samples).Select(sample => sample.Hz).ToList();
            Assert.Equal(expected.Number("leastHz"), hz.Min(), 1e-6);
            Assert.Equal(expected.Number("mostHz"), hz.Max(), 1e-6);
            Assert.Equal(0, faults[StreamFault.StrayBytes]);
        }
        Assert.Equal(expected.Number("dataFrames"),
            Tool.Json("measure", Prerequisite.PublicCase("pmu/frames/" + file)).Number("input.frames"));
    }

    [Theory]
    [InlineData("annex-d.c37")]
    [InlineData("annex-d-command.bin")]
    public void The_standards_examples_are_written_again_byte_for_byte(string file)
    {
        var bytes = File.ReadAllBytes(Prerequisite.PublicCase("pmu/frames/" + file));
        Assert.Equal(bytes, new FrameReader(new()).Read(bytes).SelectMany(FrameWriter.Write).SelectMany(frame => frame));
    }
}
