using System.Text.Json.Serialization;

namespace GridResilience.Host.Storage;

/// <summary>The work on one snapshot.</summary>
/// <param name="Id">Rises with each snapshot.</param>
/// <param name="Grid">The grid's name.</param>
/// <param name="File">The name by which the reader's messages call the snapshot.</param>
/// <param name="Sha256">Of the snapshot's bytes.</param>
/// <param name="Status">How far the run is.</param>
/// <param name="ReceivedAt">When the snapshot first arrived.</param>
/// <param name="SeenAt">The time of the last snapshot that was equal to it, for that makes no new run.</param>
internal sealed record Run(
    long Id, string Grid, string File, string Sha256, RunStatus Status, DateTimeOffset ReceivedAt, DateTimeOffset SeenAt)
{
    /// <summary>The snapshot's own time: as its sender states it, else its file's last write, else its arrival.</summary>
    public DateTimeOffset TakenAt { get; init; }

    /// <summary>Of the file of dynamics that the run used. Null until it starts, or if the models come from no file.</summary>
    public string? DynamicsSha256 { get; init; }

    public DateTimeOffset? StartedAt { get; init; }

    /// <summary>When the verdict on the design in force was stored.</summary>
    public DateTimeOffset? VerifiedAt { get; init; }

    public DateTimeOffset? FinishedAt { get; init; }

    /// <summary>Why the run failed or was superseded, or why it did or did not change the design.</summary>
    public string? Reason { get; init; }

    public RunOutcome? Outcome { get; init; }
}

[JsonConverter(typeof(CamelCaseEnum<RunStatus>))]
internal enum RunStatus { Queued, Running, Succeeded, Failed, Superseded }

/// <summary>What a run found, as far as it came.</summary>
internal sealed record RunOutcome
{
    /// <summary>The design that was in force, on this snapshot.</summary>
    public RunFigures? Verified { get; init; }

    /// <summary>The design made for this snapshot, published or not.</summary>
    public RunFigures? Designed { get; init; }

    public bool Published { get; init; }

    /// <summary>Whether the design waits for an operator.</summary>
    public bool Proposed { get; init; }

    /// <summary>The design that the run published, proposed or kept.</summary>
    public long? DesignId { get; init; }
}

/// <summary>A verdict, and the abscissae in 1/s under the schedule and in the worst contingency.</summary>
internal sealed record RunFigures(bool Secure, double? Switched, double? Worst)
{
    public double? SwitchedWithInertia { get; init; }

    /// <summary>The least damping ratio of a damping grid under the schedule.</summary>
    public double? Damping { get; init; }

    /// <summary>The same with no control.</summary>
    public double? OpenDamping { get; init; }
}
