using GridResilience.Host.Runs;
using GridResilience.Host.Settings;
using GridResilience.Host.Tracking;

namespace GridResilience.Host;

/// <summary>The background service. It has nothing to save when it stops, since a stop is no different from a crash.</summary>
internal sealed class GridService(
    IEnumerable<IServiceLoop> loops, RunQueue queue, GridRegistry registry, ServiceSettings settings,
    IHostApplicationLifetime lifetime,
    ILogger<GridService> log) : BackgroundService
{
    public override Task StartAsync(CancellationToken cancellationToken)
    {
        var grids = registry.Grids.Count();
        log.Opened(settings.DataDirectory, grids);
        queue.Resume();
        return base.StartAsync(cancellationToken);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // A host whose start fails disposes of the store without stopping its services, so no work begins before it has started.
        using (var started = CancellationTokenSource.CreateLinkedTokenSource(lifetime.ApplicationStarted, stoppingToken))
            await Task.Delay(Timeout.Infinite, started.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (stoppingToken.IsCancellationRequested) return;
        using var stopping = CancellationTokenSource.CreateLinkedTokenSource(stoppingToken);
        await Task.WhenAll(loops.Select(async loop =>
        {
            try
            {
                await Task.Run(() => loop.RunAsync(stopping.Token), CancellationToken.None);
            }
            catch (OperationCanceledException) when (stopping.IsCancellationRequested)
            {
            }
            catch (Exception fault)
            {
                log.Crashed(fault);
                await stopping.CancelAsync();
                throw;
            }
        }));
    }
}
