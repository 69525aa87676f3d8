using System.Numerics;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>A remainder fitted to one actuator's responses.</summary>
/// <param name="Remainder">The poles.</param>
/// <param name="Residues">A column for each sensor.</param>
/// <param name="Miss">The largest weighted miss.</param>
/// <param name="Near">The point where that is.</param>
/// <param name="Sensor">The sensor whose response has it.</param>
internal sealed record Fit(Remainder Remainder, Dense Residues, double Miss, Complex Near, int Sensor);

/// <summary>
/// Well damped poles that stand for all that a channel's weak modes leave of its frequency response. They are placed on the
/// intact grid, and most outages only need their residues fitted. They stay well damped, so they make up no weak mode.
/// </summary>
internal sealed class Remainder
{
    /// <summary>A first guess is this well damped, so that it stands for a wide range of frequencies.</summary>
    private const double GuessedDamping = 0.6;

    /// <summary>In rad/s, a little beyond the band. A miss outside these counts by the weight that follows.</summary>
    private const double LowestWeighted = 0.55, HighestWeighted = 14, OutsideWeight = 0.25;

    /// <summary>Poles stay among the samples, in rad/s, and a pair stays far enough from real to be two.</summary>
    private const double SlowestPole = 0.02, FastestPole = 500, MostPairDamping = 0.999;

    /// <summary>The part of the normal equations' largest entry that is added to their diagonal.</summary>
    private const double Regularisation = 1e-11;

    /// <summary>The first guesses of each set's oscillations, in rad/s. Richer sets gather where local modes lie.</summary>
    private static readonly double[][] Guesses =
        [[0.6], [0.5, 7], [0.4, 1.5, 9], [0.3, 0.8, 3, 7, 12], [0.3, 0.8, 2.5, 5, 7, 8.5, 10, 12]];

    private const int Relocations = 5, MostResponses = 16;
    private readonly Complex[] _points;
    private readonly Dense _basis, _solver;
    private readonly double _leastDamping;

    private Remainder(Complex[] poles, Complex[] points, double leastDamping)
    {
        (Poles, _points, _leastDamping) = (poles, points, leastDamping);
        var columns = Mode.ColumnsOf(poles);
        var sizes = Array.ConvertAll(poles, pole => pole.Magnitude);
        _basis = new Dense(2 * points.Length, columns[^1]);
        foreach (var (k, s) in points.Index())
        {
            var weight = Weight(s);
            void Put(int j, Complex value) => (_basis[2 * k, j], _basis[2 * k + 1, j]) = (value.Real, value.Imaginary);
            foreach (var (i, pole) in poles.Index())
            {
                var scale = weight * sizes[i] / (pole.Imaginary == 0 ? s - pole : (s - pole) * (s - Complex.Conjugate(pole)));
                Put(columns[i], pole.Imaginary == 0 ? scale : scale * (s - pole.Real));
                if (pole.Imaginary != 0) Put(columns[i] + 1, scale * pole.Imaginary);
            }
        }
        _solver = LeastSquares(Product.Of(_basis, true, _basis, false), _basis.Transposed());
    }

    /// <summary>Each is driven with the weight |pole| on its first state.</summary>
    public Complex[] Poles { get; }

    /// <summary>Ever richer sets of poles for one actuator, since each drives the modes of its own neighbourhood.</summary>
    /// <param name="controller">The first guess has its filters' poles.</param>
    /// <param name="points">Where responses are sampled.</param>
    /// <param name="intact">The intact grid's, as for <see cref="FitTo"/>.</param>
    /// <param name="leastDamping">No pole is placed under this ratio, which lies outside the weak region.</param>
    public static Remainder[] Ladder(Controller controller, Complex[] points, Dense intact, double leastDamping)
    {
        Remainder Placed(double[] radiansPerSecond) => new Remainder(
            [-1 / controller.WashoutSeconds, -1 / controller.FilterSeconds, -1 / controller.LagSeconds,
                .. radiansPerSecond.Select(size => Turned(size, Math.Max(GuessedDamping, leastDamping)))],
            points, leastDamping).MovedTo(intact);
        return Array.ConvertAll(Guesses, Placed);
    }

