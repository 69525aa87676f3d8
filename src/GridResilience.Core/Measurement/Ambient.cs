using System.Numerics;
using GridResilience.Numerics;

namespace GridResilience.Measurement;

/// <summary>The modes that the random changes of load keep stirring.</summary>
/// <param name="Modes">Those that the data decides.</param>
/// <param name="PeaksHz">Every sharp resonance of the fitted model, any of which may be a forced oscillation.</param>
/// <param name="Fit">Null if no model could be fitted.</param>
/// <param name="Rate">The model's samples a second.</param>
internal sealed record Ambient(
    ImmutableArray<IdentifiedMode> Modes, ImmutableArray<double> PeaksHz, LikelihoodFit? Fit, double Rate)
{
    /// <summary>In less time a mode of 0.3 Hz and 5% has an interval wider than its damping.</summary>
    public const double LeastSeconds = 120;

    /// <summary>A pole whose error is this many times the least that its damping allows is hardly above the noise.</summary>
    private const double MostErrorRatio = 3.5;

    /// <summary>A pole with less damping than this is examined as a forced oscillation.</summary>
    private const double SharpDamping = 0.06;

    /// <summary>
    /// The median of a mode's power is 0.69 of its mean. Under this share the power came in a burst, and its width is no damping.
    /// </summary>
    private const double LeastMedianShare = 0.25;

    /// <summary>
    /// The information takes the number of states as known. Choosing it from the data widens the scatter by this.
    /// </summary>
    private const double ChoiceFactor = 1.07;

    /// <summary>A rate of decay fitted to T seconds is too high by about this over T, as that of any autoregression is.</summary>
    private const double DecayBias = 1.5;

    /// <summary>
    /// Summed over white signals, one bin in about 10,000 passes this many times a signal's mean power, plus the second for each.
    /// </summary>
    private const double LineLevel = 7.5, LineLevelPerSignal = 2;

    public static Ambient Of(Signals signals)
    {
        var samples = Filters.Detrended(Filters.DecimatedByTwo(signals));
        if (signals.ValidSeconds < LeastSeconds - 1 || LikelihoodFit.Of(samples) is not { Model: var model } fit)
            return new([], [], null, samples.Rate);
        Complex Pole(Complex value) => Complex.Log(value) * samples.Rate;
        var (eigen, seconds) = (new Hessenberg(model.A), fit.States.Rows / samples.Rate);
        var values = Array.FindAll(eigen.Values(), value => value.Imaginary > 0);
        ImmutableArray<double> peaks = [.. values.Select(Pole).Where(pole => -pole.Real < SharpDamping * pole.Magnitude)
            .Select(pole => pole.Imaginary / (2 * Math.PI)), .. ResidualLines(fit, samples.Rate)];
        values = Array.FindAll(values, value => IdentifiedMode.IsInBand(Pole(value), samples.Rate));
        var (right, left) = eigen.Eigenvectors(values);
        var modes = new List<IdentifiedMode>();
        foreach (var (k, value) in values.Index())
        {
            Complex[] v = Pair(right.Row(2 * k), right.Row(2 * k + 1)), w = Pair(left.Row(2 * k), left.Row(2 * k + 1));
            var (real, imaginary, both) = fit.Variances(v, w, samples.Rate / value);
            // The mode's coordinate is wᵀx, and it adds twice the real part of C·v times that to the signals.
            var powers = fit.States.Times(left.Row(2 * k)).Zip(fit.States.Times(left.Row(2 * k + 1)), (x, y) => x * x + y * y)
                .ToArray();
            var (power, shape) = (powers.Average(), Pair(model.C.Times(right.Row(2 * k)), model.C.Times(right.Row(2 * k + 1))));
            var amplitude = 2 * Math.Sqrt(power) * signals.Gain(Pole(value).Imaginary / (2 * Math.PI));
            var pole = Pole(value) + Math.Clamp(-Pole(value).Real / 4, 0, DecayBias / seconds);
            var mode = IdentifiedMode.Of(pole, real, imaginary, both, [.. shape.Select(each => amplitude * each)]);
            // The Cramér-Rao bound for a mode with no noise on it: √(ζ/(2π·f·T)).
            var least = Math.Sqrt(Math.Max(-pole.Real, 1 / seconds) / seconds) / pole.Magnitude;
            var isStationary = 2 * powers.Count(each => each >= LeastMedianShare * power) >= powers.Length;
            if (!(mode.DampingError <= MostErrorRatio * least && isStationary)) continue;
            var error = ChoiceFactor * Math.Max(mode.DampingError, least);
            modes.Add(mode with { DampingError = error, ErrorGrowsWithDamping = true });
        }
        return new([.. modes], peaks, fit, samples.Rate);
    }

    /// <summary>
    /// The model's one-sided power density at a frequency, summed over the signals, in their unit squared a hertz.
    /// </summary>
    public double Density(double hz)
    {
        if (Fit is not { Model: var model }) return double.NaN;
        // (z − A)·X = K in real form. Then H = I + C·X, and the density is the trace of H·Σ·Hᴴ.
        var (n, m, z) = (model.A.Rows, model.C.Rows, Complex.FromPolarCoordinates(1, 2 * Math.PI * hz / Rate));
        var shifted = Dense.Of(2 * n, 2 * n, (i, j) => i / n == j / n ? (i == j ? z.Real : 0) - model.A[i % n, j % n]
            : i % n != j % n ? 0 : i < n ? -z.Imaginary : z.Imaginary);
        if (Lu.Of(shifted)?.Solve(Dense.Of(2 * n, m, (i, j) => i < n ? model.K[i, j] : 0)) is not { } x) return double.NaN;
        Dense[] parts = [(model.C * new Dense(n, m, x.Data)).Shifted(1), model.C * new Dense(n, m, x.Data[(n * m)..])];
        return 2 / Rate * parts.Sum(part => Product.Of(part * Fit.Innovations, false, part, true).Trace());
    }

    /// <summary>The frequencies at which the errors of prediction, which should be white, have a line.</summary>
    private static IEnumerable<double> ResidualLines(LikelihoodFit fit, double rate)
    {
        var errors = Product.Of(StochasticModel.Whitener(fit.Innovations)!, false, fit.Errors, true);
        var powers = PowerSpectrum.Powers([.. Enumerable.Range(0, errors.Rows).Select(c => errors.Row(c).ToArray())]);
        // Each signal gives a bin the mean power N.
        var level = errors.Columns * (LineLevel + LineLevelPerSignal * errors.Rows);
        return Enumerable.Range(1, powers.Length - 1).Where(k => powers[k] > level).OrderByDescending(k => powers[k])
            .Select(k => k * rate / (2 * powers.Length));
    }

    private static Complex[] Pair(ReadOnlySpan<double> real, ReadOnlySpan<double> imaginary) =>
        [.. real.ToArray().Zip(imaginary.ToArray(), (x, y) => new Complex(x, y))];
}
