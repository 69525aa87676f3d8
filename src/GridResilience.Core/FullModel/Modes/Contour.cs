using System.Numerics;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Modes;

/// <summary>A model along a contour.</summary>
/// <param name="Directions">The direction of det(s·E − J) at each point.</param>
/// <param name="Angles">
/// For each point and each input bus, the angles of the output buses for 1 MW; empty off the ray's middle.
/// </param>
/// <param name="IsAccurate">Whether the sparse factors passed their test. If not, nothing here can be used.</param>
internal sealed record Sweep(Complex[] Directions, Complex[][][] Angles, bool IsAccurate);

/// <summary>A model, the directions of its sweep, and the modes of it that are known.</summary>
internal sealed record SweptModel(LinearModel Model, Complex[] Directions, Complex[] Modes);

/// <summary>
/// The upper edge of the sector that holds every growing mode and every mode under a damping ratio: a small arc round the origin,
/// and then a ray. By Cauchy's argument principle, det(s·E − J) turns by π less along it for each mode inside.
/// </summary>
internal sealed class Contour
{
    private const double Smallest = 10 * Band.Rigid, Largest = 1e9;

    /// <summary>
    /// A mode that comes from a gap's distance to just inside turns the determinant by at least π − 2·atan(step/(2·gap)) more
    /// than before, within one step. At three gaps to a step that is 1.18 rad, so a step that turns by less hides none.
    /// </summary>
    private const double GapsPerStep = 3, SuspectTurn = 0.5;

    /// <summary>Where modes are few, a step is split only so that the sense of its turn is certain.</summary>
    private const double WideTurn = 1.5;

    private readonly double _gap;

    public Contour(Depth depth)
    {
        (Angle, _gap) = (Math.PI / 2 + Math.Asin(depth.Guarded), depth.Gap);
        List<Complex> points = [.. Enumerable.Range(0, 3).Select(k => Complex.FromPolarCoordinates(Smallest, k * Angle / 3))];
        for (var size = Smallest; size < 1e7; size *= IsCrowded(size) ? 1 + Math.Min(0.12, GapsPerStep * _gap)
            : size is > 0.4 and < 20 ? 1.12 : size is > 0.05 and < 150 ? 1.25 : size < 500 ? 2.5 : 6)
            points.Add(Complex.FromPolarCoordinates(size, Angle));
        Points = [.. points];
    }

    public Complex[] Points { get; }

    /// <summary>The ray's angle from the positive real axis.</summary>
    public double Angle { get; }

    /// <summary>Whether a sweep gives the frequency response at a point.</summary>
    public static bool IsSampled(Complex point) => point.Magnitude is > 0.03 and < 1000;

    public Sweep Along(LinearModel model, Pool<Pencil> pencils, int[] inputs, int[] outputs)
    {
        using var lease = pencils.Borrow();
        var pencil = lease.Item;
        var (directions, angles) = (new Complex[Points.Length], new Complex[Points.Length][][]);
        var steps = model.Equations.Plan.StepsOf(
            inputs.Concat(outputs).Where(bus => bus >= 0).SelectMany(bus => (int[])[2 * bus, 2 * bus + 1]));
        var (isAccurate, nextTest) = (true, 0.0);
        for (var first = 0; first < Points.Length; first += ComplexLanes.Count)
        {
            pencil.Factor(model, Points.AsSpan(first));
            var (lanes, determinants) = (Math.Min(ComplexLanes.Count, Points.Length - first), pencil.DeterminantDirection());
            for (var lane = 0; lane < lanes; lane++)
            {
                directions[first + lane] = determinants[lane];
                angles[first + lane] = IsSampled(Points[first + lane])
                    ? Array.ConvertAll(inputs, _ => new Complex[outputs.Length]) : [];
            }
            // A weak pivot is one of the network's, which changes slowly with s, so one test for each decade finds it.
            if (IsSampled(Points[first]) && Points[first].Magnitude > nextTest)
            {
                isAccurate &= pencil.IsAccurate(model, Points.AsSpan(first));
                nextTest = 10 * Points[first].Magnitude;
            }
            if (angles.Skip(first).Take(lanes).All(sample => sample.Length == 0)) continue;
            foreach (var (input, bus) in inputs.Index())
            {
                pencil.Load(bus, model.Input(bus));
                pencil.Solve(steps);
                for (var j = 0; j < outputs.Length; j++)
                {
                    var angle = pencil.AngleAt(model, outputs[j]);
                    for (var lane = 0; lane < lanes; lane++)
                    {
                        if (angles[first + lane].Length > 0) angles[first + lane][input][j] = angle[lane];
                    }
                }
            }
        }
        return new Sweep(directions, angles, isAccurate);
    }

