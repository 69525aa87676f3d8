using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;

namespace GridResilience.Host.Runs;

/// <summary>
/// Commits the steps of one run. A crash between any two leaves a state that is true, and a run that starts over.
/// </summary>
internal sealed class RunRecorder(Ledger ledger, Store store, Run started)
{
    /// <summary>Read afresh in each transaction, since an equal snapshot may have arrived.</summary>
    private Run? Stored => store.Runs.Find(started.Id);

    /// <summary>False if the run was superseded after it was taken from the queue.</summary>
    public bool TryStart() => ledger.Apply(started.Grid, change =>
    {
        if (Stored is not { FinishedAt: null } run) return false;
        change.Save(run with { Status = RunStatus.Running, StartedAt = change.Now });
        return true;
    });

    public void Judge(long designId, Judgement verdict) => ledger.Apply(started.Grid, change =>
    {
        change.Grid = change.Grid.Judged(designId, verdict, change.Now, change.Settings);
        change.Urgent = !verdict.Secure;
    });

    public void Verified(Judgement inForce) => ledger.Apply(started.Grid, change =>
    {
        var run = Stored! with { VerifiedAt = change.Now, Outcome = new() { Verified = Figures(inForce) } };
        store.Runs.Update(run);
        change.Grid = change.Grid.Checked(run.Id, run.SeenAt, inForce.Diverged);
    });

    public void Succeed(Draft draft) => ledger.Apply(started.Grid, change =>
    {
        var (run, verdict) = (Stored!, draft.Judgement);
        var grid = change.Grid.Checked(run.Id, run.SeenAt, verdict.Diverged) with { Failure = null };
        var reason = grid.ReasonToReplace(verdict, change.Settings);
        if (reason is not null)
            grid = grid.Published(
                store.Designs.Add(run.Id, draft.Document), draft.Cycle, verdict, change.Now, change.Settings);
        var designId = grid.Timeline.Stints[^1].DesignId;
        change.Grid = grid;
        change.Save(run with
        {
            Status = RunStatus.Succeeded,
            FinishedAt = change.Now,
            Reason = reason is null
                ? Invariant($"Design {designId} is secure, and stays.")
                : Invariant($"{reason} Design {designId} is published."),
            Outcome =
                (run.Outcome ?? new()) with { Designed = Figures(verdict), Published = reason is not null, DesignId = designId },
        });
    });

    public void Fail(string reason) => ledger.Apply(started.Grid, change =>
    {
        var run = change.Save(
            Stored! with { Status = RunStatus.Failed, FinishedAt = change.Now, Reason = Log.Printable(reason) });
        change.Grid = change.Grid with { Failure = run.Reason };
    });

    private static RunFigures Figures(Judgement verdict) =>
        new(verdict.Secure, verdict.Switched, verdict.Worst.FirstOrDefault()?.Abscissa);
}
