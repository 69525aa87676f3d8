using GridResilience.Host.Scheduling;
using GridResilience.Host.Settings;

namespace GridResilience.Host.Tracking;

/// <summary>A grid as the routes and events show it.</summary>
/// <param name="Name">The grid's name.</param>
/// <param name="State">What is known about the design in force.</param>
/// <param name="Complete">Whether the verdict covers every contingency.</param>
/// <param name="SnapshotAt">The time of the snapshot behind the verdict.</param>
/// <param name="AgeSeconds">The time since then.</param>
/// <param name="Design">The design in force.</param>
/// <param name="Pending">The next change that is announced.</param>
/// <param name="Verdict">The last verdict on the design in force. The state says whether that still holds.</param>
/// <param name="Failure">Why the last run failed, if it did.</param>
internal sealed record GridView(
    string Name, GridState State, bool? Complete, DateTimeOffset? SnapshotAt, double? AgeSeconds,
    DesignView? Design, DesignView? Pending, Judgement? Verdict, string? Failure)
{
    /// <summary><c>angle</c> or <c>damping</c>.</summary>
    public required string Kind { get; init; }

    public ApprovalMode Approval { get; init; }

    /// <summary>Null while the links are on.</summary>
    public FallbackView? Fallback { get; init; }

    public Hold? Hold { get; init; }

    /// <summary>What the mode meter has found; null for a grid with no PMU streams.</summary>
    public MeterRecord? Meter { get; init; }

    public ProposalView? Proposal { get; init; }

    /// <summary>A change that waits for the actuators' acknowledgements.</summary>
    public DesignView? Offered { get; init; }

    /// <summary>A design that is chosen and not yet announced or offered, as during a hold.</summary>
    public long? WaitingDesignId { get; init; }

    /// <summary>Whether the latest snapshot is held as another network's.</summary>
    public bool Foreign { get; init; }

    /// <summary>Whether <c>rebuild</c> would accept the latest snapshot: another network's, or one with lost models.</summary>
    public bool AwaitsAcceptance { get; init; }

    /// <summary>Whether a mode of a damping grid grows, as the grid stands or after an outage.</summary>
    public bool Unstable { get; init; }

    public int Islands { get; init; }

    public static GridView Of(GridStatus status)
    {
        var (grid, now, settings) = status;
        var segments = grid.Timeline.From(now).Take(2).Select(DesignView.Of).ToList();
        return new(
            grid.Name, status.State, status.Verdict?.Complete, status.SnapshotAt, (now - status.SnapshotAt)?.TotalSeconds,
            segments.ElementAtOrDefault(0), segments.ElementAtOrDefault(1), status.Verdict, grid.Failure)
        {
            Kind = settings.Kind,
            Approval = settings.Approval,
            Fallback = FallbackView.Of(status),
            Hold = grid.Hold,
            Meter = grid.Meter ?? (settings.Pmu is null ? null : new()),
            Proposal =
                grid.Proposal is var (id, at, reason, changes) ? new(id, at, reason, changes, grid.Designs[id].Judgement) : null,
            Offered = grid.Handshake.Offer is { } offer ? DesignView.Of(offer) : null,
            WaitingDesignId = status.Waiting,
            Foreign = grid.Doubt?.Objection.Cause == Cause.Foreign,
            AwaitsAcceptance = grid.AwaitsAcceptance(),
            Unstable = status.Instability?.GrowthPerSecond is not null || status.GrowsInFallback,
            Islands = grid.Islands,
        };
    }
}

/// <summary>A design's place in the schedule. Period n starts at epoch + n·period.</summary>
internal sealed record DesignView(
    long Id, DateTimeOffset From, bool Fallback, DateTimeOffset Epoch, double PeriodSeconds, ImmutableArray<double> DwellSeconds,
    ControlGain FallbackGain)
{
    public static DesignView Of(Segment segment) => new(
        segment.DesignId, segment.Start, segment.Fallback, segment.Epoch, segment.Cycle.PeriodSeconds, segment.Cycle.DwellSeconds,
        segment.FallbackGain);
}

/// <summary>A design that waits for approval, with its verdict on the latest snapshot.</summary>
internal sealed record ProposalView(long Id, DateTimeOffset At, string Reason, ImmutableArray<string> Changes, Judgement Verdict);
