using System.Text.Json.Serialization;
using GridResilience.Host.Scheduling;

namespace GridResilience.Host.Tracking;

/// <summary>A design that each snapshot is tested on: the options that it was made with, and the latest verdict on it.</summary>
internal sealed record TrackedDesign(string DesignKey, Judgement Judgement)
{
    /// <summary>The buses of all its actuators, live or not.</summary>
    public ImmutableArray<long> Buses { get; init; } = [];

    public static TrackedDesign Of(string designKey, Judgement judgement, GainSheet sheet) =>
        new TrackedDesign(designKey, judgement) { Buses = sheet.Buses() }.Judged(judgement);

    /// <summary>A verdict may name an actuator that has no gain, and was not live before.</summary>
    public TrackedDesign Judged(Judgement verdict) =>
        this with { Judgement = verdict, Buses = [.. Buses.Union(verdict.Actuators)] };
}

/// <summary>The design that should switch, as soon as nothing objects. A rollback stays while it passes.</summary>
internal sealed record Choice(long DesignId, Cycle Cycle, bool IsRollback = false);

/// <summary>A design that waits for an operator, with why it was made and how it differs from the chosen one.</summary>
internal sealed record Proposal(long DesignId, DateTimeOffset At, string Reason, ImmutableArray<string> Changes);

/// <summary>Who holds the fallback by hand, and since when.</summary>
internal sealed record Hold(string By, DateTimeOffset At);

/// <summary>A readable snapshot, and when the grid was last known to be in that state.</summary>
internal sealed record Observation(long RunId, DateTimeOffset At)
{
    /// <summary>The time that its sender gave, if that was ahead of the service's clock.</summary>
    public DateTimeOffset? StatedAt { get; init; }

    /// <summary>What snapshots are ordered by. Their age counts from <see cref="At"/>, which is never ahead.</summary>
    [JsonIgnore]
    public DateTimeOffset OwnTime => StatedAt ?? At;

    public static Observation Of(long runId, DateTimeOffset ownTime, DateTimeOffset now) =>
        ownTime > now ? new(runId, now) { StatedAt = ownTime } : new(runId, ownTime);
}

/// <summary>All that is known about a grid at present. The store holds it as JSON.</summary>
internal sealed record GridRecord(string Name)
{
    public bool IsDamping { get; init; }

    /// <summary>When this last changed. A clock that reads earlier has been set back.</summary>
    public DateTimeOffset AsOf { get; init; }

    public Timeline Timeline { get; init; } = Timeline.Empty;

    /// <summary>
    /// Those in force, announced, chosen or proposed. Every verdict is of the checked run's snapshot, or later.
    /// </summary>
    public ImmutableDictionary<long, TrackedDesign> Designs { get; init; } = ImmutableDictionary<long, TrackedDesign>.Empty;

    public Choice? Chosen { get; init; }

    public Proposal? Proposal { get; init; }

    public Hold? Hold { get; init; }

    /// <summary>Null for a grid that has not been measured.</summary>
    public MeterRecord? Meter { get; init; }

    public Handshake Handshake { get; init; } = new();

    public Reach Reach { get; init; } = new();

    public GuardRecord Guards { get; init; } = new();

    /// <summary>
    /// The actuators that may hold gains. A controller keeps its fallback gain for good, so one stays here after its design has
    /// gone, until it acknowledges a schedule that gives it none.
    /// </summary>
    public ImmutableArray<long> Holders { get; init; } = [];

    /// <summary>Those of them at which no actuator can act on the checked snapshot.</summary>
    public ImmutableArray<long> DeadHolders { get; init; } = [];

    /// <summary>Why the links last went off, until they are on again.</summary>
    public Objection? FellBackFor { get; init; }

    /// <summary>The newest readable snapshot, by its own time.</summary>
    public Observation? Latest { get; init; }

    /// <summary>Since when some snapshot has waited for its verdict.</summary>
    public DateTimeOffset? WaitingSince { get; init; }

    public Doubt? Doubt { get; init; }

    /// <summary>The latest run that reached a verdict.</summary>
    public long? CheckedRunId { get; init; }

    /// <summary>The time of that run's snapshot, or of the last that was equal to it.</summary>
    public DateTimeOffset? SnapshotAt { get; init; }

