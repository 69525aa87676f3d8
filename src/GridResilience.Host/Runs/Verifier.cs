using System.Collections.Concurrent;
using GridResilience.Host.Settings;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;
using GridResilience.Matpower;

namespace GridResilience.Host.Runs;

/// <summary>All that a run's studies rest on: its snapshot, and the grid's settings with its version of the dynamics.</summary>
internal sealed record StudyInput(string Grid, CaseFile Snapshot, GridSettings Settings, string? DynamicsSha256);

/// <summary>
/// Tests designs on snapshots. A grid's verdicts take turns, so that a design which joins those watched has passed on the same
/// snapshot as they have, and none slips past a snapshot that is being verified.
/// </summary>
internal sealed class Verifier(GridRegistry registry, Store store, IStudies studies, ServiceSettings settings)
{
    private readonly ConcurrentDictionary<string, SemaphoreSlim> _turns = new(GridName.Comparer);

    /// <summary>Tests the watched designs on a run's snapshot, and gives that. One that fails is withdrawn at once.</summary>
    /// <exception cref="HeldSnapshotException">The snapshot is of another network, or its units have lost models.</exception>
    public Task<StudyInput> CheckAsync(Run run, RunRecorder recorder, CancellationToken stop) => InTurnAsync(run.Grid, async () =>
    {
        var (input, (grid, now, _)) = (await ReadAsync(run.Id, stop), registry.Find(run.Grid)!);
        var reference = grid is { Designs.IsEmpty: false, ReferenceRunId: { } earlier } ? await ReadAsync(earlier, stop) : null;
        var survey = await OwnThread.Run(() => Survey.Of(input, grid, reference?.Snapshot.Grid), stop);
        var verdicts = new List<(long DesignId, Judgement Verdict)>();
        // The design in force must not wait for the verdict on a proposal, which cannot start without another.
        var later = grid.Chosen is null ? null : grid.Proposal?.DesignId;
        foreach (var designId in grid.Watched(now).Where(id => id != later))
        {
            // Retention may have taken a design whose time ran out meanwhile.
            if (store.Designs.Document(designId) is not { } document) continue;
            var verdict = await JudgeAsync(input, document, stop);
            if (!verdict.Secure) registry.Restrict(run.Grid, status => status.Grid.Judged(designId, verdict));
            verdicts.Add((designId, verdict));
        }
        recorder.Verified(verdicts, survey);
        if (later is { } proposed && store.Designs.Document(proposed) is { } proposal)
        {
            var verdict = await JudgeAsync(input, proposal, stop);
            registry.Apply(run.Grid, change => change.Grid = change.Grid.Judged(proposed, verdict));
        }
        return input;
    }, stop);

    /// <summary>
    /// Tests one more design on the checked snapshot, and lets the caller act on that before any other is checked.
    /// </summary>
    /// <param name="grid">The grid's name.</param>
    /// <param name="document">The design.</param>
    /// <param name="known">A verdict that the design already has, with the run that it is for.</param>
    /// <param name="act">Takes the verdict.</param>
    /// <param name="cancellation">Stops the wait and the test.</param>
    public Task<T> AdmitAsync<T>(
        string grid, string document, (long RunId, Judgement Verdict)? known, Func<Judgement, T> act,
        CancellationToken cancellation) => InTurnAsync(grid, async () =>
    {
        var runId = registry.Find(grid)?.Grid.CheckedRunId ?? throw new NoSolutionException("No snapshot has been verified yet.");
        return act(known?.RunId == runId
            ? known.Value.Verdict
            : await JudgeAsync(await ReadAsync(runId, cancellation), document, cancellation));
    }, cancellation);

    private async Task<Judgement> JudgeAsync(StudyInput input, string document, CancellationToken cancellation)
    {
        var (options, dynamics) = (input.Settings, input.DynamicsSha256);
        try
        {
            var verdict = await OwnThread.Run(() => studies.Verify(input, document, cancellation), cancellation);
            return verdict with { DynamicsSha256 = dynamics };
        }
        catch (InputException fault)
        {
            return new(Secure: false, Log.Printable(SettingNames.Spell(fault.Message, options)))
            {
                FallbackGain = options.IsDamping ? ControlGain.Off : ControlGain.K1,
                DynamicsSha256 = dynamics,
            };
        }
    }

    private Task<StudyInput> ReadAsync(long runId, CancellationToken cancellation)
    {
        var run = store.Runs.Find(runId) ?? throw new NoSolutionException("The grid has been deleted.");
        var (content, options) = (store.Runs.FileOf(run.Sha256)!, settings.For(run.Grid));
        if (run.DynamicsSha256 is { } dynamics) options = options.WithDynamics(store.Runs.FileOf(dynamics)!);
        return OwnThread.Run(() => new StudyInput(
            run.Grid, CaseReader.Parse(content, run.File, resolver: null, cancellation), options, run.DynamicsSha256),
            cancellation);
    }

    private async Task<T> InTurnAsync<T>(string grid, Func<Task<T>> work, CancellationToken cancellation)
    {
        var turn = _turns.GetOrAdd(grid, _ => new SemaphoreSlim(1));
        await turn.WaitAsync(cancellation);
        try
        {
            return await work();
        }
        finally
        {
            turn.Release();
        }
    }
}
