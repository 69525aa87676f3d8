using System.Numerics;

namespace GridResilience.FullModel.Modes;

/// <summary>
/// The upper edge of the sector that holds every growing mode and every mode under a damping ratio: a small arc round the origin,
/// and then a ray. By Cauchy's argument principle, det(s·E − J) turns by π less along it for each mode inside.
/// </summary>
internal sealed class Contour
{
    /// <summary>The radius of the arc in 1/s, which keeps the free rotation of all angles outside.</summary>
    public const double Radius = 10 * Band.Rigid;

    /// <summary>The end of the ray in 1/s, far past the mode of the shortest time constant that a model may have.</summary>
    private const double Length = 1e7;

    private const int ArcPoints = 3;

    /// <summary>Where the machines' modes are, a step is at most this many times the distance of the modes left out.</summary>
    private const double GapsPerStep = 3;

    /// <summary>In rad/s: between these a controller's filters pass enough to matter.</summary>
    private const double SlowestSampled = 0.03, FastestSampled = 1000;

    /// <summary>In rad/s, the points at which the sparse factors are tested. A weak pivot changes slowly with s.</summary>
    private static readonly double[] TestedSizes = [0.12, 1.3, 12.5, 150];

    /// <summary>In rad/s, where an outage is first compared with the intact grid: closest among the machines' modes.</summary>
    private static readonly double[] CoarseSizes = [0.015, 0.12, 0.5, 1.3, 2.2, 3, 4, 5.3, 7, 9.2, 12.5, 20, 50, 150, Length];

    public Contour(Depth depth)
    {
        (Angle, Gap) = (depth.GuardedAngle, depth.Gap);
        List<Complex> points =
            [.. Enumerable.Range(0, ArcPoints).Select(k => Complex.FromPolarCoordinates(Radius, k * Angle / ArcPoints))];
        for (var size = Radius; size < Length; size *= StepAt(size)) points.Add(Complex.FromPolarCoordinates(size, Angle));
        Points = [.. points];
        int Nearest(double size) => points.Index().MinBy(each => Math.Abs(Math.Log(each.Item.Magnitude / size))).Index;
        Tested = Array.ConvertAll(TestedSizes, size => Points[Nearest(size)]);
        Coarse = [.. CoarseSizes.Select(Nearest).Append(0).Distinct().Order()];
    }

    public Complex[] Points { get; }

    /// <summary>The points at which the sparse factors are tested.</summary>
    public Complex[] Tested { get; }

    /// <summary>The places of a few points that span the contour, ascending.</summary>
    public int[] Coarse { get; }

    /// <summary>The ray's angle from the positive real axis.</summary>
    public double Angle { get; }

    /// <summary>How far from the ray the modes that are not followed lie at least, as a part of their size.</summary>
    public double Gap { get; }

    /// <summary>Whether a sweep gives the frequency response at a point.</summary>
    public static bool IsSampled(Complex point) => point.Magnitude is > SlowestSampled and < FastestSampled;

    /// <summary>The point at a place that may lie between those of two points.</summary>
    public Complex At(double place) => Math.Floor(place) is var whole && whole == place ? Points[(int)whole]
        : Points[(int)whole] * Complex.Pow(Points[(int)whole + 1] / Points[(int)whole], place - whole);

    /// <summary>The ratio of neighbouring points at a size in rad/s. It is least where the machines' modes lie close.</summary>
    private double StepAt(double size) => size switch
    {
        > 1.5 and < 16 => 1 + Math.Min(0.12, GapsPerStep * Gap),
        > 0.4 and < 20 => 1.12,
        > 0.05 and < 150 => 1.25,
        < 500 => 2.5,
        _ => 6,
    };
}
