using GridResilience.Host.Storage;
using GridResilience.Reports;

namespace GridResilience.Host.Tracking;

/// <summary>Something that needs an operator now.</summary>
internal sealed record AlarmCondition(AlarmKind Kind, AlarmPriority Priority, string Message, string? Subject = null)
{
    /// <summary>The cause has gone, and the links are not yet on again. Its alarm stays as it was until they are.</summary>
    public bool IsOver { get; init; }
}

/// <summary>
/// A grid's alarms follow from its record and the time alone, with one for each cause. Each says what is wrong, whether that is
/// real or a what-if, what the service has done, and what the operator can do.
/// </summary>
internal static class AlarmRules
{
    public static IEnumerable<AlarmCondition> Due(GridStatus status) =>
        Fallbacks(status).Concat(OfRuns(status)).Concat(OfGrid(status)).Concat(DeliveryAlarms.Due(status))
            .Concat(MeterAlarms.Due(status))
            // The alarm of a fallback that is ending gives way to one of its kind that is due.
            .OrderBy(condition => condition.IsOver && condition.Kind == AlarmKind.Measured)
            .DistinctBy(condition => condition.Kind);

    private static IEnumerable<AlarmCondition> Fallbacks(GridStatus status)
    {
        if (status.InForce is not { Fallback: true } segment) return [];
        AlarmCondition Explained(Objection objection) => Of(objection.Cause, FallbackView.Explain(status, objection));
        var objections = status.Objections(segment.DesignId).ToList();
        return objections is [] && status.Grid.FellBackFor is { } past
            ? [Explained(past) with { IsOver = true }]
            : objections.Select(Explained);
    }

    private static AlarmCondition Of(Cause cause, string message) => cause switch
    {
        Cause.Insecure => new(AlarmKind.Insecure, AlarmPriority.High, message),
        Cause.Failed => new(AlarmKind.Failed, AlarmPriority.High, message),
        Cause.Foreign => new(AlarmKind.Foreign, AlarmPriority.High, message),
        Cause.Model => new(AlarmKind.Model, AlarmPriority.High, message),
        Cause.Duplicate => new(AlarmKind.Duplicate, AlarmPriority.High, message),
        Cause.Stale => new(AlarmKind.Stale, AlarmPriority.High, message),
        Cause.Measured => new(AlarmKind.Measured, AlarmPriority.High, message),
        Cause.Pmu => new(AlarmKind.Pmu, AlarmPriority.High, message),
        Cause.Hold => new(AlarmKind.Hold, AlarmPriority.Low, message),
        Cause.Restart => new(AlarmKind.Unverified, AlarmPriority.Low, message),
        _ => new(AlarmKind.Unverified, AlarmPriority.High, message),
    };

    private static IEnumerable<AlarmCondition> OfRuns(GridStatus status)
    {
        var grid = status.Grid;
        if (grid.Doubt?.Objection is { Cause: Cause.Model } lost) yield return Of(Cause.Model, lost.Message);
        else if (grid.Failure is { } failure && !(grid.Doubt?.Objection.Cause == Cause.Foreign && status.InForce is not null))
        {
            yield return new(AlarmKind.Failed, AlarmPriority.Medium,
                $"The last run failed, and gave no new design. {failure} The service tries again with the next snapshot.");
        }
        if (status.IsStale)
            yield return new(AlarmKind.Stale, AlarmPriority.Medium, $"{status.Staleness.Message} Check the feed of snapshots.");
        if (grid.Proposal is { DesignId: var id })
        {
            var shortfall = grid.Designs[id].Judgement.Damping?.Shortfall is { } sentence ? sentence + " " : "";
            yield return new(AlarmKind.Approval, AlarmPriority.Low,
                Invariant($"Design {id} waits for approval. {shortfall}Approve or reject it."), Invariant($"design {id}"));
        }
    }

    private static IEnumerable<AlarmCondition> OfGrid(GridStatus status)
    {
        var grid = status.Grid;
        if (grid.NewlyDiverged is [_, ..] outages)
        {
            yield return new(AlarmKind.Diverged, AlarmPriority.Low,
                $"If {Caveats.Some(outages, 8)} were lost, the power flow would no longer have a solution, which may mean a "
                + "voltage collapse. This is a what-if. The service cannot test the design there, and leaves it out of the "
                + "verdict. Have that outage studied.", string.Join(", ", outages));
        }
        if (grid.Islands > grid.UsualIslands)
        {
            yield return new(AlarmKind.Islands, AlarmPriority.Medium,
                Invariant($"The grid has split into {grid.Islands} islands, by the latest snapshot. ")
                + "The service has tested the design on it as it is. If there is no split, check the snapshot's switch states.");
        }
        if (Unstable(status) is { } unstable) yield return unstable;
        if (grid.Damping is { } damping && damping.Open.Ratio < damping.Target) yield return WeakDamping(status, damping);
    }

    private static AlarmCondition WeakDamping(GridStatus status, DampingFigures figures)
    {
        var (ratio, hz, contingency) = figures.Open;
        var (has, target) = Rounding.Apart(100 * ratio, 100 * figures.Target);
        // A verdict from before schema 3 names only the contingency.
        var whatIf = figures.Open.WhatIf
            ?? (contingency.StartsWith("intact", StringComparison.Ordinal) ? null : $"If {contingency} is lost");
        var weakness = contingency == LeastDamping.Undecided
            ? "The damping with no control could not be worked out."
            : Invariant($"{whatIf ?? "On the grid as it stands"}, the {hz:F2} Hz oscillation would have {has}% damping with no ")
                + $"control, and the target is {target}%.{(whatIf is null ? "" : " This is a what-if.")}";
        var control = (status.InForce, status.Verdict?.Damping) switch
        {
            ({ Fallback: false }, { MeetsTarget: true }) =>
                "The design in force meets the target: keep its actuators in service.",
            ({ Fallback: false }, { Shortfall: { } shortfall }) =>
                $"The design is in force. {shortfall} Reduce the transfers that drive the oscillation.",
            _ => "The links are not on. Reduce the transfers that drive the oscillation until they are.",
        };
        return new(
            AlarmKind.Damping, ratio < 0 ? AlarmPriority.High : AlarmPriority.Medium, $"{weakness} {control}", contingency);
    }

    private static AlarmCondition? Unstable(GridStatus status)
    {
        const string remedy = "Reduce the transfers that drive it, or have the units' exciters and stabilisers checked.";
        static AlarmCondition Now(string what) =>
            new(AlarmKind.Unstable, AlarmPriority.High, $"The grid is unstable as it stands: {what} {remedy}", "intact");
        static string Doubling(double perSecond) => Invariant($"doubling every {Math.Log(2) / perSecond:0.##} s");
        return status switch
        {
            { Instability: (null, { } rate) } => Now($"a mode grows, {Doubling(rate)}, and control does not stop it."),
            { GrowsInFallback: true } => Now("an oscillation grows while the links are off."),
            { Instability: ({ } whatIf, { } rate) } => new(AlarmKind.Unstable, AlarmPriority.High,
                $"{whatIf}, the grid would be unstable: a mode would grow, {Doubling(rate)}, and control would not stop it. "
                + $"This is a what-if. {remedy}"),
            { Instability: (var whatIf, null) } => new(AlarmKind.Unstable, AlarmPriority.Medium,
                $"{whatIf ?? "On the grid as it stands"}, it is undecided whether every mode decays. Have that case studied."),
            _ => null,
        };
    }
}
