using System.Text;
using GridResilience.Measurement;
using GridResilience.Pmu;
using GridResilience.Pmu.Frames;
using GridResilience.Pmu.Recordings;
using GridResilience.Tests.Support;

namespace GridResilience.Benchmarks;

/// <summary>
/// The mode meter: its load and memory on a large live stream, and how its time grows with a recording's length.
/// </summary>
internal static class MeasureBenchmark
{
    private const int Channels = 200, Rate = 60, WindowSeconds = 900, Minutes = 60, Rounds = 3;
    private const double MostGrowth = 11, MostMemoryGrowth = 1.05;

    /// <summary>Fails if a target is missed.</summary>
    public static int Run(string[] args)
    {
        var (load, halfway, end) = Stream();
        Console.WriteLine($"{Channels} channels at {Rate} a second, with an estimate each minute, take {load:P1} of one core.");
        Console.WriteLine(
            $"The heap is {halfway / 1e6:F1} MB after {Minutes / 2} minutes, and {end / 1e6:F1} MB after {Minutes}.");
        double[] lengths = [600, 6000, 60_000], seconds = Array.ConvertAll(lengths, FileSeconds);
        foreach (var (length, time) in lengths.Zip(seconds)) Console.WriteLine($"A table of {length,6} s takes {time,6:F2} s.");
        var growth = seconds.Zip(seconds.Skip(1), (a, b) => b / a).ToArray();
        Console.WriteLine($"Ten times the data takes {growth[0]:F1} and {growth[1]:F1} times as long.");
        return load < 1 && end <= MostMemoryGrowth * halfway && growth.Max() <= MostGrowth ? 0 : 1;
    }

    /// <summary>
    /// The processor time from the bytes to the estimates, as a share of the stream's, and the heap at two times.
    /// </summary>
    private static (double Load, long Halfway, long End) Stream()
    {
        const NumberFormats floats = NumberFormats.FloatFrequency | NumberFormats.FloatPhasors | NumberFormats.Polar;
        var configuration = new Configuration(
            [.. Enumerable.Range(0, Channels).Select(k => new PmuConfiguration($"PMU {k}", 1, floats, 60, [new("V1")]))], Rate);
        var grid = new SimulatedSwings(1, [.. Enumerable.Range(1, 8).Select(k => (0.22 * k, 0.03 + 0.008 * k))], Channels, Rate);
        var (reader, recorder) = (new FrameReader(new()), new StreamRecorder("", configuration, [], WindowSeconds));
        reader.Read(FrameWriter.Write(new ConfigurationFrame(1, default, FrameType.Configuration3, configuration))[0]);
        var (busy, heaps, modes) = (TimeSpan.Zero, new List<long>(), 0);
        void Minute()
        {
            var frames = Enumerable.Range(0, 60 * Rate).Select(_ => FrameWriter.Write(new DataFrame(
                1, TimeStamp.Of(DateTimeOffset.UnixEpoch.AddSeconds(grid.Seconds), configuration.TimeBase), configuration,
                [.. grid.Next().Select(hz => new PmuSample(default, [new(1e5, 1e4 * (hz - 60))], hz))]))[0]).ToList();
            var start = Environment.CpuUsage.TotalTime;
            foreach (var bytes in frames) recorder.Add((DataFrame)reader.Read(bytes)[0]);
            modes = ModeEstimator.Estimate(recorder.ToRecording(), new() { NeedsOnset = true }, new(null, default)).Modes.Length;
            busy += Environment.CpuUsage.TotalTime - start;
        }
        while (heaps.Count < Minutes)
        {
            Minute();
            heaps.Add(GC.GetTotalMemory(forceFullCollection: true));
        }
        Console.WriteLine($"The last estimate has {modes} of the {grid.Modes.Length} modes.");
        return (busy.TotalMinutes / Minutes, heaps[Minutes / 2 - 1], heaps[^1]);
    }

    /// <summary>The least processor time of all that <c>gridres measure</c> does with a table.</summary>
    private static double FileSeconds(double length)
    {
        var (grid, path) = (new SimulatedSwings(1, SimulatedSwings.ThreeModes), Path.GetTempFileName());
        var text = new StringBuilder("time,hz_1,hz_2\n");
        // Two channels at 30 a second keep the longest table under the limit on cells.
        while (grid.Seconds < length)
            text.Append($"{grid.Seconds:F4},").AppendJoin(',', grid.Next()[..2].Select(hz => $"{hz:F6}")).Append('\n');
        File.WriteAllText(path, text.ToString());
        try
        {
            return Enumerable.Range(0, (int)Math.Max(Rounds, 2e4 / length)).Min(_ =>
            {
                var start = Environment.CpuUsage.TotalTime;
                ModeMeter.Measure(path);
                return (Environment.CpuUsage.TotalTime - start).TotalSeconds;
            });
        }
        finally
        {
            File.Delete(path);
        }
    }
}
