using System.Text.Json.Serialization;

namespace GridResilience.Host.Storage;

/// <summary>Who acts: a key's holder, a feed, an actuator or the service itself, and from which network address.</summary>
internal sealed record Actor(string Name, string? Address = null)
{
    public static Actor Service { get; } = new("service");
}

[JsonConverter(typeof(CamelCaseEnum<AuditAction>))]
internal enum AuditAction
{
    Upload, Publish, Propose, Approve, Reject, Hold, Release, Rebuild, Acknowledge, Delete, Refused, Restore, Dynamics,
    Retire,
}

internal sealed record AuditEntry(
    long Id, DateTimeOffset At, string Who, string? Address, AuditAction Action, string? Grid, string Detail);

/// <summary>Who did what, and when. Entries refer to no other table, so they outlive their grid.</summary>
internal sealed class AuditTable(Database database)
{
    public const int RefusalsKept = 10_000;
    private const int LongestDetail = 500;

    public void Add(DateTimeOffset at, Actor actor, AuditAction action, string? grid, string detail)
    {
        database.Execute($"""
            INSERT INTO audit (at, who, address, action, grid, detail)
            VALUES ({at}, {actor.Name}, {actor.Address}, {action}, {grid}, {Log.Printable(detail, LongestDetail)})
            """);
        if (action != AuditAction.Refused) return;
        database.Execute($"""
            DELETE FROM audit WHERE id IN (
                SELECT id FROM audit WHERE action = 'refused' ORDER BY id DESC LIMIT -1 OFFSET {RefusalsKept})
            """);
    }

    /// <summary>Newest first.</summary>
    public List<AuditEntry> Page(string? grid, long before, int count) => database.Query(
        $"SELECT * FROM audit WHERE id < {before} AND ({grid} IS NULL OR grid = {grid}) ORDER BY id DESC LIMIT {count}",
        row => new AuditEntry(
            (long)row["id"], row.Time("at")!.Value, row.Text("who")!, row.Text("address"), row.Name<AuditAction>("action"),
            row.Text("grid"), row.Text("detail")!));

    public void Remove(DateTimeOffset horizon) => database.Execute($"DELETE FROM audit WHERE at <= {horizon}");
}
