using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace GridResilience.Host.Http;

internal sealed record EstimatePage(List<Estimate> Estimates, long? NextBefore);

/// <summary>What the mode meter has measured.</summary>
internal static class EstimateRoutes
{
    public static void Map(IEndpointRouteBuilder api) => api.MapGet("/grids/{grid}/estimates", List).Produces<EstimatePage>()
        .WithSummary("The modes measured from the grid's PMUs, beside the verified damping, newest first");

    private static IResult List(string grid, long? before, int? count, GridRegistry registry, Store store)
    {
        var name = registry.Require(grid).Grid.Name;
        var (estimates, next) = Paging.Page(before, count, (id, most) => store.Estimates.Page(name, id, most), each => each.Id);
        return Results.Json(new EstimatePage(estimates, next), ServiceJson.Options);
    }
}
