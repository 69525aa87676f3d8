using System.Collections.Concurrent;
using System.Globalization;
using System.Text.Json;
using GridResilience.Host.Settings;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;

namespace GridResilience.Host.Delivery;

internal sealed record BrokerMessage(string Topic, string Payload, bool Retained);

/// <summary>Gives why the broker refuses a message, or null if it takes it. Throws if the connection fails.</summary>
internal delegate Task<string?> Publish(BrokerMessage message);

/// <summary>
/// What the service says and hears on the broker's topics, apart from the connection itself. Each connection starts by sending
/// everything, so nothing is queued while the broker is down, and nothing old is sent when it returns.
/// </summary>
internal sealed class ScheduleTopics
{
    public const string AcknowledgementFilter = "gridres/+/ack/+";
    private const int LongestAcknowledgement = 1000, LongestStatus = 100_000;
    private readonly GridRegistry _registry;
    private readonly BulletinFeed _feed;
    private readonly Acknowledgements _acknowledgements;
    private readonly GuardReports _guards;
    private readonly OtherServices _others;
    private readonly ServiceSettings _settings;
    private readonly Recipient _broker;
    private readonly ConcurrentDictionary<string, string?> _refusals = new(GridName.Comparer);

    /// <summary>The grids, as their topics spell them, for which the broker has retained a schedule of this service.</summary>
    private readonly ConcurrentQueue<string> _retained = [];
    private DateTimeOffset _noticeAt;
    private long _sequence;

    public ScheduleTopics(
        GridRegistry registry, BulletinFeed feed, Acknowledgements acknowledgements, GuardReports guards, OtherServices others,
        ServiceSettings settings)
    {
        _guards = guards;
        (_registry, _feed, _acknowledgements, _others, _settings) = (registry, feed, acknowledgements, others, settings);
        _broker = new(grid => settings.For(grid).Deliver && others.StandingOf(grid) != Duplicate.OtherLeads);
    }

    /// <summary>
    /// Where other services and the guards show. Delivery goes on if the broker does not let the service read these.
    /// </summary>
    public static ImmutableArray<string> ServiceFilters { get; } =
        ["gridres/+/schedule", "gridres/+/standby", "gridres/+/status/+"];

    /// <summary>The grids that are left to another service.</summary>
    public IEnumerable<GridStatus> StandingBy => _registry.Grids
        .Where(status => status.Settings.Deliver && _others.StandingOf(status.Grid.Name) == Duplicate.OtherLeads);

    public void Connected()
    {
        _broker.RepeatAll();
        _others.Reconnected();
    }

    public async Task SendDueAsync(Publish publish)
    {
        await _feed.SendDueAsync(_broker, bulletin => SendAsync(bulletin, publish));
        await _guards.SendDueAsync(publish);
        while (_retained.TryDequeue(out var spelling))
        {
            var isServed = _registry.Find(spelling) is { Settings.Deliver: true, InForce: not null } status
                && Spellings(status.Grid.Name).Contains(spelling);
            if (!isServed && _others.StandingOf(spelling) != Duplicate.OtherLeads) await publish(Of(_feed.Withdrawal(spelling)));
        }
        var standing = StandingBy.ToList();
        if (standing is not [var first, ..] || (first.Now - _noticeAt).Duration() < OtherServices.NoticeInterval) return;
        _noticeAt = first.Now;
        foreach (var status in standing)
            await publish(new($"gridres/{status.Grid.Name}/standby", ServiceJson.Write(_others.Own), Retained: false));
    }

