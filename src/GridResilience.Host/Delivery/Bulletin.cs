using GridResilience.Host.Scheduling;

namespace GridResilience.Host.Delivery;

/// <summary>All that controllers are told of one grid at one time.</summary>
/// <param name="Grid">The grid's name.</param>
/// <param name="Edition">The schedule.</param>
/// <param name="History">The id of the store's history.</param>
/// <param name="IssuedAt">The start of the lease.</param>
/// <param name="ValidUntil">Its end.</param>
/// <param name="Designs">The documents of the designs in force, announced or offered.</param>
internal sealed record Bulletin(
    string Grid, Edition Edition, string History, DateTimeOffset IssuedAt, DateTimeOffset ValidUntil,
    IReadOnlyDictionary<long, string> Designs) : IBulletin
{
    public GridState State => Edition.State;

    /// <summary>What a controller does if it hears no more.</summary>
    public IEnumerable<GainInterval> IntervalsFrom(DateTimeOffset time) =>
        Edition.Timeline.FallenBackAt(ValidUntil).IntervalsFrom(time);
}

/// <summary>The part of a bulletin whose change is worth telling at once.</summary>
internal sealed record Edition(GridState State, Timeline Timeline, Segment? Offer, bool Held = false)
{
    public static Edition Nothing { get; } = new(GridState.None, Timeline.Empty, null);
}
