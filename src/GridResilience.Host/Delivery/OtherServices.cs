using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;

namespace GridResilience.Host.Delivery;

/// <summary>
/// Settles who publishes a grid that several services have. Whoever finds another's lease on the broker stands by until that
/// ends. Of two that both publish already, the one that started first goes on.
/// </summary>
internal sealed class OtherServices(Store store, TimeProvider clock)
{
    public static readonly TimeSpan NoticeInterval = TimeSpan.FromSeconds(2);

    /// <summary>A lease that ends with its data is renewed only at its end, and a notice may be late.</summary>
    private static readonly TimeSpan Slack = TimeSpan.FromSeconds(5);
    private const double LongestLeaseSeconds = 365 * 86_400;
    private readonly Lock _gate = new();
    private readonly Dictionary<string, Lease> _leaders = new(GridName.Comparer);
    private readonly Dictionary<string, DateTimeOffset> _standbysUntil = new(GridName.Comparer);
    private readonly HashSet<string> _published = new(GridName.Comparer);

    public Publisher Own { get; } = new(store.History.FirstId, Guid.NewGuid().ToString("N"), clock.GetUtcNow());

    /// <summary>Whether another service publishes any grid at all.</summary>
    public bool AnyLeads
    {
        get { lock (_gate) return _leaders.Count > 0; }
    }

    public Duplicate StandingOf(string grid)
    {
        lock (_gate)
        {
            return _leaders.ContainsKey(grid) ? Duplicate.OtherLeads
                : clock.GetUtcNow() < _standbysUntil.GetValueOrDefault(grid) ? Duplicate.ThisLeads
                : Duplicate.None;
        }
    }

    /// <summary>Notes that this service has given the grid a lease, or has taken its schedule back.</summary>
    public void Publishing(string grid, bool leased)
    {
        lock (_gate) _ = leased ? _published.Add(grid) : _published.Remove(grid);
    }

    /// <summary>Whether a message that the broker has retained is this service's, from this start or an earlier one.</summary>
    public bool IsOwn(ScheduleMessage retained) => (retained.Publisher?.Id ?? retained.History) == Own.Id;

    /// <summary>Takes another's schedule, or with null its removal from the broker.</summary>
    public void Hear(string grid, ScheduleMessage? message, bool retained)
    {
        var now = clock.GetUtcNow();
        lock (_gate)
        {
            if (message is null or { State: GridState.None })
            {
                _leaders.Remove(grid);
                return;
            }
            if (retained && message.ValidUntil <= now) return;
            var seconds = Math.Clamp((message.ValidUntil - message.IssuedAt).TotalSeconds, 0, LongestLeaseSeconds);
            var length = TimeSpan.FromSeconds(seconds) + Slack;
            var end = retained && message.IssuedAt < now ? message.IssuedAt + length : now + length;
            if (_published.Contains(grid) && Outranks(message.Publisher))
            {
                _standbysUntil[grid] = end;
                return;
            }
            _published.Remove(grid);
            if (!(retained && _leaders.ContainsKey(grid))) _leaders[grid] = new(length, end, message.Held);
        }
    }

    /// <summary>Takes a notice that another service stands by for a grid.</summary>
    public void HearStandby(string grid)
    {
        lock (_gate)
        {
            if (_published.Contains(grid)) _standbysUntil[grid] = clock.GetUtcNow() + NoticeInterval + Slack;
        }
    }

    /// <summary>A leader that could not be heard while the broker was away gets a whole lease in which to come back.</summary>
    public void Reconnected()
    {
        lock (_gate)
        {
            foreach (var (grid, lease) in _leaders.ToList())
                _leaders[grid] = lease with { End = clock.GetUtcNow() + lease.Length };
        }
    }

    /// <summary>Forgets the leaders whose lease has ended, and gives their grids, each with whether it was held.</summary>
    public List<(string Grid, bool Held)> TakeOver()
    {
        lock (_gate)
        {
            var ended = _leaders.Where(leader => leader.Value.End <= clock.GetUtcNow()).ToList();
            foreach (var (grid, _) in ended) _leaders.Remove(grid);
            return ended.ConvertAll(leader => (leader.Key, leader.Value.Held));
        }
    }

    /// <summary>A version that names no publisher cannot stand by, and the controllers keep to the one that they have.</summary>
    private bool Outranks(Publisher? other) => other is null || Own.StartedAt < other.StartedAt
        || (Own.StartedAt == other.StartedAt && string.CompareOrdinal(Own.Instance, other.Instance) < 0);

    private sealed record Lease(TimeSpan Length, DateTimeOffset End, bool Held);
}
