using GridResilience.Host.Storage;

namespace GridResilience.Host.Tracking;

/// <summary>
/// The life of an alarm, after ISA-18.2. It clears only once its condition has stayed away for a delay, and a condition that
/// returns before anyone has acknowledged it takes up the same alarm, so one that comes and goes does not flood the list.
/// An acknowledgement covers only what was there to be seen: a new occurrence, a higher priority or a new subject needs another.
/// </summary>
internal static class AlarmList
{
    /// <summary>
    /// Brings the alarms of the change's grid into line with what is due. Gives the time at which one will clear.
    /// </summary>
    public static DateTimeOffset? Update(Change change, AlarmTable alarms, IEnumerable<AlarmCondition> due, double clearSeconds)
    {
        var (conditions, clearances) = (due.ToDictionary(condition => condition.Kind), new List<DateTimeOffset?>());
        foreach (var alarm in alarms.InView(change.Grid.Name))
        {
            if (conditions.Remove(alarm.Kind, out var condition) && !condition.IsOver) Renew(change, alarms, alarm, condition);
            else if (alarm.ClearedAt is null)
                clearances.Add(Return(change, alarms, alarm, condition is null ? clearSeconds : null));
        }
        foreach (var (kind, priority, message, subject) in conditions.Values)
            change.Save(alarms.Add(new(0, change.Grid.Name, kind, subject, message, change.Now) { Priority = priority }));
        return clearances.Min();
    }

    private static void Renew(Change change, AlarmTable alarms, Alarm alarm, AlarmCondition condition)
    {
        var renewed = alarm with
        {
            Message = condition.Message,
            Subject = condition.Subject,
            Priority = condition.Priority,
            Occurrences = alarm.Occurrences + ((alarm.ReturnedAt ?? alarm.ClearedAt) is null ? 0 : 1),
            ReturnedAt = null,
            ClearedAt = null,
        };
        // The outage that leaves the least damping changes with the load, and is no new trouble.
        var hasNewSubject = alarm.Kind != AlarmKind.Damping
            && (condition.Subject?.Split(", ") ?? []).Except(alarm.Subject?.Split(", ") ?? []).Any();
        if (renewed.Priority > alarm.Priority || renewed.Occurrences != alarm.Occurrences || hasNewSubject)
            change.Save(renewed with { AcknowledgedAt = null, AcknowledgedBy = null });
        else if (renewed != alarm) alarms.Update(renewed);
    }

    /// <summary>Notes that the condition is away. With no delay given, the alarm is not to clear yet.</summary>
    private static DateTimeOffset? Return(Change change, AlarmTable alarms, Alarm alarm, double? clearSeconds)
    {
        var returned = alarm.ReturnedAt <= change.Now ? alarm : alarm with { ReturnedAt = change.Now };
        var clearsAt = clearSeconds is { } delay ? returned.ReturnedAt?.AddSeconds(delay) : null;
        if (clearsAt <= change.Now)
        {
            change.Save(returned with { ClearedAt = change.Now });
            return null;
        }
        if (returned != alarm) alarms.Update(returned);
        return clearsAt;
    }
}
