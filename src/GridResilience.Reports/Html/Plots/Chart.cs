using System.Globalization;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace GridResilience.Reports.Html;

/// <summary>
/// A plot on two axes, drawn as SVG by OxyPlot. A series with a name gets a key, which is HTML so that it wraps.
/// </summary>
internal sealed class Chart(Scale x, Scale y)
{
    private const double BandOpacity = 0.2;
    private readonly List<(double X, double Y)> _extent = [];
    private readonly List<(Pen Pen, double X, double Y)> _rules = [];
    private readonly List<Markup> _keys = [];
    private readonly PlotModel _model = new()
    {
        Culture = CultureInfo.InvariantCulture,
        DefaultFont = "Arial",
        DefaultFontSize = 12,
        TextColor = OxyColor.Parse(Pen.Chosen.Colour),
        PlotAreaBorderThickness = new OxyThickness(0),
        Padding = new OxyThickness(4, 6, 12, 6),
    };

    public bool Wide { get; init; }

    public int Height { get; init; } = 270;

    /// <summary>The room for the y axis in pixels, where two plots must line up; NaN for what its labels need.</summary>
    public double LeftMargin { get; init; } = double.NaN;

    /// <summary>A point that has no place on the axes leaves a gap.</summary>
    public Chart Line(string? name, Pen pen, IEnumerable<(double X, double Y)> points)
    {
        var series = new LineSeries { Color = OxyColor.Parse(pen.Colour), StrokeThickness = pen.Width, Dashes = pen.Dashes };
        series.Points.AddRange(points.Select(point => Admits(point) ? new DataPoint(point.X, point.Y) : DataPoint.Undefined));
        (series.LineJoin, series.MinimumSegmentLength) = (LineJoin.Round, 0.7);
        _model.Series.Add(series);
        return Keyed(name, pen.LineKey);
    }

    public Chart Dots(string? name, Pen pen, IEnumerable<(double X, double Y)> points, double size = 4)
    {
        var series = new ScatterSeries { MarkerFill = OxyColor.Parse(pen.Colour), MarkerSize = size };
        series.MarkerType = pen.Shape switch
        {
            Shape.Square => MarkerType.Square,
            Shape.Triangle => MarkerType.Triangle,
            Shape.Diamond => MarkerType.Diamond,
            _ => MarkerType.Circle,
        };
        series.Points.AddRange(points.Where(Admits).Select(point => new ScatterPoint(point.X, point.Y)));
        _model.Series.Add(series);
        return Keyed(series.Points.Count == 0 ? null : name, pen.DotKey);
    }

    /// <summary>A line across the plot at one value of y.</summary>
    public Chart Level(string? name, Pen pen, double at) => y.Shows(at) ? Rule(name, pen, double.NaN, at) : this;

    /// <summary>A line up the plot at one value of x.</summary>
    public Chart Mark(string? name, Pen pen, double at) => x.Shows(at) ? Rule(name, pen, at, double.NaN) : this;

    /// <summary>Shades ranges of x.</summary>
    public Chart Bands(string? name, Pen pen, IEnumerable<(double From, double To)> ranges)
    {
        var (fill, before) =
            (OxyColor.FromAColor((byte)(255 * BandOpacity), OxyColor.Parse(pen.Colour)), _model.Annotations.Count);
        foreach (var (from, to) in ranges.Where(range => range.To > range.From))
            _model.Annotations.Add(
                new RectangleAnnotation { MinimumX = from, MaximumX = to, Fill = fill, Layer = AnnotationLayer.BelowSeries });
        return Keyed(_model.Annotations.Count > before ? name : null, text => pen.AreaKey(text, BandOpacity));
    }

    /// <summary>Bars along x, each in the row of a category.</summary>
    public Chart Bars(string? name, Pen pen, IEnumerable<(int Row, double From, double To)> bars) =>
        Boxes(name, pen, bars.Select(bar => (bar.From, bar.Row - 0.33, bar.To, bar.Row + 0.33)));

    public Chart Boxes(string? name, Pen pen, IEnumerable<(double X0, double Y0, double X1, double Y1)> boxes)
    {
        var series =
            new RectangleBarSeries { FillColor = OxyColor.Parse(pen.Colour), StrokeThickness = 0, LabelFormatString = null };
        foreach (var (x0, y0, x1, y1) in boxes.Where(box => Admits((box.X0, box.Y0)) && Admits((box.X1, box.Y1))))
            series.Items.Add(new RectangleBarItem(x0, y0, x1, y1));
        _model.Series.Add(series);
        return Keyed(series.Items.Count == 0 ? null : name, text => pen.AreaKey(text, 1));
    }

    public Figure Titled(string title, string caption)
    {
        var (width, drawing) = (Wide ? 912 : 440, Drawing(Wide ? 912 : 440));
        // OxyPlot numbers its clipping paths from one in every drawing, and a page has many drawings.
        Markup Own(string id) => Markup.Trusted(drawing
            .Replace("id=\"clipPath", $"id=\"{id}-", StringComparison.Ordinal)
            .Replace("#clipPath", $"#{id}-", StringComparison.Ordinal));
        return new Figure(title, caption, id => Markup.Of($"{Pen.Legend(_keys)}{Svg.Plot(title, width, Height, Own(id))}"), Wide);
    }

    private string Drawing(int width)
    {
        var across = x.ToAxis(AxisPosition.Bottom, _extent.Select(point => point.X));
        var up = y.ToAxis(AxisPosition.Left, _extent.Select(point => point.Y));
        _model.PlotMargins = new OxyThickness(LeftMargin, double.NaN, double.NaN, double.NaN);
        _model.Axes.Add(across);
        _model.Axes.Add(up);
        foreach (var (pen, atX, atY) in _rules)
            Line(null, pen,
                double.IsNaN(atX) ? [(across.Minimum, atY), (across.Maximum, atY)] : [(atX, up.Minimum), (atX, up.Maximum)]);
        var svg = SvgExporter.ExportToString(_model, width, Height, isDocument: false, new TextRuler());
        // OxyPlot catches its own faults, and draws them in place of the plot.
        if (_model.GetLastPlotException() is { } fault)
            throw new InvalidOperationException($"'{y.Title}' cannot be drawn.", fault);
        var start = svg.IndexOf('>', svg.IndexOf("<svg", StringComparison.Ordinal)) + 1;
        return svg[start..svg.LastIndexOf("</svg>", StringComparison.Ordinal)].ReplaceLineEndings("\n");
    }

    private bool Admits((double X, double Y) point)
    {
        if (!x.Shows(point.X) || !y.Shows(point.Y)) return false;
        _extent.Add(point);
        return true;
    }

    /// <summary>A rule's ends are those of the other axis, which are known only when all else is drawn.</summary>
    private Chart Rule(string? name, Pen pen, double atX, double atY)
    {
        _extent.Add((atX, atY));
        _rules.Add((pen, atX, atY));
        return Keyed(name, pen.LineKey);
    }

    private Chart Keyed(string? name, Func<string, Markup> key)
    {
        if (name is not null) _keys.Add(key(name));
        return this;
    }
}
