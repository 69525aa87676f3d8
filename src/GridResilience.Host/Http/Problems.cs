using System.Net;
using GridResilience.Host.Approval;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;
using Microsoft.AspNetCore.Http;
using Microsoft.Data.Sqlite;
using Microsoft.Extensions.DependencyInjection;

namespace GridResilience.Host.Http;

/// <summary>Every error as RFC 9457 problem details.</summary>
internal static class Problems
{
    public static async ValueTask<object?> Filter(EndpointFilterInvocationContext call, EndpointFilterDelegate next)
    {
        var (context, response) = (call.HttpContext, call.HttpContext.Response);
        response.Headers.XContentTypeOptions = "nosniff";
        response.Headers.CacheControl = "no-store";
        if (context.GetEndpoint()?.Metadata.Contains(AccessGuard.Open) != true)
            response.Headers["History-Id"] = context.RequestServices.GetRequiredService<Store>().History.Id;
        // The framework sets this status when it cannot convert a parameter, and then skips the handler.
        if (response.StatusCode == StatusCodes.Status400BadRequest)
            return Of(context, HttpStatusCode.BadRequest,
                "count, before and Last-Event-ID are whole numbers, and active, inView and people are true or false.");
        try
        {
            return await next(call);
        }
        catch (RefusalException refusal)
        {
            if (refusal.IsTemporary) response.Headers.RetryAfter = "5";
            return Refused(context, refusal.Status, refusal.Message);
        }
        catch (BadHttpRequestException fault)
        {
            return Refused(context, (HttpStatusCode)fault.StatusCode, fault.Message);
        }
        catch (SqliteException fault) when (!response.HasStarted)
        {
            context.RequestServices.GetRequiredService<GridRegistry>().Report(fault);
            return Of(context, HttpStatusCode.ServiceUnavailable, $"The store cannot be used. {fault.Message}");
        }
    }

    /// <summary>For a request that reached no route.</summary>
    public static IResult ForStatus(HttpContext context) =>
        Of(context, (HttpStatusCode)context.Response.StatusCode,
            "No route takes this method and path. /openapi/v1.json lists the routes.");

    public static RefusalException NotFound(string what, long id) =>
        new(HttpStatusCode.NotFound, Invariant($"There is no {what} {id}. Retention may have removed it."));

    /// <summary>Goes on record, unless it is a read that was let in and then asked for something that is not there.</summary>
    private static IResult Refused(HttpContext context, HttpStatusCode status, string detail)
    {
        var request = context.Request;
        if (AccessGuard.Writes(request) || !AccessGuard.WasAdmitted(context))
        {
            context.RequestServices.GetRequiredService<RefusalLog>().Record(
                AccessGuard.ActorOf(context), AccessGuard.HolderOf(context) is not null, request.RouteValues["grid"] as string,
                Invariant($"{request.Method} {Log.Printable(request.Path.ToUriComponent(), 200)}: {(int)status}. {detail}"));
        }
        return Of(context, status, detail);
    }

    private static IResult Of(HttpContext context, HttpStatusCode status, string detail) =>
        Results.Problem(detail, (context.Request.PathBase + context.Request.Path).ToUriComponent(), (int)status);
}
