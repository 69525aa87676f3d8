using static GridResilience.Reports.Html.Words;

namespace GridResilience.Reports.Html;

/// <summary>What a reader needs to get the same result again.</summary>
internal static class Provenance
{
    private static readonly (string Label, string Path, string Unit)[] Figures =
    [
        ("Margin", "options.margin", "1/s"), ("Headroom asked for", "options.headroom", "1/s"),
        ("Least share of K1", "options.minShare", ""), ("Greatest share of K1", "options.maxShare", ""),
        ("Period", "options.period", "s"), ("Rounds in a period", "options.switches", ""), ("Least dwell", "options.minDwell", "s"),
        ("Sparsity weight", "options.sparsity", ""), ("Most links", "options.maxLinks", ""), ("Greatest gain", "options.maxGain", "pu/rad"),
        ("Latency", "options.latency", "s"), ("Time limit", "options.timeLimit", "s"), ("Seed", "options.seed", ""),
    ];

    private static readonly (string Label, string Path)[] Texts =
    [
        ("Case", "case.name"), ("SHA-256 of the case", "case.sha256"), ("Model", "options.model"), ("K1", "options.k1"),
        ("Method", "search.method"),
    ];

    public static IEnumerable<(string Name, string Value)> Of(JsonField document)
    {
        foreach (var (label, path) in Texts)
        {
            if (document.Find(path) is { } text) yield return (label, text.Text());
        }
        foreach (var (label, path, unit) in Figures)
        {
            if (document.Figure(path) is { } value and not 0) yield return (label, With(value, unit, 10).TrimEnd());
        }
    }
}
