using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;

namespace GridResilience.Host.Http;

/// <summary>
/// A design's document and report hold the verdict on the snapshot that it was made from. Where that could be taken for the
/// present, the present takes its place.
/// </summary>
internal static partial class DesignStanding
{
    /// <summary>The document of the design in force, byte for byte as it is stored while the grid is secure.</summary>
    public static string Document(string document, GridStatus status)
    {
        if (status.State == GridState.Secure) return document;
        var root = JsonNode.Parse(document)!;
        (root["security"] ??= new JsonObject())["secure"] = false;
        if (root["summary"] is JsonArray) root["summary"] = new JsonArray(Reason(status));
        root["service"] = new JsonObject { ["state"] = ServiceJson.NameOf(status.State), ["reason"] = Reason(status) };
        return root.ToJsonString(new() { WriteIndented = true });
    }

    /// <summary>A design's report with its number and date, and with its standing unless it is in force and secure.</summary>
    public static string Report(string page, StoredDesign design, string document, DateTimeOffset madeAt, GridStatus status)
    {
        var name = Invariant($"Design {design.Id} of {design.Grid}");
        var stamp = Invariant($"<p><b>{name}</b>, made at {madeAt:u} from the snapshot of {design.SnapshotAt:u}.</p>");
        page = page.Replace("</header>", stamp + "</header>", StringComparison.Ordinal);
        page = PageTitle().Replace(page, $"<title>{name} · ", count: 1);
        var inForce = status.InForce?.DesignId == design.Id;
        if (inForce && status.State == GridState.Secure) return page;
        var (style, sign, headline, reason) = inForce
            ? ("bad", "✕", status.InForce!.Fallback ? "Fallen back" : "Stale", Reason(status))
            : ("caution", "!", Standing(design, status.Grid), null);
        var shortfall = status.Grid.Designs.GetValueOrDefault(design.Id)?.Judgement.Damping is { } latest
            ? latest.Shortfall
            : ShortfallWhenMade(document);
        var instability = status.Grid.Designs.GetValueOrDefault(design.Id)?.Judgement.Instability?.GrowthPerSecond is null
            ? null
            : "The grid is unstable under it, as it stands or after an outage.";
        var text = string.Join(' ', new[] { reason, shortfall, instability }.OfType<string>());
        var notice = $"""
            <section class="verdict {style}"><span class="sign" aria-hidden="true">{sign}</span>
            <div><h2>{headline}</h2><p>{WebUtility.HtmlEncode(text)}
            The rest of this report is of the snapshot that the design was made from, where it passed.</p></div></section>
            """;
        return VerdictSection().Replace(page, _ => notice, count: 1);
    }

    private static string Standing(StoredDesign design, GridRecord grid) =>
        grid.Proposal?.DesignId == design.Id ? "Proposed, and not in force"
        : grid.Chosen?.DesignId == design.Id ? "Chosen, and not yet in force"
        : design.Status == DesignStatus.Rejected ? "Rejected"
        : "Not in force";

    private static string? ShortfallWhenMade(string document) =>
        JsonNode.Parse(document) is { } root && (bool?)root["meetsTarget"] == false
        && (double?)root["damping"]?["switched"]?["worst"] is { } ratio && (double?)root["options"]?["target"] is { } target
            ? DampingFigures.ShortfallOf(ratio, target)
            : null;

    private static string Reason(GridStatus status) => FallbackView.Of(status)?.Message ?? status.Staleness.Message;

    [GeneratedRegex("<title>")]
    private static partial Regex PageTitle();

    [GeneratedRegex("""<section class="verdict .*?</section>""", RegexOptions.Singleline)]
    private static partial Regex VerdictSection();
}
