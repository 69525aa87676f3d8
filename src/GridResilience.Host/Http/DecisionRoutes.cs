using System.Net;
using GridResilience.Host.Approval;
using GridResilience.Host.Delivery;
using GridResilience.Host.Measurement;
using GridResilience.Host.Settings;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace GridResilience.Host.Http;

internal sealed record AuditPage(List<AuditEntry> Entries, long? NextBefore);

/// <summary>What operators decide, and the record of it. Each decision answers with the grid as it then is.</summary>
internal static class DecisionRoutes
{
    public static void Map(IEndpointRouteBuilder api)
    {
        var decisions = api.MapGroup("").WithMetadata(Powers.Decide);
        decisions.MapPost("/designs/{id:long}/approve", ApproveAsync).Produces<GridView>()
            .WithSummary("Verify a proposed or earlier design on the latest snapshot, and put it in force if it passes");
        decisions.MapPost("/designs/{id:long}/reject", Reject).Produces<GridView>().WithSummary("Reject the proposed design");
        decisions.MapPost("/designs/{id:long}/reconsider", Reconsider).Produces<GridView>().WithSummary("Take a rejection back");
        decisions.MapPost("/grids/{grid}/hold", Hold).Produces<GridView>().WithSummary("Hold the fallback, from this moment");
        decisions.MapPost("/grids/{grid}/release", Release).Produces<GridView>()
            .WithSummary("Lift the hold, and let links that the mode meter has turned off come on again");
        decisions.MapPost("/grids/{grid}/actuators/{bus:long}/retire", Retire).Produces<GridView>()
            .WithSummary("Stop waiting for an actuator that the chosen design drops, and that has been switched off");
        decisions.MapPost("/grids/{grid}/actuators/{bus:long}/reset", ResetGuard).Produces<GridView>()
            .WithSummary("Reset an actuator's guard, so that it and new designs use the links that it has latched out");
        api.MapPost("/grids/{grid}/rebuild", Rebuild).WithMetadata(Powers.Rebuild).Produces<Run>(StatusCodes.Status202Accepted)
            .WithSummary("Accept the snapshot that is held as another network's, or for units that have lost their models");
        api.MapDelete("/grids/{grid}", Delete).WithMetadata(Powers.Delete).Produces(StatusCodes.Status204NoContent)
            .WithSummary("Forget a grid, its runs and designs");
        api.MapGet("/audit", Audit).Produces<AuditPage>()
            .WithSummary("Who did what and when, newest first; people=true leaves out what feeds, actuators and the service do");
    }

    private static async Task<IResult> ApproveAsync(
        long id, HttpContext context, Decisions decisions, GridRegistry registry, Store store)
    {
        var design = store.RequireDesign(id);
        await decisions.ApproveAsync(design, AccessGuard.ActorOf(context), context.RequestAborted);
        return GridRoutes.One(design.Grid, registry);
    }

    private static IResult Reject(long id, HttpContext context, Decisions decisions, GridRegistry registry, Store store)
    {
        var design = store.RequireDesign(id);
        decisions.Reject(design, AccessGuard.ActorOf(context));
        return GridRoutes.One(design.Grid, registry);
    }

    private static IResult Reconsider(long id, HttpContext context, Decisions decisions, GridRegistry registry, Store store)
    {
        var design = store.RequireDesign(id);
        decisions.Reconsider(design, AccessGuard.ActorOf(context));
        return GridRoutes.One(design.Grid, registry);
    }

    private static IResult Hold(string grid, HttpContext context, Decisions decisions, GridRegistry registry)
    {
        decisions.Hold(registry.Require(grid).Grid.Name, AccessGuard.ActorOf(context));
        return GridRoutes.One(grid, registry);
    }

    private static IResult Release(string grid, HttpContext context, Decisions decisions, Meters meters, GridRegistry registry)
    {
        var (record, actor) = (registry.Require(grid).Grid, AccessGuard.ActorOf(context));
        if (!meters.Release(record.Name, actor) || record.Hold is not null) decisions.Release(record.Name, actor);
        return GridRoutes.One(grid, registry);
    }

    private static IResult Retire(string grid, long bus, HttpContext context, Decisions decisions, GridRegistry registry)
    {
        decisions.Retire(registry.Require(grid).Grid.Name, bus, AccessGuard.ActorOf(context));
        return GridRoutes.One(grid, registry);
    }

    private static IResult ResetGuard(string grid, long bus, HttpContext context, GuardReports guards, GridRegistry registry)
    {
        guards.Reset(registry.Require(grid).Grid.Name, bus, AccessGuard.ActorOf(context));
        return GridRoutes.One(grid, registry);
    }

    private static IResult Rebuild(
        string grid, HttpContext context, Decisions decisions, GridRegistry registry, LinkGenerator links) =>
        RunRoutes.Accepted(decisions.Rebuild(registry.Require(grid).Grid.Name, AccessGuard.ActorOf(context)), context, links);

    private static IResult Delete(string grid, HttpContext context, Decisions decisions, GridRegistry registry)
    {
        var (record, powers) = (registry.Require(grid).Grid, AccessGuard.PowersOf(context));
        if (record.Meter?.StandDown is not null && !powers.HasFlag(Powers.Decide))
        {
            throw new RefusalException(HttpStatusCode.Conflict,
                "The mode meter has the links off, and deleting the grid would end that. Have an operator release it first.");
        }
        decisions.Delete(record.Name, AccessGuard.ActorOf(context), powers);
        return Results.NoContent();
    }

    private static IResult Audit(string? grid, string? who, string? action, bool? people, long? before, int? count, Store store)
    {
        var actions = Enum.GetValues<AuditAction>().ToDictionary(ServiceJson.NameOf);
        if (action is not null && !actions.ContainsKey(action))
            throw new RefusalException(HttpStatusCode.BadRequest, $"action must be one of {string.Join(", ", actions.Keys)}.");
        var filter = new AuditFilter(grid, who, action is null ? null : actions[action], people ?? false);
        var (entries, next) = Paging.Page(before, count, (id, most) => store.Audit.Page(filter, id, most), entry => entry.Id);
        return Results.Json(new AuditPage(entries, next), ServiceJson.Options);
    }
}
