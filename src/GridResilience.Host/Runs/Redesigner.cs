using GridResilience.Host.Scheduling;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;

namespace GridResilience.Host.Runs;

/// <summary>The second half of a run: keep the design, take a stored one again, or make a new one.</summary>
internal sealed class Redesigner(GridRegistry registry, Store store, IStudies studies, Verifier verifier)
{
    private const int StoredDesignsTried = 3;

    public async Task DesignAsync(Run run, StudyInput input, RunRecorder recorder, CancellationToken cancellation)
    {
        var status = registry.Find(run.Grid)!;
        if (!Replacement.IsWorthTrying(status, run.Sha256))
        {
            recorder.Keep(designed: null);
            return;
        }
        var needed = Replacement.Need(status) is not null;
        if (needed && await TryStoredAsync(status, recorder, _ => true, cancellation)) return;

        var incumbent = status.Grid.Incumbent() is { } id ? store.Designs.Document(id) : null;
        var settings = input.Settings.WithoutLinks(status.Grid.Guards.ExcludedLinks());
        var draft = await OwnThread.Run(() => studies.Design(input.Snapshot, incumbent, settings, cancellation), cancellation);
        draft = draft with { Judgement = draft.Judgement with { DynamicsSha256 = input.DynamicsSha256 } };
        recorder.Designed(draft.Judgement);
        if (!draft.Judgement.Secure) throw new NoSolutionException($"The new design is not secure. {draft.Judgement.Summary}");
        if (Replacement.Reason(registry.Find(run.Grid)!, draft.Judgement) is null)
        {
            recorder.Keep(draft.Judgement);
            return;
        }
        if (store.Designs.RejectedLike(run.Grid, GainSheet.Of(draft.Document)) is { } rejected)
        {
            var why = Invariant($"The new design has nearly the gains of design {rejected}, which was rejected.");
            if (needed) throw new NoSolutionException($"{why} Reconsider that one, or change the settings.");
            recorder.Keep(draft.Judgement, why);
            return;
        }
        bool AsGood(Judgement stored) => !Replacement.IsBeaten(stored, draft.Judgement, status.Settings);
        if (!needed && await TryStoredAsync(status, recorder, AsGood, cancellation)) return;
        var adopted = await verifier.AdmitAsync(run.Grid, draft.Document, (run.Id, draft.Judgement),
            verdict => verdict.Secure && recorder.TryAdopt(storedId: null, draft.Document, verdict), cancellation);
        if (!adopted) recorder.Supersede("Its design does not serve the newer snapshot that came meanwhile.");
    }

    private async Task<bool> TryStoredAsync(
        GridStatus status, RunRecorder recorder, Func<Judgement, bool> suits, CancellationToken cancellation)
    {
        var (grid, watched) = (status.Grid.Name, status.Grid.Designs);
        var recent = store.Designs.Reusable(grid, status.Settings.DesignKey, StoredDesignsTried + watched.Count);
        foreach (var id in recent.Except(watched.Keys).Take(StoredDesignsTried))
        {
            if (store.Designs.Document(id) is not { } document || status.Grid.Guards.ExcludedLinks()
                .Any(GainSheet.Of(document).Uses)) continue;
            bool Adopt(Judgement verdict) => verdict.Secure && suits(verdict) && recorder.TryAdopt(id, document, verdict);
            if (await verifier.AdmitAsync(grid, document, known: null, Adopt, cancellation)) return true;
        }
        return false;
    }
}
