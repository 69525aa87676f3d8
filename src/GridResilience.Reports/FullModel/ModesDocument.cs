using System.Text.Json;
using GridResilience.FullModel.Scenarios;
using GridResilience.Matpower;
using GridResilience.Studies;

namespace GridResilience.Reports;

/// <summary>The JSON document of <c>gridres modes</c>.</summary>
internal static class ModesDocument
{
    /// <summary>The first scenario's members stand at the top, and again with the others' under <c>scenarios</c>.</summary>
    public static string Write(CaseFile caseFile, ImmutableArray<ModalResult> results) => JsonText.Document(json =>
    {
        PlantOutput.WriteHeading(json, "modes", caseFile, results[0].Plant);
        json.WriteBoolean("controlled", results[0].IsControlled);
        json.Numbers("band", [results[0].Band.LowHz, results[0].Band.HighHz]);
        WriteModes(json, results[0]);
        json.Objects("scenarios", results, result =>
        {
            PlantOutput.WriteScenario(json, result.Source.Scenario);
            WriteModes(json, result);
        });
        json.Strings("warnings", Warnings(caseFile, results));
    });

    public static IEnumerable<string> Warnings(CaseFile caseFile, ImmutableArray<ModalResult> results) => caseFile.Warnings
        .Concat(ScenarioPlant.WarningsOf([.. results.Select(result => result.Source with { Warnings = [.. result.Warnings] })]));

    private static void WriteModes(Utf8JsonWriter json, ModalResult result)
    {
        json.Objects("modes", result.Modes, mode => PlantOutput.WriteMode(json, mode));
        json.Objects("growing", result.Growing, mode => PlantOutput.WriteGrowing(json, mode));
        json.Number("completeUnder", result.CompleteUnder);
        json.Number("abscissa", result.Abscissa);
        json.Objects("contingencies", result.Contingencies, each =>
        {
            json.WriteString("name", each.Name);
            json.Number("damping", each.Damping);
            json.Number("hz", each.Hz);
            json.Number("growth", each.Growth);
            json.Object("growing", each.Growing, mode => PlantOutput.WriteGrowing(json, mode));
        });
        json.WriteNumber("screened", result.Screened);
        json.Strings("diverged", result.Diverged);
    }
}
