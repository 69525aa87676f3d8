namespace GridResilience.Host.Scheduling;

/// <summary>A change on its way to the actuators. It enters the timeline only once all of them have acknowledged it.</summary>
internal sealed record Handshake
{
    public Segment? Offer { get; init; }

    /// <summary>The actuators that have yet to acknowledge the offer.</summary>
    public ImmutableArray<long> Awaited { get; init; } = [];

    /// <summary>Those that let the last offer lapse, and have not been heard since.</summary>
    public ImmutableArray<long> Missing { get; init; } = [];

    public DateTimeOffset? LapsedAt { get; init; }

    /// <summary>
    /// What an acknowledgement quotes: the timeline, and after a slash any offer. To have seen an offer is thus not to have seen
    /// it confirmed. With the time in it, none from before a restore can match.
    /// </summary>
    public static string? NameOf(Timeline timeline, Segment? offer)
    {
        static string Name(Segment change) => Invariant($"{change.DesignId}@{change.Start.UtcDateTime:O}");
        return timeline.Segments is [.., var last]
            ? Invariant($"{Name(last)}#{timeline.Revision}") + (offer is null ? "" : "/" + Name(offer))
            : null;
    }

    /// <summary>Whether an acknowledgement is of this timeline, with whatever offer.</summary>
    public static bool Quotes(string change, Timeline timeline) => change.Split('/')[0] == NameOf(timeline, offer: null);

    /// <summary>
    /// What is left of an acknowledgement from a controller that cannot apply some designs. An offer of one is taken off, and a
    /// timeline that ends in one leaves nothing. An offer of another design stands, since that is the way back.
    /// </summary>
    public static string Without(string change, ImmutableArray<long> designs) => string.Join('/', change.Split('/').Reverse()
        .SkipWhile(name => designs.Any(id => name.StartsWith(Invariant($"{id}@"), StringComparison.Ordinal))).Reverse());

    public Handshake Withdrawn() => this with { Offer = null, Awaited = [] };

    public Handshake Without(long bus) => this with { Awaited = Awaited.Remove(bus), Missing = Missing.Remove(bus) };
}
