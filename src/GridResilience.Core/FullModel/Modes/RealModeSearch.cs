using System.Numerics;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Modes;

/// <summary>
/// Finds modes that grow without oscillating, where det(s·E − J) changes its sign on the real axis. They lie far from the edge of
/// the guarded sector, so a count can tell that one is missing, but hardly where.
/// </summary>
internal static class RealModeSearch
{
    /// <summary>The axis is scanned in steps of this factor, and a root is then closed in to within the second.</summary>
    private const double ScanFactor = 4, GuessFactor = 1.002;

    /// <summary>A guess of each such mode that is not among the known ones. Two that lie within one step are not seen.</summary>
    public static Complex[] Guesses(LinearModel model, Pool<Pencil> pencils, Complex[] known)
    {
        bool IsOdd(Complex s, Complex logDeterminant) =>
            Math.Cos(logDeterminant.Imaginary) < 0 ^ known.Count(mode => mode.Imaginary == 0 && mode.Real > s.Real) % 2 == 1;
        IEnumerable<Complex> Within(double least, double most, int steps)
        {
            if (most < GuessFactor * least) return [Math.Sqrt(least * most)];
            Complex[] points = [.. Enumerable.Range(0, steps + 1).Select(k => least * Math.Pow(most / least, (double)k / steps))];
            bool[] isOdd = [.. points.Zip(Pencil.LogDeterminants(model, pencils, points), IsOdd)];
            return Enumerable.Range(0, steps).Where(k => isOdd[k] != isOdd[k + 1])
                .SelectMany(k => Within(points[k].Real, points[k + 1].Real, 2 * ComplexLanes.Count - 1));
        }
        return [.. Within(Contour.Radius, ModeCount.FastestMode,
            (int)Math.Ceiling(Math.Log(ModeCount.FastestMode / Contour.Radius, ScanFactor)))];
    }
}
