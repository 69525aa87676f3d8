using GridResilience.Measurement;
using GridResilience.Pmu;

namespace GridResilience.Tests.Measurement;

/// <summary>Ambient data whose modes are known, and forced oscillations.</summary>
public class AmbientTests
{
    private const int Seeds = 100;

    [Fact]
    public void Over_a_hundred_seeds_the_error_is_near_the_least_possible_with_or_without_a_forced_oscillation()
    {
        var (plain, forced) = (OverSeeds(null), OverSeeds(Sinusoid(0.72, 0.002)));
        foreach (var (hz, damping) in SimulatedSwings.ThreeModes)
        {
            double Error(ModeFindings[] all) => all.Select(each => Near(each, hz).Damping - damping).Rms();
            // The Cramér-Rao bound.
            Assert.InRange(Error(plain) / Math.Sqrt(damping / (2 * Math.PI * hz * 600)), 0.8, 1.5);
            Assert.InRange(plain.Count(each => Near(each, hz) is var mode && mode.DampingLow <= damping
                && damping <= mode.DampingHigh), 90, 99);
            Assert.InRange(Error(forced) / Error(plain), 0, 1.5);
        }
        Assert.All(plain.Concat(forced), each => Assert.Equal((DataKind.Ambient, 3), (each.Method, each.Modes.Length)));
        Assert.InRange(plain.Count(each => each.Forced.IsEmpty), 95, Seeds);
        Assert.All(forced, each => Assert.Equal(0.72, Assert.Single(each.Forced).Hz, 0.001));
    }

    [Fact]
    public void A_faint_forced_oscillation_between_the_modes_never_passes_for_a_mode_with_no_damping()
    {
        var all = Enumerable.Range(0, 20)
            .Select(seed => new SimulatedSwings(seed, SimulatedSwings.ThreeModes) { Forcing = Sinusoid(0.47, 0.0012) })
            .Select(grid => Meter.Of(grid.Take(600))).ToArray();
        Assert.All(all, each => Assert.Equal(3, each.Modes.Length));
        Assert.InRange(all.Count(each => each.Forced is [{ Hz: > 0.469 and < 0.471 }]), 18, 20);
    }

    [Theory]
    [InlineData(1, 30)]
    [InlineData(2, 25)]
    [InlineData(40, 10)]
    public void Other_modes_are_found_with_their_shapes_at_other_rates_and_from_few_or_many_channels(int channels, double rate)
    {
        (double Hz, double Damping)[] modes = [(0.22, 0.06), (0.9, 0.015), (1.6, 0.04)];
        var grid = new SimulatedSwings(channels, modes, channels, rate);
        var measured = Meter.Of(grid.Take(1200), rate);
        Assert.Equal((3, 0), (measured.Modes.Length, measured.Forced.Length));
        foreach (var ((hz, damping), shape) in modes.Zip(grid.Shapes))
        {
            var mode = measured.Near(hz);
            Assert.Equal(damping, mode.Damping, 0.8 * (mode.DampingHigh - mode.DampingLow));
            var largest = shape[mode.Shape.IndexOf(1)];
            Assert.All(shape.Zip(mode.Shape), each => Assert.InRange((each.First / largest - each.Second).Magnitude, 0, 0.25));
        }
    }

    [Theory]
    [InlineData(1.1, 0.002, 0, 600)]
    [InlineData(0.85, 0.002, 530, 600)]
    [InlineData(0.5, 0.05, 200, 400)]
    [InlineData(2.3, 0.001, 0, 600)]
    public void A_forced_oscillation_is_found_with_its_time_and_is_no_mode(double hz, double amplitude, double from, double to)
    {
        var wave = Sinusoid(hz, amplitude);
        var grid = new SimulatedSwings(3, SimulatedSwings.ThreeModes) { Forcing = t => t >= from && t < to ? wave(t) : 0 };
        var measured = Meter.Of(grid.Take(600));
        var forced = Assert.Single(measured.Forced);
        Assert.Equal(hz, forced.Hz, 0.003);
        Assert.Equal([from, to], [forced.FromSeconds, forced.ToSeconds], (a, b) => Math.Abs(a - b) <= 5);
        Assert.InRange(forced.Amplitude / amplitude, 0.4, 1.1);
        Assert.Equal(3, measured.Modes.Length);
        Assert.InRange(measured.Modes[0].Damping, 0.025, 0.055);
    }

