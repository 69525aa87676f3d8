using System.Net;
using GridResilience.Host.Settings;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;
using Microsoft.AspNetCore.Http;

namespace GridResilience.Host.Http;

/// <summary>Server-sent events. A client is only a position in the stored events, so nothing piles up for a slow one.</summary>
internal sealed class EventStream(
    GridRegistry registry, Store store, ServiceSettings settings, Telemetry telemetry, TimeProvider clock,
    IHostApplicationLifetime lifetime, ILogger<EventStream> log)
{
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan WriteLimit = TimeSpan.FromSeconds(10);
    private int _clients;

    public int Clients => _clients;

    public async Task SendAsync(HttpContext context, long? lastEventId)
    {
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, lifetime.ApplicationStopping);
        try
        {
            if (Interlocked.Increment(ref _clients) > settings.Limits.EventClients)
                throw new RefusalException(
                    HttpStatusCode.TooManyRequests, "Too many clients follow the events. Raise Limits:EventClients.");
            // Both are read before the client hears anything, so that no change which it then makes or sees is missed.
            var (position, unstored) = (lastEventId ?? store.Events.LastId, registry.UnstoredChanges);
            context.Response.ContentType = "text/event-stream";
            context.Response.Headers["X-Accel-Buffering"] = "no";
            await WriteAsync(context, Invariant($"retry: 2000\nid: {position}\n\n"), ended.Token);
            await FollowAsync(context, position, unstored, ended.Token);
        }
        catch (OperationCanceledException)
        {
            // The client has left or was dropped, or the service stops.
        }
        finally
        {
            Interlocked.Decrement(ref _clients);
        }
    }

    private async Task FollowAsync(HttpContext context, long position, int unstored, CancellationToken ended)
    {
        while (!ended.IsCancellationRequested)
        {
            var changed = registry.Changed;
            if (unstored != registry.UnstoredChanges)
            {
                unstored = registry.UnstoredChanges;
                await WriteAsync(context, "event: reset\ndata: {}\n\n", ended);
            }
            if (store.Events.Following(position, count: 50) is [.., var last] events)
            {
                var frames = events.Select(one => Invariant($"id: {one.Id}\nevent: {one.Kind}\ndata: {one.Data}\n\n"));
                await WriteAsync(context, string.Concat(frames), ended);
                position = last.Id;
                continue;
            }
            await changed.WaitAsync(Heartbeat, clock, ended).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (!changed.IsCompleted) await WriteAsync(context, ": alive\n\n", ended);
        }
    }

    private async Task WriteAsync(HttpContext context, string text, CancellationToken ended)
    {
        using var limit = new CancellationTokenSource(WriteLimit, clock);
        using var drop = limit.Token.Register(() =>
        {
            log.ClientDropped();
            telemetry.DroppedClients.Inc();
            context.Abort();
        });
        await context.Response.WriteAsync(text, ended);
        await context.Response.Body.FlushAsync(ended);
    }
}
