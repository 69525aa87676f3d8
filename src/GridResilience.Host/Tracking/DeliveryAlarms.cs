using GridResilience.Host.Storage;
using GridResilience.Reports;

namespace GridResilience.Host.Tracking;

/// <summary>The alarms for controllers that may not be doing what the schedule says.</summary>
internal static class DeliveryAlarms
{
    private const string OneService = "Stop one of the two services, or give their grids different names.";

    public static Objection OtherLeads { get; } = new(Cause.Duplicate,
        "Another service publishes this grid on the broker, and the controllers follow that one. This service sends them "
        + $"nothing, not even a hold. {OneService}");

    public static IEnumerable<AlarmCondition> Due(GridStatus status)
    {
        var reach = status.Grid.Reach;
        if (status.Grid.Guards.Alarm() is { } guard) yield return guard;
        if (reach.Duplicate != Duplicate.None)
        {
            yield return new(AlarmKind.Duplicate, AlarmPriority.High, reach.Duplicate == Duplicate.OtherLeads
                ? OtherLeads.Message
                : $"Another service has this grid on the same broker. The controllers follow this one. {OneService}");
        }
        if (reach.Refusal is { } refusal)
        {
            yield return new(AlarmKind.Broker, AlarmPriority.High,
                $"The broker refuses this grid's schedule, so its controllers fall back when their lease ends. {refusal} "
                + "Check the broker's access rules and its limit on a message's size.");
        }
        else if (reach.Duplicate != Duplicate.OtherLeads && Unanswered(status) is { } unanswered) yield return unanswered;
    }

    private static AlarmCondition? Unanswered(GridStatus status)
    {
        var (grid, linksOn) = (status.Grid, status.InForce is { Fallback: false });
        var (missing, silent, behind) = (grid.Handshake.Missing, grid.Reach.Silent, grid.Reach.Behind);
        var all = missing.Union(silent).Union(behind).Order().ToList();
        if (all.Count == 0) return null;
        static string? Of(IEnumerable<long> buses, Func<string, string> sentence) =>
            buses.ToImmutableArray() is [_, ..] some ? sentence("bus " + Caveats.Some(some, 8)) : null;
        string?[] sentences =
        [
            Of(missing, at => $"A change did not take effect: no acknowledgement came in time from {at}."),
            Of(behind, at => $"The present schedule has not been acknowledged from {at}, where earlier gains may still be on."),
            Of(silent.Except(behind), at => $"No acknowledgement has come for a whole lease from {at}."),
            Of(all.Intersect(grid.Reach.PlainOnly), at => $"The controller at {at} answers, but does not say that it understands "
                + "lead-lag gains: update it, or design without them."),
            silent.IsEmpty && behind.IsEmpty ? null : "The gains that are on together may not have been verified.",
            $"Check the controller and its connection{(linksOn ? ", and hold the grid if that takes long" : "")}.",
            Of(all.Where(grid.Drops), at => $"The chosen design does not use {at}: retire it once it is switched off."),
        ];
        return new(AlarmKind.Delivery, AlarmPriority.High, string.Join(' ', sentences.OfType<string>()),
            string.Join(", ", all.Select(bus => Invariant($"bus {bus}"))));
    }
}