    /// <summary>In these windows, two fits that start apart end in different optima, which looks like a sinusoid.</summary>
    [Theory]
    [InlineData(106)]
    [InlineData(380)]
    [InlineData(430)]
    public void Noise_away_from_a_mode_is_no_forced_oscillation(int minutes)
    {
        ImmutableArray<MeterChannel> channels = [new("", Quantity.Frequency), new("", Quantity.Frequency)];
        var (grid, samples) = (new SimulatedSwings(100, [(0.6, 0.05)], 2, 5), new Resampler(channels, 5, keptSeconds: 900));
        while (grid.Seconds < 60 * minutes + 5) samples.Add(grid.Seconds, grid.Next());
        Assert.Empty(ModeEstimator.Estimate(Recording.Of(channels, samples, 5), new(), new(null, default)).Forced);
    }

    [Fact]
    public void With_one_channel_a_forced_oscillation_on_a_mode_is_found_once_it_is_as_large_as_the_swings() =>
        Assert.All(Enumerable.Range(0, 6), seed =>
        {
            var grid = new SimulatedSwings(seed, [(0.3, 0.05)], channels: 1, rate: 10);
            var wave = Sinusoid(0.3, 0.002 * Math.Sqrt(2) * Math.Abs(grid.Shapes[0][0]));
            double[][] rows = [.. grid.Take(600).Select((row, k) => new[] { row[0] + wave(k / 10.0) })];
            Assert.Equal(0.3, Assert.Single(Meter.Of(rows, 10).Forced).Hz, 0.002);
        });

    [Fact]
    public void A_source_that_wanders_or_has_only_just_begun_does_not_pass_for_a_weak_mode()
    {
        Func<double, double>[] sources =
            [t => 0.005 * Math.Sin(2 * Math.PI * 0.85 * t + 3 * Math.Sin(t / 60)), t => t > 585 ? Sinusoid(1.5, 0.004)(t) : 0];
        Assert.All(from source in sources from seed in Enumerable.Range(0, 4) select (source, seed), each => Assert.InRange(
            Meter.Of(new SimulatedSwings(each.seed, SimulatedSwings.ThreeModes) { Forcing = each.source }.Take(600)).Modes[0]
                .Damping,
            0.025, 0.055));
    }

    [Fact]
    public void Noise_and_short_recordings_decide_nothing_and_say_so()
    {
        var noise = Meter.Of(new SimulatedSwings(1, []).Take(600));
        Assert.Equal((0, 0), (noise.Modes.Length, noise.Forced.Length));
        Assert.StartsWith("No mode stands clear of the noise", noise.Undecided);
        Assert.All(Enumerable.Range(0, 5), seed =>
        {
            var brief = Meter.Of(new SimulatedSwings(seed, SimulatedSwings.ThreeModes).Take(2 + 6 * seed));
            Assert.Empty(brief.Modes);
            Assert.StartsWith("The data is too short", brief.Warnings[^1]);
        });
    }

    [Theory]
    [InlineData(1, 10)]
    [InlineData(2, 5)]
    public void Wherever_a_window_of_ambient_data_starts_it_shows_no_disturbance(int count, double rate)
    {
        ImmutableArray<MeterChannel> channels = [.. Enumerable.Repeat(new MeterChannel("", Quantity.Frequency), count)];
        var (grid, samples) = (new SimulatedSwings(60, [(0.6, 0.05)], count, rate), new Resampler(channels, rate));
        while (grid.Seconds < 8000) samples.Add(grid.Seconds, grid.Next());
        var signals = samples.ToSignals();
        Assert.DoesNotContain(
            Enumerable.Range(0, 1000).SelectMany(k => Disturbance.AllIn(signals.During(new(7.3 * k, 7.3 * k + 300)))),
            each => each.IsClear);
    }

