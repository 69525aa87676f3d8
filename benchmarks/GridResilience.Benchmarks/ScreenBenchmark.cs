using System.Diagnostics;
using System.Globalization;
using System.Numerics;
using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Matpower;
using GridResilience.Numerics;
using GridResilience.Reports;

namespace GridResilience.Benchmarks;

/// <summary>
/// Each outage by the methods of a large grid, beside its dense eigenproblem: their times, and how far their answers differ. With
/// a design, each method's modes under its first gain are compared too, and must lie within that method's own error estimate.
/// </summary>
internal static class ScreenBenchmark
{
    private const string Usage = "screen CASE DYNAMICS [DESIGN.json] [EVERY [NAME...]]   (every nth outage, and those named)";

    /// <summary>Half of the last digit of a printed damping ratio.</summary>
    private const double Agreement = 5e-5;

    private const double Target = 0.05;

    public static int Run(string[] args)
    {
        if (args is not [var path, var dynamics, .. var rest])
        {
            Console.Error.WriteLine($"Usage: {Usage}");
            return 2;
        }
        var design = rest is [var file, ..] && File.Exists(file) ? DampingDocument.Read(File.ReadAllText(file), file) : null;
        rest = design is null ? rest : rest[1..];
        var every = rest is [var text, ..] ? int.Parse(text, CultureInfo.InvariantCulture) : 1;
        var plant = PlantOf(path, dynamics);
        var finder = new ModeFinder(plant, Target, new Job(null, default), new MethodPolicy(0, 0));
        var terminals = design is null ? null : Terminals.Of(finder, design.Scheme);
        var outages = OutageList.All.On(plant, [])
            .Where((each, k) => k % every == every / 2 || rest.Contains(each.Contingency.Name)).ToArray();
        var results = Cores.Map(outages.Length, k => Compare(finder, outages[k].Outage, design, terminals), default)
            .OfType<Comparison>().ToArray();
        Console.WriteLine(Invariant($"{Path.GetFileName(path)}: {plant.StateCount} states, {results.Length} outages, ")
            + Invariant($"{results.Count(each => each.Grows)} unstable, {results.Count(each => each.FellBack)} solved whole. ")
            + Invariant($"Each takes {results.Average(each => each.SparseMs):F0} ms ")
            + Invariant($"against {results.Average(each => each.DenseMs):F0}; ")
            + Invariant($"they differ by up to {100 * results.Max(each => each.Gap):G2} points"));
        var loops = results.SelectMany(each => each.Loops).ToArray();
        foreach (var method in loops.GroupBy(each => each.Method))
        {
            Console.WriteLine(Invariant($"Under K1, {method.Key} serves {method.Count()}, and differs by up to ")
                + Invariant($"{100 * method.Max(each => each.Gap):G2} points; ")
                + Invariant($"{method.Count(each => each.Excess > Agreement)} are outside their estimates"));
        }
        return results.All(each => each.Gap <= Agreement) && loops.All(each => each.Excess <= Agreement) ? 0 : 1;
    }

    /// <summary>A case with its dynamics, less any models that are not supported.</summary>
    public static PlantModel PlantOf(string path, string dynamics)
    {
        var caseFile = CaseReader.Read(path);
        return new PlantModel(caseFile.Grid, DynamicsReader.Read(caseFile, dynamics) with { SkipUnknown = true });
    }

    private static Comparison? Compare(ModeFinder finder, Outage outage, DampingDesign? design, Terminals? terminals)
    {
        var clock = Stopwatch.StartNew();
        if (finder.Plant.After(outage) is not { } equilibrium) return null;
        var found = finder.Follow(equilibrium, [], [], default);
        var sparseMs = clock.Elapsed.TotalMilliseconds;
        var dense = Hessenberg.ValuesOf(found.Sweep.Model.StateMatrix());
        return new Comparison(sparseMs, clock.Elapsed.TotalMilliseconds - sparseMs, Stability.Of(dense).Growth > 0, found.IsWhole,
            Ratios(found.Eigenvalues, finder).Zip(Ratios(dense, finder), (a, b) => Math.Abs(a - b)).Max(),
            design is null ? [] : [.. Loops(design, terminals!, equilibrium)]);
    }

    /// <summary>The guarded modes' damping ratios, ascending. The list is padded, so that one that is missing shows.</summary>
    private static double[] Ratios(IEnumerable<Complex> modes, ModeFinder finder) =>
    [
        .. modes.Where(mode => mode.Imaginary >= 0 && mode.Magnitude > Contour.Radius).Select(Band.Damping)
            .Where(ratio => ratio < finder.Depth.Guarded).Order()
            .Concat(Enumerable.Repeat(finder.Depth.Guarded, finder.Plant.StateCount)),
    ];

    /// <summary>The least damping in the band by each method, against the dense method's.</summary>
    private static IEnumerable<Loop> Loops(DampingDesign design, Terminals terminals, Equilibrium equilibrium)
    {
        var guarded = terminals.Finder.Depth.Guarded;
        double Least(LoopModes modes, int errors) => modes.Modes.Where(mode => Band.Holds(mode.Value))
            .Select(mode => mode.Damping + errors * mode.DampingError).Append(guarded).Min();
        var feedback = new Trial(Rule.NoHarm, Control.K1, design.Controller.LatencySeconds, guarded)
            .FeedbackOf(design.Scheme, Loss.None);
        var whole = Channel.OfDenseModel(new LinearModel(equilibrium), terminals.Controller,
            [.. terminals.Actuators.Select(each => each.Bus)], terminals.Sensors);
        var exact = Least(new DenseSolver(new(whole)).Solve(feedback, guarded), 0);
        foreach (var solver in LoopPlant.Of(terminals, equilibrium, ErrorFactors.One, default).Solvers)
        {
            if (solver.Solve(feedback, guarded) is { IsComplete: true } modes)
            {
                yield return new Loop(solver.Method, Math.Abs(Least(modes, 0) - exact),
                    Math.Max(Least(modes, -1) - exact, exact - Least(modes, 1)));
            }
        }
    }

    private sealed record Comparison(double SparseMs, double DenseMs, bool Grows, bool FellBack, double Gap, Loop[] Loops);

    /// <summary>How far a method is from the dense one, and by how much that passes its estimate.</summary>
    private sealed record Loop(Method Method, double Gap, double Excess);
}
