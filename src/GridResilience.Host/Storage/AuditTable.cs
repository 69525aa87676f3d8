using System.Runtime.CompilerServices;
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
    Retire, Reconsider, Measure, Guard, Reset,
}

internal sealed record AuditEntry(
    long Id, DateTimeOffset At, string Who, string? Address, AuditAction Action, string? Grid, string Detail);

/// <summary>Which entries to list. A part that is null lets all through.</summary>
/// <param name="Grid">The grid's name.</param>
/// <param name="Who">A key's holder, or a name such as "service", in any case.</param>
/// <param name="Action">What was done.</param>
/// <param name="People">Whether to list only decisions, deletions and the acknowledgements of alarms.</param>
internal sealed record AuditFilter(string? Grid, string? Who, AuditAction? Action, bool People);

/// <summary>Who did what, and when. Entries refer to no other table, so they outlive their grid.</summary>
internal sealed class AuditTable(Database database)
{
    public const int RefusalsKept = 10_000;
    private const int LongestDetail = 500;

    /// <summary>Word for word as the index audit_by_people has it. An actuator's acknowledgement starts with "Change".</summary>
    private const string ByPeople =
        "action NOT IN ('upload', 'publish', 'propose', 'refused', 'restore', 'dynamics', 'measure') "
        + "AND detail NOT LIKE 'Change %'";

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
    public List<AuditEntry> Page(AuditFilter filter, long before, int count)
    {
        var sql = $$"""
            SELECT * FROM audit WHERE id < {0} AND ({1} IS NULL OR grid = {1}) AND ({2} IS NULL OR who = {2} COLLATE NOCASE)
                AND ({3} IS NULL OR action = {3}) {{(filter.People ? "AND " + ByPeople : "")}} ORDER BY id DESC LIMIT {4}
            """;
        return database.Query(FormattableStringFactory.Create(sql, before, filter.Grid, filter.Who, filter.Action, count),
            row => new AuditEntry(
                (long)row["id"], row.Time("at")!.Value, row.Text("who")!, row.Text("address"), row.Name<AuditAction>("action"),
                row.Text("grid"), row.Text("detail")!));
    }

    public void Remove(DateTimeOffset horizon) => database.Execute($"DELETE FROM audit WHERE at <= {horizon}");
}
