using System.Numerics;
using GridResilience.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace GridResilience.Measurement;

/// <summary>The signals' amplitude and phase around one frequency, every few seconds: their complex demodulation.</summary>
/// <param name="Hz">That frequency.</param>
/// <param name="FirstSeconds">The middle of the first block.</param>
/// <param name="StepSeconds">The time between blocks. Each is a Hann window four steps long.</param>
/// <param name="Values">For each signal, one value a block.</param>
/// <param name="Presence">The share of each block that is no gap.</param>
internal sealed record Baseband(double Hz, double FirstSeconds, double StepSeconds, Complex[][] Values, double[] Presence)
{
    public const int StepsInBlock = 4;

    /// <summary>This step passes 0.1 Hz on each side, which holds a mode's whole peak.</summary>
    private const double LeastStepSeconds = 2.5;

    /// <summary>Enough for a combination with twice the power of the next to come within 1%.</summary>
    private const int PowerIterations = 8;

    public int Blocks => Presence.Length;

    /// <param name="signals">They give the gaps.</param>
    /// <param name="steps">The same signals, differenced.</param>
    /// <param name="hz">The frequency that is moved to zero.</param>
    public static Baseband Of(Signals signals, Signals steps, double hz)
    {
        // At a low frequency the step grows, so that the window's first null falls on the slow drift.
        var step = (int)Math.Ceiling(Math.Max(LeastStepSeconds, 0.5 / hz) * signals.Rate);
        var (length, turn) = (StepsInBlock * step, -2 * Math.PI * hz / signals.Rate);
        var window = Vectors.Of(length, k => 2 * Filters.Hann((k + 0.5) / length) / length);
        double[] cosines = Vectors.Of(length, k => window[k] * Math.Cos(turn * k)),
            sines = Vectors.Of(length, k => window[k] * Math.Sin(turn * k));
        var blocks = Math.Max(0, signals.Length / step - StepsInBlock + 1);
        // A cosine of amplitude 1 comes out as 1, once the differencing is undone.
        var scale = 2 / (1 - Complex.FromPolarCoordinates(1, turn));
        var phases = Enumerable.Range(0, blocks).Select(b => scale * Complex.FromPolarCoordinates(1, turn * b * step)).ToArray();
        var present = Array.ConvertAll(signals.Values[0], value => double.IsNaN(value) ? 0.0 : 1);
        Complex Block(double[] values, int b) => phases[b] * new Complex(
            Vectors.Dot(cosines, values.AsSpan(b * step, length)), Vectors.Dot(sines, values.AsSpan(b * step, length)));
        return new(hz, signals.TimeOf((length - 1) / 2.0), step / signals.Rate,
            Array.ConvertAll(steps.Values, values => Enumerable.Range(0, blocks).Select(b => Block(values, b)).ToArray()),
            Vectors.Of(blocks, b => Vectors.Dot(window, present.AsSpan(b * step, length))));
    }

    public double TimeOf(double block) => FirstSeconds + block * StepSeconds;

    /// <summary>The same with independent signals of equal power, so that a weak one counts as much as a strong one.</summary>
    public Baseband Whitened() => this with { Values = Orthonormal(Values) };

    /// <summary>The one combination of the signals that has the most power.</summary>
    public Complex[] Strongest()
    {
        var series = Values.MaxBy(values => Inner(values, values).Real)!;
        for (var round = 0; round < PowerIterations; round++)
        {
            var weights = Array.ConvertAll(Values, values => Inner(series, values));
            var norm = Math.Sqrt(Inner(weights, weights).Real);
            if (norm > 0) series = Combined(Array.ConvertAll(weights, weight => weight / norm));
        }
        return series;
    }

    /// <summary>Σ conj(weight)·signal.</summary>
    public Complex[] Combined(Complex[] weights)
    {
        var series = new Complex[Blocks];
        foreach (var (weight, values) in weights.Zip(Values))
        {
            for (var b = 0; b < series.Length; b++) series[b] += Complex.Conjugate(weight) * values[b];
        }
        return series;
    }

    /// <summary>
    /// A series' power at each frequency within a quarter of the blocks' rate, with the window's droop taken out.
    /// </summary>
    public static double[] Periodogram(Complex[] series)
    {
        Complex[] spectrum = [.. series];
        Fourier.Forward(spectrum);
        var half = series.Length / 4;
        return Vectors.Of(2 * half + 1, k =>
        {
            var x = (double)StepsInBlock * (k - half) / series.Length;
            var gain = x == 0 ? 1 : Math.Abs(x) == 1 ? 0.5 : double.SinPi(x) / (Math.PI * x * (1 - x * x));
            return Math.Pow(spectrum[(k - half + series.Length) % series.Length].Magnitude / gain, 2);
        });
    }

    /// <summary>Σ conj(a)·b.</summary>
    public static Complex Inner(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b)
    {
        var sum = Complex.Zero;
        for (var k = 0; k < a.Length; k++) sum += Complex.Conjugate(a[k]) * b[k];
        return sum;
    }

    /// <summary>By Gram and Schmidt. A series that the others explain is left out.</summary>
    public static Complex[][] Orthonormal(IEnumerable<Complex[]> series)
    {
        var basis = new List<Complex[]>();
        foreach (var original in series)
        {
            Complex[] residual = [.. original];
            foreach (var earlier in basis)
            {
                var part = Inner(earlier, residual);
                for (var k = 0; k < residual.Length; k++) residual[k] -= part * earlier[k];
            }
            var power = Inner(residual, residual).Real;
            if (power > 1e-12 * Inner(original, original).Real)
                basis.Add(Array.ConvertAll(residual, each => each / Math.Sqrt(power)));
        }
        return [.. basis];
    }
}
