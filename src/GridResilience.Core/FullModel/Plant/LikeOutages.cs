using GridResilience.Grids;

namespace GridResilience.FullModel.Plant;

/// <summary>
/// Finds the outages that leave one and the same plant, so that it is solved once: those of identical parallel circuits, and
/// that of a branch which only leads to a bus's units, or to nothing, since no current flows in it once they have tripped.
/// </summary>
internal sealed class LikeOutages
{
    private readonly Network _network;
    private readonly Dictionary<Line, int> _deadEnds = [];
    private readonly HashSet<int> _measuredRows;

    /// <param name="plant">The plant.</param>
    /// <param name="watched">Buses with an actuator or a sensor, for which it matters whether they stay energised.</param>
    public LikeOutages(PlantModel plant, IEnumerable<long> watched)
    {
        _network = plant.Network;
        _measuredRows = [.. plant.Devices.SelectMany(device => device.Tape.Branches).Select(branch => branch.Row)];
        var measured = watched.Select(plant.LivePosition).Concat(plant.Equations.Devices.SelectMany(unit => unit.Buses.Skip(1)))
            .Concat(_network.Regulators.Where(each => each.IsRemote).Select(each => _network.PositionOf(each.RegulatedBus)))
            .ToHashSet();
        var attached = _network.Lines.SelectMany(line => new[] { (Bus: line.From, Line: line), (Bus: line.To, Line: line) })
            .ToLookup(end => end.Bus, end => end.Line);
        foreach (var lines in attached.Where(lines => lines.Count() == 1 && !measured.Contains(lines.Key)))
        {
            var (bus, line) = (lines.Key, lines.First());
            // If the other end is as small, which of the two stays is not settled by the branch.
            if (_network.Buses[bus] is { LoadMw: 0, LoadMvar: 0, ShuntMw: 0, ShuntMvar: 0, Zip: null, Dc: null }
                && line.Branch is { ChargingPu: 0 } branch && branch.FromShuntPu == 0 && branch.ToShuntPu == 0
                && attached[line.From + line.To - bus].Count() > 1)
                _deadEnds[line] = bus;
        }
    }

    /// <summary>Equal for two outages only if they leave the same plant.</summary>
    public object KeyOf(Outage outage) => outage switch
    {
        { Lines: [var line] } when _measuredRows.Contains(line.Row) => outage,
        { Lines: [var line], Nodes: [] } when _deadEnds.TryGetValue(line, out var bus) => Array.IndexOf(_network.Nodes, bus),
        { Lines: [var line], Nodes: [] } => line.Branch with { Circuit = null },
        { Lines: [], Nodes: [var node] } => node,
        _ => outage,
    };
}
