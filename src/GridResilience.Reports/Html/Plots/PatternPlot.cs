using System.Text;
using GridResilience.Numerics;
using static GridResilience.Reports.Html.Markup;

namespace GridResilience.Reports.Html;

/// <summary>Matrices as squares of colour on one scale: a hue for each sign, and a shade for each power of ten.</summary>
internal static class PatternPlot
{
    /// <summary>Squares to a side. More could not be told apart on paper, and would only fill the file.</summary>
    private const int MostSquares = 128;

    private const int Width = 290, Height = 290, Left = 44, Top = 26, Side = 240;

    private static readonly string[] Positive = ["#8C3B00", "#D55E00", "#F0A04B", "#F8D3A0", "#FCEEDA"];
    private static readonly string[] Negative = ["#08306B", "#0072B2", "#62AEDB", "#B3D7EE", "#E1EEF8"];

    /// <param name="title">The figure's title.</param>
    /// <param name="caption">What the matrices are.</param>
    /// <param name="labels">The name of each row and column.</param>
    /// <param name="panels">The matrices, of one size, with their titles.</param>
    public static Figure Of(
        string title, string caption, IReadOnlyList<long> labels, params (string Title, Dense Matrix)[] panels)
    {
        var largest = panels.Max(panel => panel.Matrix.MaxAbs());
        var decade = largest > 0 ? (int)Math.Floor(Math.Log10(largest)) : 0;
        var block = (labels.Count + MostSquares - 1) / MostSquares;
        var drawings = panels.Select(panel => Panel(panel.Title, Squares(panel.Matrix, block, decade), labels, block));
        var pooled = block == 1 ? "" : Invariant($" Each square shows the largest of {block} × {block} entries.");
        var body = Markup.Of($"""<div class="panels">{drawings}{Key(decade)}</div>""");
        return new Figure(title, caption + pooled, _ => body, Wide: true);
    }

    private static string? Colour(double value, int decade)
    {
        if (value == 0) return null;
        var shade = Math.Clamp(decade - (int)Math.Floor(Math.Log10(Math.Abs(value))), 0, Positive.Length - 1);
        return value > 0 ? Positive[shade] : Negative[shade];
    }

    private static string?[,] Squares(Dense matrix, int block, int decade)
    {
        var count = (matrix.Rows + block - 1) / block;
        var (largest, colours) = (new Dense(count, count), new string?[count, count]);
        for (var i = 0; i < matrix.Rows; i++)
        {
            for (var j = 0; j < matrix.Columns; j++)
                largest[i / block, j / block] = Math.MaxMagnitude(largest[i / block, j / block], matrix[i, j]);
        }
        for (var k = 0; k < count * count; k++) colours[k / count, k % count] = Colour(largest.Data[k], decade);
        return colours;
    }

    private static Markup Panel(string title, string?[,] squares, IReadOnlyList<long> labels, int block)
    {
        var unit = (double)Side / squares.GetLength(0);
        var ticks = labels.Count <= 12 && labels[^1] < 1000 ? labels.Count : Math.Min(labels.Count, labels[^1] < 10_000 ? 5 : 3);
        var names = Enumerable.Range(0, ticks).Select(tick => tick * (labels.Count - 1) / Math.Max(1, ticks - 1)).Select(i =>
        {
            var (at, name) = ((i + 0.5) * unit / block, Invariant($"{labels[i]}"));
            var size = Math.Min(11, 68.0 / name.Length);
            var across = Math.Min(Left + at, Width - 0.3 * size * name.Length);
            return Join([Svg.Text(Left - 4, Top + at, name, "end", size), Svg.Text(across, Top + Side + 11, name, size: size)]);
        });
        return Svg.Plot(title, Width, Height, Svg.Text(Left, 12, title, "start", 13), Join(names), Markup.Of($"""
            <g transform="translate({Left} {Top + unit / 2:0.###}) scale({unit:0.#####})"
            shape-rendering="crispEdges">{Runs(squares)}</g>
            <rect x="{Left}" y="{Top}" width="{Side}" height="{Side}" fill="none" stroke="{Pen.Faint.Colour}"/>
            """));
    }

    /// <summary>One path for each colour, with a stroke for each run of squares in a row.</summary>
    private static IEnumerable<Markup> Runs(string?[,] squares)
    {
        var (count, paths) = (squares.GetLength(0), new SortedDictionary<string, StringBuilder>(StringComparer.Ordinal));
        for (var i = 0; i < count; i++)
        {
            for (int from = 0, to = 0; from < count; from = to)
            {
                while (to < count && squares[i, to] == squares[i, from]) to++;
                if (squares[i, from] is not { } colour) continue;
                if (!paths.TryGetValue(colour, out var path)) paths[colour] = path = new StringBuilder();
                path.Append(Invariant($"M{from} {i}h{to - from}"));
            }
        }
        return paths.Select(path => Markup.Of($"""<path stroke="{path.Key}" d="{path.Value}"/>"""));
    }

    private static Markup Key(int decade)
    {
        string Power(int shade) => Words.Number(Math.Pow(10, decade - shade));
        static Markup Swatch(int x, int y, string colour) => Markup.Of(
            $"""<path d="M{x} {y - 11}h30v22h-30z" fill="{colour}" stroke="{Pen.Faint.Colour}" stroke-width=".5"/>""");
        static Markup Row(int shade, string negative, string positive, string text)
        {
            var y = 62 + 26 * shade;
            return Join([Swatch(Left, y, negative), Swatch(Left + 34, y, positive), Svg.Text(Left + 74, y, text, "start")]);
        }
        var last = Positive.Length - 1;
        return Svg.Plot("Colour scale", Width, Height,
        [
            Svg.Text(Left, 12, "Sign and size of an entry", "start", 13), Svg.Text(Left + 15, 38, "−", size: 15),
            Svg.Text(Left + 49, 38, "+", size: 15),
            .. Enumerable.Range(0, last)
                .Select(shade => Row(shade, Negative[shade], Positive[shade], $"{Power(shade)} to {Power(shade - 1)}")),
            Row(last, Negative[last], Positive[last], $"under {Power(last - 1)}"), Row(last + 1, "#FFF", "#FFF", "zero"),
        ]);
    }
}
