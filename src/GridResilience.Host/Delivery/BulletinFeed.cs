using GridResilience.Host.Settings;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;
using Microsoft.Data.Sqlite;

namespace GridResilience.Host.Delivery;

/// <summary>Keeps recipients up to date, and their leases running. Each remembers what it has, and so needs no queue.</summary>
internal sealed class BulletinFeed(GridRegistry registry, Store store, ServiceSettings settings, TimeProvider clock)
{
    /// <summary>Leases, retries, and a state that a full disk keeps from being committed all come with time alone.</summary>
    public static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);

    /// <summary>Does a round of sending at each change and each tick, until it is cancelled or the round throws.</summary>
    public async Task RunAsync(Func<Task> round, CancellationToken cancellation)
    {
        using var timer = new PeriodicTimer(Tick, clock);
        var tick = timer.WaitForNextTickAsync(cancellation).AsTask();
        while (true)
        {
            var changed = registry.Changed;
            await round();
            if (await Task.WhenAny(changed, tick) == tick && await tick) tick = timer.WaitForNextTickAsync(cancellation).AsTask();
        }
    }

    /// <summary>Sends what the recipient lacks. <paramref name="send"/> gives false to get the bulletin again.</summary>
    public async Task SendDueAsync(Recipient recipient, Func<Bulletin, Task<bool>> send)
    {
        foreach (var grid in recipient.Grids(registry.Grids.Select(status => status.Grid.Name)))
            if (Due(grid, recipient) is { } bulletin) await recipient.SendAsync(bulletin, send);
    }

    /// <summary>The bulletin that takes a grid's schedule back.</summary>
    public Bulletin Withdrawal(string grid) => Of(Absent(grid), Edition.Nothing, ImmutableDictionary<long, string>.Empty);

    private GridStatus Absent(string grid) => new(new(grid), clock.GetUtcNow(), settings.For(grid));

    private Bulletin Of(GridStatus status, Edition edition, ImmutableDictionary<long, string> designs) =>
        new(status.Grid.Name, edition, store.History.Id, status.Now, status.ValidUntil, designs);

    private Bulletin? Due(string grid, Recipient recipient)
    {
        var status = registry.Find(grid) ?? Absent(grid);
        var (timeline, offer) = (status.Grid.Timeline, status.Grid.Handshake.Offer);
        var isHeld = status.Grid.Hold is not null || status.Grid.Meter?.StandDown is not null;
        var edition = status.InForce is null ? Edition.Nothing : new(status.State, timeline, offer, isHeld);
        if (!recipient.Lacks(edition, status)) return null;
        try
        {
            var designs = timeline.DesignsFrom(status.Now).Union(offer is null ? [] : [offer.DesignId])
                .ToImmutableDictionary(id => id, id => store.Designs.Document(id));
            // A design is missing only if its grid has just been deleted, and that is another change.
            return designs.ContainsValue(null) ? null : Of(status, edition, designs!);
        }
        catch (SqliteException fault)
        {
            registry.Report(fault);
            return null;
        }
    }
}
