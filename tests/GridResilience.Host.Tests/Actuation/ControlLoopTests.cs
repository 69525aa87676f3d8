using System.Numerics;
using GridResilience.FullModel;
using GridResilience.Host.Actuation;
using GridResilience.Host.Tracking;
using GridResilience.Pmu.Frames;
using Microsoft.Extensions.Time.Testing;

namespace GridResilience.Host.Tests;

/// <summary>The running controller, from bytes and messages to set-points, on a clock of the test's own.</summary>
public class ControlLoopTests
{
    private static readonly DateTimeOffset Start = new(2030, 1, 1, 0, 0, 0, TimeSpan.Zero);

    private static readonly Configuration Stream = new([.. new[] { "BUS 3", "Bus_4", "Midway" }.Select((name, k) =>
        new PmuConfiguration(name, (ushort)(6 + k), NumberFormats.FloatPhasors, 60, [new("I", IsCurrent: true), new("V")]))], 60);

    private readonly FakeTimeProvider _clock = new(Start);
    private readonly List<ActuatorSetPoint> _given = [];
    private readonly List<string> _said = [];
    private readonly PmuSource _source = PmuSource.AllOf(["tcp://127.0.0.1:1/1"])[0];
    private readonly FrameReader _reader;
    private readonly ControlLoop _loop;
    private int _frames;

    public ControlLoopTests()
    {
        (_loop, _reader) = (new(8, _clock, _given.Add, _said.Add), new(_source.Client.Faults));
        Feed(new ConfigurationFrame(1, default, FrameType.Configuration2, Stream));
    }

    private static string Schedule(int leaseSeconds = 60, int sequence = 1, string service = "a", string fallback = "local") =>
        Invariant($$"""
        { "formatVersion": 1, "grid": "north", "state": "secure", "history": "h", "issuedAt": "2030-01-01T00:00:00Z",
          "validUntil": "{{Start.AddSeconds(leaseSeconds):O}}", "change": "c", "offer": null, "sequence": {{sequence}},
          "publisher": { "id": "{{service}}", "instance": "{{service}}", "startedAt": "2030-01-01T00:00:00Z" },
          "segments": [{ "designId": 1, "start": "2030-01-01T00:00:00Z", "epoch": "2030-01-01T00:00:00Z", "fallback": false,
                         "fallbackGain": "{{fallback}}", "cycle": { "periodSeconds": 1, "dwellSeconds": [0.7, 0.3] } }],
          "designs": { "1": { "cycle": { "periodSeconds": 1, "dwellSeconds": [0.7, 0.3] }, "unit": "MW/Hz",
            "gains": { "k1": [[8, 4, 1000]], "k2": [[8, 3, 1000], [9, 3, 50]], "local": [[8, 8, 500]] },
            "actuators": [{ "bus": 8, "ratingMw": 100 }, { "bus": 9, "ratingMw": 10 }],
            "controller": { "filterSeconds": 0.05, "washoutSeconds": 5, "lagSeconds": 0.02, "latencySeconds": 0.1,
                "fullScaleHz": 0.05 } } } }
        """);

    private void Feed(Frame frame, Func<byte[], byte[]>? damage = null)
    {
        var bytes = FrameWriter.Write(frame)[0];
        foreach (var data in _reader.Read(damage?.Invoke(bytes) ?? bytes).OfType<DataFrame>()) _loop.Take(_source, data);
    }

    /// <summary>A swing of 5 mHz, which asks for 5 MW. The frames that a test spoils would ask for the rating.</summary>
    private void Pass(double seconds, Func<DataFrame, DataFrame>? spoil = null, Func<byte[], byte[]>? damage = null)
    {
        for (var k = 0; k < Math.Round(60 * seconds); k++)
        {
            _clock.SetUtcNow(Start.AddSeconds(++_frames / 60.0));
            var angle = 0.005 * Math.Sin(Math.Tau * _frames / 60) + (spoil is null && damage is null ? 0 : 0.4);
            var frame = new DataFrame(1, TimeStamp.Of(_clock.GetUtcNow(), Stream.TimeBase), Stream,
                [.. Stream.Pmus.Select(_ => new PmuSample(default, [1, Complex.FromPolarCoordinates(1e5, angle)], 60))]);
            Feed(spoil?.Invoke(frame) ?? frame, damage);
            _loop.Tick();
        }
    }

    [Fact]
    public void Each_frame_gives_a_set_point_of_the_gain_whose_turn_it_is()
    {
        Assert.Equal("c", _loop.Follow(Schedule(), retained: true)!.Message.Change);
        Pass(3);
        Assert.Equal(180, _given.Count);
        Assert.All(_given.Skip(60), each =>
            Assert.Equal(each.Time.Millisecond < 700 ? AppliedGain.K1 : AppliedGain.K2, each.Gain));
        // 5 mHz at 1 Hz, through the filter's 1/|1 + j0.314|.
        Assert.Equal(4.77, _given.Skip(120).Max(each => each.Mw), 0.3);
        Assert.Equal(["tcp://127.0.0.1:1/1 gives bus 3, 4, 8."], _said);
    }

