using System.Runtime.CompilerServices;

namespace GridResilience.Host.Storage;

/// <summary>The tables, and the steps from each version of them to the next.</summary>
internal static class Schema
{
    /// <summary>"GRES", which marks the file as ours.</summary>
    private const int ApplicationId = 0x47524553;

    /// <summary>
    /// Step i takes version i to i + 1. AUTOINCREMENT keeps an id from being given again after its row is removed.
    /// </summary>
    private static readonly string[] Steps =
    [
        """
        CREATE TABLE grids (name TEXT PRIMARY KEY COLLATE NOCASE, record TEXT NOT NULL) STRICT;
        CREATE TABLE snapshots (sha256 TEXT PRIMARY KEY, content BLOB NOT NULL) STRICT;
        CREATE TABLE runs (
            id INTEGER PRIMARY KEY AUTOINCREMENT, grid TEXT NOT NULL COLLATE NOCASE, file TEXT NOT NULL,
            sha256 TEXT NOT NULL REFERENCES snapshots, status TEXT NOT NULL, received_at TEXT NOT NULL, seen_at TEXT NOT NULL,
            started_at TEXT, verified_at TEXT, finished_at TEXT, reason TEXT, outcome TEXT) STRICT;
        CREATE INDEX runs_by_grid ON runs (grid, id);
        CREATE INDEX runs_by_snapshot ON runs (sha256);
        CREATE INDEX runs_unfinished ON runs (grid) WHERE finished_at IS NULL;
        CREATE TABLE designs (
            id INTEGER PRIMARY KEY AUTOINCREMENT, run_id INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
            document TEXT NOT NULL) STRICT;
        CREATE INDEX designs_by_run ON designs (run_id);
        CREATE TABLE alarms (
            id INTEGER PRIMARY KEY AUTOINCREMENT, grid TEXT NOT NULL COLLATE NOCASE, kind TEXT NOT NULL, subject TEXT,
            message TEXT NOT NULL, raised_at TEXT NOT NULL, acknowledged_at TEXT, acknowledged_by TEXT, cleared_at TEXT) STRICT;
        CREATE INDEX alarms_active ON alarms (grid) WHERE cleared_at IS NULL;
        CREATE TABLE events (id INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL, data TEXT NOT NULL) STRICT;
        """,
        """
        CREATE TABLE history (id TEXT NOT NULL) STRICT;
        CREATE TABLE audit (
            id INTEGER PRIMARY KEY AUTOINCREMENT, at TEXT NOT NULL, who TEXT NOT NULL, address TEXT, action TEXT NOT NULL,
            grid TEXT COLLATE NOCASE, detail TEXT NOT NULL) STRICT;
        CREATE INDEX audit_refusals ON audit (id) WHERE action = 'refused';
        ALTER TABLE runs ADD COLUMN taken_at TEXT;
        ALTER TABLE designs ADD COLUMN status TEXT NOT NULL DEFAULT 'adopted';
        ALTER TABLE designs ADD COLUMN design_key TEXT;
        ALTER TABLE designs ADD COLUMN used_at TEXT;
        ALTER TABLE alarms ADD COLUMN priority TEXT NOT NULL DEFAULT 'medium';
        ALTER TABLE alarms ADD COLUMN occurrences INTEGER NOT NULL DEFAULT 1;
        ALTER TABLE alarms ADD COLUMN returned_at TEXT;
        ALTER TABLE alarms ADD COLUMN in_view INTEGER NOT NULL DEFAULT 1;
        UPDATE alarms SET in_view = cleared_at IS NULL, priority = iif(kind = 'insecure', 'high', priority);
        CREATE INDEX alarms_in_view ON alarms (grid) WHERE in_view;
        UPDATE designs SET used_at = (SELECT received_at FROM runs WHERE runs.id = run_id), design_key = (
            SELECT record ->> ('$.designs."' || designs.id || '".designKey') FROM grids JOIN runs ON runs.grid = grids.name
            WHERE runs.id = designs.run_id);
        UPDATE grids SET record = json_set(json_remove(record, '$.timeline.stints'),
            '$.timeline.segments', record -> '$.timeline.stints', '$.referenceRunId', record -> '$.checkedRunId');
        UPDATE grids SET record = json_set(record, '$.chosen', json_object(
            'designId', record -> '$.timeline.segments[#-1].designId', 'cycle', record -> '$.timeline.segments[#-1].cycle'))
        WHERE json_array_length(record, '$.timeline.segments') > 0;
        -- The latest snapshot is the one whose run is unfinished, else the checked one unless a run has failed since.
        UPDATE grids SET record = json_set(record, '$.latest', json((
            SELECT json_object('runId', id, 'at', seen_at) FROM runs
            WHERE grid = grids.name AND (finished_at IS NULL OR (id = record ->> '$.checkedRunId' AND NOT EXISTS (
                SELECT 1 FROM runs AS later WHERE later.grid = grids.name AND later.id > runs.id)))
            ORDER BY id DESC LIMIT 1)));
        """,
        """
        ALTER TABLE runs ADD COLUMN dynamics_sha256 TEXT REFERENCES snapshots;
        CREATE INDEX runs_by_dynamics ON runs (dynamics_sha256);
        ALTER TABLE history ADD COLUMN first_id TEXT;
        UPDATE history SET first_id = id;
        CREATE INDEX audit_by_people ON audit (id)
        WHERE action NOT IN ('upload', 'publish', 'propose', 'refused', 'restore', 'dynamics') AND detail NOT LIKE 'Change %';
        """,
        """
        CREATE TABLE estimates (
            id INTEGER PRIMARY KEY AUTOINCREMENT, grid TEXT NOT NULL COLLATE NOCASE, at TEXT NOT NULL,
            estimate TEXT NOT NULL) STRICT;
        CREATE INDEX estimates_by_grid ON estimates (grid, id);
        DROP INDEX audit_by_people;
        CREATE INDEX audit_by_people ON audit (id)
        WHERE action NOT IN ('upload', 'publish', 'propose', 'refused', 'restore', 'dynamics', 'measure')
            AND detail NOT LIKE 'Change %';
        """,
    ];

    /// <exception cref="InputException">
    /// The file is another program's or a later version's, and has been left as it was.
    /// </exception>
    public static void Prepare(Database database, string path)
    {
        var version = database.Number($"PRAGMA user_version");
        if (database.Number($"PRAGMA application_id") != ApplicationId
            && database.Number($"SELECT count(*) FROM sqlite_schema") > 0)
            throw new InputException($"{path} is another program's database. Move it away, or name another data folder.");
        if (version > Steps.Length)
        {
            throw new InputException(
                Invariant($"{path} has schema version {version}, and this program knows only up to {Steps.Length}. ")
                + "Upgrade the program, or restore a backup that this version made.");
        }

        // With a write-ahead log only FULL syncs at each commit, and on macOS only fullfsync reaches the disk itself.
        database.Execute($"PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON");
        database.Execute($"PRAGMA foreign_keys = ON; PRAGMA journal_size_limit = 8000000");
        for (; version < Steps.Length; version++)
        {
            var script = Invariant(
                $"{Steps[version]} PRAGMA application_id = {ApplicationId}; PRAGMA user_version = {version + 1};");
            database.Transact(() => database.Execute(FormattableStringFactory.Create(script)));
        }
    }
}
