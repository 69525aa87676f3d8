using GridResilience.Host.Scheduling;
using GridResilience.Host.Settings;

namespace GridResilience.Host.Tracking;

/// <summary>What is held on, and why. The cause is null once nothing objects, and the links only wait for their start.</summary>
internal sealed record FallbackView(ControlGain Gain, Cause? Cause, string Message)
{
    public static FallbackView? Of(GridStatus status)
    {
        if (status.InForce is not { Fallback: true } segment) return null;
        var objections = status.Objections(segment.DesignId).ToArray();
        var message = objections is not [] ? Explain(status, objections)
            : status.Grid.Timeline.Segments[^1].Fallback
                ? $"The design has passed, and waits for the actuators to acknowledge it. {Holding(segment)}"
                : $"The design has passed, and switching resumes after the lead time. {Holding(segment)}";
        return new(segment.FallbackGain, objections.FirstOrDefault()?.Cause, message);
    }

    /// <summary>What is wrong, what the service has done about it, and what the operator can do.</summary>
    public static string Explain(GridStatus status, params Objection[] objections)
    {
        var causes = Array.ConvertAll(objections, objection => objection.Cause);
        string?[] sentences =
        [
            .. objections.Select(objection => objection.Message),
            causes.Contains(Tracking.Cause.Duplicate) ? null : Holding(status.InForce!),
            causes.Contains(Tracking.Cause.Insecure) ? UnderK1(status.Verdict?.WorstK1) : null,
            .. causes.Select(cause => Remedy(cause, status)),
        ];
        return string.Join(' ', sentences.OfType<string>());
    }

    private static string Holding(Segment segment) => segment.FallbackGain switch
    {
        ControlGain.K1 => "The service has stopped switching, and holds K1 alone.",
        ControlGain.Local => "The service has the links off, and the local gain on.",
        _ => "The service has all control off, since the local gain is not known to be harmless.",
    };

    private static string? UnderK1(ContingencyFigure? worst) => worst is null ? null
        : $"At its worst ({worst.Contingency}), K1 lets an angle swing {(worst.Abscissa > 0 ? "grow" : "decay")} at "
            + Invariant($"{Math.Abs(worst.Abscissa):G3}/s{(worst.Violation ? ", which misses the margin too" : "")}.");

    /// <summary>Null where the objection itself says what to do.</summary>
    private static string? Remedy(Cause cause, GridStatus status) => cause switch
    {
        Tracking.Cause.Insecure when status.Grid.Proposal is { DesignId: var id } =>
            Invariant($"Design {id} passes: approve it to resume switching."),
        Tracking.Cause.Insecure when status.Grid.Chosen is { DesignId: var id } && id != status.InForce?.DesignId =>
            Invariant($"Design {id} passes, and is to take its place."),
        Tracking.Cause.Insecure => "The service looks for a design that passes"
            + (status.Settings.Approval == ApprovalMode.Operator ? ", for you to approve. " : ". ")
            + "If none comes, read the latest run, or roll back to an earlier design.",
        Tracking.Cause.Failed => "Check that snapshot and its source. Switching resumes with the next one that passes.",
        Tracking.Cause.Unverified => "Switching resumes once a current snapshot has passed. Check that the feed sends one.",
        Tracking.Cause.Restart => "Switching resumes by itself if the design passes.",
        Tracking.Cause.Stale => "Check the feed of snapshots. Switching resumes with the next one that passes.",
        Tracking.Cause.Hold => status.Waiting is { } id
            ? Invariant($"A release will put design {id} in force, in place of design {status.InForce?.DesignId}.")
            : "Release the grid to resume switching.",
        _ => null,
    };
}
