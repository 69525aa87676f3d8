using GridResilience.Host.Scheduling;
using GridResilience.Host.Settings;

namespace GridResilience.Host.Tracking;

/// <summary>A grid at one instant, as <see cref="FailSafe.Enforce"/> has left it.</summary>
internal sealed record GridStatus(GridRecord Grid, DateTimeOffset Now, GridSettings Settings)
{
    public Segment? InForce => Grid.Timeline.At(Now);

    /// <summary>The latest verdict on the design in force.</summary>
    public Judgement? Verdict => InForce is { } segment ? Grid.Designs.GetValueOrDefault(segment.DesignId)?.Judgement : null;

    /// <summary>The chosen design, while it is neither in force, announced nor offered.</summary>
    public long? Waiting => Grid.Chosen is { DesignId: var id } && Grid.Handshake.Offer?.DesignId != id
        && !Grid.Timeline.DesignsFrom(Now).Contains(id) ? id : null;

    public Instability? Instability => Verdict is { Damping: not null } verdict ? verdict.Instability : Grid.Instability;

    /// <summary>Whether the fallback is on, and leaves a mode growing that the links may have damped.</summary>
    public bool GrowsInFallback => InForce is { Fallback: true } && Verdict?.Damping?.IntactInFallback < 0;

    /// <summary>A grid with no design has no verdict to grow old.</summary>
    public DateTimeOffset? SnapshotAt => Grid.Designs.IsEmpty ? null : Grid.SnapshotAt;

    public bool IsStale => Now >= StaleAt;

    public Objection Staleness => new(Cause.Stale,
        Invariant($"The last usable snapshot is from {SnapshotAt:u}, which is too old to say whether the design is secure."));

    public GridState State => InForce switch
    {
        null => GridState.None,
        _ when IsStale && Verdict is { Secure: true } => GridState.Stale,
        { Fallback: true } => GridState.Insecure,
        _ => GridState.Secure,
    };

    /// <summary>The end of a lease given now. It never outlasts the data behind the verdict.</summary>
    public DateTimeOffset ValidUntil
    {
        get
        {
            var end = Now.AddSeconds(Settings.LeaseSeconds);
            return !Settings.SwitchWhenStale && StaleAt > Now && StaleAt < end ? StaleAt.Value : end;
        }
    }

    private DateTimeOffset? StaleAt => SnapshotAt?.AddSeconds(Settings.StaleSeconds);
}
