using GridResilience.Host.Scheduling;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;

namespace GridResilience.Host.Delivery;

/// <summary>An actuator's last acknowledgement, and whether that was of the latest change.</summary>
internal sealed record ActuatorView(long Bus, DateTimeOffset? HeardAt, bool Current, bool Silent)
{
    /// <summary>Whether it has missed a change that it should have acknowledged by now.</summary>
    public bool Behind { get; init; }

    /// <summary>Whether the chosen design does not use it. It is listed for as long as it may hold earlier gains.</summary>
    public bool Dropped { get; init; }

    /// <summary>What its guard last reported; null while that is idle.</summary>
    public GuardReport? Guard { get; init; }

    /// <summary>What its guard has done, in words; null if there is nothing to reset.</summary>
    public string? GuardText { get; init; }
}

/// <summary>
/// What each actuator has answered, against what was sent. The first answer to each change goes on record, and renewals do not.
/// </summary>
internal sealed class Acknowledgements(GridRegistry registry)
{
    /// <summary>The time for an answer, while no links are on beside the gains that the actuator may have kept.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);
    private readonly Lock _gate = new();
    private readonly Dictionary<string, Account> _accounts = new(GridName.Comparer);

    public List<ActuatorView> Of(GridStatus status)
    {
        var grid = status.Grid;
        var latest = Handshake.NameOf(grid.Timeline, grid.Handshake.Offer);
        // A design that is only proposed has been sent to nobody.
        var buses = grid.Designs.Where(design => design.Key != grid.Proposal?.DesignId)
            .SelectMany(design => design.Value.Judgement.Actuators).Where(bus => !status.Settings.Deliver || !grid.Drops(bus));
        lock (_gate)
        {
            var answers = _accounts.GetValueOrDefault(grid.Name)?.Answers ?? [];
            return [.. from bus in buses.Union(grid.LiveHolders()).Union(grid.Guards.Buses()).Order()
                       let last = answers.GetValueOrDefault(bus)
                       select new ActuatorView(bus, last?.At, last?.Change == latest, grid.Reach.Silent.Contains(bus))
                       {
                           Behind = grid.Reach.Behind.Contains(bus),
                           Dropped = grid.Drops(bus),
                           Guard = grid.Guards.Reports.GetValueOrDefault(bus),
                           GuardText = grid.Guards.Describe(bus),
                       }];
        }
    }

    /// <summary>Notes a bulletin before it goes out, and by when each actuator must have answered it.</summary>
    public void Expect(Bulletin bulletin)
    {
        var (timeline, now) = (bulletin.Edition.Timeline, bulletin.IssuedAt);
        lock (_gate)
        {
            if (!_accounts.Remove(bulletin.Grid, out var account)) account = new(timeline, default, now, []);
            if (timeline.Segments.IsEmpty) return;
            _accounts[bulletin.Grid] = account with
            {
                Timeline = timeline,
                ValidUntil = bulletin.ValidUntil,
                LeadLag = [.. bulletin.Designs.Where(design => GainSheet.Of(design.Value).LeadLagGainsMwPerHz is not null)
                    .Select(design => design.Key)],
            };
            if (Handshake.NameOf(timeline, offer: null) == Handshake.NameOf(account.Timeline, offer: null)) return;
            var differs = timeline.FirstDifference(account.Timeline, now);
            var due = differs is { } time && (time > now || !timeline.At(now)!.Fallback) ? time : now + Patience;
            foreach (var (bus, answer) in account.Answers.ToList())
                account.Answers[bus] = answer with { DueAt = answer.DueAt < due ? answer.DueAt : due };
        }
    }

    /// <summary>
    /// Ignores a bus that neither holds gains nor is offered any. A controller that does not say that it knows lead-lag gains
    /// acknowledges no change to a design that has them.
    /// </summary>
    public void Take(string grid, long bus, string change, bool knowsLeadLag = false)
    {
        if (registry.Find(grid) is not { Settings.Deliver: true, Grid: var record } status) return;
        if (!record.Holders.Contains(bus) && record.Drops(bus)) return;
        bool isNews;
        lock (_gate)
        {
            if (!_accounts.TryGetValue(grid, out var account)) return;
            var before = account.Answers.GetValueOrDefault(bus);
            var understood = knowsLeadLag ? change : Handshake.Without(change, account.LeadLag);
            if (understood != change) account.PlainOnly.Add(bus);
            else if (knowsLeadLag) account.PlainOnly.Remove(bus);
            change = understood;
            isNews = before?.Change != change && change == Handshake.NameOf(record.Timeline, record.Handshake.Offer);
            // One that goes back to an earlier schedule is overdue at once.
            account.Answers[bus] = Handshake.Quotes(change, account.Timeline)
                ? new(status.Now, change, account.ValidUntil, DueAt: null)
                : new(status.Now, change, before?.LeaseEnd, before is null ? status.Now + Patience : before.DueAt ?? status.Now);
        }
        if (!isNews && ReferenceEquals(Rollout.Acknowledged(status, bus, change), record)) return;
        registry.Attempt(() => registry.Apply(grid, edit =>
        {
            edit.Grid = Rollout.Acknowledged(edit.Status, bus, change);
            if (isNews) edit.Audit(new(Invariant($"actuator {bus}")), AuditAction.Acknowledge, $"Change {change}.");
        }));
    }

    /// <summary>The live actuators whose lease has run out, and those that are late with the present schedule.</summary>
    public Reach Overdue(GridStatus status)
    {
        var (grid, now, settings) = status;
        var (live, linksOn) = (grid.LiveHolders().ToList(), status.InForce is { Fallback: false });
        lock (_gate)
        {
            if (!_accounts.TryGetValue(grid.Name, out var account)) return new();
            bool IsSilent(long bus) => account.Answers.GetValueOrDefault(bus)?.LeaseEnd is { } end
                ? now >= (linksOn ? end : end + Patience)
                : linksOn || grid.Reach.Silent.Contains(bus) || now >= account.Since.AddSeconds(settings.LeaseSeconds);
            bool IsBehind(long bus) => now >= account.Answers.GetValueOrDefault(bus)?.DueAt;
            return new()
            {
                Silent = [.. live.Where(IsSilent)],
                Behind = [.. live.Where(IsBehind)],
                PlainOnly = [.. account.PlainOnly],
            };
        }
    }

    /// <summary>The schedule and the lease that a grid's actuators were last sent, and their answers since the first.</summary>
    private sealed record Account(
        Timeline Timeline, DateTimeOffset ValidUntil, DateTimeOffset Since, Dictionary<long, Answer> Answers)
    {
        /// <summary>The designs that were last sent and have lead-lag gains.</summary>
        public ImmutableArray<long> LeadLag { get; init; } = [];

        /// <summary>The actuators that have answered such a design without saying that they understand it.</summary>
        public SortedSet<long> PlainOnly { get; } = [];
    }

    /// <param name="At">When the actuator last answered.</param>
    /// <param name="Change">What it quoted.</param>
    /// <param name="LeaseEnd">The end of the last lease that it is known to hold.</param>
    /// <param name="DueAt">By when it must acknowledge the present schedule; null if it has.</param>
    private sealed record Answer(DateTimeOffset At, string Change, DateTimeOffset? LeaseEnd, DateTimeOffset? DueAt);
}