    /// <summary>A retained acknowledgement or notice does not show that its sender is there now.</summary>
    public void Take(BrokerMessage message)
    {
        switch (message.Topic.Split('/'))
        {
            case [_, var grid, "schedule"] when GridName.IsValid(grid):
                TakeSchedule(grid, message);
                break;
            case [_, var grid, "standby"] when !message.Retained:
                if (Read<Publisher>(message) is { Instance: { } other } && other != _others.Own.Instance)
                    _others.HearStandby(grid);
                break;
            case [_, var grid, "status", var bus] when !message.Retained && message.Payload.Length <= LongestStatus
                && long.TryParse(bus, NumberStyles.None, CultureInfo.InvariantCulture, out var number):
                if (Read<Status>(message) is { Guard: { } report } status) _guards.Take(grid, number, report, status.DesignId);
                break;
            case [_, var grid, "ack", var bus] when !message.Retained && message.Payload.Length <= LongestAcknowledgement
                && long.TryParse(bus, NumberStyles.None, CultureInfo.InvariantCulture, out var number):
                // What cannot be read acknowledges nothing, and the alarm for a missing answer names the bus.
                if (Read<Answer>(message) is { Change: { } change } answer)
                    _acknowledgements.Take(grid, number, change, knowsLeadLag: answer.Understands?.Contains("leadLag") == true);
                break;
        }
    }

    /// <summary>Puts on record what keeps each grid from its actuators. It is known only while the broker is connected.</summary>
    public void Review()
    {
        foreach (var (grid, held) in _others.TakeOver().Where(each => _settings.For(each.Grid).Deliver))
        {
            if (held) _registry.Attempt(() => InheritHold(grid));
            _broker.Repeat(grid);
        }
        _registry.ApplyWhere(status => status.Settings.Deliver && !ReachOf(status).IsSameAs(status.Grid.Reach),
            change => change.Grid = change.Grid with { Reach = ReachOf(change.Status) });
    }

    private static T? Read<T>(BrokerMessage message) where T : class
    {
        try
        {
            return ServiceJson.Read<T?>(message.Payload);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private void InheritHold(string grid) => _registry.Restrict(
        grid, status => status.Grid with { Hold = status.Grid.Hold ?? new("another service", status.Now) },
        change => change.Audit(Actor.Service, AuditAction.Hold, "The service that published this grid before had it held."));

    private Reach ReachOf(GridStatus status)
    {
        var duplicate = _others.StandingOf(status.Grid.Name);
        if (duplicate == Duplicate.OtherLeads) return new() { Duplicate = duplicate };
        var refusal = _refusals.GetValueOrDefault(status.Grid.Name);
        return _acknowledgements.Overdue(status) with { Duplicate = duplicate, Refusal = refusal };
    }

    private void TakeSchedule(string grid, BrokerMessage message)
    {
        var schedule = Read<ScheduleMessage>(message);
        if (message.Retained && schedule is not null && _others.IsOwn(schedule))
        {
            if (schedule.State != GridState.None) _retained.Enqueue(grid);
        }
        else if (schedule?.Publisher?.Instance != _others.Own.Instance)
        {
            if (schedule is not null || message.Payload is "") _others.Hear(grid, schedule, message.Retained);
            // It has taken the place of this service's message.
            if (!message.Retained) _broker.Repeat(grid);
        }
    }

    /// <summary>Names ignore case and topics do not, so both the settings' spelling and the first snapshot's serve.</summary>
    private IEnumerable<string> Spellings(string grid) =>
        _settings.Grids.Keys.Where(name => GridName.Comparer.Equals(name, grid)).Append(grid).Distinct();

    private async Task<bool> SendAsync(Bulletin bulletin, Publish publish)
    {
        _acknowledgements.Expect(bulletin);
        _others.Publishing(bulletin.Grid, leased: bulletin.Edition != Edition.Nothing);
        var refusals = new List<string?>();
        foreach (var spelling in Spellings(bulletin.Grid)) refusals.Add(await publish(Of(bulletin with { Grid = spelling })));
        return (_refusals[bulletin.Grid] = refusals.Contains(null) ? null : refusals[0]) is null;
    }

    private BrokerMessage Of(Bulletin bulletin) => new($"gridres/{bulletin.Grid}/schedule",
        ServiceJson.Write(ScheduleMessage.Of(bulletin, _others.Own, ++_sequence)), Retained: true);

    private sealed record Status(long? DesignId, GuardReport? Guard);

    /// <param name="Change">What the controller quotes.</param>
    /// <param name="Understands">The kinds of gain that it can apply besides plain ones.</param>
    private sealed record Answer(string? Change, string?[]? Understands);
}
