using GridResilience.Host.Runs;

namespace GridResilience.Host.Feeds;

/// <summary>Reads the integrator's sources, each apart from the others.</summary>
internal sealed class SourceReader(
    IEnumerable<ISnapshotSource> sources, RunQueue queue, TimeProvider clock, ILogger<SourceReader> log)
    : IChore
{
    public Task RunAsync(CancellationToken stopping) => Task.WhenAll(sources.Select(source => ReadAsync(source, stopping)));

    private async Task ReadAsync(ISnapshotSource source, CancellationToken stopping)
    {
        while (true)
        {
            try
            {
                await OwnThread.Run(() => DrainAsync(source, stopping), stopping).Unwrap().WaitAsync(stopping);
                return;
            }
            catch (Exception fault)
            {
                stopping.ThrowIfCancellationRequested();
                log.SourceFailed(fault, source.GetType().Name);
                await Task.Delay(IChore.RetryDelay, clock, stopping);
            }
        }
    }

    private async Task DrainAsync(ISnapshotSource source, CancellationToken stopping)
    {
        await foreach (var snapshot in source.ReadAsync(stopping).WithCancellation(stopping))
        {
            var arrivedAt = clock.GetUtcNow();
            while (!TrySubmit(snapshot, arrivedAt, source, stopping)) await Task.Delay(IChore.RetryDelay, clock, stopping);
        }
    }

    /// <summary>False if the snapshot is worth another try.</summary>
    private bool TrySubmit(Snapshot snapshot, DateTimeOffset arrivedAt, ISnapshotSource source, CancellationToken stopping)
    {
        stopping.ThrowIfCancellationRequested();
        try
        {
            queue.Submit(snapshot.Grid, snapshot.Content.ToArray(), arrivedAt: arrivedAt);
            return true;
        }
        catch (RefusalException refusal)
        {
            log.SnapshotRefused(source.GetType().Name, refusal.Message);
            return !refusal.IsTemporary;
        }
    }
}