    /// <summary>As many poles, placed to suit the largest of some responses and a sample of the others.</summary>
    public Remainder MovedTo(Dense samples)
    {
        var all = Enumerable.Range(0, samples.Columns).Select(j => Vectors.Of(samples.Rows, i => samples[i, j]))
            .OrderByDescending(response => Vectors.Norm(response)).ToArray();
        double[][] responses = [.. all.Where((_, k) => k < MostResponses / 2 || k % (1 + 2 * all.Length / MostResponses) == 0)];
        return Enumerable.Range(0, Relocations).Aggregate(this, (remainder, _) => remainder.Relocated(responses));
    }

    /// <summary>An error outside the band counts less, since modes there are far from any limit or are moved by little.</summary>
    public static double Weight(Complex point) => point.Magnitude is > LowestWeighted and < HighestWeighted ? 1 : OutsideWeight;

    /// <param name="samples">A column for each response, with the weighted real and imaginary part at each point.</param>
    public Fit FitTo(Dense samples)
    {
        var residues = _solver * samples;
        var misses = (_basis * residues - samples).Entries;
        var miss = Vectors.MaxAbs(misses);
        var at = Math.Max(0, misses.IndexOfAny(miss, -miss));
        return new Fit(this, residues, miss, _points[at / samples.Columns / 2], at % samples.Columns);
    }

    private static Complex Turned(double size, double damping) =>
        Complex.FromPolarCoordinates(size, Math.PI / 2 + Math.Asin(damping));

    /// <summary>Solves normal equations, with a trace of damping for poles that nearly coincide.</summary>
    private static Dense LeastSquares(Dense normal, Dense right) =>
        Lu.InPlace(normal.Shifted(Regularisation * normal.MaxAbs() + 1e-300))?.Solve(right)
            ?? throw new InvalidOperationException("A fit is singular.");

    /// <summary>
    /// One step of vector fitting (Gustavsen and Semlyen): find σ = 1 + Σ cₖ·φₖ such that σ·f is fitted best by the basis
    /// φ for every response f. The zeros of σ are the next poles.
    /// </summary>
    private Remainder Relocated(double[][] responses)
    {
        var (n, rows) = (_basis.Columns, Mode.ColumnsOf(Poles));
        var (normal, weights) = (new Dense(n + 1, n + 1), Array.ConvertAll(_points, Weight));
        foreach (var f in responses)
        {
            var products = new Dense(f.Length, n + 1);
            for (var row = 0; row < f.Length; row += 2)
            {
                // f·φ, where both are weighted and the product should be so once.
                var (real, imaginary) = (f[row] / weights[row / 2], f[row + 1] / weights[row / 2]);
                for (var j = 0; j < n; j++)
                {
                    products[row, j] = real * _basis[row, j] - imaginary * _basis[row + 1, j];
                    products[row + 1, j] = real * _basis[row + 1, j] + imaginary * _basis[row, j];
                }
                (products[row, n], products[row + 1, n]) = (f[row], f[row + 1]);
            }
            var misses = products - _basis * (_solver * products);
            normal += Product.Of(misses, true, misses, false);
        }
        var (c, zeros) = (LeastSquares(normal.Restricted(Ranking.Positions(n)), Dense.Of(n, 1, (i, _) => -normal[i, n])),
            Channel.Blocks(Poles));
        foreach (var (k, pole) in Poles.Index()) Vectors.AddScaled(zeros.Row(rows[k]), -pole.Magnitude, c.Entries);
        return new Remainder([.. Hessenberg.ValuesOf(zeros).Where(zero => zero.Imaginary >= 0).Select(zero =>
            Math.Clamp(zero.Magnitude, SlowestPole, FastestPole) is var size && zero.Imaginary == 0 ? -size
                : Turned(size, Math.Clamp(Math.Abs(Band.Damping(zero)), _leastDamping, MostPairDamping)))], _points,
                _leastDamping);
    }
}
