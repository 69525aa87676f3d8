using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Routing;

namespace GridResilience.Host.Http;

internal sealed record AlarmPage(List<Alarm> Alarms, long? NextBefore);

/// <summary>Alarms, and the stream of changes.</summary>
internal static class AlarmRoutes
{
    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet("/alarms", List).Produces<AlarmPage>()
            .WithSummary("Alarms, newest first; active=true leaves out those that have cleared");
        api.MapPost("/alarms/{id:long}/acknowledge", Acknowledge).Produces<Alarm>()
            .WithSummary("Record that an operator has seen the alarm");
        api.MapGet("/events", ([FromHeader(Name = "Last-Event-ID")] long? lastEventId, HttpContext context, EventStream events) =>
                events.SendAsync(context, lastEventId))
            .Produces<string>(contentType: "text/event-stream")
            .WithSummary("Server-sent events: grid, run, alarm, removed and reset");
    }

    private static IResult List(string? grid, bool? active, long? before, int? count, Store store)
    {
        var (alarms, next) =
            Paging.Page(before, count, (id, most) => store.Alarms.Page(grid, active, id, most), alarm => alarm.Id);
        return Results.Json(new AlarmPage(alarms, next), ServiceJson.Options);
    }

    private static IResult Acknowledge(long id, HttpContext context, Ledger ledger, Store store)
    {
        Alarm Stored() => store.Alarms.Find(id) ?? throw Problems.NotFound("alarm", id);
        var acknowledged = ledger.Apply(Stored().Grid, change =>
        {
            var alarm = Stored();
            return alarm.AcknowledgedAt is not null
                ? alarm
                : change.Save(alarm with { AcknowledgedAt = change.Now, AcknowledgedBy = AccessGuard.HolderOf(context) });
        });
        return Results.Json(acknowledged, ServiceJson.Options);
    }
}
