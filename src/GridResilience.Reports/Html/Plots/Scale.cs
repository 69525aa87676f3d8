using OxyPlot;
using OxyPlot.Axes;

namespace GridResilience.Reports.Html;

/// <summary>An axis of a chart. Ends that are not given follow the data.</summary>
/// <param name="Title">The quantity, with its unit in brackets.</param>
internal sealed record Scale(string Title)
{
    public bool Logarithmic { get; init; }

    /// <summary>Whether ticks fall on whole numbers only.</summary>
    public bool Whole { get; init; }

    /// <summary>The distance between two ticks; null to have one chosen.</summary>
    public double? Step { get; init; }

    public double? From { get; init; }

    public double? To { get; init; }

    /// <summary>Names for the positions 0, 1, …, from the top down.</summary>
    public IReadOnlyList<string>? Categories { get; init; }

    public static Scale Abscissa { get; } = new("Abscissa (1/s)");

    public static Scale Time { get; } = new("Time (s)") { From = 0 };

    /// <summary>Whether a value has a place. Past 1e100 the drawing's own arithmetic would overflow.</summary>
    public bool Shows(double value) => Math.Abs(value) < 1e100 && (!Logarithmic || value > 1e-100);

    public Axis ToAxis(AxisPosition position, IEnumerable<double> values)
    {
        Axis axis = Logarithmic ? new LogarithmicAxis { MinorTickSize = 2 } : new LinearAxis { MinorTickSize = 0 };
        (axis.Position, axis.Title, axis.AxisTitleDistance, axis.MajorTickSize) = (position, Title, 6, 4);
        (axis.IntervalLength, axis.LabelFormatter) = (position == AxisPosition.Left ? 36 : 60, Label);
        (axis.AxislineStyle, axis.AxislineColor, axis.TicklineColor) = (LineStyle.Solid, Grey, Grey);
        (axis.MajorGridlineStyle, axis.MajorGridlineColor) = (LineStyle.Solid, OxyColor.FromRgb(0xE8, 0xEB, 0xEF));
        if (Whole) axis.MinimumMajorStep = 1;
        if (Step is { } step) axis.MajorStep = step;
        if (Categories is null)
        {
            (axis.Minimum, axis.Maximum) = Range(values);
            return axis;
        }
        (axis.Minimum, axis.Maximum, axis.MajorStep) = (-0.6, Categories.Count - 0.4, 1);
        (axis.StartPosition, axis.EndPosition, axis.MajorGridlineStyle) = (1, 0, LineStyle.None);
        return axis;
    }

    private static OxyColor Grey => OxyColor.Parse(Pen.Guide.Colour);

    private string Label(double value) =>
        Categories is null ? Words.Number(value, 6) : Categories.ElementAtOrDefault((int)Math.Round(value)) ?? "";

    /// <summary>With a little room at each free end, and never so narrow that rounding errors would fill the plot.</summary>
    private (double From, double To) Range(IEnumerable<double> values)
    {
        double[] shown = [.. values.Concat(new[] { From, To }.OfType<double>()).Where(Shows).DefaultIfEmpty(1)];
        double Placed(double value) => Logarithmic ? Math.Log10(value) : value;
        var (low, high) = (Placed(From ?? shown.Min()), Placed(To ?? shown.Max()));
        var size = Logarithmic ? 10 : Math.Max(Math.Abs(low), Math.Abs(high));
        var room = high - low > 1e-3 * size ? 0.05 * (high - low) : size > 1e-12 ? 0.05 * size : 1;
        var (from, to) = (From is null ? low - room : low, To is null || high <= low ? high + room : high);
        return Logarithmic ? (Math.Pow(10, from), Math.Pow(10, to)) : (from, to);
    }
}
