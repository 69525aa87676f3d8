using System.Text.Json.Serialization;
using GridResilience.Host.Scheduling;
using Microsoft.Data.Sqlite;

namespace GridResilience.Host.Storage;

/// <summary>The last decision on a design. A proposal that failed or was overtaken has lapsed.</summary>
[JsonConverter(typeof(CamelCaseEnum<DesignStatus>))]
internal enum DesignStatus { Proposed, Adopted, Rejected, Lapsed }

/// <summary>A design's row, without its document.</summary>
internal sealed record StoredDesign(long Id, string Grid, long RunId, DateTimeOffset SnapshotAt, DesignStatus Status);

/// <summary>Published designs. A document holds its options, and its run the snapshot, so each can be made again.</summary>
internal sealed class DesignTable(Database database)
{
    private const int RejectionsKept = 100;

    public long Add(long runId, string document, string designKey) => database.Number(
        $"INSERT INTO designs (run_id, document, design_key) VALUES ({runId}, {document}, {designKey}) RETURNING id");

    /// <summary>A design that was once adopted stays so while it is proposed again.</summary>
    public void Decide(long id, DesignStatus status, DateTimeOffset now) => database.Execute($"""
        UPDATE designs SET used_at = {now},
            status = iif({status == DesignStatus.Proposed} AND used_at IS NOT NULL, status, {status})
        WHERE id = {id}
        """);

    public string? Document(long id) =>
        database.Query($"SELECT document FROM designs WHERE id = {id}", row => row.GetString(0)).FirstOrDefault();

    public StoredDesign? Find(long id) => database.Query($"""
        SELECT designs.id, grid, run_id, coalesce(taken_at, received_at) AS at, designs.status
        FROM designs JOIN runs ON runs.id = run_id WHERE designs.id = {id}
        """, Read).FirstOrDefault();

    /// <summary>Newest first.</summary>
    public List<StoredDesign> Page(string grid, long before, int count) => database.Query($"""
        SELECT designs.id, grid, run_id, coalesce(taken_at, received_at) AS at, designs.status
        FROM designs JOIN runs ON runs.id = run_id WHERE grid = {grid} AND designs.id < {before}
        ORDER BY designs.id DESC LIMIT {count}
        """, Read);

    /// <summary>The grid's designs with these options that nobody has rejected, the last used first.</summary>
    public List<long> Reusable(string grid, string designKey, int count) => database.Query($"""
        SELECT designs.id FROM designs JOIN runs ON runs.id = run_id
        WHERE grid = {grid} AND design_key = {designKey} AND designs.status <> {DesignStatus.Rejected}
        ORDER BY used_at DESC, designs.id DESC LIMIT {count}
        """, row => row.GetInt64(0));

    /// <summary>The grid's latest rejected designs. Retention spares these, so that they cannot come back.</summary>
    public List<StoredDesign> Rejected(string grid) => database.Query($"""
        SELECT designs.id, grid, run_id, coalesce(taken_at, received_at) AS at, designs.status
        FROM designs JOIN runs ON runs.id = run_id WHERE grid = {grid} AND designs.status = {DesignStatus.Rejected}
        ORDER BY designs.id DESC LIMIT {RejectionsKept}
        """, Read);

    /// <summary>The rejected design whose gains these nearly are, if there is one.</summary>
    public long? RejectedLike(string grid, GainSheet gains) =>
        Rejected(grid).Find(design => Document(design.Id) is { } document && gains.Resembles(GainSheet.Of(document)))?.Id;

    private static StoredDesign Read(SqliteDataReader row) =>
        new((long)row["id"], row.Text("grid")!, (long)row["run_id"], row.Time("at")!.Value, row.Name<DesignStatus>("status"));
}