    /// <summary>
    /// Compares a model with one whose known modes are all that lie inside. Null if the same holds for this one; otherwise the
    /// point near which the ratio of their determinants turns fastest, where a mode is missing.
    /// </summary>
    public Complex? Missing(SweptModel model, SweptModel complete, Pool<Pencil> pencils)
    {
        // Each state of a tripped unit gives s + 1, and many of those turn the ratio too fast to follow. They are exchanged for
        // roots like the unit's own. All lie outside the sector, so the count is the same.
        Complex[] lost = [.. Enumerable.Range(0, model.Model.Equations.Devices.Length)
            .Where(unit => model.Model.Equilibrium.Configuration.Values[unit] is null).SelectMany(complete.Model.UnitModes)
            .Select(mode => Math.Max(mode.Magnitude, Smallest) is var size && Band.Damping(mode) > 0.5 ? mode : -size)];
        Complex Ratio(Complex s, Complex above, Complex below) =>
            Deflated(above, s, model.Modes) / Deflated(below, s, complete.Modes)
            * Complex.FromPolarCoordinates(1, lost.Sum(root => ((s - root) / (s + 1)).Phase));
        var path = Points.Select((s, k) => (S: s, Ratio: Ratio(s, model.Directions[k], complete.Directions[k]))).ToList();
        for (var k = path.Count - 1; k > 0; k--)
        {
            var (from, growth) = (path[k - 1].S, path[k].S.Magnitude / path[k - 1].S.Magnitude);
            var turn = Math.Abs((path[k].Ratio / path[k - 1].Ratio).Phase);
            if (turn < (IsCrowded(from.Magnitude) && growth >= 1 + _gap ? SuspectTurn : WideTurn) || growth < 1 + _gap / 5)
                continue;
            Complex[] between = [.. Enumerable.Range(1, 4).Select(part => from * Math.Pow(growth, part / 5.0))];
            var (above, below) = (Directions(model.Model, pencils, between), Directions(complete.Model, pencils, between));
            path.InsertRange(k, between.Select((s, i) => (s, Ratio(s, above[i], below[i]))));
            k += between.Length + 1;
        }
        var turns = Vectors.Of(path.Count - 1, k => (path[k + 1].Ratio / path[k].Ratio).Phase);
        // A step of nearly half a turn could have gone either way round.
        if (Math.Abs(turns.Sum()) < 1 && Vectors.MaxAbs(turns) < 2.2) return null;
        var fastest = Enumerable.Range(0, turns.Length)
            .MaxBy(k => Math.Abs(turns[k]) / (path[k + 1].S / path[k].S - 1).Magnitude);
        return (path[fastest].S + path[fastest + 1].S) / 2;
    }

