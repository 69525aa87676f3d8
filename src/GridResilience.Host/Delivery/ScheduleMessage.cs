using GridResilience.Host.Scheduling;

namespace GridResilience.Host.Delivery;

/// <summary>The retained message of a grid: all that a controller needs, and nothing to fetch.</summary>
/// <param name="FormatVersion">Of this message.</param>
/// <param name="Grid">The grid's name.</param>
/// <param name="State">As the routes give it.</param>
/// <param name="History">The id of the store's history.</param>
/// <param name="IssuedAt">The start of the lease.</param>
/// <param name="ValidUntil">From then on a controller holds the fallback gain of the segment that it is in.</param>
/// <param name="Change">What an actuator quotes to acknowledge this message.</param>
/// <param name="Segments">What is in force and what is announced, in order of time.</param>
/// <param name="Offer">A change to acknowledge, and not to follow. It joins the segments once all have acknowledged it.</param>
/// <param name="Designs">The gains of each design that is named.</param>
internal sealed record ScheduleMessage(
    int FormatVersion, string Grid, GridState State, string History, DateTimeOffset IssuedAt, DateTimeOffset ValidUntil,
    string? Change, ImmutableArray<Segment> Segments, Segment? Offer, Dictionary<long, GainSheet> Designs)
{
    /// <summary>Whether the links wait for an operator's release, after a hold or after the mode meter turned them off.</summary>
    public bool Held { get; init; }

    /// <summary>Null in a message from a version that did not name it.</summary>
    public Publisher? Publisher { get; init; }

    /// <summary>Rises with each message of the publisher's instance, whatever its clock does.</summary>
    public long Sequence { get; init; }

    public static ScheduleMessage Of(Bulletin bulletin, Publisher publisher, long sequence)
    {
        var (state, timeline, offer, held) = bulletin.Edition;
        return new(
            1, bulletin.Grid, state, bulletin.History, bulletin.IssuedAt, bulletin.ValidUntil, Handshake.NameOf(timeline, offer),
            [.. timeline.From(bulletin.IssuedAt)], offer,
            bulletin.Designs.ToDictionary(design => design.Key, design => GainSheet.Of(design.Value)))
        {
            Held = held,
            Publisher = publisher,
            Sequence = sequence,
        };
    }
}

/// <summary>The service that a message is from.</summary>
/// <param name="Id">Stays the same across restarts and restores of its store.</param>
/// <param name="Instance">Is new at each start.</param>
/// <param name="StartedAt">The time of that start.</param>
internal sealed record Publisher(string Id, string Instance, DateTimeOffset StartedAt);
