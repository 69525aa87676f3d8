using System.Net;
using GridResilience.Host.Runs;
using GridResilience.Host.Scheduling;
using GridResilience.Host.Settings;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;
using Microsoft.Data.Sqlite;

namespace GridResilience.Host.Approval;

/// <summary>What people decide. Each decision is stored together with its audit entry, or is refused with the reason.</summary>
internal sealed class Decisions(GridRegistry registry, Store store, Verifier verifier, RunQueue queue, TimeProvider clock)
{
    /// <summary>Chooses a proposed or an earlier design, if it passes now.</summary>
    public async Task ApproveAsync(StoredDesign design, Actor actor, CancellationToken aborted)
    {
        var (settings, document) = (RequireApprovable(registry.Find(design.Grid), design.Id), store.Designs.Document(design.Id)!);
        using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(settings.RunLimitSeconds), clock);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(limit.Token, aborted);
        try
        {
            await verifier.AdmitAsync(design.Grid, document, known: null, verdict =>
            {
                if (!verdict.Secure) throw Failing(design, verdict);
                registry.Apply(design.Grid, change => Choose(change, design.Id, GainSheet.Of(document), verdict, actor));
                return verdict;
            }, either.Token);
        }
        catch (NoSolutionException fault)
        {
            throw Conflict($"The design cannot be verified. {SettingNames.Spell(fault.Message, settings)}");
        }
        catch (OperationCanceledException) when (limit.IsCancellationRequested)
        {
            throw Conflict("The design was not verified within RunLimitSeconds.");
        }
    }

    public void Reject(StoredDesign design, Actor actor) => registry.Apply(design.Grid, change =>
    {
        if (change.Grid.Proposal?.DesignId != design.Id)
            throw Conflict(Invariant($"Design {design.Id} is not proposed. To stop a design in force, hold the grid."));
        change.Grid = change.Grid with { Proposal = null };
        Record(change, design, DesignStatus.Rejected, actor);
        change.Audit(actor, AuditAction.Reject, Invariant($"Design {design.Id}."));
    });

    /// <summary>Takes a rejection back, so that the design can be approved, or one like it proposed.</summary>
    public void Reconsider(StoredDesign design, Actor actor) => registry.Apply(design.Grid, change =>
    {
        if (store.Designs.Find(design.Id)?.Status != DesignStatus.Rejected)
            throw Conflict(Invariant($"Design {design.Id} is not rejected."));
        store.Designs.Decide(design.Id, DesignStatus.Lapsed, change.Now);
        change.Audit(actor, AuditAction.Reconsider, Invariant($"Design {design.Id} is no longer rejected."));
    });

    public void Hold(string grid, Actor actor)
    {
        try
        {
            registry.Restrict(grid, status => status.Grid with { Hold = status.Grid.Hold ?? new(actor.Name, status.Now) },
                change => change.Audit(actor, AuditAction.Hold, "The links are held off."));
        }
        catch (SqliteException fault)
        {
            throw new RefusalException(HttpStatusCode.ServiceUnavailable,
                $"The hold is in force, but is not stored yet, and would not survive a restart. {fault.Message}");
        }
    }

    public void Release(string grid, Actor actor) => registry.Apply(grid, change =>
    {
        var waiting = change.Status.Waiting is { } id ? Invariant($" Design {id} is to go into force.") : "";
        change.Audit(actor, AuditAction.Release,
            change.Grid.Hold is { } hold ? $"{hold.By}'s hold is lifted.{waiting}" : "There was no hold.");
        if (change.Grid.Hold is not null) change.Grid = change.Grid with { Hold = null };
    });

    /// <summary>Takes the snapshot that is held, as another network's or for lost models, for the grid as it is.</summary>
    public Run Rebuild(string grid, Actor actor) => registry.Apply(grid, change =>
    {
        if (!change.Grid.AwaitsAcceptance())
            throw Conflict("The latest snapshot is not held as another network's, nor for units that have lost their models.");
        var (runId, models) = (change.Grid.Latest!.RunId, change.Grid.HeldModels);
        change.Grid = models is null
            ? change.Grid with { ReferenceRunId = runId, UsualIslands = null, Models = KnownModels.None }
            : change.Grid with { ReferenceRunId = runId, Models = models, HeldModels = null };
        change.Audit(actor, AuditAction.Rebuild, Invariant($"The snapshot of run {runId} is ")
            + (models is null ? "taken for the rebuilt grid." : "accepted with its missing models."));
        return queue.Repeat(change);
    });

    /// <summary>Stops waiting for an actuator that the chosen design drops. The operator vouches that it is off.</summary>
    public void Retire(string grid, long bus, Actor actor) => registry.Apply(grid, change =>
    {
        var record = change.Grid;
        if (!record.Holders.Contains(bus)) throw Conflict(Invariant($"No actuator at bus {bus} is known to hold gains."));
        if (!record.Drops(bus))
            throw Conflict(Invariant($"The chosen design uses bus {bus}. Take it out of the settings, and have a new one made."));
        change.Grid = record with
        {
            Holders = record.Holders.Remove(bus),
            Handshake = record.Handshake.Without(bus),
            Reach = record.Reach with { Silent = record.Reach.Silent.Remove(bus), Behind = record.Reach.Behind.Remove(bus) },
        };
        change.Audit(actor, AuditAction.Retire, Invariant($"The actuator at bus {bus} is taken to be switched off."));
    });

    /// <summary>Forgets a grid, with its runs and designs. That ends a hold too, which takes the power to release it.</summary>
    public void Delete(string grid, Actor actor, Powers powers) => registry.Apply(grid, change =>
    {
        var hold = change.Grid.Hold;
        if (hold is not null && !powers.HasFlag(Powers.Decide))
            throw Conflict($"{hold.By} holds the grid, and deleting it would lift the hold. Have an operator release it first.");
        if (store.Runs.Unfinished(grid) is [.., var run])
            throw Conflict(Invariant($"Run {run.Id} is not finished. Try again when it is."));
        change.Exists = false;
        change.Audit(actor, AuditAction.Delete, $"The grid, with its runs and designs{(hold is null ? "" : ", and its hold")}.");
    });

    private static RefusalException Conflict(string message) => new(HttpStatusCode.Conflict, message);

    private void Choose(Change change, long designId, GainSheet sheet, Judgement verdict, Actor actor)
    {
        RequireApprovable(change.Exists ? change.Status : null, designId);
        var (grid, design) = (change.Grid, store.Designs.Find(designId)!);
        if (grid.Chosen?.DesignId == designId)
        {
            change.Grid = grid.Judged(designId, verdict);
            change.Audit(actor, AuditAction.Approve, Invariant($"Design {designId} was chosen already, and nothing changes."));
            return;
        }
        var proposed = grid.Proposal?.DesignId == designId;
        var key = proposed ? grid.Designs[designId].DesignKey : change.Settings.DesignKey;
        change.Grid = grid with
        {
            Designs = grid.Designs.SetItem(designId, TrackedDesign.Of(key, verdict, sheet)),
            Chosen = new(designId, sheet.Cycle, IsRollback: !proposed),
            Proposal = null,
        };
        Record(change, design, DesignStatus.Adopted, actor);
        var how = !proposed && design.Status == DesignStatus.Adopted ? ", as a rollback" : "";
        change.Audit(actor, AuditAction.Approve, Invariant($"Design {designId}{how}, verified on run {grid.CheckedRunId}.")
            + (verdict.Damping?.Shortfall is { } shortfall ? " " + shortfall : "")
            + (grid.Hold is null ? "" : " It waits for the hold's release."));
    }

    /// <summary>Whoever decides has seen the alarm that asked for a decision.</summary>
    private void Record(Change change, StoredDesign design, DesignStatus status, Actor actor)
    {
        store.Designs.Decide(design.Id, status, change.Now);
        foreach (var alarm in store.Alarms.Active(design.Grid).Where(alarm => alarm.Kind == AlarmKind.Approval))
        {
            change.Save(alarm with
            {
                AcknowledgedAt = alarm.AcknowledgedAt ?? change.Now,
                AcknowledgedBy = alarm.AcknowledgedBy ?? actor.Name,
                ClearedAt = change.Now,
            });
        }
    }

    /// <summary>If the design is one of those watched, what has just been found of it must not be lost.</summary>
    private RefusalException Failing(StoredDesign design, Judgement verdict)
    {
        registry.Restrict(design.Grid, status => status.Grid.Judged(design.Id, verdict));
        return Conflict(Invariant($"Design {design.Id} fails on the latest snapshot. {verdict.Explanation}"));
    }

    private GridSettings RequireApprovable(GridStatus? status, long designId)
    {
        if (status is null || store.Designs.Find(designId) is not { } design) throw Conflict("The design has been removed.");
        if (design.Status == DesignStatus.Rejected)
            throw Conflict(Invariant($"Design {designId} was rejected. Reconsider it first."));
        var objection =
            status.Grid.Doubt?.Objection ?? (status.IsStale && !status.Settings.SwitchWhenStale ? status.Staleness : null);
        return objection is null
            ? status.Settings
            : throw Conflict($"There is no current snapshot to verify the design on. {objection.Message}");
    }
}
