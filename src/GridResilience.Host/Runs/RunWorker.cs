using GridResilience.Host.Settings;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;
using Microsoft.Data.Sqlite;

namespace GridResilience.Host.Runs;

/// <summary>A run whose snapshot has its verdict, with the time that took.</summary>
internal sealed record VerifiedRun(Run Run, StudyInput Input, RunRecorder Recorder, TimeSpan Elapsed);

/// <summary>Does the two halves of a run within its time limit, and records how each ends, unless the store fails.</summary>
internal sealed class RunWorker(
    GridRegistry registry, Store store, Verifier verifier, Redesigner redesigner, ServiceSettings settings, TimeProvider clock,
    ILogger<RunWorker> log)
{
    /// <summary>Null if the run has ended.</summary>
    public async Task<VerifiedRun?> VerifyAsync(Run run, CancellationToken stopping)
    {
        var (recorder, started) = (new RunRecorder(registry, store, run), clock.GetTimestamp());
        var dynamics = DynamicsFile.Read(settings.For(run.Grid));
        if (!recorder.TryStart(dynamics)) return null;
        StudyInput? input = null;
        var failure = dynamics.Fault is { } fault ? new(Cause.Model, fault) : await FailureOfAsync(
            run, TimeSpan.Zero, async token => input = await verifier.CheckAsync(run, recorder, token), stopping);
        if (failure is null) return new(run, input!, recorder, clock.GetElapsedTime(started));
        recorder.Unverified(failure.Cause, failure.Message, failure.HeldModels);
        return null;
    }

    /// <exception cref="OperationCanceledException">The run is left unfinished.</exception>
    public async Task DesignAsync(VerifiedRun verified, CancellationToken cancellation)
    {
        var (run, input, recorder, elapsed) = verified;
        var failure =
            await FailureOfAsync(run, elapsed, token => redesigner.DesignAsync(run, input, recorder, token), cancellation);
        if (failure is not null) recorder.Fail(failure.Message);
    }

    private async Task<Failure?> FailureOfAsync(
        Run run, TimeSpan used, Func<CancellationToken, Task> work, CancellationToken cancellation)
    {
        var options = settings.For(run.Grid);
        using var limit = new CancellationTokenSource(
            TimeSpan.FromSeconds(Math.Max(options.RunLimitSeconds - used.TotalSeconds, 0)), clock);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(limit.Token, cancellation);
        try
        {
            await work(either.Token);
            return null;
        }
        catch (Exception fault) when (fault is not SqliteException)
        {
            cancellation.ThrowIfCancellationRequested();
            if (fault is HeldSnapshotException held)
                return new(held.Cause, SettingNames.Spell(held.Message, options), held.Models);
            if (fault is InputException or NoSolutionException)
                return new(Cause.Failed, SettingNames.Spell(fault.Message, options));
            if (limit.IsCancellationRequested)
            {
                return new(Cause.Failed, Invariant($"The run took over {options.RunLimitSeconds} s. ")
                    + "Raise RunLimitSeconds, or give the design a time limit.");
            }
            log.RunCrashed(fault, run.Id, run.Grid);
            return new(Cause.Failed, $"The run met a defect in the program, which the log has in full: {fault.Message}");
        }
    }

    private sealed record Failure(Cause Cause, string Message, KnownModels? HeldModels = null);
}
