using GridResilience.FullModel;
using GridResilience.Matpower;
using GridResilience.Studies;

namespace GridResilience.Tests.FullModel.Damping;

/// <summary>The search, against <see cref="GlobalSearch"/>, which shares none of its methods.</summary>
public class GlobalSearchTests
{
    [Fact]
    public void An_independent_search_finds_the_same_damping() =>
        Compare("dynamics/kundur.raw", "dynamics/kundur_full.dyr", "7:100", size: 20, generations: 60);

    /// <summary>This takes a minute. Run it with <c>dotnet test --filter larger -- xUnit.Explicit=on</c>.</summary>
    [Fact(Explicit = true)]
    public void So_it_does_on_a_larger_problem() =>
        Compare("raw/Benchmark_4ger_33_2015.raw", "dynamics/Benchmark_4ger_33_2015.dyr", "7:50,9:50", size: 40, generations: 200);

    private static void Compare(string grid, string dynamics, string actuators, int size, int generations)
    {
        var (plant, cancellation) = (Plants.Of(grid, dynamics), Plants.Job.Cancellation);
        var found = DampingStudy.Design(plant.Grid, plant.Dynamics, new DampingOptions
        {
            Actuators = EquipmentFiles.Actuators(actuators, "actuators"),
            Contingencies = OutageList.Branches,
            Faults = 0,
            TimeLimitSeconds = null,
        }, cancellation: cancellation);
        var rival = DampingStudy.Verify(plant.Grid, plant.Dynamics,
            new GlobalSearch(found.Models, found.Design).Run(seed: 1, size, generations).Design, cancellation: cancellation);

        Assert.True(found.Secure && rival.Secure);
        // A rival that ended far below would prove nothing.
        Assert.InRange(100 * (found.Switched.Worst - rival.Switched.Worst), -0.1, 0.3);
    }
}
