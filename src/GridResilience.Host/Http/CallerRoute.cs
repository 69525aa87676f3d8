using GridResilience.Host.Settings;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace GridResilience.Host.Http;

/// <summary>The holder of a request's key, who is null where the service has no keys, and what that key may do.</summary>
internal sealed record CallerView(string? Who, IEnumerable<string> Powers);

/// <summary>Lets a client offer only what its key may do.</summary>
internal static class CallerRoute
{
    public static void Map(IEndpointRouteBuilder api) =>
        api.MapGet("/caller", Caller).WithMetadata(Powers.None).Produces<CallerView>()
            .WithSummary("Whose key this is, and which it may do of read, feed, acknowledge, decide, rebuild and delete");

    private static IResult Caller(HttpContext context)
    {
        var powers = Enum.GetValues<Powers>().Where(power => (AccessGuard.PowersOf(context) & power) != Powers.None);
        return Results.Json(
            new CallerView(AccessGuard.HolderOf(context), powers.Select(ServiceJson.NameOf)), ServiceJson.Options);
    }
}
