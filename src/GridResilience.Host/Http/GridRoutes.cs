using System.Globalization;
using System.Net;
using GridResilience.Host.Runs;
using GridResilience.Host.Settings;
using GridResilience.Host.Tracking;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace GridResilience.Host.Http;

internal sealed record GridList(DateTimeOffset Now, IEnumerable<GridView> Grids);

internal sealed record ScheduleView(string Grid, GridState State, IEnumerable<ScheduleInterval> Intervals);

/// <summary>States and schedules, answered from memory.</summary>
internal static class GridRoutes
{
    private static readonly string[] TimeFormats = ["yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK", "yyyy-MM-dd'T'HH:mmK", "yyyy-MM-dd"];

    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet("/grids", List).Produces<GridList>().WithSummary("The state of every grid");
        api.MapGet("/grids/{grid}", One).Produces<GridView>()
            .WithSummary("A grid's state, its snapshot's age and the design in force");
        api.MapGet("/grids/{grid}/schedule", Schedule).Produces<ScheduleView>()
            .WithSummary("Which gain is on when: count intervals (10), from the one that holds the ISO 8601 time from (now)");
        api.MapDelete("/grids/{grid}", Remove).Produces(StatusCodes.Status204NoContent)
            .WithSummary("Forget a grid, its runs and designs");
    }

    public static GridRecord Require(this Ledger ledger, string grid) =>
        ledger.Find(grid)
            ?? throw new RefusalException(HttpStatusCode.NotFound, "No snapshot has arrived for a grid of this name.");

    private static IResult List(Ledger ledger, ServiceSettings settings, TimeProvider clock)
    {
        var now = clock.GetUtcNow();
        return Results.Json(
            new GridList(now, ledger.Grids.Select(grid => GridView.Of(grid, now, settings.For(grid.Name)))), ServiceJson.Options);
    }

    private static IResult One(string grid, Ledger ledger, ServiceSettings settings, TimeProvider clock) =>
        Results.Json(GridView.Of(ledger.Require(grid), clock.GetUtcNow(), settings.For(grid)), ServiceJson.Options);

    private static IResult Schedule(
        string grid, string? from, int? count, Ledger ledger, ServiceSettings settings, TimeProvider clock)
    {
        var (record, now) = (ledger.Require(grid), clock.GetUtcNow());
        var intervals = record.Timeline.IntervalsFrom(string.IsNullOrEmpty(from) ? now : Time(from))
            .Take(Paging.Count(count, usual: 10));
        return Results.Json(
            new ScheduleView(record.Name, record.StateAt(now, settings.For(grid)), intervals), ServiceJson.Options);
    }

    private static IResult Remove(string grid, Ledger ledger, RunQueue queue)
    {
        queue.Remove(ledger.Require(grid).Name);
        return Results.NoContent();
    }

    /// <summary>A time with no offset is in UTC. A plus that was not escaped arrives as a space.</summary>
    private static DateTimeOffset Time(string text) =>
        DateTimeOffset.TryParseExact(
            text.Replace(' ', '+'), TimeFormats, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time)
        && time.Year < 9000
            ? time.ToUniversalTime()
            : throw new RefusalException(
                HttpStatusCode.BadRequest, "from must be a time such as 2030-01-31T12:00:00Z, before the year 9000.");
}
