using GridResilience.Host.Scheduling;
using GridResilience.Host.Settings;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;

namespace GridResilience.Host.Feeds;

/// <summary>Keeps each of the integrator's receivers up to date. It remembers what each has, and so needs no queue.</summary>
internal sealed class ScheduleSender(
    IEnumerable<IScheduleReceiver> receivers, Ledger ledger, Store store, ServiceSettings settings, Telemetry telemetry,
    TimeProvider clock, ILogger<ScheduleSender> log) : IChore
{
    private static readonly TimeSpan CallLimit = TimeSpan.FromSeconds(30);
    private static readonly Edition Nothing = new(GridState.None, Timeline.Empty);

    public Task RunAsync(CancellationToken stopping) =>
        Task.WhenAll(receivers.Select(receiver => ServeAsync(receiver, stopping)));

    private async Task ServeAsync(IScheduleReceiver receiver, CancellationToken stopping)
    {
        var sent = new Dictionary<string, Edition>(GridName.Comparer);
        // Without this wake-up, a receiver would miss a retry, and a state that a full disk keeps from being committed.
        using var timer = new PeriodicTimer(IChore.RetryDelay, clock);
        var tick = timer.WaitForNextTickAsync(stopping).AsTask();
        while (true)
        {
            var changed = ledger.Changed;
            foreach (var grid in ledger.Grids.Select(grid => grid.Name).Union(sent.Keys, GridName.Comparer).ToList())
            {
                var edition = EditionOf(grid);
                if (edition != sent.GetValueOrDefault(grid, Nothing) && await TrySendAsync(receiver, grid, edition, stopping))
                    sent[grid] = edition;
            }
            if (await Task.WhenAny(changed, tick) == tick && await tick) tick = timer.WaitForNextTickAsync(stopping).AsTask();
        }
    }

    private Edition EditionOf(string grid) =>
        ledger.Find(grid) is { } record ? new(record.StateAt(clock.GetUtcNow(), settings.For(grid)), record.Timeline) : Nothing;

    private async Task<bool> TrySendAsync(IScheduleReceiver receiver, string grid, Edition edition, CancellationToken stopping)
    {
        var name = receiver.GetType().Name;
        using var limit = new CancellationTokenSource(CallLimit, clock);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(limit.Token, stopping);
        using var hung = limit.Token.Register(() => { log.ReceiverHangs(name, grid); telemetry.ReceiverFailures.Inc(); });
        try
        {
            var designs = edition.Timeline.DesignsFrom(clock.GetUtcNow())
                .ToImmutableDictionary(id => id, id => store.Designs.Document(id)!);
            var (schedule, token) = (new GridSchedule(grid, edition.State, edition.Timeline, designs), either.Token);
            await OwnThread.Run(() => receiver.ReceiveAsync(schedule, token), stopping).Unwrap().WaitAsync(stopping);
            return true;
        }
        catch (Exception fault)
        {
            stopping.ThrowIfCancellationRequested();
            log.ReceiverFailed(fault, name, grid);
            if (!limit.IsCancellationRequested) telemetry.ReceiverFailures.Inc();
            return false;
        }
    }

    private sealed record Edition(GridState State, Timeline Timeline);
}
