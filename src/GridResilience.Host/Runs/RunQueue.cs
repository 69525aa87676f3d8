using System.Net;
using System.Security.Cryptography;
using GridResilience.Host.Settings;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;
using GridResilience.Matpower;
using GridResilience.Matpower.Psse;
using Microsoft.Data.Sqlite;

namespace GridResilience.Host.Runs;

/// <summary>Who brings a snapshot, and what they say of it.</summary>
/// <param name="Grid">The grid's name, as yet unchecked.</param>
/// <param name="Sender">For the audit.</param>
/// <param name="TakenAt">The snapshot's own time, if it is not the present.</param>
/// <param name="File">The file's own name, if it has one.</param>
internal sealed record Envelope(string Grid, Actor Sender, DateTimeOffset? TakenAt = null, string? File = null);

/// <summary>Where every snapshot enters, whoever brings it.</summary>
internal sealed class RunQueue(GridRegistry registry, Store store, ServiceSettings settings, TimeProvider clock)
{
    /// <summary>A sender's clock may be this far ahead. A later time would outrank every true snapshot until then.</summary>
    private static readonly TimeSpan ClockSkew = TimeSpan.FromSeconds(60);

    /// <summary>Stores a snapshot durably, and gives the run that deals with it.</summary>
    /// <exception cref="RefusalException">The snapshot is not stored.</exception>
    public Run Submit(Envelope envelope, byte[] content, CancellationToken cancellation)
    {
        Admit(envelope, content.Length);
        var sha256 = Convert.ToHexStringLower(SHA256.HashData(content));
        var file = Log.Printable(envelope.File ?? envelope.Grid + ExtensionOf(content));
        // Read now, since a file that says nothing about the grid must neither supersede a snapshot nor cancel a design.
        var unreadable = FaultOf(content, file, cancellation);
        var dynamics = DynamicsFile.Read(settings.For(envelope.Grid));
        try
        {
            return registry.Apply(envelope.Grid, change =>
            {
                var time = OwnTime(envelope, change.Status);
                var run = Refreshed(change, sha256, dynamics, time)
                    ?? Queued(change, Added(change, file, sha256, content, time), time, unreadable);
                change.Audit(envelope.Sender, AuditAction.Upload, Invariant($"Run {run.Id}: {file}, SHA-256 {sha256}."));
                return run;
            });
        }
        catch (Exception fault) when (fault is SqliteException or RefusalException)
        {
            var refusal = fault as RefusalException
                ?? new(HttpStatusCode.InsufficientStorage, $"The snapshot is not stored. {fault.Message}");
            if (unreadable is null) Missed(envelope, refusal.Message);
            throw refusal;
        }
    }

    /// <summary>Refuses what can be told without reading the snapshot.</summary>
    public void Admit(Envelope envelope, long bytes)
    {
        if (!GridName.IsValid(envelope.Grid)) throw new RefusalException(HttpStatusCode.BadRequest, GridName.Rule);
        if (envelope.TakenAt - clock.GetUtcNow() > ClockSkew)
        {
            throw Refuse(envelope, HttpStatusCode.BadRequest,
                Invariant($"The snapshot's time, {envelope.TakenAt:u}, is in the future. Check both clocks and the time zone."));
        }
        if (bytes <= settings.Limits.SnapshotBytes) return;
        throw Refuse(envelope, HttpStatusCode.RequestEntityTooLarge,
            Invariant($"A snapshot may have {settings.Limits.SnapshotBytes} bytes. Raise Limits:SnapshotBytes for more."));
    }

    public RefusalException Refuse(Envelope envelope, HttpStatusCode status, string reason)
    {
        Missed(envelope, reason);
        return new(status, reason);
    }

    /// <summary>Notes a snapshot that the service knows of and cannot check. Only one as new can settle that.</summary>
    public void Missed(Envelope envelope, string reason) => registry.Doubt(envelope.Grid, status =>
        OwnTime(envelope, status) is var time && time < status.Grid.Latest?.OwnTime
            ? null
            : Doubt.UntilSnapshot(time, $"A snapshot came and could not be checked. {Log.Printable(reason)}"));

