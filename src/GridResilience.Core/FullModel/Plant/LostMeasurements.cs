using GridResilience.Grids;
using GridResilience.Security;

namespace GridResilience.FullModel.Plant;

/// <summary>Warns of the units that go on running when a bus or a branch that their controllers measure is lost.</summary>
internal static class LostMeasurements
{
    private const int MostNamed = 4;

    /// <summary>For the modes after some outages, which are of a rest that the unit's own references would not give.</summary>
    public static IEnumerable<string> After(PlantModel plant, (Contingency Contingency, Outage Outage)[] outages) =>
        !Array.Exists(plant.Devices, device => device.Buses.Length > 1 || device.Tape.Branches.Length > 0) ? [] : Warning(
            from each in outages
            let topology = new Topology(plant.Network, each.Outage)
            from loss in Of(plant, k => topology.Generates[plant.Devices[k].Bus], topology.IsEnergised, topology.IsClosed)
            select $"after {each.Contingency.Name}, {loss}",
            "The modes are those with its references set again to rest there. With them as they were it may run to a limit, "
                + "which only a simulation shows.");

    /// <summary>For a simulation, as it stands after its trip.</summary>
    public static IEnumerable<string> In(PlantModel plant, Transient run, Contingency trip) => Warning(
        Of(plant, k => run.Configuration.Values[k] is not null, bus => run.Configuration.IsLive[bus], run.IsClosed)
            .Select(loss => $"after {trip.Name}, {loss}"),
        "It keeps its references, and so may run to a limit, where a real plant might stop or change its control.");

    private static IEnumerable<string> Of(
        PlantModel plant, Func<int, bool> runs, Func<int, bool> isLive, Func<Line, bool> isClosed)
    {
        bool IsOpen((int Row, int) branch) => plant.Network.LinesByRow.TryGetValue(branch.Row, out var line) && !isClosed(line);
        for (var k = 0; k < plant.Units.Length; k++)
        {
            var (tape, buses, _) = plant.Devices[k];
            if ((buses.Length == 1 && tape.Branches.Length == 0) || !runs(k)) continue;
            if (Array.TrueForAll(buses, isLive.Invoke) && !Array.Exists(tape.Branches, IsOpen)) continue;
            string[] lost =
            [
                .. tape.Buses.Where((_, i) => !isLive(buses[i])).Select(bus => Invariant($"bus {bus}")),
                .. tape.Branches.Where(IsOpen).Select(each => Invariant($"branch {each.Row}")),
            ];
            yield return $"{plant.Units[k].Name} measures {string.Join(" and ", lost)}";
        }
    }

    private static IEnumerable<string> Warning(IEnumerable<string> losses, string effect) => losses.ToList() is [_, ..] all
        ? [$"A controller reads 0 from what it has lost: {string.Join("; ", all.Take(MostNamed))}"
            + (all.Count > MostNamed ? Invariant($"; and {all.Count - MostNamed} more. ") : ". ") + effect]
        : [];
}
