using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.Matpower;
using GridResilience.Numerics;
using GridResilience.Studies;

namespace GridResilience.Tests.FullModel.Damping;

/// <summary>
/// The search for links, against one that optimises every set of them. That shares the optimiser, which
/// <see cref="GlobalSearchTests"/> holds to an independent one.
/// </summary>
public class ExhaustiveSearchTests
{
    private const string FourMachine = "raw/Benchmark_4ger_33_2015.raw",
        FourMachineDynamics = "dynamics/Benchmark_4ger_33_2015.dyr",
        Ieee39 = "matpower/case39.m";

    [Theory]
    [InlineData("dynamics/kundur.raw", "dynamics/kundur_full.dyr", "7:100", 1)]
    [InlineData("dynamics/kundur.raw", "dynamics/kundur_full.dyr", "7:50,9:50", 1)]
    [InlineData(FourMachine, FourMachineDynamics, "7:50,9:50", 1)]
    [InlineData(Ieee39, "typical", "16:100", 1)]
    public void The_search_is_within_a_tenth_of_a_point_of_it(string grid, string dynamics, string actuators, int mostLinks) =>
        Compare(grid, dynamics, actuators, mostLinks);

    /// <summary>These take minutes. Run them with <c>dotnet test --filter Larger -- xUnit.Explicit=on</c>.</summary>
    [Theory(Explicit = true)]
    [InlineData(FourMachine, FourMachineDynamics, "7:50,9:50", 2)]
    [InlineData(Ieee39, "typical", "29:100,39:100", 1)]
    public void Larger_searches_are_too(string grid, string dynamics, string actuators, int mostLinks) =>
        Compare(grid, dynamics, actuators, mostLinks);

    private static void Compare(string grid, string dynamics, string actuators, int mostLinks)
    {
        var options = new DampingOptions
        {
            Actuators = EquipmentFiles.Actuators(actuators, "actuators"),
            MaxLinks = mostLinks,
            Contingencies = OutageList.Branches,
            Faults = 0,
            TimeLimitSeconds = null,
        };
        var plant = Plants.Of(grid, dynamics);
        var result = DampingStudy.Design(plant.Grid, plant.Dynamics, options, cancellation: Plants.Job.Cancellation);
        var problem = new ProblemBuilder(result.Models, options, new(null), Plants.Job)
            .Problem(StudiedOutages.Of(result.Models, options.Band, new(null), Plants.Job), [.. options.Actuators], null);
        var local = problem.Read(result.Design.Scheme, Control.Local, Ranking.Positions(options.Actuators.Count));
        problem.Fallback = Fallback.Of(problem, local);
        Slot[][] sets = [.. Sets([.. problem.AllowedLinks(local.Actuators)], mostLinks)];
        Candidate[] pairs =
        [
            .. from first in sets.Index()
               from second in sets.Skip(first.Index + 1)
               where !first.Item.Intersect(second).Any()
               select local.With(first.Item).PairedWith(local.With(second), 0.5),
        ];
        var (single, pair) = (Best(problem, [.. sets.Select(local.With)]), Best(problem, pairs));
        TestContext.Current.TestOutputHelper!.WriteLine(
            Invariant($"{sets.Length} static gains: {single:F3}, found {100 * result.Static.Worst:F3}; ")
            + Invariant($"{pairs.Length} pairs: {pair:F3}, found {100 * result.Switched.Worst:F3}"));

        Assert.True(result.Secure);
        Assert.InRange(100 * result.Static.Worst, single - 0.1, 100);
        Assert.InRange(100 * result.Switched.Worst, pair - 0.1, 100);
    }

    private static IEnumerable<Slot[]> Sets(Slot[] links, int size) => size == 0 ? [[]]
        : links.SelectMany((link, k) => Sets(links[(k + 1)..], size - 1).Select(rest => (Slot[])[link, .. rest]));

    /// <summary>
    /// The least damping of the best average, in points. Each set is optimised from the local gain and from none. More loops can
    /// only lower a merit, so a set is screened on them all only while it could still win.
    /// </summary>
    private static double Best(DampingProblem problem, Candidate[] sets)
    {
        var optimiser = new GainOptimiser(problem, Criterion.LeastDamping);
        Evaluation? best = null;
        foreach (var start in sets.SelectMany(set => new[] { set, set.Times(0) }))
        {
            var toBeat = best is null ? double.NegativeInfinity : optimiser.Merit(best);
            var at = optimiser.Improve(Evaluation.Of(problem, start), mostSteps: 40);
            if (optimiser.Merit(at) > toBeat
                && optimiser.Screen(optimiser.Optimise(at), Screening.Thorough, toBeat) is var settled
                && optimiser.Merit(settled) > toBeat) best = settled;
        }
        return best!.Least;
    }
}
