using System.Text.Json;
using GridResilience.Grids;
using GridResilience.Reports.Html;
using GridResilience.Studies;
using GridResilience.Switching;

namespace GridResilience.Reports;

/// <summary>
/// Each command's report: one HTML file with no script, which fetches nothing. Its figures are those of the command's JSON
/// document, so the two cannot disagree, and its curves are a study's. Nothing is solved here.
/// </summary>
internal static class HtmlReport
{
    public const string FileName = "report.html";

    /// <summary>The report of <c>design</c> or <c>verify</c>.</summary>
    /// <param name="json">What <see cref="DesignDocument.Write"/> gave.</param>
    /// <param name="profile">The same design on its grid.</param>
    public static string OfDesign(string json, DesignProfile profile) =>
        From(json, document => DesignReport.Of(document, profile));

    /// <summary>The report of <c>damp</c>, and of <c>verify</c> for its designs.</summary>
    /// <param name="json">What <see cref="DampingDocument"/> wrote.</param>
    /// <param name="grid">The grid that it is about.</param>
    public static string OfDamping(string json, Grid grid) => From(json, document => DampingReport.Of(document, grid));

    /// <summary>The report of <c>simulate</c> on the full machine model.</summary>
    public static string OfTransient(string json, TransientResult result) =>
        From(json, document => TransientReport.Of(document, result));

    public static string OfAttack(string json, Grid grid) => From(json, document => AttackReport.Of(document, grid));

    public static string OfLimit(string json) => From(json, LimitReport.Of);

    public static string OfSweep(string json) => From(json, SweepReport.Of);

    public static string OfSimulation(string json) => From(json, SimulationReport.Of);

    /// <summary>The report of <c>network schedule</c>, <c>network design</c> or an example.</summary>
    public static string OfNetwork(string json, PairProfile pair) => From(json, document => NetworkReport.Of(document, pair));

    public static string OfPattern(string json, PairProfile pair) => From(json, document => PatternReport.Of(document, pair));

    public static string OfRobustness(string json) => From(json, RobustnessReport.Of);

    private static string From(string json, Func<JsonField, Page> report)
    {
        using var parsed = JsonDocument.Parse(json);
        return report(new JsonField(parsed.RootElement, "the document", () => "")).ToString();
    }
}
