using System.Numerics;
using GridResilience.Numerics;

namespace GridResilience.Measurement;

/// <summary>
/// A sum of damped sinusoids and a straight line, fitted to several signals with the same poles. The matrix pencil (Hua and
/// Sarkar, 1990) gives the poles, and variable projection (Golub and Pereyra, 1973) takes them to the least squares.
/// </summary>
internal sealed class ExponentialFit
{
    /// <summary>
    /// The pencil's longest lag, in samples: 12 s, over a cycle of the slowest mode. Its cost grows as the cube.
    /// </summary>
    private const int MostLags = 120;

    /// <summary>A fit that has not converged in so many steps has too many poles, and loses by Schwarz's criterion.</summary>
    private const int MostSteps = 25;

    /// <summary>The most poles for one signal, and what each further signal allows. A pair counts as two.</summary>
    private const int MostPoles = 20, PolesPerSignal = 5;

    /// <summary>The straight line's two terms come first.</summary>
    private const int LineTerms = 2;

    /// <summary>
    /// Poles are not added for a residual under this share of the swings' power, which is a simulation's rounding.
    /// </summary>
    private const double ExactShare = 1e-9;

    /// <summary>The most that a term may grow over the fit, in nepers, and decay in one sample.</summary>
    private const double MostGrowth = 12, MostDecay = 3;

    /// <summary>The best orders that are refined. The pencil alone often ranks neighbouring orders wrongly.</summary>
    private const int RefinedOrders = 3;

    /// <summary>
    /// Marquardt's parameter, as a share of the diagonal, runs from nearly Gauss and Newton's step to nearly none.
    /// </summary>
    private const double LeastMarquardt = 1e-4, MostMarquardt = 1e4;

    /// <summary>A gain under this share of one sample's variance moves no pole by more than a fraction of its error.</summary>
    private const double LeastGain = 0.05;

    private readonly Dense _data, _terms, _basis, _triangle, _amplitudes;
    private readonly double _rate;

    private ExponentialFit(Dense data, double rate, Complex[] poles)
    {
        (_data, _rate, Poles) = (data, rate, poles);
        _terms = Terms(poles, data.Columns, rate);
        (_basis, _triangle) = Orthonormalised(_terms);
        _amplitudes = Product.Of(_basis, false, data, true);
        Residual = data - Product.Of(_amplitudes, true, _basis, false);
        SquaredError = Vectors.Dot(Residual.Entries, Residual.Entries);
        for (var i = _terms.Rows - 1; i >= 0; i--)
        {
            for (var j = i + 1; j < _terms.Rows; j++) Vectors.AddScaled(_amplitudes.Row(i), -_triangle[i, j], _amplitudes.Row(j));
            Vectors.Scale(_amplitudes.Row(i), _triangle[i, i] > 0 ? 1 / _triangle[i, i] : 0);
        }
    }

    /// <summary>In 1/s. Of a conjugate pair only the upper one is kept.</summary>
    public Complex[] Poles { get; }

    /// <summary>One row for each signal.</summary>
    public Dense Residual { get; }

    /// <summary>The sum of the residual's squares.</summary>
    public double SquaredError { get; }

    /// <summary>The misfit of the straight line alone.</summary>
    public double SwingEnergy => new ExponentialFit(_data, _rate, []).SquaredError;

    private int Parameters => (_terms.Rows - LineTerms) * (1 + _data.Rows) + LineTerms * _data.Rows;

    /// <summary>Chooses the number of poles by Schwarz's criterion.</summary>
    /// <param name="signals">With no gap.</param>
    /// <param name="backgroundError">The misfit that the background accounts for, under which no pole is worth adding.</param>
    public static ExponentialFit Of(Signals signals, double backgroundError)
    {
        var data = signals.ToRows();
        var line = new ExponentialFit(data, signals.Rate, []);
        var floor = Math.Max(backgroundError, ExactShare * line.SquaredError);
        // Neighbouring samples share their noise, so there are only about half as many independent ones.
        var count = data.Rows * data.Columns / 2.0;
        double Criterion(ExponentialFit fit) =>
            count * Math.Log(Math.Max(fit.SquaredError, floor)) + fit.Parameters * Math.Log(count);
        var starts = PencilPoles(data, signals.Rate).Select(poles => new ExponentialFit(data, signals.Rate, poles)).ToList();
        var best = starts.OrderBy(Criterion).Take(RefinedOrders).Select(fit => fit.Refined()).Append(line).MinBy(Criterion)!;
        // The pencil finds a weak mode only along with poles of the noise, which can then go.
        while (best.WithoutEach().MinBy(Criterion)?.Refined() is { } fewer && Criterion(fewer) < Criterion(best)) best = fewer;
        return best;
    }

