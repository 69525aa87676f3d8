using System.Numerics;
using GridResilience.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace GridResilience.Measurement;

/// <summary>A one-sided power density summed over signals, in their unit squared a hertz.</summary>
internal sealed record PowerSpectrum(double StepHz, double[] Densities)
{
    /// <summary>By Welch's method on the differenced signals, with Hann windows that overlap by half or more.</summary>
    public static PowerSpectrum Of(Signals signals, double windowSeconds)
    {
        var (steps, length) = (Filters.Differenced(signals), Math.Min(signals.Length, (int)(windowSeconds * signals.Rate)));
        var (window, count) = (Vectors.Of(length, k => Filters.Hann((k + 0.5) / length)), (2 * signals.Length - 1) / length);
        double[]? sums = null;
        for (var w = 0; w < count; w++)
        {
            var start = count == 1 ? 0 : (int)((long)w * (signals.Length - length) / (count - 1));
            var powers = Powers(Array.ConvertAll(steps.Values, values => Vectors.Of(length, k => window[k] * values[start + k])));
            Vectors.AddScaled(sums ??= new double[powers.Length], 2 / (count * signals.Rate * Vectors.Dot(window, window)),
                powers);
        }
        var size = 2.0 * sums!.Length;
        double Undifferenced(int k) => k == 0 ? 0 : sums[k] / Math.Pow(2 * double.SinPi(k / size), 2);
        return new(signals.Rate / size, Vectors.Of(sums.Length, Undifferenced));
    }

    /// <summary>Σ|X(k)|² over the signals, up to half the rate. They are padded with zeros to a power of two.</summary>
    public static double[] Powers(double[][] signals)
    {
        var size = (int)BitOperations.RoundUpToPowerOf2((uint)signals[0].Length);
        var (sums, buffer) = (new double[size / 2], new Complex[size]);
        // Two real signals go through one transform. The sum of their powers is the mean of those at ±f.
        foreach (var pair in signals.Chunk(2))
        {
            Array.Clear(buffer);
            for (var k = 0; k < pair[0].Length; k++) buffer[k] = new(pair[0][k], pair.Length > 1 ? pair[1][k] : 0);
            Fourier.Forward(buffer, FourierOptions.NoScaling);
            for (var k = 1; k < sums.Length; k++) sums[k] += (Power(buffer[k]) + Power(buffer[size - k])) / 2;
        }
        return sums;
    }

    /// <summary>
    /// The frequencies of the peaks that stand so many times above the median within a reach, the highest ratio first.
    /// </summary>
    public IEnumerable<double> Peaks(double leastRatio, double reachHz)
    {
        var (reach, peaks) = (Math.Max(8, (int)(reachHz / StepHz)), new List<(double Ratio, double Hz)>());
        for (var start = 1; start < Densities.Length; start += reach / 2)
        {
            var around = Densities[Math.Max(1, start - reach)..Math.Min(Densities.Length, start + reach / 2 + reach)];
            var median = MathNet.Numerics.Statistics.ArrayStatistics.MedianInplace(around);
            for (var k = start; k < Math.Min(start + reach / 2, Densities.Length - 1); k++)
            {
                if (Densities[k] > leastRatio * median && Densities[k] > Densities[k - 1] && Densities[k] >= Densities[k + 1])
                    peaks.Add((Densities[k] / median, k * StepHz));
            }
        }
        return peaks.OrderDescending().Select(peak => peak.Hz);
    }

    public static double Power(Complex value) => value.Real * value.Real + value.Imaginary * value.Imaginary;
}
