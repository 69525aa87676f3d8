using System.Text.Json;

namespace GridResilience.Tests.PowerFlow;

/// <summary><c>inspect</c> against the figures that MATPOWER gives for the public cases, in their expected.json.</summary>
public class MatpowerFigureTests
{
    [Fact]
    public void Every_public_case_has_MATPOWERs_figures()
    {
        using var expected = JsonDocument.Parse(File.ReadAllText(Prerequisite.PublicCase("expected.json")));
        var cases = expected.RootElement.EnumerateObject().ToList();
        Assert.True(cases.Count >= 69);
        Assert.Empty(cases.SelectMany(each => Faults(each.Name, each.Value)));
    }

    private static IEnumerable<string> Faults(string name, JsonElement expected)
    {
        var spectra = expected.TryGetProperty("laplacian", out var all)
            ? all.EnumerateObject().ToDictionary(p => p.Name, p => (JsonElement?)p.Value)
            : [];
        if (spectra.Count == 0) spectra["lossless"] = null;
        foreach (var (model, spectrum) in spectra)
        {
            var actual = Tool.Json("inspect", Prerequisite.PublicCase(name), "--model", model);
            var wanted = expected.EnumerateObject().Select(p => (p.Name, Value: p.Name == "laplacian" ? spectrum : p.Value))
                .Where(p => p.Value is not null);
            foreach (var fault in wanted.SelectMany(p => Differences(p.Value!.Value, actual.GetProperty(p.Name), p.Name)))
                yield return $"{name}, {model}: {fault}";
        }
    }

    private static IEnumerable<string> Differences(JsonElement expected, JsonElement actual, string path) =>
        (expected.ValueKind, actual.ValueKind) switch
        {
            (JsonValueKind.Object, JsonValueKind.Object) =>
                expected.EnumerateObject().SelectMany(p => Differences(p.Value, actual.GetProperty(p.Name), $"{path}.{p.Name}")),
            (JsonValueKind.Number, JsonValueKind.Number)
                when expected.GetDouble() is var x && Math.Abs(x - actual.GetDouble()) <= 1e-6 * Math.Max(1, Math.Abs(x)) => [],
            (JsonValueKind.True, JsonValueKind.True) => [],
            _ => [$"{path} is {actual}, not {expected}"],
        };
}
