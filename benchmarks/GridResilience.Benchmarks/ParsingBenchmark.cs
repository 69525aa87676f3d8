using System.Text;
using GridResilience.Matpower;

namespace GridResilience.Benchmarks;

/// <summary>From a <c>.m</c> file's bytes to a checked grid: the rate, and how the time grows with the size.</summary>
internal static class ParsingBenchmark
{
    private const int SmallBuses = 8_200, Rounds = 10, SampleBytes = 21_000_000;
    private const double LeastMegabytesPerSecond = 50, MostGrowth = 12;

    /// <summary>Takes the paths of further files to time. Fails if a target is missed.</summary>
    public static int Run(string[] paths)
    {
        (string Name, byte[] Content)[] files =
        [
            ("8,200 buses", Case(SmallBuses)), ("82,000 buses", Case(10 * SmallBuses)),
            .. paths.Select(path => (Path.GetFileName(path), File.ReadAllBytes(path))),
        ];
        // The files take turns, so that all meet the same load, and the best time of each counts.
        var best = Array.ConvertAll(files, _ => double.PositiveInfinity);
        for (var round = 0; round < Rounds; round++)
        {
            for (var i = 0; i < files.Length; i++) best[i] = Math.Min(best[i], Seconds(files[i].Content));
        }
        var rates = files.Select((file, i) => file.Content.Length / 1e6 / best[i]).ToArray();
        for (var i = 0; i < files.Length; i++)
            Console.WriteLine(
                $"{files[i].Name,-22}{files[i].Content.Length / 1e6,6:F1} MB{best[i] * 1e3,8:F1} ms{rates[i],6:F0} MB/s");
        // Longer bus numbers make the larger file a little more than ten times as large.
        var growth = 10 * rates[0] / rates[1];
        Console.WriteLine($"Ten times the bytes take {growth:F1} times as long.");
        return rates.Min() >= LeastMegabytesPerSecond && growth <= MostGrowth ? 0 : 1;
    }

    // Processor time, the collector's included. Every sample reads about as many bytes, so none fits between two collections.
    private static double Seconds(byte[] content)
    {
        GC.Collect();
        var (start, repeats) = (Environment.CpuUsage.TotalTime, Math.Max(1, SampleBytes / content.Length));
        for (var i = 0; i < repeats; i++) CaseReader.Parse(content, "case.m");
        return (Environment.CpuUsage.TotalTime - start).TotalSeconds / repeats;
    }

    /// <summary>A solved case with names, with the proportions and the digits of the large public ones.</summary>
    private static byte[] Case(int buses)
    {
        var (random, text) = (new Random(1), new StringBuilder("function mpc = large\nmpc.version = '2';\nmpc.baseMVA = 100;\n"));
        double Next(double scale) => scale * (0.01 + random.NextDouble());
        void Table(string name, string brackets, int rows, Func<int, string> row) => text
            .Append($"%% {name}\nmpc.{name} = {brackets[0]}\n")
            .AppendJoin("", Enumerable.Range(1, rows).Select(i => $"\t{row(i).Replace(' ', '\t')};\n"))
                .Append($"{brackets[1]};\n");
        Table("bus", "[]", buses, i =>
            $"{i} 1 {Next(90):F2} {Next(30):F2} 0 0 1 {1 + Next(0.05):F7} {-Next(60):F6} 138 1 1.1 0.9 "
            + $"{Next(40):F2} 0.0000 0.0000 0.0000");
        Table(
            "gen", "[]", buses / 6, i => $"{6 * i} {Next(400):F2} {Next(90):F2} 200 -200 1.04 500 1 450 0 0 0 0 0 0 0 0 0 0 0 0");
        Table("branch", "[]", buses * 5 / 4, i => $"{1 + i % buses} {random.Next(1, buses)} {Next(0.01):F6} {Next(0.1):F6} "
            + $"{Next(0.1):F5} {Next(500):F1} 0 0 0 0 1 0 0 "
            + $"{Next(99):F4} {Next(9):F4} {-Next(99):F4} {-Next(9):F4} 0.0000 0.0000");
        Table("gencost", "[]", buses / 6, _ => $"2 0 0 3 {Next(0.01):F3} {Next(30):F3} {Next(900):F2}");
        Table("bus_name", "{}", buses, i => $"'STATION_{i}'");
        return Encoding.UTF8.GetBytes(text.ToString());
    }
}
