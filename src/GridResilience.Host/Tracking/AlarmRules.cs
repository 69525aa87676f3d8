using GridResilience.Host.Settings;
using GridResilience.Host.Storage;

namespace GridResilience.Host.Tracking;

/// <summary>Alarms follow from a grid's record and the time alone, so each is raised once and clears itself.</summary>
internal static class AlarmRules
{
    /// <summary>Raises, rewords and clears alarms until the active ones are those that are due.</summary>
    public static void Apply(Change change, AlarmTable alarms)
    {
        var due = Due(change.Grid, change.Now, change.Settings)
            .ToDictionary(alarm => (alarm.Kind, alarm.Subject), alarm => alarm.Message);
        foreach (var active in alarms.Active(change.Grid.Name))
        {
            if (!due.Remove((active.Kind, active.Subject), out var message)) change.Save(active with { ClearedAt = change.Now });
            else if (message != active.Message) alarms.Update(active with { Message = message });
        }
        foreach (var ((kind, subject), message) in due)
            change.Save(alarms.Add(change.Grid.Name, kind, subject, message, change.Now));
    }

    private static IEnumerable<(AlarmKind Kind, string? Subject, string Message)> Due(
        GridRecord grid, DateTimeOffset now, GridSettings settings)
    {
        if (grid.Timeline.At(now) is { Fallback: true } stint)
            yield return (AlarmKind.Insecure, null, Insecure(stint.DesignId, grid.JudgementAt(now)));
        foreach (var outage in grid.NewlyDiverged)
            yield return (AlarmKind.Diverged, outage,
                $"The power flow after {outage} has begun to diverge, so that outage is not checked.");
        if (grid.Failure is { } failure)
            yield return (AlarmKind.Failed, null, $"The last run failed. {failure}");
        if (grid.IsStale(now, settings))
            yield return (AlarmKind.Stale, null, Invariant($"No usable snapshot has arrived since {grid.SnapshotAt:u}."));
    }

    /// <summary>A design that has passed again stays on K1 for the lead time, and its alarm stays with it.</summary>
    private static string Insecure(long designId, Judgement? verdict) =>
        Invariant($"Design {designId} is insecure, and the schedule holds K1 alone.") + verdict switch
        {
            { Secure: false, WorstK1: { } k1 } => Invariant($" {verdict.Summary} K1's own worst abscissa is {k1.Abscissa:G4}/s ")
                + $"({k1.Contingency}){(k1.Violation ? ", which misses the margin too" : "")}.",
            { Secure: false } => " " + verdict.Summary,
            _ => " It has since passed again, and switching resumes after the lead time.",
        };
}
