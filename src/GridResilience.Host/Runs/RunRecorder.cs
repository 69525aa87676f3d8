using GridResilience.Host.Scheduling;
using GridResilience.Host.Settings;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;

namespace GridResilience.Host.Runs;

/// <summary>
/// Commits the steps of one run. A crash between any two leaves a state that is true, and a run that starts over.
/// </summary>
internal sealed class RunRecorder(GridRegistry registry, Store store, Run started)
{
    /// <summary>Read afresh in each transaction, since an equal snapshot may have arrived.</summary>
    private Run? Stored => store.Runs.Find(started.Id);

    /// <summary>False if the run was superseded after it was taken from the queue.</summary>
    public bool TryStart(DynamicsFile dynamics) => registry.Apply(started.Grid, change =>
    {
        if (Stored is not { FinishedAt: null } run) return false;
        if (dynamics.Sha256 is { } sha256 && sha256 != change.Grid.DynamicsSha256)
        {
            change.Grid = change.Grid with { DynamicsSha256 = sha256, DesignedFor = null };
            change.Audit(Actor.Service, AuditAction.Dynamics,
                Invariant($"From run {run.Id}: {Path.GetFileName(change.Settings.DynamicsPath)}, SHA-256 {sha256}."));
        }
        if (dynamics.Content is not null) store.Runs.AddFile(dynamics.Sha256!, dynamics.Content);
        change.Save(run with { Status = RunStatus.Running, StartedAt = change.Now, DynamicsSha256 = dynamics.Sha256 });
        return true;
    });

    /// <summary>Takes the verdicts on all designs that could switch together, since only all of them settle a doubt.</summary>
    public void Verified(List<(long DesignId, Judgement Verdict)> verdicts, Survey survey) =>
        registry.Apply(started.Grid, change =>
        {
            var (run, grid) = (Stored!, change.Grid);
            foreach (var (designId, verdict) in verdicts) grid = grid.Judged(designId, verdict);
            if (verdicts is [var (_, first), ..])
            {
                store.Runs.Update(run with { VerifiedAt = change.Now, Outcome = new() { Verified = Figures(first) } });
                if (first.Checked > 0) grid = grid.Studied(first);
            }
            change.Grid = NoLongerWaiting(grid, run) with
            {
                Doubt = grid.Doubt?.FromRunId <= run.Id ? null : grid.Doubt,
                CheckedRunId = run.Id,
                ReferenceRunId = run.Id,
                SnapshotAt = run.SeenAt < change.Now ? run.SeenAt : change.Now,
                Islands = survey.Islands,
                UsualIslands =
                    survey.IsNewNetwork ? survey.Islands : Math.Min(survey.Islands, grid.UsualIslands ?? survey.Islands),
                Models = survey.Models,
                HeldModels = null,
                DeadHolders = grid.Holders.RemoveAll(survey.LiveBuses.Contains),
            };
        });

    /// <summary>Ends a run whose snapshot got no verdict. It says that the grid has changed, and not how.</summary>
    public void Unverified(Cause cause, string reason, KnownModels? heldModels) => registry.Restrict(
        started.Grid,
        status => (status.Grid with { HeldModels = heldModels }).Doubted(Doubt.UntilVerified(started.Id, cause,
            (cause == Cause.Failed ? Invariant($"The snapshot of run {started.Id} could not be verified. ") : "")
            + Log.Printable(reason))),
        change =>
        {
            var run = change.Fail(Stored!, reason);
            change.Grid = NoLongerWaiting(change.Grid, run);
        });

    public void Designed(Judgement draft) => registry.Apply(started.Grid, change =>
    {
        if (change.Grid.CheckedRunId == started.Id) change.Grid = change.Grid.Studied(draft);
    });

    /// <param name="designed">The verdict on a new design that is not used.</param>
    /// <param name="why">Why not, if it is not for lack of merit.</param>
    public void Keep(Judgement? designed, string? why = null) => registry.Apply(started.Grid, change =>
    {
        var id = change.Grid.Incumbent();
        var reason = id is null ? "The proposal was rejected meanwhile."
            : change.Grid.Proposal is null ? Invariant($"Design {id} stays.")
            : Invariant($"Design {id} still waits for approval.");
        Succeed(change, why is null ? reason : $"{why} {reason}",
            outcome => outcome with { Designed = designed is null ? null : Figures(designed), DesignId = id });
    });

    /// <summary>Publishes or proposes a secure design, new or stored, unless there is no longer a reason to.</summary>
    public bool TryAdopt(long? storedId, string document, Judgement verdict) => registry.Apply(started.Grid, change =>
    {
        var (grid, key) = (change.Grid, change.Settings.DesignKey);
        if (Replacement.Reason(change.Status, verdict) is not { } reason) return false;
        if (storedId is { } known && store.Designs.Find(known) is null or { Status: DesignStatus.Rejected }) return false;
        var sheet = GainSheet.Of(document);
        if (store.Designs.RejectedLike(grid.Name, sheet) is not null) return false;
        var id = storedId ?? store.Designs.Add(started.Id, document, key);
        var proposed = change.Settings.Approval == ApprovalMode.Operator;
        grid = grid with { Designs = grid.Designs.SetItem(id, TrackedDesign.Of(key, verdict, sheet)) };
        change.Grid = proposed
            ? grid with { Proposal = new(id, change.Now, reason, ChangesFromChosen(grid, sheet)) }
            : grid with { Proposal = null, Chosen = new(id, sheet.Cycle) };
        store.Designs.Decide(id, proposed ? DesignStatus.Proposed : DesignStatus.Adopted, change.Now);
        reason += Invariant($" Design {id} is {(proposed ? "proposed" : "published")}{(storedId is null ? "" : " again")}.");
        change.Audit(Actor.Service, proposed ? AuditAction.Propose : AuditAction.Publish, reason);
        Succeed(change, reason, outcome =>
            outcome with { Designed = Figures(verdict), Published = !proposed, Proposed = proposed, DesignId = id });
        return true;
    });

    public void Fail(string reason) => registry.Apply(started.Grid, change => change.Fail(Stored!, reason));

    public void Supersede(string reason) => registry.Apply(started.Grid, change => change.Supersede(Stored!, reason));

    /// <summary>Any snapshot that still waits arrived after this run had started.</summary>
    private static GridRecord NoLongerWaiting(GridRecord grid, Run run) =>
        grid with { WaitingSince = grid.Latest?.RunId > run.Id ? run.StartedAt : null };

    private static RunFigures Figures(Judgement verdict) =>
        new(verdict.Secure, verdict.Switched, verdict.Worst.FirstOrDefault()?.Abscissa)
        {
            SwitchedWithInertia = verdict.SwitchedWithInertia,
            Damping = verdict.Damping?.Switched.Ratio,
            OpenDamping = verdict.Damping?.Open.Ratio,
        };

    private ImmutableArray<string> ChangesFromChosen(GridRecord grid, GainSheet sheet) =>
        grid.Chosen is { } chosen ? [.. sheet.ChangesFrom(GainSheet.Of(store.Designs.Document(chosen.DesignId)!))] : [];

    private void Succeed(Change change, string reason, Func<RunOutcome, RunOutcome> outcome)
    {
        var run = Stored!;
        change.Grid = change.Grid.Succeeded(run.Id) with { DesignedFor = run.Sha256 };
        run = run with { Reason = reason, Outcome = outcome(run.Outcome ?? new()) };
        change.Save(run with { Status = RunStatus.Succeeded, FinishedAt = change.Now });
    }
}
