using static GridResilience.FullModel.Devices.NonlinearBlocks;

namespace GridResilience.FullModel.Devices;

/// <summary>
/// Straight lines through the points (x₁, y₁, x₂, y₂, …). Points of zeros at the end are not used, and with nothing else there is
/// no curve, which is null.
/// </summary>
internal static class Curves
{
    /// <summary>
    /// Two points at the same x make a step. It gets this width in the units of x, so that it has a finite slope.
    /// </summary>
    private const double StepWidth = 1e-3;

    /// <summary>A start within this of a level piece's y takes that piece's lower end, whichever way it is rounded.</summary>
    private const double RoundingPu = 1e-9;

    /// <summary>The curve, level beyond its ends.</summary>
    public static Signal? Level(Signal x, params double[] coordinates) =>
        Points(x.Owner, coordinates) is [_, ..] points ? Through(points, x, isExtended: false) : (Signal?)null;

    /// <summary>
    /// The curve, extended beyond its ends, of an x that the start must find from y. Newton's method would stall on a level
    /// piece, so x starts at the curve's inverse. A constant makes up any y that a level end cannot give.
    /// </summary>
    public static Signal? Characteristic(Diagram d, Signal x, params double[] coordinates)
    {
        if (Points(d, coordinates) is not [_, ..] points) return null;
        Diagram.Require(points.Exists(point => point.Y > points[0].Y), "its curve does not rise. Check the order of its points.");
        var y = d.Feedback();
        var shortfall = d.SetpointThatZeroes(x - Inverse(d, points, d.InitialValue(y)), guess: 0);
        return d.Close(y, Through(points, x, isExtended: true) + shortfall);
    }

    private static List<(double X, double Y)> Points(Diagram? d, double[] coordinates)
    {
        List<(double X, double Y)> given = [.. coordinates.Chunk(2).Select(pair => (pair[0], pair[1]))];
        while (given is [.., (0, 0)]) given.RemoveAt(given.Count - 1);
        var points = given.Take(1).ToList();
        foreach (var (x, y) in given.Skip(1))
        {
            if (x >= points[^1].X - StepWidth) points.Add((Math.Max(x, points[^1].X + StepWidth), y));
            else d?.Caveats.Add($"a curve of {d.Model} has a point that lies before the one ahead of it, and is left out");
        }
        return points;
    }

    private static Signal Through(List<(double X, double Y)> points, Signal x, bool isExtended)
    {
        var (y, slope) = ((Signal)points[0].Y, 0.0);
        foreach (var (from, to) in points.Zip(points.Skip(1)))
        {
            var next = (to.Y - from.Y) / (to.X - from.X);
            y += (next - slope) * (isExtended && from == points[0] ? x - from.X : PositivePart(x - from.X));
            slope = next;
        }
        return isExtended ? y : y - slope * PositivePart(x - points[^1].X);
    }

    /// <summary>The least x at which the extended curve reaches y. An end that does not rise is a limit on y.</summary>
    private static Signal Inverse(Diagram d, List<(double X, double Y)> points, Signal y)
    {
        var (x, reached, most) = ((Signal)points[0].X, points[0], points.Max(point => point.Y));
        bool risesFirst = points[1].Y > points[0].Y, risesLast = points.SkipLast(1).All(point => point.Y < most);
        y = d.Limit(y, risesFirst ? -Diagram.Unbounded : points[0].Y, risesLast ? Diagram.Unbounded : most);
        foreach (var (from, to) in points.Zip(points.Skip(1)))
        {
            if (to.Y <= reached.Y) continue;
            var run = (to.X - from.X) / (to.Y - from.Y);
            var level = from.X + run * (reached.Y - from.Y) - reached.X;
            var part = to == points[^1] ? y : Signal.Min(y, to.Y);
            x += level * Signal.Above(y, reached.Y + RoundingPu)
                + run * ((from == points[0] ? part : Signal.Max(part, reached.Y)) - reached.Y);
            reached = to;
        }
        return x;
    }
}
