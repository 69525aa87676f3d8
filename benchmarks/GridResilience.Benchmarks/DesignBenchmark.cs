using System.Globalization;
using System.Text.Json;

namespace GridResilience.Benchmarks;

/// <summary>
/// <c>gridres design --small-signal</c> against a baseline, in turn and as whole processes. The baseline takes a case as its
/// last argument, and prints a JSON object whose <c>switched</c> is the abscissa.
/// </summary>
internal static class DesignBenchmark
{
    private const double Agreement = 1e-3;
    private const string Usage = "design GRIDRES FOLDER [--only case118,case300] [--runs 3] [--variants] [--baseline COMMAND…]";

    public static int Run(string[] args)
    {
        var split = Array.IndexOf(args, "--baseline");
        var (own, baseline) = split < 0 ? (args, []) : (args[..split], args[(split + 1)..]);
        if (own is not [var tool, var folder, ..] || !Directory.Exists(folder))
        {
            Console.Error.WriteLine($"Usage: {Usage}");
            return 2;
        }
        string? Value(string flag) => own.SkipWhile(word => word != flag).Skip(1).FirstOrDefault();
        var cases = Value("--only")?.Split(',').Select(name => Path.Combine(folder, name + ".m"))
            ?? Directory.GetFiles(folder, "*.m").Order();
        var runs = int.Parse(Value("--runs") ?? "3", CultureInfo.InvariantCulture);
        var agree = true;
        foreach (var path in cases) agree &= Compare(tool, path, baseline, runs, own.Contains("--variants"));
        return agree ? 0 : 1;
    }

    /// <summary>False if the answers differ.</summary>
    private static bool Compare(string tool, string path, string[] baseline, int runs, bool variants)
    {
        string[] design = [tool, "design", path, "--small-signal", "--json", "--timings"];
        List<(string Name, Func<TimedProcess> Run)> rivals = [("gridres", () => TimedProcess.Run(design))];
        if (variants)
        {
            rivals.Add(("gridres on one core", () => TimedProcess.Run(design, ("DOTNET_PROCESSOR_COUNT", "1"))));
            rivals.Add(("gridres without OpenBLAS", () => TimedProcess.Run(design, ("GRIDRES_OPENBLAS", "off"))));
        }
        foreach (var threads in baseline.Length == 0 ? [] : new[] { 1, Environment.ProcessorCount }.Distinct()
            .Select(n => Invariant($"{n}")))
        {
            rivals.Add(($"baseline, threads: {threads}",
                () => TimedProcess.Run([.. baseline, path], ("OPENBLAS_NUM_THREADS", threads), ("OMP_NUM_THREADS", threads))));
        }
        var rounds = Enumerable.Range(0, runs).Select(_ => rivals.ConvertAll(rival => rival.Run())).ToList();
        var medians = rivals.Select((rival, i) =>
            (rival.Name, Run: TimedProcess.Median(rounds.ConvertAll(round => round[i])))).ToList();
        Print(Path.GetFileNameWithoutExtension(path), medians);
        var ours = Switched(medians[0].Run);
        var agree = rounds.SelectMany(round => round).All(run => Math.Abs(Switched(run) - ours) <= Agreement * Math.Abs(ours));
        if (!agree) Console.WriteLine("  FAILED: the answers differ by over 0.1%.");
        return agree;
    }

    private static void Print(string name, List<(string Name, TimedProcess Run)> medians)
    {
        var ours = medians[0].Run;
        Console.WriteLine(name);
        foreach (var (rival, run) in medians)
        {
            Console.WriteLine(Invariant(
                $"  {rival,-26}{run.Seconds,9:F2} s{run.Seconds / ours.Seconds,8:F2}x{run.PeakMegabytes,7:F0} ")
                + Invariant($"MB{Switched(run),12:F4} 1/s"));
        }
        if (medians.Where(rival => rival.Name.StartsWith("baseline", StringComparison.Ordinal))
            .Min(rival => (double?)rival.Run.Seconds) is { } best)
            Console.WriteLine(Invariant($"  {best / ours.Seconds:F1} times as fast as the baseline at its best"));
        foreach (var line in ours.Errors.Split('\n').Where(line => line.StartsWith("time:", StringComparison.Ordinal)))
            Console.WriteLine("   " + line["time:".Length..]);
    }

    private static double Switched(TimedProcess run)
    {
        using var document = JsonDocument.Parse(run.Output);
        var root = document.RootElement;
        return (root.TryGetProperty("abscissa", out var abscissa) ? abscissa : root).GetProperty("switched").GetDouble();
    }
}
