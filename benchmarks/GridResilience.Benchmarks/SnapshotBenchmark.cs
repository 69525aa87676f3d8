using System.Diagnostics;
using System.Numerics;
using GridResilience.FullModel;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;

namespace GridResilience.Benchmarks;

/// <summary>The model and the modes of a snapshot with 1% more load, from the last snapshot's modes and from nothing.</summary>
internal static class SnapshotBenchmark
{
    /// <summary>Two eigenvalues are the same if they differ by less than this part of their size.</summary>
    private const double Same = 1e-6;

    public static int Run(string[] args)
    {
        if (args is not [var path, var dynamics])
        {
            Console.Error.WriteLine("Usage: snapshot CASE DYNAMICS");
            return 2;
        }
        var (first, job) = (ScreenBenchmark.PlantOf(path, dynamics), new Job(null, default));
        (double Seconds, Complex[] Modes) Next(KnownModes? start)
        {
            var clock = Stopwatch.StartNew();
            var next = new PlantModel(first.Grid, first.Dynamics, 1.01, LoadModel.Impedance);
            var finder = new ModeFinder(next, 0.05, job, null, start);
            return (clock.Elapsed.TotalSeconds,
                Array.FindAll(finder.Intact.Eigenvalues, mode => Band.Damping(mode) < finder.Depth.Followed));
        }
        var last = new ModeFinder(first, 0.05, job).Known;
        var (anew, continued) = (Next(null), Next(last));
        var agree = anew.Modes.Length == continued.Modes.Length
            && anew.Modes.All(mode => continued.Modes.Any(other => (other - mode).Magnitude < Same * mode.Magnitude));
        Console.WriteLine(Invariant($"{Path.GetFileName(path)}: {anew.Seconds:F2} s from nothing and {continued.Seconds:F2} s ")
            + Invariant($"from the last snapshot, which is {anew.Seconds / continued.Seconds:F1} times as fast. ")
            + (agree ? Invariant($"The {anew.Modes.Length} modes agree.") : "THE MODES DIFFER."));
        return agree ? 0 : 1;
    }
}