    /// <summary>The run whose network a snapshot must resemble to pass for this grid.</summary>
    public long? ReferenceRunId { get; init; }

    /// <summary>The models that units are known to have. Null until a snapshot has been joined to them.</summary>
    public KnownModels? Models { get; init; }

    /// <summary>Those of the snapshot that is held for its lost models, which an operator may accept.</summary>
    public KnownModels? HeldModels { get; init; }

    /// <summary>The hash of the last file of dynamics that a run has used.</summary>
    public string? DynamicsSha256 { get; init; }

    /// <summary>The hash of the last snapshot that a design was tried for, which would give the same design again.</summary>
    public string? DesignedFor { get; init; }

    /// <summary>The outages whose flow diverges on the checked snapshot.</summary>
    public ImmutableArray<string> Diverged { get; init; } = [];

    /// <summary>Those of them that converged on an earlier snapshot.</summary>
    public ImmutableArray<string> NewlyDiverged { get; init; } = [];

    public int Islands { get; init; }

    /// <summary>The fewest that the grid has had; null before its first snapshot, and when it is rebuilt.</summary>
    public int? UsualIslands { get; init; }

    /// <summary>Of the latest study of a damping grid, whether or not its design was used.</summary>
    public DampingFigures? Damping { get; init; }

    /// <summary>Of the same study. It counts while no design in force has a verdict that says more.</summary>
    public Instability? Instability { get; init; }

    /// <summary>Why the newest run to finish failed, if it did.</summary>
    public string? Failure { get; init; }

    public long FailedRunId { get; init; }

    /// <summary>The design that a new one has to beat.</summary>
    public long? Incumbent() => Proposal?.DesignId ?? Chosen?.DesignId;

    /// <summary>The holders that must answer. A verdict on a design that uses the bus knows best whether it is live.</summary>
    public IEnumerable<long> LiveHolders() => Holders.Where(bus =>
    {
        var users = Designs.Values.Where(design => design.Buses.Contains(bus) && !design.Judgement.Actuators.IsEmpty).ToList();
        return users is [] ? !DeadHolders.Contains(bus) : users.Exists(design => design.Judgement.Actuators.Contains(bus));
    });

    /// <summary>Whether the chosen design has no use for the actuator at a bus.</summary>
    public bool Drops(long bus) => Chosen is not { } chosen || !Designs[chosen.DesignId].Buses.Contains(bus);

    /// <summary>The designs to verify, with the one in force first.</summary>
    public ImmutableArray<long> Watched(DateTimeOffset now) =>
        [.. Timeline.DesignsFrom(now).Union(new[] { Chosen?.DesignId, Proposal?.DesignId }.OfType<long>())];

    /// <summary>Whether the latest snapshot gets no verdict unless someone accepts it as the grid's true state.</summary>
    public bool AwaitsAcceptance() => Doubt is { } doubt && doubt.FromRunId == Latest?.RunId
        && (doubt.Objection.Cause == Cause.Foreign || (doubt.Objection.Cause == Cause.Model && HeldModels is not null));

    /// <summary>Takes a verdict, unless the design has been retired meanwhile.</summary>
    public GridRecord Judged(long designId, Judgement judgement) => Designs.TryGetValue(designId, out var design)
        ? this with { Designs = Designs.SetItem(designId, design.Judged(judgement)) }
        : this;

    public GridRecord Doubted(Doubt doubt) => this with { Doubt = Doubt?.And(doubt) ?? doubt };

    /// <summary>Takes what a verdict on the checked snapshot says about the grid itself.</summary>
    public GridRecord Studied(Judgement verdict) => this with
    {
        Diverged = verdict.Diverged,
        NewlyDiverged = Designs.IsEmpty ? [] : [.. verdict.Diverged.Except(Diverged.Except(NewlyDiverged))],
        Damping = verdict.Damping,
        Instability = verdict.Instability,
    };

    public GridRecord Failed(long runId, string reason) =>
        runId < FailedRunId ? this : this with { Failure = reason, FailedRunId = runId };

    public GridRecord Succeeded(long runId) => runId < FailedRunId ? this : this with { Failure = null };
}
