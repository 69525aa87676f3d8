using static GridResilience.Reports.Html.Words;

namespace GridResilience.Reports.Html;

/// <summary>What the reports on the full machine model all say in the same way.</summary>
internal static class PlantWords
{
    public static Pen Open { get; } = new("#55616E", Dash.Dotted, Shape.Square, 1.6);

    public static Pen Target { get; } = Pen.Failure with { Dash = Dash.Dashed, Width = 1.2 };

    public static string Percent(double? ratio) => ratio is { } value ? DampingWords.Percent(value).Replace('-', '−') : Absent;

    public static Page PageOf(string kind, JsonField document)
    {
        var dynamics = document["dynamics"];
        var source = dynamics["source"].Text() switch
        {
            "typical" => "typical dynamics, not the grid's own",
            "bundled" => "bundled dynamics",
            _ => dynamics["name"].Text(),
        };
        return new Page(kind, document["case"]["name"].Text(),
            $"Full machine model · {Count(dynamics["machines"].Whole(), "machine")} · "
            + $"{Count(dynamics["states"].Whole(), "state")} · "
            + source + (dynamics.Texts("skipped") is [_, ..] skipped ? $", less {string.Join(", ", skipped)}" : ""));
    }

    /// <summary>A terminal's line as a heading. Its capitals stand for the bold type and the sign that a page has.</summary>
    public static string AsHeading(string line) => Capital(string.Join(' ', line.Split(' ')
        .Select(word => word.Count(char.IsAsciiLetterUpper) > 1 && !word.Any(char.IsLower)
            && !word.StartsWith("MW", StringComparison.Ordinal)
            ? word.ToLowerInvariant() : word)));
}
