using GridResilience.Host.Settings;
using GridResilience.Host.Tracking;

namespace GridResilience.Host.Runs;

/// <summary>When a grid should get another design.</summary>
internal static class Replacement
{
    /// <summary>Why any secure design would be better than what the grid has; null if that depends on the design.</summary>
    public static string? Need(GridStatus status)
    {
        if (status.Grid.Incumbent() is not { } id) return "The grid had no design.";
        var incumbent = status.Grid.Designs[id];
        return !incumbent.Judgement.Secure ? Invariant($"Design {id} is insecure.")
            : incumbent.DesignKey != status.Settings.DesignKey ? Invariant($"Design {id} was made with other options.")
            : status.Grid.Guards.Latched.FirstOrDefault(link => link.DesignId == id) is { } latched
                ? Invariant($"The guard at bus {latched.Actuator} has latched out design {id}'s link from bus {latched.Sensor}.")
            : null;
    }

    /// <summary>A damping design that meets its target is good enough, and to make another takes minutes.</summary>
    public static bool IsWorthTrying(GridStatus status, string sha256) =>
        Need(status) is not null
        || (status.Grid.DesignedFor != sha256 && !IsPinned(status) && Incumbent(status).Damping is not { MeetsTarget: true });

    /// <summary>Why a secure candidate should be used, or null if the incumbent is good enough.</summary>
    public static string? Reason(GridStatus status, Judgement candidate) => Need(status) ?? (
        !IsPinned(status) && Incumbent(status) is var old && IsBeaten(old, candidate, status.Settings)
            ? Invariant($"Design {status.Grid.Incumbent()} has {old.MeritText}, and the new one {candidate.MeritText}.")
            : null);

    public static bool IsBeaten(Judgement design, Judgement by, GridSettings settings) =>
        design.IsWorseThan(by, settings.ReplaceShare)
            || (design.Damping, by.Damping) is ({ MeetsTarget: false }, { MeetsTarget: true });

    /// <summary>The next snapshot must not undo a rollback unasked.</summary>
    private static bool IsPinned(GridStatus status) =>
        status.Grid.Chosen is { IsRollback: true } && status.Settings.Approval == ApprovalMode.Automatic;

    private static Judgement Incumbent(GridStatus status) => status.Grid.Designs[status.Grid.Incumbent()!.Value].Judgement;
}
