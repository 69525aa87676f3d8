using System.Text.Json.Nodes;
using GridResilience.Matpower;
using GridResilience.Reports;

namespace GridResilience.Tests.Codebase;

/// <summary>
/// Designs as format version 1 wrote them. Every later version must open them whole, so never write them again.
/// </summary>
public class FrozenDesignTests
{
    [Theory]
    [InlineData("design-v1.json", "wscc9")]
    [InlineData("design-v1-all-options.json", "two-area")]
    public void A_stored_design_opens_whole_and_has_the_figures_that_it_was_stored_with(string file, string caseName)
    {
        var text = File.ReadAllText(Checkout.PathOf($"tests/GridResilience.Tests/Codebase/Data/{file}"));
        var (design, caseFile) = (DesignDocument.Read(text, file), CaseReader.Read(caseName));
        var result = caseFile.Grid.Verified(design, new() { Contingencies = design.Options.Contingencies });
        var (stored, again) = (JsonNode.Parse(text)!, JsonNode.Parse(DesignDocument.Write(caseFile, result))!);
        foreach (var name in new[] { "generatorBuses", "k1", "k2", "schedule", "machines" })
            Assert.True(JsonNode.DeepEquals(stored[name], again[name]), name);
        foreach (var (name, value) in stored["options"]!.AsObject())
            Assert.True(JsonNode.DeepEquals(value, again["options"]![name]), name);
        Assert.Equal(stored["abscissa"]!["switched"]!.GetValue<double>(), result.Abscissa.Switched, 1e-6);
        Assert.True(result.Verdict.Secure);
    }
}
