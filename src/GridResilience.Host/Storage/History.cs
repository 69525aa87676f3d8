using System.Text;
using System.Text.Json;
using Microsoft.Data.Sqlite;

namespace GridResilience.Host.Storage;

/// <summary>
/// Tells whether the store holds all that the service has ever served. A mark beside the database follows each commit with the
/// last id of each table. A database that is behind its mark, or has lost it, is a backup or has missed changes.
/// </summary>
internal sealed class History
{
    public const string FileName = "gridres.mark";

    private readonly Database _database;
    private readonly string _path;
    private readonly bool _stored;

    public History(Database database, string folder, AuditTable audit, DateTimeOffset now)
    {
        (_database, _path) = (database, Path.Combine(folder, FileName));
        var (known, mark) = (database.Query($"SELECT id FROM history", row => row.GetString(0)).FirstOrDefault(), Read(_path));
        var own = LastIds();
        IsBroken = mark?.Id != known || (mark?.LastIds.Any(last => last.Value > own.GetValueOrDefault(last.Key)) ?? false);
        Id = IsBroken || known is null ? Guid.NewGuid().ToString("N") : known;
        FirstId = database.Query($"SELECT first_id FROM history", row => row.GetString(0)).FirstOrDefault() ?? Id;
        try
        {
            if (Id != known) database.Transact(() => Begin(mark, audit, now));
            _stored = true;
        }
        catch (SqliteException)
        {
            // A full disk must not keep the fallback from being served. With no mark, the next start tries again.
        }
        // A broken history is marked only once every grid's doubt is stored, or a crash now would hide the break.
        if (!IsBroken) Mark();
    }

    /// <summary>Names this history. Ids from another may mean other things.</summary>
    public string Id { get; }

    /// <summary>The id of the store's first history. A restore keeps it, so it tells this service from another.</summary>
    public string FirstId { get; }

    /// <summary>Whether this start found changes missing, and began a new history.</summary>
    public bool IsBroken { get; }

    /// <summary>After a commit. The mark has one length and is written in place, which a full disk allows.</summary>
    public void Mark()
    {
        if (!_stored) return;
        try
        {
            var text = ServiceJson.Write(new Position(Id, LastIds())).PadRight(400);
            using var file = File.OpenHandle(_path, FileMode.OpenOrCreate, FileAccess.Write);
            RandomAccess.Write(file, Encoding.ASCII.GetBytes(text), 0);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or SqliteException)
        {
            Forsake();
        }
    }

    /// <summary>Notes that the service knows more than the store does. To delete a file takes no room.</summary>
    public void Forsake()
    {
        try
        {
            File.Delete(_path);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            // Nothing can be written here at all, so the next start cannot store a verdict either, and stays fallen back.
        }
    }

    private static Position? Read(string path)
    {
        try
        {
            return ServiceJson.Read<Position?>(File.ReadAllText(path)) is { Id: not null, LastIds: not null } mark ? mark : null;
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or JsonException)
        {
            return null;
        }
    }

    private void Begin(Position? mark, AuditTable audit, DateTimeOffset now)
    {
        _database.Execute($"DELETE FROM history; INSERT INTO history VALUES ({Id}, {FirstId})");
        if (!IsBroken) return;
        var own = LastIds();
        // With no mark, event ids go on from the time in milliseconds, so that no client's Last-Event-ID names a new event.
        var used = mark?.LastIds ?? new() { ["events"] = now.ToUnixTimeMilliseconds() };
        foreach (var (table, last) in used)
        {
            // One event id is left out, so that even a client who has seen them all is told to reset.
            var next = Math.Max(last, own.GetValueOrDefault(table)) + (table == "events" ? 1 : 0);
            _database.Execute(
                $"DELETE FROM sqlite_sequence WHERE name = {table}; INSERT INTO sqlite_sequence VALUES ({table}, {next})");
        }
        _database.Execute($"DELETE FROM events");
        audit.Add(now, Actor.Service, AuditAction.Restore, grid: null,
            $"The store was restored or has lost changes. History {Id} begins.");
    }

    private Dictionary<string, long> LastIds() =>
        _database.Query($"SELECT name, seq FROM sqlite_sequence", row => (row.GetString(0), row.GetInt64(1))).ToDictionary();

    private sealed record Position(string Id, Dictionary<string, long> LastIds);
}
