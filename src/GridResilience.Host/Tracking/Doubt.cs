using System.Text.Json.Serialization;

namespace GridResilience.Host.Tracking;

/// <summary>Why links are off.</summary>
[JsonConverter(typeof(CamelCaseEnum<Cause>))]
internal enum Cause
{
    /// <summary>The design failed its tests.</summary>
    Insecure,

    /// <summary>The latest snapshot got no verdict: its flow diverged, or its run met a limit or a defect.</summary>
    Failed,

    /// <summary>The latest snapshot is of another network.</summary>
    Foreign,

    /// <summary>Units that run in the latest snapshot have lost their models, or the file of dynamics is at fault.</summary>
    Model,

    /// <summary>Something newer than the verdict is, or may be, known.</summary>
    Unverified,

    /// <summary>The service has started, and not yet verified the design again.</summary>
    Restart,

    Stale,

    Hold,

    /// <summary>The controllers follow another service.</summary>
    Duplicate,

    /// <summary>The grid measured less damping than the model gives for the fallback.</summary>
    Measured,

    /// <summary>A PMU stream is lost, and the settings do not let the links stay on unmeasured.</summary>
    Pmu,
}

internal sealed record Objection(Cause Cause, string Message);

/// <summary>Why the verdicts that a grid has may no longer be true of it, and what would settle that.</summary>
/// <param name="Objection">The reason.</param>
/// <param name="FromRunId">A verdict on this run or a later one settles it. Null until such a snapshot has arrived.</param>
/// <param name="Since">The earliest time that such a snapshot may have.</param>
internal sealed record Doubt(Objection Objection, long? FromRunId, DateTimeOffset Since = default)
{
    public static Doubt UntilVerified(long runId, Cause cause, string message) => new(new(cause, message), runId);

    /// <summary>No stored snapshot can settle it.</summary>
    public static Doubt UntilSnapshot(DateTimeOffset since, string message) =>
        new(new(Cause.Unverified, message), FromRunId: null, since);

    /// <summary>The doubt that is settled only when both are.</summary>
    public Doubt And(Doubt later) => (FromRunId, later.FromRunId) switch
    {
        (null, null) => Since > later.Since ? this : later,
        (null, _) => this,
        _ => FromRunId > later.FromRunId ? this : later,
    };

    public Doubt Answered(Observation snapshot) =>
        FromRunId is null && snapshot.OwnTime >= Since ? this with { FromRunId = snapshot.RunId } : this;
}
