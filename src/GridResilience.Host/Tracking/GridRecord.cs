using GridResilience.Host.Scheduling;
using GridResilience.Host.Settings;

namespace GridResilience.Host.Tracking;

/// <summary>A design in force or announced: the options that it was made with, and the latest verdict on it.</summary>
internal sealed record TrackedDesign(string DesignKey, Judgement Judgement);

/// <summary>All that is known about a grid at present, and the rules by which it changes. The store holds it as JSON.</summary>
internal sealed record GridRecord(string Name)
{
    public Timeline Timeline { get; init; } = Timeline.Empty;

    public ImmutableDictionary<long, TrackedDesign> Designs { get; init; } = ImmutableDictionary<long, TrackedDesign>.Empty;

    /// <summary>
    /// The latest run that reached a verdict. A bad snapshot says nothing about the grid, so it does not count.
    /// </summary>
    public long? CheckedRunId { get; init; }

    /// <summary>When that run's snapshot last arrived.</summary>
    public DateTimeOffset? SnapshotAt { get; init; }

    /// <summary>The outages whose flow diverges on that snapshot.</summary>
    public ImmutableArray<string> Diverged { get; init; } = [];

    /// <summary>Those of them that converged on an earlier snapshot.</summary>
    public ImmutableArray<string> NewlyDiverged { get; init; } = [];

    /// <summary>Why the last run to finish failed, if it did.</summary>
    public string? Failure { get; init; }

    public bool IsStale(DateTimeOffset now, GridSettings settings) =>
        now - SnapshotAt >= TimeSpan.FromSeconds(settings.StaleSeconds);

    public GridState StateAt(DateTimeOffset now, GridSettings settings) => Timeline.At(now) switch
    {
        null => GridState.None,
        { Fallback: true } => GridState.Insecure,
        _ => IsStale(now, settings) ? GridState.Stale : GridState.Secure,
    };

    /// <summary>The latest verdict on the design in force.</summary>
    public Judgement? JudgementAt(DateTimeOffset now) =>
        Timeline.At(now) is { } stint ? Designs.GetValueOrDefault(stint.DesignId)?.Judgement : null;

    /// <summary>Takes a verdict: an insecure design is withdrawn, and one that is secure again goes back to switching.</summary>
    public GridRecord Judged(long designId, Judgement judgement, DateTimeOffset now, GridSettings settings)
    {
        var timeline = (judgement.Secure, Timeline.Stints[^1]) switch
        {
            (false, _) => Timeline.Withdraw(designId, now),
            (true, { Fallback: true } last) when last.DesignId == designId =>
                Timeline.Announce(designId, last.Cycle, now, TimeSpan.FromSeconds(settings.LeadSeconds)),
            _ => Timeline,
        };
        var tracked = new TrackedDesign(Designs.GetValueOrDefault(designId)?.DesignKey ?? "", judgement);
        return this with { Timeline = timeline, Designs = Designs.SetItem(designId, tracked) };
    }

    public GridRecord Checked(long runId, DateTimeOffset snapshotAt, ImmutableArray<string> diverged) => this with
    {
        CheckedRunId = runId,
        SnapshotAt = snapshotAt,
        Diverged = diverged,
        NewlyDiverged = CheckedRunId is null ? [] : [.. diverged.Except(Diverged.Except(NewlyDiverged))],
    };

    /// <summary>
    /// Why a secure <paramref name="draft"/> should be published, or null if the newest design is good enough.
    /// </summary>
    public string? ReasonToReplace(Judgement draft, GridSettings settings)
    {
        if (Timeline.Stints is not [.., var last]) return "The grid had no design.";
        if (last.Fallback) return Invariant($"Design {last.DesignId} is insecure.");
        var incumbent = Designs[last.DesignId];
        if (incumbent.DesignKey != settings.DesignKey) return Invariant($"Design {last.DesignId} was made with other options.");
        var (oldRate, newRate) = (-incumbent.Judgement.Switched, -draft.Switched);
        return oldRate < (1 - settings.ReplaceShare) * newRate
            ? Invariant($"Design {last.DesignId} decays at {oldRate:G4}/s, and the new one at {newRate:G4}/s.")
            : null;
    }

    public GridRecord Published(long designId, Cycle cycle, Judgement judgement, DateTimeOffset now, GridSettings settings)
    {
        var timeline = Timeline.Announce(designId, cycle, now, TimeSpan.FromSeconds(settings.LeadSeconds));
        var retired = Designs.Keys.Except(timeline.DesignsFrom(now));
        var designs = Designs.RemoveRange(retired).Add(designId, new(settings.DesignKey, judgement));
        return this with { Timeline = timeline, Designs = designs };
    }
}
