using System.Net;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;
using GridResilience.Matpower;
using GridResilience.Reports;
using GridResilience.Studies;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace GridResilience.Host.Http;

internal sealed record DesignPage(List<StoredDesign> Designs, long? NextBefore);

/// <summary>Published designs, with what it takes to make each again.</summary>
internal static class DesignRoutes
{
    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet("/grids/{grid}/design", InForce).Produces<object>()
            .WithSummary("The design in force, as --json writes it. Unless the grid is secure now, security.secure is false");
        api.MapGet("/grids/{grid}/designs", List).Produces<DesignPage>().WithSummary("A grid's designs, newest first");
        api.MapGet("/designs/{id:long}", Json).Produces<object>().WithSummary("A design that a schedule names, in force or not");
        api.MapGet("/designs/{id:long}/snapshot", Snapshot).Produces<Stream>(contentType: "application/octet-stream")
            .WithSummary("The snapshot that the design was made from");
        api.MapGet("/designs/{id:long}/dynamics", Dynamics).Produces<Stream>(contentType: "application/octet-stream")
            .WithSummary("The file of dynamics that the design was made with");
        api.MapGet("/designs/{id:long}/report", ReportAsync).Produces<string>(contentType: "text/html")
            .WithSummary("The design's report");
    }

    public static StoredDesign RequireDesign(this Store store, long id) =>
        store.Designs.Find(id) ?? throw Problems.NotFound("design", id);

    private static IResult InForce(string grid, HttpResponse response, GridRegistry registry, Store store)
    {
        var status = registry.Require(grid);
        var id = status.InForce?.DesignId
            ?? throw new RefusalException(HttpStatusCode.NotFound, "The grid has no design yet. Its runs say why.");
        return Text(id, DesignStanding.Document(Document(id, store), status), response);
    }

    private static IResult List(string grid, long? before, int? count, GridRegistry registry, Store store)
    {
        var record = registry.Require(grid).Grid;
        var (designs, next) = Paging.Page(before, count, (id, most) => store.Designs.Page(record.Name, id, most), one => one.Id);
        StoredDesign Current(StoredDesign design) =>
            design.Id == record.Proposal?.DesignId ? design with { Status = DesignStatus.Proposed }
            : design.Status == DesignStatus.Proposed ? design with { Status = DesignStatus.Lapsed }
            : design;
        return Results.Json(new DesignPage(designs.ConvertAll(Current), next), ServiceJson.Options);
    }

    private static IResult Json(long id, HttpResponse response, Store store) => Text(id, Document(id, store), response);

    private static IResult Text(long id, string document, HttpResponse response)
    {
        response.Headers["Design-Id"] = Invariant($"{id}");
        return Results.Text(document, "application/json; charset=utf-8");
    }

    private static IResult Snapshot(long id, Store store) => RunRoutes.Snapshot(store.RequireDesign(id).RunId, store);

    private static IResult Dynamics(long id, Store store) => RunRoutes.Dynamics(store.RequireDesign(id).RunId, store);

    private static async Task<IResult> ReportAsync(
        long id, HttpResponse response, GridRegistry registry, Store store, CancellationToken aborted)
    {
        var design = store.RequireDesign(id);
        var (document, (file, content)) = (Document(id, store), RunRoutes.SnapshotOf(design.RunId, store));
        var page = await OwnThread.Run(() => Report(document, CaseReader.Parse(content, file), aborted), aborted);
        response.Headers.ContentSecurityPolicy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";
        var madeAt = store.Runs.Find(design.RunId)?.FinishedAt ?? design.SnapshotAt;
        return Results.Text(
            DesignStanding.Report(page, design, document, madeAt, registry.Require(design.Grid)), "text/html; charset=utf-8");
    }

    private static string Report(string document, CaseFile snapshot, CancellationToken cancellation) =>
        DampingDocument.Holds(document, "the design")
            ? HtmlReport.OfDamping(document, snapshot.Grid)
            : HtmlReport.OfDesign(
                document, DesignProfile.Of(snapshot.Grid, DesignDocument.Read(document, "the design"), cancellation));

    private static string Document(long id, Store store) => store.Designs.Document(id) ?? throw Problems.NotFound("design", id);
}
