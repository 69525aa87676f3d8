using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Scenarios;
using GridResilience.Numerics;
using GridResilience.Studies;

namespace GridResilience.Tests.FullModel.Damping;

/// <summary>A search that cannot carry every outage.</summary>
public class StudiedOutagesTests
{
    [Fact]
    public void A_search_that_carries_too_few_outages_is_given_those_that_it_overlooked()
    {
        var plant = Plants.Of("two-area");
        var options = new DampingOptions { Actuators = [new(8, 100)], Faults = 0, Target = 0.2 };
        var assessment = new DampingAssessment(
            new LocalWorkers(Plants.Verifier(Plants.Model(plant, OutageList.All, options.Target))), Plants.Job);
        StudiedOutages Carrying(int outages) =>
            StudiedOutages.Of(assessment.Models, options.Band, new(null), Plants.Job, outages * plant.StateCount);
        DampingResult From(int outages) => new DampingSearch(assessment, options, new(null), Plants.Job)
            .Run(Carrying(outages), null);
        var (none, widened, all) = (Carrying(0), From(0), From(100));

        Assert.Empty(none.Chosen);
        Assert.Contains(all.Switched.Contingency,
            none.AddWorstOutages(all.SmallSignal, 0.2)!.Chosen.Select(each => each.Loss.Name));
        Assert.True(widened.Secure);
        Assert.Equal(all.Switched.Worst, widened.Switched.Worst, 0.003);
    }

    [Fact]
    public void It_starts_with_those_that_the_dense_problem_finds_weakest()
    {
        var plant = Plants.Of("two-area");
        double Least(Grids.Outage outage) => plant.After(outage) is { } equilibrium
            ? Stability.Of(Hessenberg.ValuesOf(new LinearModel(equilibrium).StateMatrix())).Inside.Damping : 1;
        var (chosen, left) =
            StudiedOutages.Of([Plants.Model(plant, OutageList.All)], FrequencyBand.Usual, new(null), Plants.Job,
                6 * plant.StateCount);

        Assert.Equal(OutageList.All.On(plant, []).Length, chosen.Length + left.Length);
        Assert.True(chosen.Max(each => Least(each.Outage)) < left.Min(each => Least(each.Outage)));
    }

    [Fact]
    public void The_nearby_outages_are_those_round_a_designs_buses()
    {
        var plant = Plants.Of("raw/ACTIVSg2000.raw", "dynamics/ACTIVSg2000.dyr");
        // Distances need no modes, so the finder is left out.
        var model = new ScenarioModel(new(Scenario.Base, plant, [], []), null!);
        var suspects = new StudiedOutages([], [.. OutageList.All.On(plant, [])
                .Select(each => new ScenarioOutage(model, Loss.Of(each.Contingency.Written), each.Outage))])
            .NearbyOutages(Plants.Design(100, [new(1002, 1052, 1)], [])).Select(each => each.Loss.Name).ToArray();

        // Bus 1050 is two branches from the sensor, and bus 7400 is in another area.
        Assert.Equal((true, true, false),
            (suspects.Contains("generator 1052"), suspects.Contains("generator 1050"), suspects.Contains("generator 7400")));
    }
}
