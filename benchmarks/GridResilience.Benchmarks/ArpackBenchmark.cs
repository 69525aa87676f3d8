using System.Diagnostics;
using System.Numerics;
using System.Text.Json;
using GridResilience.FullModel.Modes;

namespace GridResilience.Benchmarks;

/// <summary>
/// The search for an intact grid's weak modes beside SciPy's ARPACK, on the same sparse matrices and in one run.
/// </summary>
internal static class ArpackBenchmark
{
    /// <summary>Two eigenvalues are the same if they differ by less than this part of their size.</summary>
    private const double Same = 1e-5;

    public static int Run(string[] args)
    {
        if (args is not [var python, var script, var path, var dynamics])
        {
            Console.Error.WriteLine("Usage: arpack PYTHON arpack_peer.py CASE DYNAMICS");
            return 2;
        }
        var (plant, clock) = (ScreenBenchmark.PlantOf(path, dynamics), Stopwatch.StartNew());
        var finder = new ModeFinder(plant, 0.05, new Job(null, default));
        var (seconds, model, file) = (clock.Elapsed.TotalSeconds, finder.Intact.Model, Path.GetTempFileName());
        var ours = Array.FindAll(finder.Intact.Eigenvalues,
            mode => mode.Imaginary > Contour.Radius && Band.Damping(mode) < finder.Depth.Followed);
        try
        {
            // ARPACK is told how high the weak modes go, which the search has to find out.
            File.WriteAllText(file, JsonSerializer.Serialize(new
            {
                starts = model.Equations.Pattern.Starts,
                columns = model.Equations.Pattern.Columns,
                jacobian = model.Jacobian,
                isState = model.IsState,
                damping = finder.Depth.Followed,
                lowest = 2 * Math.PI * Band.LowestHz,
                highest = ours.Max(mode => mode.Imaginary),
            }));
            var answer = JsonElement.Parse(TimedProcess.Run([python, "-B", script, file]).Output);
            Complex[] theirs = [.. answer.GetProperty("modes").EnumerateArray()
                .Select(mode => new Complex(mode[0].GetDouble(), mode[1].GetDouble()))];
            static int Lacking(Complex[] from, Complex[] other) =>
                other.Count(mode => !from.Any(own => (own - mode).Magnitude < Same * mode.Magnitude));
            var peerSeconds = answer.GetProperty("seconds").GetDouble();
            Console.WriteLine(Invariant($"{plant.StateCount} states: {ours.Length} modes in {seconds:F1} s; ")
                + Invariant($"ARPACK {peerSeconds:F1} s with {answer.GetProperty("shifts")} shifts, ")
                + Invariant($"so {peerSeconds / seconds:F1} times as fast; ")
                + Invariant($"ARPACK lacks {Lacking(theirs, ours)} of them, and has {Lacking(ours, theirs)} others"));
            return Lacking(ours, theirs) == 0 ? 0 : 1;
        }
        finally
        {
            File.Delete(file);
        }
    }
}
