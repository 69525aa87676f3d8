using System.Diagnostics;
using System.Globalization;
using GridResilience.FullModel;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Matpower;
using GridResilience.Numerics;

namespace GridResilience.Benchmarks;

/// <summary>
/// The screen of each outage beside its whole dense eigenproblem: their times, and how far their answers differ.
/// </summary>
internal static class ScreenBenchmark
{
    private const double Agreement = 2e-4;

    public static int Run(string[] args)
    {
        if (args is not [var path, var dynamics, .. var equilibrium])
        {
            Console.Error.WriteLine("Usage: screen CASE DYNAMICS [EVERY [NAME...]]   (takes every nth outage, and those named)");
            return 2;
        }
        var caseFile = CaseReader.Read(path);
        var every = equilibrium is [var text, ..] ? int.Parse(text, CultureInfo.InvariantCulture) : 1;
        var plant = new PlantModel(caseFile.Grid, DynamicsReader.Read(caseFile, dynamics));
        var finder = new ModeFinder(plant, 0.05, new Job(null, default));
        var outages = OutageList.All.On(plant, [])
            .Where((each, k) => k % every == every / 2 || equilibrium.Contains(each.Contingency.Name)).ToArray();
        var results = Cores.Map(outages.Length, k => Compare(finder, outages[k].Contingency.Name, outages[k].Outage), default)
            .OfType<Comparison>().ToArray();
        Console.WriteLine(Invariant($"{caseFile.Name}: {plant.StateCount} states, {results.Length} outages, ")
            + Invariant($"{results.Count(each => each.Grows)} unstable, {results.Count(each => each.FellBack)} solved whole. ")
            + Invariant($"Each takes {results.Average(each => each.ScreenMs):F0} ms ")
            + Invariant($"against {results.Average(each => each.DenseMs):F0}; ")
            + Invariant($"they differ by up to {100 * results.Max(each => each.Gap):G2} points"));
        return results.Max(each => each.Gap) <= Agreement ? 0 : 1;
    }

    private static Comparison? Compare(ModeFinder finder, string name, Grids.Outage outage)
    {
        var clock = Stopwatch.StartNew();
        if (finder.Plant.After(outage) is not { } equilibrium) return null;
        var found = finder.At(equilibrium, [], [], default);
        var (screened, screenMs) = (found.Stability, clock.Elapsed.TotalMilliseconds);
        var dense = Stability.Of(Hessenberg.ValuesOf(found.Model.StateMatrix()));
        if (!finder.Methods.SolvesDense)
            Console.WriteLine(Invariant($"{name}: {screened.Inside.Damping:P5} screened, {dense.Inside.Damping:P5} dense"));
        double Gap(Weakest a, Weakest b) =>
            Math.Abs(Math.Min(a.Damping, finder.Depth.Guarded) - Math.Min(b.Damping, finder.Depth.Guarded));
        // A difference in growth counts as the damping ratio that it would be at 1 Hz.
        var growth = Math.Abs(screened.Growth - dense.Growth) / (2 * Math.PI);
        return new Comparison(screenMs, clock.Elapsed.TotalMilliseconds - screenMs, dense.Growth > 0, found.IsWhole,
            Math.Max(growth, Math.Max(Gap(screened.Inside, dense.Inside), Gap(screened.Outside, dense.Outside))));
    }

    private sealed record Comparison(double ScreenMs, double DenseMs, bool Grows, bool FellBack, double Gap);
}
