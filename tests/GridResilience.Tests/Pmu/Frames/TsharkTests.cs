using System.Globalization;
using System.Text.RegularExpressions;
using GridResilience.Pmu.Frames;
using static GridResilience.Tests.Pmu.Samples;

namespace GridResilience.Tests.Pmu;

/// <summary>Wireshark's dissector is the judge of every kind of frame that is written.</summary>
public class TsharkTests
{
    [Fact]
    public void Data_in_every_number_format_has_the_same_values_after_either_configuration()
    {
        var streams = (from type in new[] { FrameType.Configuration2, FrameType.Configuration3 }
                       from format in Enumerable.Range(0, 16)
                       select (Type: type, Configuration: One((NumberFormats)format))).ToList();
        var packets = Dissected([.. streams.SelectMany(each =>
            new[] { Described(each.Configuration, each.Type), Data(25, each.Configuration) })]);
        foreach (var (k, (type, configuration)) in streams.Index())
        {
            var (described, data) = (packets[2 * k], packets[2 * k + 1]);
            Assert.Contains("Station #1: \"North", described);
            Assert.Contains("Nominal line frequency: 50Hz", described);
            Assert.Contains("Configuration change count: 3", described);
            Assert.Contains("Rate of transmission: 50 frame(s) per second", described);
            Assert.Contains("BREAKER 15", described);
            Assert.Contains("Fraction of second (raw): 500000", data);
            double[] phasors =
                [.. Numbers(data, @"""VA *"", +(\S+)V ∠ *(\S+)°"), .. Numbers(data, @"""I1 *"", +(\S+)A ∠ *(\S+)°")];
            // An integer is rounded to 10 V, 0.5 A or 0.0001 rad.
            Assert.All(phasors.Zip([130_000, 28.648, 400, -114.592], [7.1, 0.004, 0.36, 0.05]),
                each => Assert.Equal(each.Second, each.First, each.Third));
            Assert.Equal(50.025, Numbers(data, @"[Aa]ctual frequency(?: value)?: ([\d.]+)")[0], 1e-5);
            Assert.Equal(-0.37, Numbers(data, @"Rate of change of frequency: ([-\d.]+)")[0], 1e-5);
            Assert.Equal(-1234, Numbers(data, @"""MW *"", +([-\d.]+)")[0]);
            Assert.Contains("0x0a05", data);

            var own = (DataFrame)new FrameReader(new()).Read([.. Described(configuration, type), .. Data(25, configuration)])[1];
            Assert.Equal(phasors, own.Samples[0].Phasors.SelectMany(z => new[] { z.Magnitude, double.RadiansToDegrees(z.Phase) }),
                (a, b) => Math.Abs(a - b) < 0.01);
        }
    }

    [Fact]
    public void Headers_commands_and_the_other_configurations_are_read_as_they_were_meant()
    {
        var station = Station("A name that is longer than sixteen bytes", NumberFormats.Polar) with
        {
            Details = new(Guid.Parse("00112233-4455-6677-8899-aabbccddeeff"), 59.5f, -18.25f, 120, 'P', 40_000, 20_000),
            NominalHz = 60,
        };
        var two = new Configuration([station, Station("South", NumberFormats.FloatPhasors)], DataRate: -5);
        var commands = Enum.GetValues<Command>();
        var packets = Dissected(
        [
            FrameWriter.Write(new HeaderFrame(IdCode, At(0), "Made for a test"))[0], Described(two, FrameType.Configuration1),
            Described(two, FrameType.Configuration3), Data(0, two, PmuStatus.SyncLost),
            .. commands.Select(command => FrameWriter.Write(
                new CommandFrame(IdCode, At(0), command) { Extension = command == Command.Extended ? [1, 2, 3, 4] : [] })[0]),
        ]);
        string[][] expected =
        [
            ["Header Frame", "(Stream source ID): 77", "Mar 17, 2030 17:46:40"],
            ["Configuration Frame 1", "included in the frame: 2", "\"A name that is l\"", "1 frame per 5 second"],
            ["Configuration Frame 3", station.Station, "00 11 22 33 44 55 66 77 88 99 aa bb cc dd ee ff", "59.5", "-18.25",
                "Protection", "40000", "60Hz"],
            ["Data Frame", "Station: \"South", "Synchronization lost"],
            ["data transmission off"], ["data transmission on"], ["send HDR"], ["send CFG-1"], ["send CFG-2"], ["send CFG-3"],
            ["extended frame", "01020304"],
        ];
        Assert.All(expected.Zip(packets), each => Assert.All(each.First, text => Assert.Contains(text, each.Second)));
    }

    private static double[] Numbers(string text, string pattern)
    {
        var match = Regex.Match(text, pattern);
        Assert.True(match.Success, $"{pattern} is not in {text}");
        return [.. match.Groups.Values.Skip(1).Select(group => double.Parse(group.Value, CultureInfo.InvariantCulture))];
    }

    /// <summary>What tshark prints for each frame, sent as one UDP datagram. It must find every CRC right and no fault.</summary>
    private static string[] Dissected(byte[][] frames)
    {
        using var folder = new TempFolder();
        using (var capture = new BinaryWriter(File.Create(folder.PathOf("frames.pcap"))))
        {
            // A pcap file of raw IPv4 packets from 127.0.0.1 to itself, on the standard's port 4713.
            foreach (var word in new uint[] { 0xA1B2C3D4, 0x0004_0002, 0, 0, 65_535, 228 }) capture.Write(word);
            foreach (var frame in frames)
            {
                int ip = frame.Length + 28, udp = frame.Length + 8;
                foreach (var word in new[] { 0, 0, ip, ip }) capture.Write(word);
                capture.Write((byte[])[0x45, 0, (byte)(ip >> 8), (byte)ip, 0, 0, 0, 0, 64, 17, 0, 0, 127, 0, 0, 1, 127, 0, 0, 1]);
                capture.Write((byte[])[0x12, 0x69, 0x12, 0x69, (byte)(udp >> 8), (byte)udp, 0, 0, .. frame]);
            }
        }
        var text = OtherProgram.Output("tshark", "", "-n", "-r", folder.PathOf("frames.pcap"), "-O", "synphasor");
        var packets = Regex.Split(text, @"^Frame \d+:", RegexOptions.Multiline)[1..];
        Assert.Equal(frames.Length, packets.Length);
        Assert.All(packets, packet => Assert.Matches(@"Checksum: 0x\w{4} \[correct\]", packet));
        Assert.DoesNotContain("Malformed", text);
        return packets;
    }
}
