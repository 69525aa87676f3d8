using System.Net;
using GridResilience.Host.Runs;
using GridResilience.Host.Settings;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;

namespace GridResilience.Host.Http;

internal sealed record RunPage(List<Run> Runs, long? NextBefore);

/// <summary>Snapshots in, and what became of them.</summary>
internal static class RunRoutes
{
    private const string RunRoute = "GridResilienceRun";

    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapPost("/grids/{grid}/snapshots", SubmitAsync).WithMetadata(Powers.Feed).Produces<Run>(StatusCodes.Status202Accepted)
            .WithSummary("Store a snapshot durably and queue its run. The body is a MATPOWER or RAW file, and takenAt its time");
        api.MapGet("/grids/{grid}/runs", History).Produces<RunPage>()
            .WithSummary("A grid's runs, newest first, below the id before");
        api.MapGet("/runs/{id:long}", (long id, Store store) => Results.Json(Require(store, id), ServiceJson.Options))
            .WithName(RunRoute).Produces<Run>().WithSummary("A run's status, with its reason and outcome");
        api.MapGet("/runs/{id:long}/snapshot", Snapshot).Produces<Stream>(contentType: "application/octet-stream")
            .WithSummary("The run's snapshot, byte for byte");
        api.MapGet("/runs/{id:long}/dynamics", Dynamics).Produces<Stream>(contentType: "application/octet-stream")
            .WithSummary("The file of dynamics that the run used, byte for byte");
    }

    public static IResult Snapshot(long id, Store store)
    {
        var (file, content) = SnapshotOf(id, store);
        return Results.Bytes(content, fileDownloadName: file);
    }

    public static IResult Dynamics(long id, Store store) =>
        Require(store, id).DynamicsSha256 is { } sha256 && store.Runs.FileOf(sha256) is { } content
            ? Results.Bytes(content)
            : throw new RefusalException(HttpStatusCode.NotFound, Invariant($"Run {id} has no stored file of dynamics."));

    public static (string File, byte[] Content) SnapshotOf(long id, Store store)
    {
        var run = Require(store, id);
        return (run.File, store.Runs.FileOf(run.Sha256) ?? throw Problems.NotFound("run", id));
    }

    public static IResult Accepted(Run run, HttpContext context, LinkGenerator links)
    {
        context.Response.Headers.Location = links.GetPathByName(context, RunRoute, new { id = run.Id });
        return Results.Json(run, ServiceJson.Options, statusCode: StatusCodes.Status202Accepted);
    }

    private static Run Require(Store store, long id) => store.Runs.Find(id) ?? throw Problems.NotFound("run", id);

    private static IResult History(string grid, long? before, int? count, GridRegistry registry, Store store)
    {
        var name = registry.Require(grid).Grid.Name;
        var (runs, next) = Paging.Page(before, count, (id, most) => store.Runs.Page(name, id, most), run => run.Id);
        return Results.Json(new RunPage(runs, next), ServiceJson.Options);
    }

    private static async Task<IResult> SubmitAsync(
        string grid, string? takenAt, HttpContext context, RunQueue queue, LinkGenerator links)
    {
        var envelope = new Envelope(grid, AccessGuard.ActorOf(context), takenAt is null ? null : GridRoutes.Time(takenAt));
        queue.Admit(envelope, context.Request.ContentLength ?? 0);
        if (takenAt is not null && envelope.TakenAt is null)
            throw queue.Refuse(envelope, HttpStatusCode.BadRequest, "takenAt " + GridRoutes.TimeRule);
        if (context.Request.ContentType?.StartsWith("multipart/", StringComparison.OrdinalIgnoreCase) == true)
            throw new RefusalException(
                HttpStatusCode.UnsupportedMediaType, "Send the file itself as the body: curl --data-binary @FILE.");
        var content = await ReadBodyAsync(context, length => queue.Admit(envelope, length));
        if (content.Length == 0)
            throw new RefusalException(HttpStatusCode.BadRequest, "The body is empty. Send a case file.");
        // A whole snapshot counts even if its sender does not wait for the answer.
        return Accepted(queue.Submit(envelope, content, CancellationToken.None), context, links);
    }

    private static async Task<byte[]> ReadBodyAsync(HttpContext context, Action<long> admit)
    {
        if (context.Features.Get<IHttpMaxRequestBodySizeFeature>() is { IsReadOnly: false } serverLimit)
            serverLimit.MaxRequestBodySize = null;
        using var content = new MemoryStream();
        var block = new byte[16_384];
        while (await context.Request.Body.ReadAsync(block, context.RequestAborted) is > 0 and var length)
        {
            admit(content.Length + length);
            content.Write(block, 0, length);
        }
        return content.ToArray();
    }
}
