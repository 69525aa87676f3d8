using static GridResilience.Reports.Html.Markup;

namespace GridResilience.Reports.Html;

/// <summary>The few SVG elements of the drawings that are not charts.</summary>
internal static class Svg
{
    /// <summary>A drawing that scales to the width that it is given.</summary>
    public static Markup Plot(string label, int width, int height, params IEnumerable<Markup> content) =>
        Of($"""<svg class="plot" viewBox="0 0 {width} {height}" role="img" aria-label="{label}">{content}</svg>""");

    public static Markup Text(double x, double y, string text, string anchor = "middle", double size = 12) => Of($"""
        <text x="{x:0.#}" y="{y:0.#}" dy=".35em" text-anchor="{anchor}" font-size="{size}"
        fill="{Pen.Chosen.Colour}">{text}</text>
        """);
}
