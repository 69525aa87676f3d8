using System.Net;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;
using GridResilience.Matpower;
using GridResilience.Reports;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace GridResilience.Host.Http;

/// <summary>Published designs, with what it takes to make each again.</summary>
internal static class DesignRoutes
{
    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet("/grids/{grid}/design", InForce).Produces<object>()
            .WithSummary("The design in force, as gridres design --json writes it");
        api.MapGet("/designs/{id:long}", Json).Produces<object>().WithSummary("A design that a schedule names, in force or not");
        api.MapGet("/designs/{id:long}/snapshot", Snapshot).Produces<Stream>(contentType: "application/octet-stream")
            .WithSummary("The snapshot that the design was made from");
        api.MapGet("/designs/{id:long}/report", ReportAsync).Produces<string>(contentType: "text/html")
            .WithSummary("The design's report");
    }

    private static IResult InForce(string grid, HttpResponse response, Ledger ledger, Store store, TimeProvider clock)
    {
        var stint = ledger.Require(grid).Timeline.At(clock.GetUtcNow())
            ?? throw new RefusalException(HttpStatusCode.NotFound, "The grid has no design yet. Its runs say why.");
        return Json(stint.DesignId, response, store);
    }

    private static IResult Json(long id, HttpResponse response, Store store)
    {
        var document = Document(id, store);
        response.Headers["Design-Id"] = Invariant($"{id}");
        return Results.Text(document, "application/json; charset=utf-8");
    }

    private static IResult Snapshot(long id, Store store) => RunRoutes.Snapshot(RunOf(id, store), store);

    private static async Task<IResult> ReportAsync(long id, HttpResponse response, Store store, CancellationToken aborted)
    {
        var (document, (file, content)) = (Document(id, store), RunRoutes.SnapshotOf(RunOf(id, store), store));
        var page = await OwnThread.Run(() => HtmlReport.OfDesign(document, CaseReader.Parse(content, file).Grid), aborted);
        response.Headers.ContentSecurityPolicy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";
        return Results.Text(page, "text/html; charset=utf-8");
    }

    private static long RunOf(long id, Store store) => store.Designs.RunOf(id) ?? throw Problems.NotFound("design", id);

    private static string Document(long id, Store store) => store.Designs.Document(id) ?? throw Problems.NotFound("design", id);
}
