using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using GridResilience.Host.Tests.Support;

namespace GridResilience.Benchmarks;

/// <summary>
/// One command on one worker and then on two, of one core each. Each run has a new server and new workers, so that no model is
/// cached. Give the path of <c>gridres</c>, and then the command without <c>--cluster</c>.
/// </summary>
internal static partial class ClusterBenchmark
{
    /// <summary>How the phases that the workers do begin.</summary>
    private static readonly string[] Shared = ["Verifying", "Simulating faults", "Finding the modes after each outage"];

    public static int Run(string[] args)
    {
        if (args is not [var gridres, "verify" or "modes", ..] || !File.Exists(gridres) || TemporalServer.Program is null)
        {
            Console.Error.WriteLine(TemporalServer.Program is null ? TemporalServer.Absent
                : "Give the path of gridres, and then verify or modes with its arguments.");
            return 2;
        }
        var (one, two) = (Measure(args, 1), Measure(args, 2));
        Console.WriteLine("Workers   whole s  client alone s  a worker's models s  shared work s  a worker's peak MB");
        foreach (var (count, run) in new[] { (1, one), (2, two) })
        {
            Console.WriteLine(Invariant($"{count,7}{run.Seconds,10:F1}{run.ClientSeconds,16:F1}{run.ModelSeconds,21:F1}")
                + Invariant($"{run.Seconds - run.SerialSeconds,15:F1}{run.WorkerMegabytes,20:F0}"));
        }
        Console.WriteLine(Invariant($"Two workers are {one.Seconds / two.Seconds:F2} times as fast as one."));
        Console.WriteLine(Invariant($"The serial part is {one.SerialSeconds:F1} s, or {one.SerialSeconds / one.Seconds:P1} of ")
            + Invariant($"one worker's time. By Amdahl's law, the ratio implies {2 * two.Seconds - one.Seconds:F1} s."));
        Console.WriteLine(one.Output == two.Output ? "The results are identical." : "THE RESULTS DIFFER.");
        return one.Output == two.Output ? 0 : 1;
    }

    private static Timing Measure(string[] command, int count)
    {
        using var server = new TemporalServer();
        Process[] workers = [.. Enumerable.Range(0, count).Select(_ => Process.Start(
            new ProcessStartInfo(command[0], ["worker", "--cluster", server.Address])
            { RedirectStandardError = true, Environment = { ["DOTNET_PROCESSOR_COUNT"] = "1" } })!)];
        TimedProcess run;
        Task<string>[] logs;
        double megabytes;
        try
        {
            // A worker's first line says that it has joined.
            logs = Array.ConvertAll(workers, worker =>
                worker.StandardError.ReadLine() is var line && line?.Contains("Joined") == true
                    ? worker.StandardError.ReadToEndAsync() : throw new InvalidOperationException(line));
            // A design that is not secure exits with 3.
            run = TimedProcess.Run([.. command, "--cluster", server.Address, "--json", "--timings"], [0, 3]);
            megabytes = workers.Max(worker => worker.PeakWorkingSet64) / 1e6;
        }
        finally
        {
            foreach (var worker in workers) worker.Kill();
        }
        static double Sum(IEnumerable<Match> matches) =>
            matches.Sum(match => double.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture));
        var shared = Sum(Phase().Matches(run.Errors)
            .Where(match => Shared.Any(start => match.Groups[2].Value.StartsWith(start, StringComparison.Ordinal))));
        return new(run.Seconds, run.Seconds - shared, logs.Max(log => Sum(Built().Matches(log.Result))), megabytes, run.Output);
    }

    [GeneratedRegex(@"time: +([0-9.]+) s  (.*)")]
    private static partial Regex Phase();

    [GeneratedRegex(@"Built scenario .* in ([0-9.]+) s")]
    private static partial Regex Built();

    /// <summary>More workers shorten neither what the client does alone, nor each one's building of the models.</summary>
    private sealed record Timing(double Seconds, double ClientSeconds, double ModelSeconds, double WorkerMegabytes, string Output)
    {
        public double SerialSeconds => ClientSeconds + ModelSeconds;
    }
}