    /// <summary>The sum of squares that is left with the poles of another fit.</summary>
    public static double SquaredErrorWith(Signals signals, Complex[] poles) =>
        new ExponentialFit(signals.ToRows(), signals.Rate, poles).SquaredError;

    /// <summary>The complex amplitude of a pole in each signal, at the first sample.</summary>
    public Complex[] Shape(int pole)
    {
        var row = RowOf(pole);
        return [.. Enumerable.Range(0, _data.Rows)
            .Select(c => new Complex(_amplitudes[row, c], Poles[pole].Imaginary == 0 ? 0 : -_amplitudes[row + 1, c]))];
    }

    /// <summary>The fitted signals for so many samples, which may run past the data.</summary>
    public Dense Curves(int length) => Product.Of(_amplitudes, true, Terms(Poles, length, _rate), false);

    /// <summary>
    /// Two rows for an oscillating pole: what a unit error in each sample adds to its real part, and to its imaginary part. The
    /// samples are those of one signal after another. Null if the poles are not determined.
    /// </summary>
    public Func<int, Dense>? Influences()
    {
        var jacobian = Jacobian();
        if (Lu.Of(Product.Of(jacobian, false, jacobian, true)) is not { } normal) return null;
        var inverse = normal.Inverse();
        return pole => Dense.Of(2, inverse.Columns, (i, j) => inverse[RowOf(pole) - LineTerms + i, j]) * jacobian;
    }

    /// <summary>The poles of each order, from the shift that carries the data's signal space one sample on.</summary>
    private static IEnumerable<Complex[]> PencilPoles(Dense data, double rate)
    {
        var lags = Math.Min(MostLags, data.Columns * Math.Min(data.Rows, 3) / (Math.Min(data.Rows, 3) + 2));
        var (shifts, gram) = (data.Columns - lags + 1, new Dense(lags, lags));
        for (var c = 0; c < data.Rows; c++)
        {
            // Each row less its mean, which takes out the constant and leaves every exponential its pole.
            var hankel = Dense.Of(lags, shifts, (i, k) => data[c, i + k]);
            for (var i = 0; i < lags; i++)
            {
                var mean = hankel.Row(i).ToArray().Average();
                foreach (ref var value in hankel.Row(i)) value -= mean;
            }
            gram += Product.Of(hankel, false, hankel, true);
        }
        var (powers, vectors) = SymmetricEigen.Of(gram);
        var most = Math.Min(MostPoles + PolesPerSignal * (data.Rows - 1), lags * 3 / 5);
        for (var order = 2; order <= most && powers[lags - order] > 1e-15 * powers[^1]; order += 1 + order / MostPoles)
        {
            Dense early = Dense.Of(order, lags - 1, (i, k) => vectors[lags - 1 - i, k]),
                late = Dense.Of(order, lags - 1, (i, k) => vectors[lags - 1 - i, k + 1]);
            if (Lu.Of(Product.Of(early, false, early, true)) is not { } normal) continue;
            yield return [.. Hessenberg.ValuesOf(normal.Solve(Product.Of(early, false, late, true)))
                .Where(value => value.Imaginary > 0 || (value.Imaginary == 0 && value.Real > 0))
                .Select(value => Limited(Complex.Log(value) * rate, data.Columns, rate))];
        }
    }

    private static Complex Limited(Complex pole, int length, double rate) =>
        new(Math.Clamp(pole.Real, -MostDecay * rate, MostGrowth * rate / length),
            Math.Min(Math.Abs(pole.Imaginary), Math.PI * rate));

    /// <summary>One row for each: 1, t, and then the real and imaginary parts of each pole's exp(λt).</summary>
    private static Dense Terms(Complex[] poles, int length, double rate)
    {
        var (terms, row) = (new Dense(LineTerms + poles.Sum(pole => pole.Imaginary == 0 ? 1 : 2), length), LineTerms);
        for (var k = 0; k < length; k++) (terms[0, k], terms[1, k]) = (1, k / rate);
        foreach (var pole in poles)
        {
            var (value, step) = (Complex.One, Complex.Exp(pole / rate));
            for (var k = 0; k < length && ComplexMath.Size(value) > 1e-30; k++, value *= step)
            {
                terms[row, k] = value.Real;
                if (pole.Imaginary != 0) terms[row + 1, k] = value.Imaginary;
            }
            row += pole.Imaginary == 0 ? 1 : 2;
        }
        return terms;
    }

