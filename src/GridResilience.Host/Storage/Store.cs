using GridResilience.Host.Settings;

namespace GridResilience.Host.Storage;

/// <summary>The tables of a data folder.</summary>
internal sealed class Store : IDisposable
{
    public Store(ServiceSettings settings, TimeProvider clock)
    {
        Database = Database.Open(settings.DataDirectory);
        (Runs, Designs, Alarms) = (new(Database), new(Database), new(Database));
        (Events, Audit, Estimates) = (new(Database), new(Database), new(Database));
        History = new(Database, settings.DataDirectory, Audit, clock.GetUtcNow());
    }

    public Database Database { get; }

    public RunTable Runs { get; }

    public DesignTable Designs { get; }

    public AlarmTable Alarms { get; }

    public EventTable Events { get; }

    public AuditTable Audit { get; }

    public EstimateTable Estimates { get; }

    public History History { get; }

    public List<string> GridRecords() => Database.Query($"SELECT record FROM grids", row => row.GetString(0));

    public void SaveGrid(string name, string record) =>
        Database.Execute($"INSERT OR REPLACE INTO grids VALUES ({name}, {record})");

    /// <summary>Removes a grid with its runs, designs and estimates. Its alarms and audit entries stay.</summary>
    public void RemoveGrid(string name)
    {
        Database.Execute($"DELETE FROM grids WHERE name = {name}");
        Database.Execute($"DELETE FROM runs WHERE grid = {name}");
        Database.Execute($"DELETE FROM estimates WHERE grid = {name}");
        RemoveUnusedSnapshots();
    }

    /// <summary>
    /// Removes the runs that finished by the horizon, with their designs, except the given ones and each grid's latest.
    /// </summary>
    public void RemoveRuns(DateTimeOffset horizon, IEnumerable<long> keptRuns)
    {
        Database.Execute($"""
            DELETE FROM runs WHERE finished_at <= {horizon}
                AND id NOT IN (SELECT value FROM json_each({ServiceJson.Write(keptRuns)}))
                AND id NOT IN (SELECT max(id) FROM runs GROUP BY grid)
            """);
        RemoveUnusedSnapshots();
    }

    public void RemoveAlarms(DateTimeOffset horizon) => Database.Execute($"DELETE FROM alarms WHERE cleared_at <= {horizon}");

    /// <summary>
    /// The time by which the oldest twentieth of the runs after <paramref name="horizon"/> had finished, if any has.
    /// </summary>
    public DateTimeOffset? NextHorizon(DateTimeOffset horizon) => Database.Query($"""
        SELECT finished_at FROM runs WHERE finished_at > {horizon} ORDER BY finished_at
        LIMIT 1 OFFSET (SELECT count(*) / 20 FROM runs WHERE finished_at > {horizon})
        """, row => row.Time("finished_at")).FirstOrDefault();

    /// <summary>Throws unless the disk takes a small snapshot.</summary>
    public void ProbeDisk()
    {
        Database.Execute($"INSERT OR REPLACE INTO snapshots VALUES ('probe', randomblob(100000))");
        Database.Execute($"DELETE FROM snapshots WHERE sha256 = 'probe'");
    }

    public void Dispose() => Database.Dispose();

    private void RemoveUnusedSnapshots() => Database.Execute($"""
        DELETE FROM snapshots WHERE sha256 NOT IN (SELECT sha256 FROM runs)
            AND sha256 NOT IN (SELECT dynamics_sha256 FROM runs WHERE dynamics_sha256 IS NOT NULL)
        """);
}