    /// <summary>
    /// The number of modes inside besides the known ones, with no model to compare with; null if it cannot be told. The
    /// determinant's phase is followed in steps over which the slope of its logarithm changes little. Two modes close to the path
    /// turn the phase by a whole turn, which only the slope of its size shows.
    /// </summary>
    public int? CountOthers(LinearModel model, Pool<Pencil> pencils, Complex[] modes, CancellationToken cancellation)
    {
        const double nudge = 1e-6;
        // The path's parameter is the arc's angle, and then the logarithm of the distance along the ray.
        Complex At(double t) => Complex.FromPolarCoordinates(Smallest * Math.Exp(Math.Max(0, t - Angle)), Math.Min(t, Angle));
        // The slope of ln det along the path. Its real part is the phase's slope across the path, by Cauchy and Riemann.
        (Complex Direction, Complex Slope) Probe(double t, double side)
        {
            Complex[] points = [At(t), At(t + side * nudge), At(t) - Complex.ImaginaryOne * (At(t + side * nudge) - At(t))];
            Complex[] found = [.. Directions(model, pencils, points).Select((each, k) => Deflated(each, points[k], modes))];
            return (found[0], side / nudge * new Complex(-(found[2] / found[0]).Phase, (found[1] / found[0]).Phase));
        }

        double? Turn(double start, double end)
        {
            var (t, step, last, phase) = (start, 0.02, Probe(start, 1), 0.0);
            while (t < end)
            {
                cancellation.ThrowIfCancellationRequested();
                var to = Math.Min(t + step, end);
                var next = Probe(to, -1);
                var expected = (to - t) * (last.Slope + next.Slope).Imaginary / 2;
                var surprise = (next.Direction / last.Direction * Complex.FromPolarCoordinates(1, -expected)).Phase;
                if (Math.Abs(surprise) < 0.3 && (next.Slope - last.Slope).Magnitude * (to - t) < 2)
                    (phase, t, last, step) = (phase + expected + surprise, to, next, Math.Min(1.3 * step, 0.2));
                else if ((step /= 2) < 10 * nudge) return null;
            }
            return phase;
        }
        const int pieces = 16;
        double[] ends = [0, .. Enumerable.Range(0, pieces + 1).Select(k => Angle + Math.Log(Largest / Smallest) * k / pieces)];
        var turns = Cores.Map(pieces + 1, k => Turn(ends[k], ends[k + 1]), cancellation);
        if (turns.Contains(null)) return null;
        var count = (model.Equilibrium.Plant.StateCount * Angle - turns.Sum()!.Value) / Math.PI;
        return Math.Abs(count - Math.Round(count)) < 0.2 ? (int)Math.Round(count) : null;
    }

    /// <summary>
    /// Guesses at the real modes that grow, besides the known ones: where the determinant changes its sign on the real axis.
    /// </summary>
    public static Complex[] RealCrossings(LinearModel model, Pool<Pencil> pencils, Complex[] modes)
    {
        Complex[] points = [.. Enumerable.Range(0, 64).Select(k => (Complex)(Smallest * Math.Pow(1.25, k)))];
        bool[] isPositive =
            [.. Directions(model, pencils, points).Select((direction, k) => Deflated(direction, points[k], modes).Real > 0)];
        return [.. Enumerable.Range(1, points.Length - 1).Where(k => isPositive[k] != isPositive[k - 1])
            .Select(k => (points[k - 1] + points[k]) / 2)];
    }

    /// <summary>Where the machines' modes lie close together, in rad/s.</summary>
    private static bool IsCrowded(double size) => size is > 1.5 and < 16;

    private static Complex[] Directions(LinearModel model, Pool<Pencil> pencils, Complex[] points) =>
    [
        .. points.Chunk(ComplexLanes.Count).SelectMany(batch =>
        {
            using var pencil = pencils.Borrow();
            pencil.Item.Factor(model, batch);
            var lanes = pencil.Item.DeterminantDirection();
            return batch.Select((_, lane) => lanes[lane]);
        }),
    ];

    /// <summary>The determinant's direction, with each known mode λ exchanged for a harmless one at −|λ|.</summary>
    private static Complex Deflated(Complex direction, Complex s, Complex[] modes)
    {
        foreach (var mode in modes)
        {
            var harmless = s + Math.Sqrt(mode.Real * mode.Real + mode.Imaginary * mode.Imaginary);
            direction *= harmless * Complex.Conjugate(s - mode);
            if (mode.Imaginary != 0) direction *= harmless * (Complex.Conjugate(s) - mode);
            direction /= Math.Abs(direction.Real) + Math.Abs(direction.Imaginary);
        }
        return direction;
    }
}
