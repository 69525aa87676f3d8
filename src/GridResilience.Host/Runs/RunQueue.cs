using System.Net;
using System.Security.Cryptography;
using GridResilience.Host.Settings;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;
using Microsoft.Data.Sqlite;

namespace GridResilience.Host.Runs;

/// <summary>Where every snapshot enters, whoever brings it.</summary>
internal sealed class RunQueue(Ledger ledger, Store store, ServiceSettings settings)
{
    /// <summary>Stores a snapshot durably, and gives the run that deals with it.</summary>
    /// <param name="grid">The grid's name, as yet unchecked.</param>
    /// <param name="content">The case file.</param>
    /// <param name="file">The file's own name, if it has one.</param>
    /// <param name="arrivedAt">For a snapshot that has been waiting, when it arrived.</param>
    /// <exception cref="RefusalException">The snapshot is not stored.</exception>
    public Run Submit(string grid, byte[] content, string? file = null, DateTimeOffset? arrivedAt = null)
    {
        Admit(grid, content.Length);
        var sha256 = Convert.ToHexStringLower(SHA256.HashData(content));
        file ??= grid + (content.AsSpan().StartsWith("MATLAB "u8) ? ".mat" : ".m");
        try
        {
            return ledger.Apply(grid, change =>
            {
                var time = arrivedAt < change.Now ? arrivedAt.Value : change.Now;
                // A snapshot that failed gets another run, since the cause may have passed.
                if (store.Runs.Latest(grid) is { Status: not RunStatus.Failed } latest && latest.Sha256 == sha256)
                    return Refresh(change, latest, time);
                RequireRoom(grid);
                change.Exists = true;
                return Enqueue(change, store.Runs.Add(change.Grid.Name, Log.Printable(file), sha256, content, time));
            });
        }
        catch (SqliteException fault)
        {
            throw new RefusalException(HttpStatusCode.InsufficientStorage, $"The snapshot is not stored. {fault.Message}");
        }
    }

    /// <summary>Refuses what can be told without reading the snapshot.</summary>
    public void Admit(string grid, long bytes)
    {
        if (!GridName.IsValid(grid)) throw new RefusalException(HttpStatusCode.BadRequest, GridName.Rule);
        if (bytes <= settings.Limits.SnapshotBytes) return;
        throw new RefusalException(HttpStatusCode.RequestEntityTooLarge,
            Invariant($"A snapshot may have {settings.Limits.SnapshotBytes} bytes. Raise Limits:SnapshotBytes for more."));
    }

    /// <summary>
    /// At the start: supersedes interrupted runs that have a successor, and designs again where the options changed.
    /// </summary>
    public void Resume()
    {
        try
        {
            ledger.ApplyWhere(_ => true, change =>
            {
                if (Unfinished(change.Grid.Name) is [.. var interrupted, var newest]) Supersede(change, interrupted, newest);
                else if (HasOtherOptions(change) && store.Runs.Find(change.Grid.CheckedRunId ?? 0) is { } run)
                    Enqueue(change, store.Runs.Add(run.Grid, run.File, run.Sha256, store.Runs.Snapshot(run.Sha256)!, run.SeenAt));
            });
        }
        catch (SqliteException)
        {
            // The ledger has reported it. A full disk must not keep the stored schedule from being served.
        }
    }

    /// <summary>Forgets a grid, with its runs and designs.</summary>
    /// <exception cref="RefusalException">The grid has a run under way.</exception>
    public void Remove(string grid) => ledger.Apply(grid, change =>
    {
        if (Unfinished(grid) is [.., var run])
            throw new RefusalException(
                HttpStatusCode.Conflict, Invariant($"Run {run.Id} is not finished. Try again when it is."));
        change.Exists = false;
    });

    private static bool HasOtherOptions(Change change) =>
        change.Grid.Timeline.Stints is [.., var last]
            && change.Grid.Designs[last.DesignId].DesignKey != change.Settings.DesignKey;

    private Run Refresh(Change change, Run run, DateTimeOffset time)
    {
        if (time <= run.SeenAt) return run;
        run = run with { SeenAt = time };
        store.Runs.Update(run);
        if (change.Grid.CheckedRunId == run.Id) change.Grid = change.Grid with { SnapshotAt = time };
        return run;
    }

    private void RequireRoom(string grid)
    {
        var limits = settings.Limits;
        if (ledger.Find(grid) is null && ledger.Grids.Count() >= limits.Grids)
        {
            throw new RefusalException(HttpStatusCode.Conflict,
                Invariant($"The service keeps at most {limits.Grids} grids. Delete one, or raise Limits:Grids."));
        }
        var others = store.Runs.Unfinished().Where(run => !GridName.Comparer.Equals(run.Grid, grid));
        if (others.Count(run => run.Status == RunStatus.Queued) >= limits.QueuedRuns)
        {
            throw new RefusalException(HttpStatusCode.TooManyRequests,
                Invariant($"{limits.QueuedRuns} runs are waiting. Send the snapshot again shortly, or raise Limits:QueuedRuns."));
        }
    }

    private Run Enqueue(Change change, Run run)
    {
        Supersede(change, Unfinished(run.Grid).Where(older => older.Status == RunStatus.Queued && older.Id != run.Id), run);
        return change.Save(run);
    }

    private static void Supersede(Change change, IEnumerable<Run> runs, Run newer)
    {
        var reason = Invariant($"Run {newer.Id} has a newer snapshot.");
        foreach (var run in runs)
            change.Save(run with { Status = RunStatus.Superseded, FinishedAt = change.Now, Reason = reason });
    }

    private List<Run> Unfinished(string grid) => store.Runs.Unfinished().FindAll(run => GridName.Comparer.Equals(run.Grid, grid));
}
