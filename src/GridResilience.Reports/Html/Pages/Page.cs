using System.Reflection;
using static GridResilience.Reports.Html.Markup;

namespace GridResilience.Reports.Html;

/// <summary>How a verdict reads. Each has a sign of its own, so that it does not rest on colour.</summary>
internal enum Tone
{
    Good,
    Caution,
    Bad,
}

/// <summary>A headline figure.</summary>
internal sealed record Tile(string Label, string Value, string Note);

/// <summary>A plot with what a reader needs around it.</summary>
/// <param name="Title">What it shows.</param>
/// <param name="Caption">How to read it.</param>
/// <param name="Draw">Its body, given a prefix that makes its element ids unique in the page.</param>
/// <param name="Wide">Whether it takes both columns.</param>
internal sealed record Figure(string Title, string Caption, Func<string, Markup> Draw, bool Wide = false);

/// <summary>Builds one report, top to bottom: a single file with no script and nothing to fetch.</summary>
internal sealed class Page(string kind, string title, string subtitle)
{
    /// <summary>A longer table or list is cut, since the JSON document has it all.</summary>
    private const int MostRows = 60;

    private readonly List<Markup> _body = [];
    private Markup _heading = None;
    private int _figures;

    public Page Verdict(Tone tone, string headline, string explanation)
    {
        var (style, sign) = tone switch { Tone.Good => ("good", "✓"), Tone.Caution => ("caution", "!"), _ => ("bad", "✕") };
        return Add(Of($"""
            <section class="verdict {style}"><span class="sign" aria-hidden="true">{sign}</span>
            <div><h2>{headline}</h2><p>{explanation}</p></div></section>
            """));
    }

    /// <summary>Lists side by side. An empty one is left out.</summary>
    public Page Lists(params (string Title, IEnumerable<string> Items)[] lists)
    {
        static Markup Item(string text) => Of($"<li>{Words.Capital(text)}</li>");
        static Markup List(string title, string[] items) => items.Length == 0
            ? None
            : Of($"<div><h3>{title}</h3><ul>{items.Take(MostRows).Select(Item)}</ul>{Rest(items.Length)}</div>");
        return lists.All(list => !list.Items.Any())
            ? this
            : Add(Of($"""<div class="lists">{lists.Select(list => List(list.Title, [.. list.Items]))}</div>"""));
    }

    public Page Warnings(IEnumerable<string> warnings) => warnings.ToArray() is [_, ..] all ? Lists(("Warnings", all)) : this;

    public Page Tiles(params IEnumerable<Tile?> tiles) => Add(Of($"""<dl class="tiles">{tiles.OfType<Tile>().Select(tile =>
        Of($"<div><dt>{tile.Label}</dt><dd><b>{tile.Value}</b>{tile.Note}</dd></div>"))}</dl>"""));

    /// <summary>A heading, which stays on the same sheet as what follows it and is left out if nothing does.</summary>
    public Page Section(string heading, string? lead = null)
    {
        _heading = Of($"""<h2 class="section">{heading}</h2>{(lead is null ? None : Of($"<p class=\"lead\">{lead}</p>"))}""");
        return this;
    }

    /// <summary>Two to a row, but for the wide ones.</summary>
    public Page Figures(params IEnumerable<Figure?> figures)
    {
        var waiting = new Queue<Figure>(figures.OfType<Figure>());
        while (waiting.TryDequeue(out var first))
        {
            var pair = !first.Wide && waiting.TryPeek(out var next) && !next.Wide;
            Add(Of($"""<div class="row">{Drawn(first)}{(pair ? Drawn(waiting.Dequeue()) : None)}</div>"""));
        }
        return this;
    }

    /// <summary>A heading that starts with '#' is that of a column of numbers.</summary>
    public Page Table(string caption, string[] headings, IEnumerable<string[]> rows)
    {
        Markup Cell(string tag, int column, string text) =>
            Of($"<{tag}{Trusted(headings[column].StartsWith('#') ? " class=\"number\"" : "")}>{text}</{tag}>");
        var all = rows.ToArray();
        var body = all.Take(MostRows).Select(row => Of($"<tr>{row.Select((text, i) => Cell("td", i, text))}</tr>\n"));
        return all.Length == 0 ? this : Add(Of($"""
            <div class="table"><table><caption>{caption}</caption>
            <thead><tr>{headings.Select((text, i) => Cell("th", i, text.TrimStart('#')))}</tr></thead>
            <tbody>{body}</tbody></table>{Rest(all.Length)}</div>
            """), mayBreak: all.Length > 20);
    }

    /// <summary>Names and values, in columns.</summary>
    public Page Facts(IEnumerable<(string Name, string Value)> facts) => Add(Of(
        $"""<dl class="facts">{facts.Select(fact => Of($"<div><dt>{fact.Name}</dt><dd>{fact.Value}</dd></div>"))}</dl>"""));

    public override string ToString() => Of($"""
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
        <link rel="icon" href="data:,">
        <title>{title}: {kind}</title>
        <style>
        {Trusted(Style())}</style>
        </head>
        <body><main>
        <header><p class="kind">GridResilience · {kind}</p><h1>{title}</h1><p>{subtitle}</p></header>
        {_body}<footer>Written by GridResilience {Assembly.GetExecutingAssembly().GetName().Version?.ToString(3)}.
        Figures are rounded here; the JSON document has them at full precision.</footer>
        </main></body>
        </html>

        """).ToString();

    private static Markup Rest(int count) =>
        count <= MostRows ? None : Of($"""<p class="rest">The JSON document has the other {count - MostRows}.</p>""");

    private static string Style()
    {
        using var reader = new StreamReader(Assembly.GetExecutingAssembly().GetManifestResourceStream("report.css")!);
        return reader.ReadToEnd();
    }

    private Markup Drawn(Figure figure) => Of($"""
        <figure{Trusted(figure.Wide ? " class=\"wide\"" : "")}><h3>{figure.Title}</h3>
        {figure.Draw(Invariant($"figure{++_figures}"))}
        <figcaption>{figure.Caption}</figcaption></figure>
        """);

    private Page Add(Markup block, bool mayBreak = false)
    {
        _body.Add(Of($"<div class=\"{(mayBreak ? "long" : "whole")}\">{_heading}{block}</div>\n"));
        _heading = None;
        return this;
    }
}
