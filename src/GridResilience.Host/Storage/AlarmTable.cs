using System.Text.Json.Serialization;
using Microsoft.Data.Sqlite;

namespace GridResilience.Host.Storage;

[JsonConverter(typeof(CamelCaseEnum<AlarmKind>))]
internal enum AlarmKind { Insecure, Diverged, Failed, Stale }

[JsonConverter(typeof(CamelCaseEnum<AlarmStatus>))]
internal enum AlarmStatus { Raised, Acknowledged, Cleared }

/// <summary>One spell of a condition that needs an operator. The subject of a diverged flow is its outage.</summary>
internal sealed record Alarm(long Id, string Grid, AlarmKind Kind, string? Subject, string Message, DateTimeOffset RaisedAt)
{
    public AlarmStatus Status =>
        ClearedAt is not null ? AlarmStatus.Cleared : AcknowledgedAt is not null ? AlarmStatus.Acknowledged : AlarmStatus.Raised;

    public DateTimeOffset? AcknowledgedAt { get; init; }

    /// <summary>The holder of the key that was used, if any.</summary>
    public string? AcknowledgedBy { get; init; }

    public DateTimeOffset? ClearedAt { get; init; }
}

/// <summary>Alarms, active and past.</summary>
internal sealed class AlarmTable(Database database)
{
    public Alarm Add(string grid, AlarmKind kind, string? subject, string message, DateTimeOffset now) => database.Query($"""
        INSERT INTO alarms (grid, kind, subject, message, raised_at)
        VALUES ({grid}, {kind}, {subject}, {message}, {now}) RETURNING *
        """, Read)[0];

    public void Update(Alarm alarm) => database.Execute($"""
        UPDATE alarms SET message = {alarm.Message}, acknowledged_at = {alarm.AcknowledgedAt},
            acknowledged_by = {alarm.AcknowledgedBy}, cleared_at = {alarm.ClearedAt}
        WHERE id = {alarm.Id}
        """);

    public Alarm? Find(long id) => database.Query($"SELECT * FROM alarms WHERE id = {id}", Read).FirstOrDefault();

    public List<Alarm> Active(string grid) =>
        database.Query($"SELECT * FROM alarms WHERE grid = {grid} AND cleared_at IS NULL", Read);

    /// <summary>Newest first. A filter that is null lets all through.</summary>
    public List<Alarm> Page(string? grid, bool? active, long before, int count) => database.Query($"""
        SELECT * FROM alarms
        WHERE id < {before} AND ({grid} IS NULL OR grid = {grid}) AND ({active} IS NULL OR (cleared_at IS NULL) = {active})
        ORDER BY id DESC LIMIT {count}
        """, Read);

    private static Alarm Read(SqliteDataReader row) => new(
        (long)row["id"], row.Text("grid")!, row.Name<AlarmKind>("kind"), row.Text("subject"), row.Text("message")!,
        row.Time("raised_at")!.Value)
    {
        AcknowledgedAt = row.Time("acknowledged_at"),
        AcknowledgedBy = row.Text("acknowledged_by"),
        ClearedAt = row.Time("cleared_at"),
    };
}
