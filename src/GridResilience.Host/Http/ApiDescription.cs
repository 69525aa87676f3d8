using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.OpenApi;

namespace GridResilience.Host.Http;

/// <summary>The OpenAPI document. It has a name of its own, and so leaves the application's documents as they are.</summary>
internal static class ApiDescription
{
    public const string Name = "gridresilience";
    private const string Scheme = "apiKey";

    public static void AddTo(IServiceCollection services) => services.AddOpenApi(Name, options =>
    {
        options.ShouldInclude = route => route.GroupName == Name;
        options.AddOperationTransformer(DescribeOperationAsync);
        options.AddDocumentTransformer((document, _, _) =>
        {
            document.Info = new()
            {
                Title = "GridResilience",
                Version = "v1",
                Description = "Advisory gain-switching schedules for power grids."
            };
            document.AddComponent(Scheme, new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" });
            // The empty requirement stands for a service on loopback that has no keys.
            document.Security = [new() { [new OpenApiSecuritySchemeReference(Scheme, document)] = [] }, []];
            // A member that may be null is described as "one of null and its type", which null fails if the type lists it too.
            foreach (var schema in document.Components!.Schemas!.Values) schema.Enum?.Remove(null!);
            return Task.CompletedTask;
        });
    });

    public static async Task<IResult> ServeAsync(
        [FromKeyedServices(Name)] IOpenApiDocumentProvider provider, CancellationToken cancellation)
    {
        var document = await provider.GetOpenApiDocumentAsync(cancellation);
        return Results.Text(
            await document.SerializeAsJsonAsync(OpenApiSpecVersion.OpenApi3_1, cancellation), "application/json; charset=utf-8");
    }

    private static async Task DescribeOperationAsync(
        OpenApiOperation operation, OpenApiOperationTransformerContext context, CancellationToken cancellation)
    {
        operation.Tags = null;
        var problem = await context.GetOrCreateSchemaAsync(typeof(ProblemDetails), cancellationToken: cancellation);
        operation.Responses!["default"] =
            new OpenApiResponse { Description = "An error", Content = Content("application/problem+json", problem) };
        // Declaring a content type on the route itself would turn away the one that curl sends by default.
        if (context.Description.RelativePath!.EndsWith("/snapshots", StringComparison.Ordinal))
        {
            var file = new OpenApiSchema { Type = JsonSchemaType.String, Format = "binary" };
            operation.RequestBody =
                new OpenApiRequestBody { Required = true, Content = Content("application/octet-stream", file) };
        }
    }

    private static Dictionary<string, OpenApiMediaType> Content(string type, IOpenApiSchema schema) =>
        new() { [type] = new() { Schema = schema } };
}
