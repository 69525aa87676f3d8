using GridResilience.Host.Settings;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;
using GridResilience.Matpower;
using Microsoft.Data.Sqlite;

namespace GridResilience.Host.Runs;

/// <summary>Takes one snapshot through its run: read it, verify what is in force, design anew, and choose.</summary>
internal sealed class RunWorker(
    Ledger ledger, Store store, IStudies studies, ServiceSettings settings, TimeProvider clock, ILogger<RunWorker> log)
{
    /// <summary>Finishes the run, unless the service stops or the store fails first.</summary>
    public async Task WorkAsync(Run run, CancellationToken stopping)
    {
        var limitSeconds = settings.For(run.Grid).RunLimitSeconds;
        using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(limitSeconds), clock);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(limit.Token, stopping);
        var recorder = new RunRecorder(ledger, store, run);
        if (!recorder.TryStart()) return;
        try
        {
            await StudyAsync(run, recorder, either.Token);
        }
        catch (Exception fault) when (fault is not SqliteException)
        {
            stopping.ThrowIfCancellationRequested();
            if (fault is InputException or NoSolutionException)
                recorder.Fail(fault.Message);
            else if (limit.IsCancellationRequested)
                recorder.Fail(
                    Invariant($"The run took over {limitSeconds} s. Raise RunLimitSeconds, or give the design a time limit."));
            else
            {
                log.RunCrashed(fault, run.Id, run.Grid);
                recorder.Fail($"The run met a defect in the program, which the log has in full: {fault.Message}");
            }
        }
    }

    private async Task StudyAsync(Run run, RunRecorder recorder, CancellationToken cancellation)
    {
        var content = store.Runs.Snapshot(run.Sha256)!;
        var snapshot = await OwnThread.Run(() => CaseReader.Parse(content, run.File, resolver: null, cancellation), cancellation);
        var misfits = await VerifyAsync(snapshot, ledger.Find(run.Grid)!, recorder, cancellation);
        var options = settings.For(run.Grid);
        var draft = await OwnThread.Run(() => studies.Design(snapshot, options, cancellation), cancellation);
        if (!draft.Judgement.Secure)
            throw new NoSolutionException($"The new design is not secure. {draft.Judgement.Summary}");
        // A snapshot that can be designed for is sound, so a design that does not fit it belongs to a grid that is gone.
        foreach (var (designId, cause) in misfits) recorder.Judge(designId, new Judgement(Secure: false, cause));
        recorder.Succeed(draft);
    }

    /// <summary>
    /// Judges the design in force and then those announced, and gives those that do not fit the snapshot at all.
    /// </summary>
    private async Task<Dictionary<long, string>> VerifyAsync(
        CaseFile snapshot, GridRecord grid, RunRecorder recorder, CancellationToken cancellation)
    {
        var (verdicts, misfits) = (new List<Judgement>(), new Dictionary<long, string>());
        foreach (var designId in grid.Timeline.DesignsFrom(clock.GetUtcNow()))
        {
            // Retention may have taken a design whose time ran out meanwhile.
            if (store.Designs.Document(designId) is not { } document) continue;
            try
            {
                verdicts.Add(await OwnThread.Run(() => studies.Verify(snapshot, document, cancellation), cancellation));
                recorder.Judge(designId, verdicts[^1]);
            }
            catch (InputException fault)
            {
                misfits[designId] = Log.Printable(fault.Message);
            }
        }
        if (verdicts.Count > 0 && misfits.Count == 0) recorder.Verified(verdicts[0]);
        return misfits;
    }
}