    [Fact]
    public void Frozen_channels_gaps_and_spikes_are_left_out_and_named()
    {
        var rows = new SimulatedSwings(5, SimulatedSwings.ThreeModes, channels: 6).Take(900);
        foreach (var (k, row) in rows.Index())
        {
            (row[4], row[5]) = (60, rows[Math.Min(k, 9000)][5]);
            if (k % 3000 is > 2000 and < 2300) Array.Fill(row, double.NaN);
            if (k % 1000 == 500) row[0] += 0.4;
        }
        var measured = Meter.Of(rows);
        Assert.Equal(["hz_1", "hz_2", "hz_3", "hz_4"], measured.Channels);
        Assert.Contains("These channels are frozen, and were left out: hz_5, hz_6.", measured.Warnings);
        Assert.Contains("Single samples far from their neighbours were replaced: 27.", measured.Warnings);
        Assert.All(SimulatedSwings.ThreeModes, mode => Assert.Equal(mode.Damping, measured.Near(mode.Hz).Damping, 0.015));
    }

    [Theory]
    [InlineData("iso-ne-case3.csv")]
    [InlineData("forced-1.txt")]
    [InlineData("forced-2.txt")]
    [InlineData("forced-8.txt")]
    public void The_published_forced_frequency_is_found_in_the_whole_file_and_in_its_stretch(string file)
    {
        var expected = System.Text.Json.JsonDocument.Parse(File.ReadAllText(Prerequisite.PublicCase("pmu/expected.json")))
            .RootElement.GetProperty(file);
        MeasurementOptions[] stretches =
            [new(), new() { FromSeconds = expected.Number("fromSeconds"), ToSeconds = expected.Number("toSeconds") }];
        foreach (var options in stretches)
        {
            var measured =
                ModeMeter.Measure(Prerequisite.PublicCase("pmu/" + file), options, null, TestContext.Current.CancellationToken);
            Assert.Equal(expected.Number("forcedHz"), measured.Forced[0].Hz, 0.01);
            Assert.DoesNotContain(measured.Modes, mode => mode.Damping < 0.02);
        }
    }

    [Fact]
    public void A_real_recording_with_gaps_is_ambient_data_with_no_forced_oscillation()
    {
        var document = Tool.Json("measure", Prerequisite.PublicCase("pmu/ambient-2010.csv"));
        Assert.Equal(("ambient", 0), (document.At("method").GetString(), document.At("forced").GetArrayLength()));
        Assert.Equal((11_173, 30), (document.Number("input.frames"), document.Number("input.rate")));
        Assert.Contains(document.At("modes").EnumerateArray(), mode => Math.Abs(mode.Number("hz") - 0.41) < 0.02);
    }

    private static Func<double, double> Sinusoid(double hz, double amplitude) => t => amplitude * double.SinPi(2 * hz * t);

    private static IdentifiedMode Near(ModeFindings findings, double hz) => findings.Modes.MinBy(mode => Math.Abs(mode.Hz - hz))!;

    /// <summary>The estimate alone, without the history and the spectra that a report adds.</summary>
    private static ModeFindings[] OverSeeds(Func<double, double>? forcing) =>
    [
        .. Enumerable.Range(0, Seeds).Select(seed =>
        {
            ImmutableArray<MeterChannel> channels = [.. Enumerable.Repeat(new MeterChannel("", Quantity.Frequency), 4)];
            var (grid, samples) =
                (new SimulatedSwings(seed, SimulatedSwings.ThreeModes) { MissingShare = 0.01, Forcing = forcing },
                new Resampler(channels, 30));
            while (grid.Seconds < 600) samples.Add(grid.Seconds, grid.Next());
            return ModeEstimator.Estimate(Recording.Of(channels, samples, 30), new(),
                new(null, TestContext.Current.CancellationToken));
        }),
    ];
}
