using GridResilience.Host.Settings;
using GridResilience.Host.Tracking;

namespace GridResilience.Host.Delivery;

/// <summary>Serves the integrator's receivers, each apart from the others and with the kind of gains that it is for.</summary>
internal sealed class ScheduleSender(
    IEnumerable<IScheduleReceiver> angleReceivers, IEnumerable<IDampingScheduleReceiver> dampingReceivers, BulletinFeed feed,
    ServiceSettings settings, Telemetry telemetry, TimeProvider clock, ILogger<ScheduleSender> log) : IServiceLoop
{
    private static readonly TimeSpan CallLimit = TimeSpan.FromSeconds(30);

    public Task RunAsync(CancellationToken stopping)
    {
        Task Serve(object receiver, bool damping, Func<Bulletin, CancellationToken, Task> call)
        {
            var (recipient, name) = (new Recipient(grid => settings.For(grid).IsDamping == damping), receiver.GetType().Name);
            return feed.RunAsync(
                () => feed.SendDueAsync(recipient, bulletin => TrySendAsync(name, call, bulletin, stopping)), stopping);
        }
        return Task.WhenAll(
        [
            .. angleReceivers.Select(one =>
                Serve(one, damping: false, (bulletin, token) => one.ReceiveAsync(new(bulletin), token))),
            .. dampingReceivers.Select(one =>
                Serve(one, damping: true, (bulletin, token) => one.ReceiveAsync(new(bulletin), token))),
        ]);
    }

    private async Task<bool> TrySendAsync(
        string name, Func<Bulletin, CancellationToken, Task> call, Bulletin bulletin, CancellationToken stopping)
    {
        using var limit = new CancellationTokenSource(CallLimit, clock);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(limit.Token, stopping);
        using var hung =
            limit.Token.Register(() => { log.ReceiverHangs(name, bulletin.Grid); telemetry.ReceiverFailures.Inc(); });
        try
        {
            var token = either.Token;
            await OwnThread.Run(() => call(bulletin, token), stopping).Unwrap().WaitAsync(stopping);
            return true;
        }
        catch (Exception fault)
        {
            stopping.ThrowIfCancellationRequested();
            log.ReceiverFailed(fault, name, bulletin.Grid);
            if (!limit.IsCancellationRequested) telemetry.ReceiverFailures.Inc();
            return false;
        }
    }
}
