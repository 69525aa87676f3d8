using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;
using Microsoft.Data.Sqlite;

namespace GridResilience.Host.Runs;

/// <summary>Works off the queue: one run at a time for each grid, and all grids side by side.</summary>
internal sealed class Dispatcher(Ledger ledger, Store store, RunWorker worker, TimeProvider clock) : IChore
{
    public async Task RunAsync(CancellationToken stopping)
    {
        var working = new Dictionary<string, Task>(GridName.Comparer);
        while (!stopping.IsCancellationRequested)
        {
            var changed = ledger.Changed;
            foreach (var (grid, task) in working.Where(entry => entry.Value.IsCompleted).ToList())
            {
                working.Remove(grid);
                await task;
            }
            await DespiteStoreFaults(() => { StartWaiting(working, stopping); return Task.CompletedTask; }, stopping);
            Task woken = Task.WhenAny([changed, .. working.Values]).WaitAsync(stopping);
            await woken.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        await Task.WhenAll(working.Values);
    }

    private void StartWaiting(Dictionary<string, Task> working, CancellationToken stopping)
    {
        foreach (var run in store.Runs.Unfinished().Where(run => !working.ContainsKey(run.Grid)))
            working[run.Grid] = DespiteStoreFaults(() => worker.WorkAsync(run, stopping), stopping);
    }

    /// <summary>A run that the store interrupts stays unfinished, and starts over.</summary>
    private async Task DespiteStoreFaults(Func<Task> work, CancellationToken stopping)
    {
        while (true)
        {
            try
            {
                await work();
                return;
            }
            catch (SqliteException fault)
            {
                ledger.Report(fault);
                await Task.Delay(IChore.RetryDelay, clock, stopping);
            }
        }
    }
}