    [Theory]
    [InlineData("local", AppliedGain.Local)]
    [InlineData("off", AppliedGain.Off)]
    public void The_lease_ends_on_time_with_no_message(string fallback, AppliedGain held)
    {
        _loop.Follow(Schedule(leaseSeconds: 2, fallback: fallback), retained: false);
        Pass(3);
        Assert.Equal((AppliedGain.K2, held), (_given[118].Gain, _given[119].Gain));
        Assert.False(_loop.Scheduled.IsLeased);
    }

    [Theory]
    [InlineData("BadCrc")]
    [InlineData("CutFrame")]
    [InlineData("TimeJump")]
    [InlineData("BadData")]
    [InlineData("ConfigurationChanged")]
    public void A_spoilt_frame_is_counted_and_never_becomes_a_set_point(string fault)
    {
        _loop.Follow(Schedule(), retained: false);
        Pass(2);
        DataFrame Flagged(DataFrame frame, ushort bits) =>
            frame with { Samples = [.. frame.Samples.Select(each => each with { Status = new(bits) })] };
        Pass(2.0 / 60, frame => fault switch
        {
            "TimeJump" => frame with { Time = frame.Time with { Second = frame.Time.Second + 100 } },
            "BadData" => Flagged(frame, PmuStatus.DataError),
            "ConfigurationChanged" => Flagged(frame, PmuStatus.ConfigurationChange),
            _ => frame,
        }, bytes => fault switch { "BadCrc" => [.. bytes[..^1], (byte)~bytes[^1]], "CutFrame" => bytes[..30], _ => bytes });
        Assert.Equal(120, _given.Count);
        if (fault == "ConfigurationChanged") Feed(new ConfigurationFrame(1, default, FrameType.Configuration2, Stream));
        Pass(2);
        Assert.InRange(_source.Client.Faults[Enum.Parse<StreamFault>(fault)], 1, 6);
        Assert.InRange(_given.Count, 236, 240);
        Assert.InRange(_given.Max(each => Math.Abs(each.Mw)), 4, 8);
    }

    [Fact]
    public void With_its_own_PMU_silent_it_gives_nothing_within_a_third_of_a_second()
    {
        _loop.Follow(Schedule(), retained: false);
        Pass(2.3);
        Assert.NotEqual(0, _given[^1].Mw);
        Pass(0.3, damage: _ => []);
        Assert.Equal((0, AppliedGain.Off), (_given[^1].Mw, _given[^1].Gain));
        Assert.Contains(new DistrustedPmu(8, "missing"), GuardReport.Of(_loop.Guard).Distrusted);
    }

    [Fact]
    public void An_older_a_foreign_or_a_damaged_schedule_is_neither_followed_nor_acknowledged()
    {
        _loop.Follow(Schedule(sequence: 5), retained: false);
        string[] refused =
        [
            Schedule(sequence: 4), Schedule(service: "b"), "", "{}", "null", "[1]",
            .. new[] { ("MW/Hz", "pu/rad"), ("[8, 4, 1000]", "[8, 4]"), ("[8, 8, 500]", "[8, 4, 500]"),
                ("\"periodSeconds\": 1", "\"periodSeconds\": 0"),
                ("\"ratingMw\": 100", "\"ratingMw\": -1"), ("\"designId\": 1", "\"designId\": 2"),
                    ("\"formatVersion\": 1", "\"formatVersion\": 2") }
                .Select(edit => Schedule(sequence: 6).Replace(edit.Item1, edit.Item2, StringComparison.Ordinal)),
        ];
        Assert.All(refused, payload => Assert.Null(_loop.Follow(payload, retained: false)));
        Assert.Equal((1, AppliedGain.K1, true), _loop.Scheduled);
        _clock.Advance(TimeSpan.FromSeconds(60));
        Assert.NotNull(_loop.Follow(Schedule(leaseSeconds: 120, service: "b"), retained: false));
    }

    [Theory]
    [InlineData("21:8=tcp://127.0.0.1:1/1", "21 2 1", null)]
    [InlineData("21:9=tcp://127.0.0.1:1/1", "", "It has no PMU with a voltage for bus 21.")]
    [InlineData("21=tcp://127.0.0.1:1/1", "", "It has 3 PMUs. Say which is meant, as BUS:IDCODE=ADDRESS.")]
    public void A_user_can_say_which_PMU_is_at_a_bus(string address, string channels, string? problem)
    {
        var mapped = PmuSource.AllOf([address])[0].Map(Stream);
        Assert.Equal((channels, problem),
            (string.Concat(mapped.Channels.Select(each => Invariant($"{each.Bus} {each.Pmu} {each.Phasor}"))), mapped.Problem));
    }
}
