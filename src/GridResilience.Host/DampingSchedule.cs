using System.Text.Json.Serialization;

namespace GridResilience.Host;

/// <summary>Receives the schedules of damping grids, whose gains are in MW/Hz. Register any number as singletons.</summary>
public interface IDampingScheduleReceiver
{
    /// <inheritdoc cref="IScheduleReceiver.ReceiveAsync"/>
    Task ReceiveAsync(DampingSchedule schedule, CancellationToken cancellationToken);
}

/// <summary>Which gain of a damping design is on when, for one grid.</summary>
public sealed class DampingSchedule
{
    private readonly IBulletin _bulletin;

    internal DampingSchedule(IBulletin bulletin) => _bulletin = bulletin;

    /// <inheritdoc cref="GridSchedule.Grid"/>
    public string Grid => _bulletin.Grid;

    /// <inheritdoc cref="GridSchedule.State"/>
    public GridState State => _bulletin.State;

    /// <inheritdoc cref="GridSchedule.ValidUntil"/>
    public DateTimeOffset ValidUntil => _bulletin.ValidUntil;

    /// <inheritdoc cref="GridSchedule.History"/>
    public string History => _bulletin.History;

    /// <summary>The design in force and any that wait their turn, by id, each as <c>gridres damp --json</c> writes it.</summary>
    public IReadOnlyDictionary<long, string> Designs => _bulletin.Designs;

    /// <summary>
    /// The intervals from the one that holds <paramref name="time"/>. They never end, so take those you need. From
    /// <see cref="ValidUntil"/> on, they hold the fallback gain.
    /// </summary>
    public IEnumerable<GainInterval> IntervalsFrom(DateTimeOffset time) => _bulletin.IntervalsFrom(time);
}

/// <summary>A stretch of time with one gain on, or with none.</summary>
/// <param name="Start">The first instant, in UTC.</param>
/// <param name="End">The start of the next interval.</param>
/// <param name="Gain">The gain that is on.</param>
/// <param name="DesignId">The design that holds the gain.</param>
public sealed record GainInterval(DateTimeOffset Start, DateTimeOffset End, ControlGain Gain, long DesignId);

/// <summary>What a controller applies.</summary>
[JsonConverter(typeof(CamelCaseEnum<ControlGain>))]
public enum ControlGain
{
    /// <summary>The first gain.</summary>
    K1,

    /// <summary>The second gain.</summary>
    K2,

    /// <summary>The gain with no link, which a damping design falls back to.</summary>
    Local,

    /// <summary>No control, where the local gain would do harm too.</summary>
    Off,
}
