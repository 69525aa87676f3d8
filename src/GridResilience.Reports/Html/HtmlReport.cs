using System.Text.Json;
using GridResilience.Grids;
using GridResilience.Reports.Html;
using GridResilience.Studies;

namespace GridResilience.Reports;

/// <summary>
/// Each command's report: one HTML file with no script, which fetches nothing. A report is made from the command's JSON document,
/// so the two cannot disagree, and a stored document can be shown without running its study again.
/// </summary>
internal static class HtmlReport
{
    public const string FileName = "report.html";

    /// <summary>The report of <c>design</c> or <c>verify</c>.</summary>
    /// <param name="json">What <see cref="DesignDocument.Write"/> gave.</param>
    /// <param name="grid">The grid of the document's case, for L and the buses' names.</param>
    public static string OfDesign(string json, Grid grid) =>
        From(json, document => DesignReport.Of(document, grid, Placement.Of(grid, DesignDocument.Read(json, "the design"))));

    public static string OfSweep(string json) => From(json, SweepReport.Of);

    public static string OfSimulation(string json) => From(json, SimulationReport.Of);

    /// <summary>The report of a <c>network</c> command or an example.</summary>
    public static string OfNetwork(string json) => From(json, document => document["command"].Text() switch
    {
        "network pattern" => PatternReport.Of(document),
        "network robustness" => RobustnessReport.Of(document),
        _ => NetworkReport.Of(document),
    });

    private static string From(string json, Func<JsonField, Page> report)
    {
        using var parsed = JsonDocument.Parse(json);
        return report(new JsonField(parsed.RootElement, "the document", () => "")).ToString();
    }
}
