using Microsoft.Data.Sqlite;

namespace GridResilience.Host.Storage;

/// <summary>Runs with their snapshots. Those unfinished are the queue.</summary>
internal sealed class RunTable(Database database)
{
    public Run Add(string grid, string file, string sha256, byte[] content, DateTimeOffset receivedAt, DateTimeOffset takenAt)
    {
        AddFile(sha256, content);
        return database.Query($"""
            INSERT INTO runs (grid, file, sha256, status, received_at, seen_at, taken_at)
            VALUES ({grid}, {file}, {sha256}, {RunStatus.Queued}, {receivedAt}, {takenAt}, {takenAt}) RETURNING *
            """, Read)[0];
    }

    /// <summary>Stores a snapshot or a file of dynamics, once for all the runs that name it.</summary>
    public void AddFile(string sha256, byte[] content) =>
        database.Execute($"INSERT OR IGNORE INTO snapshots VALUES ({sha256}, {content})");

    public void Update(Run run) => database.Execute($"""
        UPDATE runs SET status = {run.Status}, seen_at = {run.SeenAt}, started_at = {run.StartedAt},
            verified_at = {run.VerifiedAt}, finished_at = {run.FinishedAt}, reason = {run.Reason},
            outcome = {(run.Outcome is null ? null : ServiceJson.Write(run.Outcome))}, dynamics_sha256 = {run.DynamicsSha256}
        WHERE id = {run.Id}
        """);

    public Run? Find(long id) => database.Query($"SELECT * FROM runs WHERE id = {id}", Read).FirstOrDefault();

    /// <summary>Newest first.</summary>
    public List<Run> Page(string grid, long before, int count) =>
        database.Query($"SELECT * FROM runs WHERE grid = {grid} AND id < {before} ORDER BY id DESC LIMIT {count}", Read);

    /// <summary>Oldest first.</summary>
    public List<Run> Unfinished() =>
        database.Query($"SELECT * FROM runs INDEXED BY runs_unfinished WHERE finished_at IS NULL ORDER BY id", Read);

    public List<Run> Unfinished(string grid) => Unfinished().FindAll(run => GridName.Comparer.Equals(run.Grid, grid));

    public byte[]? FileOf(string sha256) =>
        database.Query($"SELECT content FROM snapshots WHERE sha256 = {sha256}", row => (byte[])row[0]).FirstOrDefault();

    private static Run Read(SqliteDataReader row) => new(
        (long)row["id"], row.Text("grid")!, row.Text("file")!, row.Text("sha256")!, row.Name<RunStatus>("status"),
        row.Time("received_at")!.Value, row.Time("seen_at")!.Value)
    {
        TakenAt = (row.Time("taken_at") ?? row.Time("received_at"))!.Value,
        DynamicsSha256 = row.Text("dynamics_sha256"),
        StartedAt = row.Time("started_at"),
        VerifiedAt = row.Time("verified_at"),
        FinishedAt = row.Time("finished_at"),
        Reason = row.Text("reason"),
        Outcome = row.Text("outcome") is { } json ? ServiceJson.Read<RunOutcome>(json) : null,
    };
}
