using System.Text.Json.Serialization;
using Microsoft.Data.Sqlite;

namespace GridResilience.Host.Storage;

[JsonConverter(typeof(CamelCaseEnum<AlarmKind>))]
internal enum AlarmKind
{
    Insecure, Diverged, Failed, Stale, Unverified, Foreign, Hold, Islands, Damping, Approval, Delivery, Store, Inbox, Broker,
    Unstable, Model, Duplicate, Measured, Forced, Mismatch, Pmu, Guard,
}

/// <summary>High: links are off, or controllers are out of reach. Medium: act soon. Low: for information.</summary>
[JsonConverter(typeof(CamelCaseEnum<AlarmPriority>))]
internal enum AlarmPriority { Low, Medium, High }

[JsonConverter(typeof(CamelCaseEnum<AlarmStatus>))]
internal enum AlarmStatus { Raised, Acknowledged, Cleared }

/// <summary>One spell of a condition that needs an operator. The subject names the outages, if any.</summary>
internal sealed record Alarm(long Id, string Grid, AlarmKind Kind, string? Subject, string Message, DateTimeOffset RaisedAt)
{
    public AlarmStatus Status =>
        ClearedAt is not null ? AlarmStatus.Cleared : AcknowledgedAt is not null ? AlarmStatus.Acknowledged : AlarmStatus.Raised;

    public AlarmPriority Priority { get; init; }

    /// <summary>How often the condition has come in this spell.</summary>
    public long Occurrences { get; init; } = 1;

    /// <summary>Since when the condition has been away. The alarm clears after a delay.</summary>
    public DateTimeOffset? ReturnedAt { get; init; }

    public DateTimeOffset? AcknowledgedAt { get; init; }

    /// <summary>The holder of the key that was used, if any.</summary>
    public string? AcknowledgedBy { get; init; }

    public DateTimeOffset? ClearedAt { get; init; }
}

/// <summary>Alarms, active and past.</summary>
internal sealed class AlarmTable(Database database)
{
    public Alarm Add(Alarm alarm) => database.Query($"""
        INSERT INTO alarms (grid, kind, subject, message, raised_at, priority)
        VALUES ({alarm.Grid}, {alarm.Kind}, {alarm.Subject}, {alarm.Message}, {alarm.RaisedAt}, {alarm.Priority}) RETURNING *
        """, Read)[0];

    public void Update(Alarm alarm) => database.Execute($"""
        UPDATE alarms SET message = {alarm.Message}, acknowledged_at = {alarm.AcknowledgedAt},
            acknowledged_by = {alarm.AcknowledgedBy}, cleared_at = {alarm.ClearedAt}, subject = {alarm.Subject},
            priority = {alarm.Priority}, occurrences = {alarm.Occurrences}, returned_at = {alarm.ReturnedAt},
            in_view = {alarm.ClearedAt is null || alarm.AcknowledgedAt is null}
        WHERE id = {alarm.Id}
        """);

    public Alarm? Find(long id) => database.Query($"SELECT * FROM alarms WHERE id = {id}", Read).FirstOrDefault();

    public List<Alarm> Active(string grid) =>
        database.Query($"SELECT * FROM alarms WHERE grid = {grid} AND cleared_at IS NULL", Read);

    /// <summary>Those that are active, newest first, and then those that cleared and wait for an acknowledgement.</summary>
    public List<Alarm> InView(string grid) =>
        database.Query($"SELECT * FROM alarms WHERE grid = {grid} AND in_view ORDER BY cleared_at IS NOT NULL, id DESC", Read);

    /// <summary>Newest first. A filter that is null lets all through.</summary>
    public List<Alarm> Page(string? grid, bool? active, bool? inView, long before, int count) => database.Query($"""
        SELECT * FROM alarms
        WHERE id < {before} AND ({grid} IS NULL OR grid = {grid}) AND ({active} IS NULL OR (cleared_at IS NULL) = {active})
            AND ({inView} IS NULL OR in_view = {inView})
        ORDER BY id DESC LIMIT {count}
        """, Read);

    private static Alarm Read(SqliteDataReader row) => new(
        (long)row["id"], row.Text("grid")!, row.Name<AlarmKind>("kind"), row.Text("subject"), row.Text("message")!,
        row.Time("raised_at")!.Value)
    {
        Priority = row.Name<AlarmPriority>("priority"),
        Occurrences = (long)row["occurrences"],
        ReturnedAt = row.Time("returned_at"),
        AcknowledgedAt = row.Time("acknowledged_at"),
        AcknowledgedBy = row.Text("acknowledged_by"),
        ClearedAt = row.Time("cleared_at"),
    };
}