    /// <summary>Rows = Rᵀ·Q, by Gram and Schmidt done twice. A row that the others explain gives a row of zeros.</summary>
    private static (Dense Q, Dense R) Orthonormalised(Dense rows)
    {
        var (q, r) = (rows.Copy(), new Dense(rows.Rows, rows.Rows));
        for (var j = 0; j < q.Rows; j++)
        {
            for (var step = 0; step < 2 * j; step++)
            {
                var part = Vectors.Dot(q.Row(step % j), q.Row(j));
                Vectors.AddScaled(q.Row(j), -part, q.Row(step % j));
                r[step % j, j] += part;
            }
            r[j, j] = Vectors.Norm(q.Row(j)) is var size && size > 1e-9 * Vectors.Norm(rows.Row(j)) ? size : 0;
            Vectors.Scale(q.Row(j), r[j, j] > 0 ? 1 / r[j, j] : 0);
        }
        return (q, r);
    }

    private int RowOf(int pole) => LineTerms + Poles.Take(pole).Sum(each => each.Imaginary == 0 ? 1 : 2);

    /// <summary>
    /// How the fit changes with each pole's real and imaginary part, less what the amplitudes can follow (Kaufman, 1975).
    /// </summary>
    private Dense Jacobian()
    {
        var (count, length) = (_terms.Rows - LineTerms, _data.Columns);
        var timed = Dense.Of(count, length, (i, k) => _terms[LineTerms + i, k] * k / _rate);
        timed -= Product.Of(timed, false, _basis, true) * _basis;
        var jacobian = new Dense(count, _data.Rows * length);
        foreach (var (p, pole) in Poles.Index())
        {
            var i = RowOf(p) - LineTerms;
            foreach (var (c, amplitude) in Shape(p).Index())
            {
                void Add(int parameter, double factor, int term) =>
                    Vectors.AddScaled(jacobian.Row(parameter).Slice(c * length, length), factor, timed.Row(term));
                Add(i, amplitude.Real, i);
                if (pole.Imaginary == 0) continue;
                Add(i, -amplitude.Imaginary, i + 1);
                Add(i + 1, -amplitude.Imaginary, i);
                Add(i + 1, -amplitude.Real, i + 1);
            }
        }
        return jacobian;
    }

    private IEnumerable<ExponentialFit> WithoutEach() =>
        Poles.Select(pole => new ExponentialFit(_data, _rate, Array.FindAll(Poles, each => each != pole)));

    /// <summary>By Levenberg and Marquardt.</summary>
    private ExponentialFit Refined()
    {
        var (fit, marquardt) = (this, LeastMarquardt);
        for (var step = 0; step < MostSteps && Poles.Length > 0; step++)
        {
            var jacobian = fit.Jacobian();
            var (normal, gradient, before) =
                (Product.Of(jacobian, false, jacobian, true), jacobian.Times(fit.Residual.Entries), fit);
            for (; fit == before && marquardt < MostMarquardt; marquardt *= 10)
            {
                if (before.Moved(normal, gradient, marquardt) is { } next && next.SquaredError < fit.SquaredError)
                    (fit, marquardt) = (next, marquardt / 100);
            }
            if (before.SquaredError - fit.SquaredError < LeastGain * fit.SquaredError / _data.Entries.Length) break;
        }
        return fit;
    }

    private ExponentialFit? Moved(Dense normal, double[] gradient, double marquardt)
    {
        var (factor, change) = (normal.Copy(), gradient.ToArray());
        for (var i = 0; i < factor.Rows; i++) factor[i, i] = factor[i, i] * (1 + marquardt) + 1e-300;
        if (!Cholesky.TryFactor(factor)) return null;
        Cholesky.Solve(factor, change);
        if (!Array.TrueForAll(change, double.IsFinite)) return null;
        var moved = Poles.Select((pole, p) => (Pole: pole, At: RowOf(p) - LineTerms))
            .Select(each => each.Pole + new Complex(change[each.At], each.Pole.Imaginary == 0 ? 0 : change[each.At + 1]));
        return new(_data, _rate, [.. moved.Select(pole => Limited(pole, _data.Columns, _rate))]);
    }
}
