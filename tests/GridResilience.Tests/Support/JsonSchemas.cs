using System.Text.Json;
#pragma warning disable IDE0005 // The service's tests share this file, and have this directive globally.
using System.Text.Json.Nodes;
#pragma warning restore IDE0005
using Json.Schema;

namespace GridResilience.Tests.Support;

/// <summary>Holds documents to the schemas in docs/schemas, or to any other.</summary>
internal static class JsonSchemas
{
    public static JsonNode Read(string name) =>
        JsonNode.Parse(File.ReadAllText(Checkout.PathOf($"docs/schemas/{name}.schema.json")))!;

    /// <summary>The published schemas admit members that later versions add. This one admits none.</summary>
    public static JsonNode Closed(JsonNode node)
    {
        var inner =
            node switch { JsonObject members => members.Select(member => member.Value), JsonArray items => items, _ => [] };
        foreach (var child in inner.OfType<JsonNode>()) Closed(child);
        if (node is JsonObject schema && schema.ContainsKey("type") && schema.ContainsKey("properties"))
            schema["additionalProperties"] = false;
        return node;
    }

    public static string[] Faults(JsonNode schema, JsonElement document)
    {
        var built = JsonSchema.Build(
            JsonSerializer.SerializeToElement(schema), new BuildOptions { SchemaRegistry = new SchemaRegistry() });
        return [.. Faults(built.Evaluate(document, new EvaluationOptions { OutputFormat = OutputFormat.Hierarchical }))];
    }

    private static IEnumerable<string> Faults(EvaluationResults result) => result.IsValid ? []
        : (result.Details ?? []).SelectMany(Faults)
            .DefaultIfEmpty($"{result.InstanceLocation}: {string.Join("; ", result.Errors?.Values.AsEnumerable() ?? [])}");
}
