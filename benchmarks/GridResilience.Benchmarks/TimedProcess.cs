using System.ComponentModel;
using System.Diagnostics;

namespace GridResilience.Benchmarks;

/// <summary>A whole process, from its start to its exit.</summary>
internal sealed record TimedProcess(double Seconds, double PeakMegabytes, string Output, string Errors)
{
    /// <summary>The run of median time, with the greatest peak of any.</summary>
    public static TimedProcess Median(IReadOnlyList<TimedProcess> runs) =>
        runs.OrderBy(run => run.Seconds).ElementAt(runs.Count / 2) with { PeakMegabytes = runs.Max(run => run.PeakMegabytes) };

    public static TimedProcess Run(string[] command, params (string Name, string Value)[] environment) =>
        Run(command, [0], environment);

    public static TimedProcess Run(string[] command, int[] exitCodes, params (string Name, string Value)[] environment)
    {
        var start =
            new ProcessStartInfo(command[0], command[1..]) { RedirectStandardOutput = true, RedirectStandardError = true };
        foreach (var (name, value) in environment) start.Environment[name] = value;
        var clock = Stopwatch.StartNew();
        using var process = Process.Start(start)!;
        var (output, errors, peak) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync(), 0L);
        // The system keeps the high-water mark only while the process lives.
        while (!process.WaitForExit(20)) peak = Math.Max(peak, PeakBytes(process));
        var seconds = clock.Elapsed.TotalSeconds;
        return exitCodes.Contains(process.ExitCode)
            ? new TimedProcess(seconds, peak / 1e6, output.Result, errors.Result)
            : throw new InvalidOperationException($"{string.Join(' ', command)} exited with {process.ExitCode}: {errors.Result}");
    }

    private static long PeakBytes(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (Exception fault) when (fault is InvalidOperationException or Win32Exception)
        {
            return 0;
        }
    }
}
