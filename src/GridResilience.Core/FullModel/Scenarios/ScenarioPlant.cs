using GridResilience.FullModel.Devices;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Security;

namespace GridResilience.FullModel.Scenarios;

/// <summary>The plant that one scenario gives, with the outages that it is studied against.</summary>
/// <param name="Scenario">The scenario.</param>
/// <param name="Plant">Its plant.</param>
/// <param name="Outages">Its outages, each with what it takes from this plant.</param>
/// <param name="Warnings">What had to be assumed.</param>
internal sealed record ScenarioPlant(Scenario Scenario, PlantModel Plant, (Contingency Contingency, Outage Outage)[] Outages,
    string[] Warnings)
{
    /// <summary>The most states of all scenarios together, whose modes are all held in memory.</summary>
    public const int MostStates = 100_000;

    /// <summary>The plants of a set's scenarios, in its order.</summary>
    /// <exception cref="InputException">A scenario cannot be built or has no operating point.</exception>
    /// <exception cref="NoSolutionException">The study's own case has no power flow as it is.</exception>
    public static ScenarioPlant[] AllOf(Grid grid, GridDynamics dynamics, ScenarioSet set, OutageList? outages, Job job)
    {
        set.Validate();
        var (all, plants) = (set.All, new List<ScenarioPlant>());
        foreach (var scenario in all)
        {
            if (all.Length > 1) job.Report("Solving each scenario's power flow", plants.Count + 1, all.Length);
            var further = set.Cases.FirstOrDefault(each => each.Name == scenario.Case);
            var own = further?.Grid is not { } other ? grid : other.Flow == FlowMethod.Auto ? other.WithFlow(grid.Flow) : other;
            var models = further?.Dynamics is { } given
                ? given with { SkipUnknown = given.SkipUnknown || dynamics.SkipUnknown, Swing = dynamics.Swing }
                : WithoutUnitsOfOtherCases(dynamics, own, [grid, .. set.Cases.Select(each => each.Grid)]);
            plants.Add(Named(scenario, further?.Place, () =>
            {
                if (further is not null && Corridors.Mismatch(own, grid) is var (shared, most))
                {
                    throw new InputException(Invariant($"It is of another network: only {shared} of {most} pairs of buses are ")
                        + "joined as in the case that is studied.");
                }
                var plant = new PlantModel(own, models, scenario.Scale, scenario.Loads);
                List<string> warnings = [.. further?.Warnings ?? [], .. plant.Warnings];
                return new ScenarioPlant(scenario, plant, outages?.On(plant, warnings) ?? [], [.. warnings]);
            }));
            if (plants.Count == 1 && plants[0].Plant.StateCount * all.Length > MostStates)
            {
                throw new InputException(
                    Invariant($"{all.Length} scenarios of {plants[0].Plant.StateCount:N0} states each pass the limit of ")
                    + Invariant($"{MostStates:N0} states in all. Shorten `Scenarios`, `Scale` or `Loads`."));
            }
        }
        return [.. plants];
    }

    /// <summary>Gives each warning once. One that holds in only some scenarios says in which.</summary>
    public static IEnumerable<string> WarningsOf(IReadOnlyCollection<ScenarioPlant> plants) =>
        from plant in plants
        from warning in plant.Warnings.Distinct()
        group plant.Scenario.Name by warning into same
        select same.Count() == plants.Count ? same.Key
            : $"In scenario {same.First()}{(same.Count() > 1 ? Invariant($" and {same.Count() - 1} more") : "")}: {same.Key}";

    /// <summary>Does some work on a scenario, and names that in any error. The study's own case needs no name.</summary>
    public static T Named<T>(Scenario scenario, string? place, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception fault) when (fault is InputException or NoSolutionException && scenario is not { Case: null, Scale: 1 })
        {
            var remedy = scenario.Scale == 1 ? "Correct its files, or remove it from `Scenarios`."
                : "Bring `Scale` nearer to 1, or list a case that was solved at that load in `Scenarios`.";
            throw new InputException($"{(place is null ? "Scenario" : place + ": scenario")} '{scenario.Name}' "
                + $"{(fault is InputException ? "cannot be used" : "has no operating point")}. {fault.Message} {remedy}", fault);
        }
    }

    /// <summary>A case may leave out a unit that another has. A record for a unit that none has is still an error.</summary>
    private static GridDynamics WithoutUnitsOfOtherCases(GridDynamics dynamics, Grid own, Grid[] cases)
    {
        static IEnumerable<(long Bus, string Id)> Units(Grid grid) =>
            grid.Generators.Zip(grid.UnitIds(), (unit, id) => (unit.Bus, id));
        var absent = cases.SelectMany(Units).Except(Units(own)).ToHashSet();
        return absent.Count == 0 ? dynamics
            : dynamics with
            {
                Records = dynamics.Records.RemoveAll(record =>
                    absent.Contains((record.Bus, record.Id)) && !ModelCatalogue.IsForLoads(record.Model)),
            };
    }
}
