using static GridResilience.Reports.Html.Markup;

namespace GridResilience.Reports.Html;

internal enum Dash
{
    Solid,
    Dashed,
    Dotted,
}

internal enum Shape
{
    Circle,
    Square,
    Triangle,
    Diamond,
}

/// <summary>
/// How a series is drawn. The colours are from Okabe and Ito's set for colour-blind readers, and series that share a plot
/// differ in dash or shape too, for a grey print.
/// </summary>
internal sealed record Pen(string Colour, Dash Dash = Dash.Solid, Shape Shape = Shape.Circle, double Width = 2)
{
    /// <summary>K1 alone, or A.</summary>
    public static Pen First { get; } = new("#0072B2", Dash.Dashed, Shape.Square);

    /// <summary>K2 alone, or B.</summary>
    public static Pen Second { get; } = new("#E69F00", Dash.Dotted, Shape.Triangle);

    /// <summary>Both, by the schedule.</summary>
    public static Pen Switched { get; } = new("#009E73");

    /// <summary>What was chosen, on a curve of what could be.</summary>
    public static Pen Chosen { get; } = new("#1C2530", Shape: Shape.Diamond);

    public static Pen Failure { get; } = new("#D55E00", Shape: Shape.Triangle);

    public static Pen Other { get; } = new("#CC79A7", Dash.Dashed, Shape.Diamond);

    /// <summary>A bound or a limit.</summary>
    public static Pen Guide { get; } = new("#55616E", Dash.Dashed, Width: 1.2);

    public static Pen Faint { get; } = new("#9AA5B1", Width: 1);

    /// <summary>For lines that are all of one kind.</summary>
    public static ImmutableArray<Pen> Series { get; } =
    [
        .. new[] { "#1C2530", "#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00" }
            .Select((colour, i) => new Pen(colour, (Dash)(i % 3), Width: 1.5)),
    ];

    /// <summary>Lengths on and off, in pixels.</summary>
    public double[]? Dashes => Dash switch { Dash.Dashed => [7, 4], Dash.Dotted => [2.5, 2.5], _ => null };

    public static Markup Legend(IEnumerable<Markup> keys) => Of($"""<ul class="legend">{keys}</ul>""");

    public Markup LineKey(string name)
    {
        var dashes = Dashes is [var on, var off] ? Invariant($"{on} {off}") : "none";
        return Key(name, Of($"""<path d="M0 6h26" stroke="{Colour}" stroke-width="{Width}" stroke-dasharray="{dashes}"/>"""));
    }

    public Markup DotKey(string name) => Key(name, Of($"""<path fill="{Colour}" d="{Shape switch
    {
        Shape.Square => "M15 2h8v8h-8z",
        Shape.Triangle => "M19 1l5 9h-10z",
        Shape.Diamond => "M19 0l6 6-6 6-6-6z",
        _ => "M15 6a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    }}"/>"""));

    public Markup AreaKey(string name, double opacity) =>
        Key(name, Of($"""<path d="M8 0h18v12h-18z" fill="{Colour}" opacity="{opacity}"/>"""));

    private static Markup Key(string name, Markup swatch) =>
        Of($"""<li><svg viewBox="0 0 26 12" aria-hidden="true">{swatch}</svg>{name}</li>""");
}
