using GridResilience.Host.Storage;
using GridResilience.Reports;

namespace GridResilience.Host.Tracking;

/// <summary>Something that needs an operator now.</summary>
internal sealed record AlarmCondition(AlarmKind Kind, AlarmPriority Priority, string Message, string? Subject = null);

/// <summary>A grid's alarms follow from its record and the time alone, with one for each cause.</summary>
internal static class AlarmRules
{
    public static IEnumerable<AlarmCondition> Due(GridStatus status) =>
        Fallbacks(status).Concat(Others(status)).Concat(DeliveryAlarms.Due(status.Grid))
            .DistinctBy(condition => condition.Kind);

    /// <summary>A design that has passed again stays on its fallback for the lead time, and its alarm stays with it.</summary>
    private static IEnumerable<AlarmCondition> Fallbacks(GridStatus status)
    {
        if (status.InForce is not { Fallback: true } segment) return [];
        var objections = status.Objections(segment.DesignId).ToList();
        if (objections.Count == 0 && status.Grid.FellBackFor is { } past)
            return [Of(past.Cause, FallbackView.Of(status)!.Message)];
        return objections.Select(objection => Of(objection.Cause,
            $"{objection.Message} {FallbackView.Holding(segment)}{(objection.Cause == Cause.Insecure ? OwnWorst(status) : "")}"));
    }

    private static AlarmCondition Of(Cause cause, string message) => cause switch
    {
        Cause.Insecure => new(AlarmKind.Insecure, AlarmPriority.High, message),
        Cause.Failed => new(AlarmKind.Failed, AlarmPriority.High, message),
        Cause.Foreign => new(AlarmKind.Foreign, AlarmPriority.High, message),
        Cause.Model => new(AlarmKind.Model, AlarmPriority.High, message),
        Cause.Duplicate => new(AlarmKind.Duplicate, AlarmPriority.High, DeliveryAlarms.OtherLeads.Message),
        Cause.Stale => new(AlarmKind.Stale, AlarmPriority.High, message),
        Cause.Hold => new(AlarmKind.Hold, AlarmPriority.Low, message),
        Cause.Restart => new(AlarmKind.Unverified, AlarmPriority.Low, message),
        _ => new(AlarmKind.Unverified, AlarmPriority.High, message),
    };

    private static string OwnWorst(GridStatus status) => status.Verdict?.WorstK1 is { } k1
        ? Invariant($" K1's own worst abscissa is {k1.Abscissa:G4}/s ({k1.Contingency})")
            + (k1.Violation ? ", which misses the margin too." : ".")
        : "";

    private static AlarmCondition? Unstable(GridStatus status)
    {
        const string remedy = "Reduce the transfers that drive it, or have the units' exciters and stabilisers checked.";
        static AlarmCondition Now(string what) => new(
            AlarmKind.Unstable, AlarmPriority.High, $"The grid is unstable as it stands: {what} {remedy}", "intact");
        static string Doubling(Instability mode) => Invariant($"doubling every {Math.Log(2) / mode.GrowthPerSecond:G2} s");
        return status switch
        {
            { Instability: { Outage: null } mode } => Now($"a mode grows, {Doubling(mode)}, and control does not stop it."),
            { GrowsInFallback: true } => Now("an oscillation grows while the links are off."),
            { Instability: { } mode } => new(AlarmKind.Unstable, AlarmPriority.High,
                $"If {mode.Outage} were lost, the grid would be unstable: a mode would grow, {Doubling(mode)}, in spite of "
                + $"control. That outage has not happened. {remedy}"),
            _ => null,
        };
    }

    private static IEnumerable<AlarmCondition> Others(GridStatus status)
    {
        var grid = status.Grid;
        if (grid.Doubt?.Objection is { Cause: Cause.Model } lost) yield return Of(Cause.Model, lost.Message);
        else if (grid.Failure is { } failure && !(grid.Doubt?.Objection.Cause == Cause.Foreign && status.InForce is not null))
            yield return new(AlarmKind.Failed, AlarmPriority.Medium, $"The last run failed. {failure}");
        if (status.IsStale) yield return new(AlarmKind.Stale, AlarmPriority.Medium, status.Staleness.Message);
        if (grid.NewlyDiverged is [_, ..] outages)
        {
            yield return new(AlarmKind.Diverged, AlarmPriority.Low,
                $"The power flow has begun to diverge after {Caveats.Some(outages, 8)}, which the verdict leaves out.",
                string.Join(", ", outages));
        }
        if (grid.Islands > grid.UsualIslands)
            yield return new(AlarmKind.Islands, AlarmPriority.Medium,
                Invariant($"The grid has split into {grid.Islands} islands."));
        if (Unstable(status) is { } unstable) yield return unstable;
        if (grid.Damping is { Open: var open } damping && open.Ratio < damping.Target)
        {
            yield return new(AlarmKind.Damping, open.Ratio < 0 ? AlarmPriority.High : AlarmPriority.Medium,
                Invariant($"With no control the {open.Hz:F2} Hz mode has {100 * open.Ratio:F2}% damping ({open.Contingency}), ")
                + Invariant($"under the target of {100 * damping.Target:G3}%."), open.Contingency);
        }
        if (grid.Proposal is { } proposal)
            yield return new(AlarmKind.Approval, AlarmPriority.Low, Invariant($"Design {proposal.DesignId} waits for approval."));
    }
}
