using static GridResilience.Reports.Html.Words;

namespace GridResilience.Reports.Html;

/// <summary>The links of K1, and those of K2, on the grid's graph.</summary>
internal static class MeshPlot
{
    /// <summary>
    /// The plot is this many pixels wide, to fit a phone. A grid of up to the second number of buses has room to label all.
    /// </summary>
    private const int Width = 440, MostLabels = 16;

    private static readonly Pen Actuator = Pen.Chosen with { Width = 2.6 }, Sensor = Pen.Guide with { Width = 1 };

    public static IEnumerable<Figure> Of(DampingView view)
    {
        if (view.Ratings.Count == 0) yield break;
        (string Title, string Member, Pen Pen)[] gains = view.Switches
            ? [("The links of K1", "k1", Pen.First), ("The links of K2", "k2", Pen.Second)]
            : [("The actuators and their links", "k1", Pen.First)];
        var links = Array.ConvertAll(gains, gain => view.Gain(gain.Member).Where(entry => entry.Key.Actuator != entry.Key.Sensor)
            .ToArray());
        var sketch =
            GridSketch.Of(view.Grid, [.. view.Ratings.Keys.Union(links.SelectMany(own => own).Select(link => link.Key.Sensor))]);
        var (isSmall, widest) = (sketch.Buses.Length <= MostLabels, links.SelectMany(own => own)
            .Select(link => Peak(link.Value)).DefaultIfEmpty().Max());
        var height = isSmall ? 220 : 380;
        var places = GraphPlot.Fitted(GraphLayout.Of(sketch.Buses.Length, sketch.Edges), Width, height);
        (double X, double Y) At(long bus) => places[Array.IndexOf(sketch.Buses, bus)];
        var branches = Array.ConvertAll(sketch.Edges, edge => GraphPlot.Edge(places[edge.First], places[edge.Second]));
        foreach (var ((title, _, pen), own) in gains.Zip(links))
        {
            var named = sketch.Buses.Where(bus => isSmall || view.Ratings.ContainsKey(bus)
                || own.Any(link => link.Key.Sensor == bus));
            // The actuators come first. A bus whose label would cover an earlier one is a dot.
            var labelled = new List<long>();
            foreach (var bus in named)
            {
                if (isSmall || !labelled.Exists(other => Math.Abs(At(other).X - At(bus).X) < 28
                    && Math.Abs(At(other).Y - At(bus).Y) < 19)) labelled.Add(bus);
            }
            var drawing = Svg.Plot(title, Width, height,
            [
                Markup.Of($"""<g opacity="{(isSmall ? 1 : 0.55)}">{branches}</g>"""),
                .. own.Select(link =>
                    GraphPlot.Arc(At(link.Key.Sensor), At(link.Key.Actuator), 0.15 + 0.6 * Peak(link.Value) / widest, pen)),
                .. own.Select(link => Arrow(At(link.Key.Sensor), At(link.Key.Actuator), pen)),
                .. named.OrderBy(labelled.Contains).Select(bus => GraphPlot.Node(
                    At(bus), bus, view.Grid.BusNumbered(bus).Name, labelled.Contains(bus), view.Ratings.ContainsKey(bus)
                        ? Actuator : Sensor)),
            ]);
            Markup[] keys =
                [GraphPlot.Coupling.LineKey("Branch"), own.Length == 0 ? Markup.None
                    : (pen with { Dash = Dash.Solid }).LineKey("Link, from sensor to actuator")];
            yield return new Figure(title,
                (own.Length == 0 ? "No link. " : $"{Count(own.Length, "link")}; a wider one has more gain. ")
                    + "An actuator's bus has a heavy ring. "
                + (sketch.IsWhole ? "" : Invariant($"The grid is merged into {sketch.Buses.Length} buses. "))
                + "This is not a map.",
                _ => Markup.Join([Pen.Legend(keys), drawing]));
        }
    }

    private static double Peak((double Low, double High) entry) => Math.Max(Math.Abs(entry.Low), Math.Abs(entry.High));

    /// <summary>Draws an arrow at the middle of an arc, which there runs parallel to its chord.</summary>
    private static Markup Arrow((double X, double Y) from, (double X, double Y) to, Pen pen)
    {
        var (bow, degrees) = (GraphPlot.Bow(from, to), double.RadiansToDegrees(Math.Atan2(to.Y - from.Y, to.X - from.X)));
        var (x, y) = ((from.X + 2 * bow.X + to.X) / 4, (from.Y + 2 * bow.Y + to.Y) / 4);
        return Markup.Of(
            $"""<path d="M7 0l-12 6v-12z" fill="{pen.Colour}" transform="translate({x:0} {y:0}) rotate({degrees:0})"/>""");
    }
}
