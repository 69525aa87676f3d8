using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Security;

namespace GridResilience.FullModel;

/// <summary>The outages that a grid is studied against, besides the intact grid.</summary>
public sealed class OutageList
{
    private OutageList(string name, ImmutableArray<Contingency> listed) => (Name, Listed) = (name, listed);

    /// <summary>Each branch, and the units of each generator bus.</summary>
    public static OutageList All { get; } = new("all", []);

    /// <summary>Each branch whose loss leaves the grid in one piece.</summary>
    public static OutageList Branches { get; } = new("branches", []);

    /// <summary><c>all</c>, <c>branches</c> or <c>list</c>.</summary>
    internal string Name { get; }

    internal ImmutableArray<Contingency> Listed { get; }

    /// <summary>An operator's own list.</summary>
    /// <exception cref="InputException">It is empty.</exception>
    public static OutageList Of(IEnumerable<Contingency> contingencies) => contingencies.ToImmutableArray() is [_, ..] listed
        ? new OutageList("list", listed)
        : throw new InputException("The list of contingencies is empty. Name at least one, such as 'branch 1'.");

    /// <summary>
    /// Each contingency with what it takes from the grid. What is out of service already gives a warning, and so does the loss of
    /// what a controller measures.
    /// </summary>
    /// <exception cref="InputException">The list names something that the grid does not have.</exception>
    internal (Contingency Contingency, Outage Outage)[] On(PlantModel plant, List<string> warnings)
    {
        var outages = Outages(plant, warnings);
        warnings.AddRange(LostMeasurements.After(plant, outages));
        return outages;
    }

    private (Contingency Contingency, Outage Outage)[] Outages(PlantModel plant, List<string> warnings)
    {
        var (network, intact) = (plant.Network, plant.Flow.Intact);
        if (!Listed.IsEmpty)
        {
            return [.. Listed.Select(each => each.On(plant.Grid))
                .DistinctBy(each => string.Join('+', each.Written.AsEnumerable()))
                .Select(each => (each, OutageOf(plant, each, warnings)))];
        }
        return
        [
            .. network.Lines.Where(line => intact.IsClosed(line)
                && (this == All || Connectivity.HasDetour(network, line, [line])))
                .Select(line => (new Contingency(new Element(ElementKind.Branch, line.Row)), new Outage([line], []))),
            .. (this == All ? intact.Kept : [])
                .Select(node => (new Contingency(new Element(ElementKind.Generator, network.NodeBuses[node])),
                new Outage([], [node]))),
        ];
    }

    /// <summary>What a contingency, whose branches are named by their rows, takes from a plant.</summary>
    internal static Outage OutageOf(PlantModel plant, Contingency contingency, List<string> warnings)
    {
        var (lines, nodes, place) = (new List<Line>(), new List<int>(), contingency.Place is null ? ""
            : contingency.Place + ": ");
        foreach (var element in contingency.Elements.Where(each => each.Kind is ElementKind.Branch or ElementKind.Generator))
        {
            var units = Array.FindAll(plant.Units, unit => element.Kind == ElementKind.Generator
                && unit.Generator.Bus == element.Number);
            if (element.Kind == ElementKind.Branch && plant.Network.LinesByRow.TryGetValue(element.Number, out var line))
                lines.Add(line);
            else if (!Array.Exists(units, unit => (element.Id ?? unit.Id) == unit.Id))
                warnings.Add($"{place}{element} is out of service already, so its loss changes nothing.");
            else if (element.Id is null || units.Length == 1) nodes.Add(Array.IndexOf(plant.Network.NodeBuses, element.Number));
            else throw new InputException(
                $"{place}{element} is one of several units, and a contingency trips a whole bus's. Leave out the id.");
        }
        return new Outage([.. lines], [.. nodes]);
    }
}
