using System.Text.Json.Serialization;
using GridResilience.Host.Scheduling;
using GridResilience.Switching;

namespace GridResilience.Host;

/// <summary>Which gain is on when, for one grid. It is advice: the service commands nothing.</summary>
public sealed class GridSchedule
{
    private readonly Timeline _timeline;

    internal GridSchedule(string grid, GridState state, Timeline timeline, IReadOnlyDictionary<long, string> designs) =>
        (Grid, State, _timeline, Designs) = (grid, state, timeline, designs);

    /// <summary>The grid's name.</summary>
    public string Grid { get; }

    /// <summary>The state when this schedule was sent.</summary>
    public GridState State { get; }

    /// <summary>
    /// The design in force and any that wait their turn, by id, each as <c>gridres design --json</c> writes it.
    /// </summary>
    public IReadOnlyDictionary<long, string> Designs { get; }

    /// <summary>The intervals from the one that holds <paramref name="time"/>. They never end, so take those you need.</summary>
    public IEnumerable<ScheduleInterval> IntervalsFrom(DateTimeOffset time) => _timeline.IntervalsFrom(time);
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

    /// <summary>The design failed on a snapshot, and the schedule holds K1 alone. K1 may miss the margin too.</summary>
    Insecure,

    /// <summary>The design passed on the last usable snapshot, but that is too old.</summary>
    Stale,
}