    /// <summary>
    /// Runs the latest snapshot again wherever that can settle a doubt and no run is under way, as after a start.
    /// </summary>
    public void Resume() => registry.ApplyWhere(status => status.Grid.Doubt?.FromRunId is not null, change =>
    {
        if (change.Grid.Latest is not null && store.Runs.Unfinished(change.Grid.Name) is []) Repeat(change);
    });

    /// <summary>Queues the latest snapshot once more.</summary>
    public Run Repeat(Change change)
    {
        var (latest, run) = (change.Grid.Latest!, store.Runs.Find(change.Grid.Latest!.RunId)!);
        var again = store.Runs.Add(run.Grid, run.File, run.Sha256, store.Runs.FileOf(run.Sha256)!, change.Now, latest.At);
        var doubt = change.Grid.Doubt;
        Queued(change, again, latest.OwnTime, unreadable: null);
        // A doubt that waits for a new snapshot is not answered by an old one.
        change.Grid = change.Grid with { Doubt = doubt };
        return again;
    }

    /// <summary>Why a file is no whole case; null if it is one.</summary>
    public static string? FaultOf(byte[] content, string file, CancellationToken cancellation)
    {
        try
        {
            CaseReader.Parse(content, file, resolver: null, cancellation);
            return null;
        }
        catch (InputException fault)
        {
            return fault.Message;
        }
        catch (Exception fault) when (fault is not OperationCanceledException)
        {
            // A defect says nothing against the file. Its run meets the same one, logs it, and falls back.
            return null;
        }
    }

    private static string ExtensionOf(byte[] content) =>
        content.AsSpan().StartsWith("MATLAB "u8) ? ".mat" : RawFile.Recognises(content) ? ".raw" : ".m";

    /// <summary>
    /// A snapshot with no credible time of its own counts from its arrival, and so is newer than all that came before it, even
    /// those from a clock that runs ahead.
    /// </summary>
    private static DateTimeOffset OwnTime(Envelope envelope, GridStatus status) => envelope.TakenAt - status.Now <= ClockSkew
        ? envelope.TakenAt!.Value
        : new[] { status.Now, status.Grid.Latest?.OwnTime, status.Grid.Doubt?.Since }.Max()!.Value;

    private static Run Queued(Change change, Run run, DateTimeOffset ownTime, string? unreadable)
    {
        if (unreadable is not null) return change.Fail(run, unreadable);
        var (grid, snapshot) = (change.Grid, Observation.Of(run.Id, ownTime, run.TakenAt));
        if (grid.Latest is { } latest && ownTime < latest.OwnTime)
            return change.Supersede(run, Invariant($"It is from {ownTime:u}, and run {latest.RunId} has a newer snapshot."));
        change.Grid = grid with
        {
            Latest = snapshot,
            WaitingSince = grid.WaitingSince ?? change.Now,
            Doubt = grid.Doubt?.Answered(snapshot),
        };
        change.SupersedeQueued(run);
        return change.Save(run);
    }

    /// <summary>Only a snapshot that is in order is spared another run. The cause of a failure may have passed.</summary>
    private Run? Refreshed(Change change, string sha256, DynamicsFile dynamics, DateTimeOffset ownTime)
    {
        if (change.Grid is not { Latest: { } latest, Doubt: null, Failure: null } grid
            || store.Runs.Find(latest.RunId) is not { } run || run.Sha256 != sha256) return null;
        if (run.StartedAt is not null && run.DynamicsSha256 != dynamics.Sha256) return null;
        if (ownTime < latest.OwnTime) return run;
        var seen = Observation.Of(run.Id, ownTime, change.Now);
        if (seen == latest) return run;
        store.Runs.Update(run = run with { SeenAt = seen.At });
        change.Grid = grid with { Latest = seen, SnapshotAt = grid.CheckedRunId == run.Id ? seen.At : grid.SnapshotAt };
        return run;
    }

    private Run Added(Change change, string file, string sha256, byte[] content, DateTimeOffset time)
    {
        var (grid, limits) = (change.Grid.Name, settings.Limits);
        if (!change.Exists && registry.Grids.Count() >= limits.Grids)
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
        change.Exists = true;
        return store.Runs.Add(grid, file, sha256, content, change.Now, time < change.Now ? time : change.Now);
    }
}
