using GridResilience.Security;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// A contingency as a design meets it: what is lost of the grid and of the equipment. Equal names mean equal losses.
/// </summary>
/// <param name="Elements">What is lost, with each branch named by its row and each link from its actuator's side.</param>
/// <param name="IsInverted">Whether its one link has its sign flipped, and is not lost.</param>
internal sealed record Loss(ImmutableArray<Element> Elements, bool IsInverted = false)
{
    public static Loss None { get; } = Of([]);

    public string Name { get; } = IsInverted ? Invariant($"invert {Elements[0].Number} {Elements[0].OtherBus}")
        : Elements.IsEmpty ? "intact" : string.Join(" + ", Elements);

    /// <summary>Whether the target applies to it, as well as the rules.</summary>
    public bool IsTargeted { get; } =
        !Elements.Any(element => element.Kind is ElementKind.Station or ElementKind.Actuator or ElementKind.AllLinks);

    public static Loss Of(params Element[] elements) => new([.. elements]);

    /// <summary>What it multiplies an entry of a gain by. An outage of the grid leaves every entry as it is.</summary>
    public double Factor(long actuator, long sensor)
    {
        foreach (var element in Elements)
        {
            var isHit = element.Kind switch
            {
                ElementKind.Link => (element.Number, element.OtherBus) == (actuator, sensor),
                ElementKind.Station => actuator != sensor && (element.Number == actuator || element.Number == sensor),
                ElementKind.Actuator => element.Number == actuator,
                ElementKind.AllLinks => actuator != sensor,
                _ => false,
            };
            if (isHit) return IsInverted ? -1 : 0;
        }
        return 1;
    }

    /// <summary>The losses that the target applies to: each link, and if asked each link with its sign flipped.</summary>
    public static IEnumerable<Loss> OfLinks(IEnumerable<GainEntry> entries, bool withstandInvert)
    {
        foreach (var (actuator, sensor) in LinksOf(entries))
        {
            yield return Of(new Element(ElementKind.Link, actuator, sensor));
            if (withstandInvert) yield return new([new Element(ElementKind.Link, actuator, sensor)], IsInverted: true);
        }
    }

    /// <summary>Those, and then each station, each actuator, and all links at once.</summary>
    public static Loss[] OfEquipment(IReadOnlyCollection<GainEntry> entries, bool withstandInvert) =>
    [
        .. OfLinks(entries, withstandInvert),
        .. LinksOf(entries).SelectMany(link => new[] { link.Actuator, link.Sensor }).Distinct().Order()
            .Select(bus => Of(new Element(ElementKind.Station, bus))),
        .. entries.Select(entry => entry.Actuator).Distinct().Order().Select(bus => Of(new Element(ElementKind.Actuator, bus))),
        .. LinksOf(entries).Take(1).Select(_ => Of(new Element(ElementKind.AllLinks, 0))),
    ];

    /// <summary>What is left of a gain, with the latency on its links.</summary>
    public Feed[] Leaves(IEnumerable<GainEntry> gain, double latencySeconds) =>
    [
        .. gain.Select(entry => entry.Times(Factor(entry.Actuator, entry.Sensor))).Where(entry => entry.PeakMwPerHz != 0)
            .Select(entry => Feed.Of(entry, latencySeconds)),
    ];

    public bool Equals(Loss? other) => Name == other?.Name;

    public override int GetHashCode() => Name.GetHashCode(StringComparison.Ordinal);

    private static IEnumerable<(long Actuator, long Sensor)> LinksOf(IEnumerable<GainEntry> entries) =>
        entries.Where(entry => entry.IsLink).Select(entry => (entry.Actuator, entry.Sensor)).Distinct().Order();
}
