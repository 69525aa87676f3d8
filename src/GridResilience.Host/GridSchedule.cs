using System.Text.Json.Serialization;
using GridResilience.Switching;

namespace GridResilience.Host;

/// <summary>Which gain of an angle design is on when, for one grid. It is advice: the service commands nothing.</summary>
public sealed class GridSchedule
{
    private readonly IBulletin _bulletin;

    internal GridSchedule(IBulletin bulletin) => _bulletin = bulletin;

    /// <summary>The grid's name.</summary>
    public string Grid => _bulletin.Grid;

    /// <summary>The state when this schedule was sent.</summary>
    public GridState State => _bulletin.State;

    /// <summary>The end of the lease. The service sends the schedule again well before then, for as long as it runs.</summary>
    public DateTimeOffset ValidUntil => _bulletin.ValidUntil;

    /// <summary>Changes when the store is restored from a backup. Ids from another history may name other designs.</summary>
    public string History => _bulletin.History;

    /// <summary>
    /// The design in force and any that wait their turn, by id, each as <c>gridres design --json</c> writes it.
    /// </summary>
    public IReadOnlyDictionary<long, string> Designs => _bulletin.Designs;

    /// <summary>
    /// The intervals from the one that holds <paramref name="time"/>. They never end, so take those you need. From
    /// <see cref="ValidUntil"/> on, they hold K1.
    /// </summary>
    public IEnumerable<ScheduleInterval> IntervalsFrom(DateTimeOffset time) =>
        from one in _bulletin.IntervalsFrom(time)
        select new ScheduleInterval(one.Start, one.End, one.Gain == ControlGain.K2 ? GainName.K2 : GainName.K1, one.DesignId);
}

/// <summary>A stretch of time with one gain on.</summary>
/// <param name="Start">The first instant, in UTC.</param>
/// <param name="End">The start of the next interval.</param>
/// <param name="Gain">The gain that is on.</param>
/// <param name="DesignId">The design that holds the gain.</param>
public sealed record ScheduleInterval(
    DateTimeOffset Start, DateTimeOffset End, [property: JsonConverter(typeof(CamelCaseEnum<GainName>))] GainName Gain,
    long DesignId);

/// <summary>What is known about the design in force.</summary>
[JsonConverter(typeof(CamelCaseEnum<GridState>))]
public enum GridState
{
    /// <summary>The grid has no design, and so no schedule.</summary>
    None,

    /// <summary>The design passed on a recent snapshot.</summary>
    Secure,

    /// <summary>The schedule holds the fallback gain: the design failed, could not be verified, or is held by hand.</summary>
    Insecure,

    /// <summary>The last usable snapshot is too old. The schedule holds the fallback gain, unless it is set to go on.</summary>
    Stale,
}
