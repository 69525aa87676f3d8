using System.Text.Json;

namespace GridResilience.Host.Tests;

/// <summary>The service's OpenAPI document against its real answers.</summary>
public class RouteSchemaTests
{
    [Fact]
    public async Task Every_answer_in_JSON_has_what_the_description_says_and_no_more()
    {
        await using var service = await FrozenStoreTests.WithLatchedLink();
        var description = JsonNode.Parse(await service.Http.GetStringAsync("openapi/v1.json"))!;
        var run = await service.Http.Run(Cases.Bundled("two-area"));
        string[] decisions = ["/grids/{grid}/actuators/{bus}/reset", "/grids/{grid}/release", "/grids/{grid}/hold"];
        (string Verb, string Path)[] routes =
        [
            .. description["paths"]!.AsObject().Select(path => ("get", path.Key)),
            .. decisions.Select(path => ("post", "/api/v1" + path)),
        ];
        var faults = new Dictionary<string, string[]>();
        foreach (var (verb, path) in routes)
        {
            if (description["paths"]![path]![verb]?["responses"]!["200"]?["content"]?["application/json"] is not { } content)
                continue;
            using var request = new HttpRequestMessage(new(verb), path.Replace("{grid}", Api.Grid).Replace("{bus}", "8")
                .Replace("{id}", path.Contains("/runs/") ? Invariant($"{run.Id()}") : "1"));
            using var response = (await service.Http.SendAsync(request)).EnsureSuccessStatusCode();
            faults[path] = JsonSchemas.Faults(JsonSchemas.Closed(WithComponents(content["schema"], description)),
                JsonElement.Parse(await response.Content.ReadAsStringAsync()));
        }

        Assert.Empty(decisions.Concat(["/caller", "/audit", "/grids/{grid}", "/grids/{grid}/estimates"])
            .Select(path => "/api/v1" + path).Except(faults.Keys));
        string[] all = [.. faults.SelectMany(route => route.Value.Select(fault => $"{route.Key} {fault}"))];
        Assert.True(all is [], string.Join('\n', all));
    }

    /// <summary>Gives one answer's schema, with the components that it refers to as definitions of its own.</summary>
    private static JsonNode WithComponents(JsonNode? schema, JsonNode description)
    {
        var whole = schema?.DeepClone() ?? new JsonObject();
        whole["$defs"] = description["components"]!["schemas"]!.DeepClone();
        return JsonNode.Parse(whole.ToJsonString().Replace("#/components/schemas/", "#/$defs/"))!;
    }
}
