using GridResilience.Numerics;

namespace GridResilience.Measurement;

/// <summary>Filters that start again after each gap.</summary>
internal static class Filters
{
    /// <summary>The band in which modes are measured, in Hz: that of electromechanical oscillations.</summary>
    public const double LowestHz = 0.1, HighestHz = 2;

    /// <summary>The share of the sampling rate up to which an oscillation can be measured.</summary>
    public const double UsableShare = 0.42;

    /// <summary>The taps on each side of the middle of the filter that halves the rate.</summary>
    private const int HalfTaps = 14;

    /// <summary>
    /// The swings alone, by second-order Butterworth filters at both ends of the band. It looks only back in time.
    /// </summary>
    public static Signals InBand(Signals signals)
    {
        var runs = signals.Runs();
        return signals.Each(values =>
        {
            double[] swing = [.. values];
            foreach (var (start, end) in runs)
            {
                var run = swing.AsSpan(start..end);
                for (var k = run.Length - 1; k >= 0; k--) run[k] -= run[0];
                Butterworth(run, LowestHz / signals.Rate, isHighPass: true);
                if (HighestHz < UsableShare * signals.Rate) Butterworth(run, HighestHz / signals.Rate, isHighPass: false);
            }
            return swing;
        });
    }

    /// <summary>Each stretch less its own straight line.</summary>
    public static Signals Detrended(Signals signals)
    {
        var runs = signals.Runs();
        return signals.Each(values =>
        {
            double[] level = [.. values];
            foreach (var (start, end) in runs)
            {
                var (n, middle, sum, moment) = ((double)(end - start), (start + end - 1) / 2.0, 0.0, 0.0);
                for (var k = start; k < end; k++) (sum, moment) = (sum + values[k], moment + (k - middle) * values[k]);
                var slope = n > 1 ? 12 * moment / (n * (n * n - 1)) : 0;
                for (var k = start; k < end; k++) level[k] -= sum / n + slope * (k - middle);
            }
            return level;
        });
    }

    /// <summary>
    /// Each sample less the one before, and 0 in a gap. This flattens the slow drift, which would leak into the band.
    /// </summary>
    public static Signals Differenced(Signals signals) => signals.Each(values =>
    {
        var steps = new double[values.Length];
        for (var k = 1; k < steps.Length; k++) steps[k] = values[k] - values[k - 1] is var step && !double.IsNaN(step) ? step : 0;
        return steps;
    });

    /// <summary>
    /// At half the rate, if the band still fits. The filter is a root-raised cosine that also undoes the resampler's droop. So a
    /// sensor's white noise is white again, and does not pull a model's poles toward it.
    /// </summary>
    public static Signals DecimatedByTwo(Signals signals)
    {
        if (HighestHz > UsableShare * signals.Rate / 2) return signals;
        // In cycles a sample, the response is flat up to 0.2 and has fallen to nothing at 0.3.
        const double flat = 0.2, stop = 0.3, step = 0.005;
        var response = Vectors.Of((int)Math.Round(stop / step), k => (k + 0.5) * step is var f
            ? double.CosPi(Math.Max(0, f - flat) / (stop - flat) / 2) / signals.Gain(f * signals.Rate) : 0);
        var taps = Vectors.Of(2 * HalfTaps + 1,
            i => 2 * step * response.Select((gain, k) => gain * double.CosPi(2 * (k + 0.5) * step * (i - HalfTaps))).Sum());
        return new(signals.TimeOf(HalfTaps), signals.Rate / 2, Array.ConvertAll(signals.Values, values => Vectors.Of(
            Math.Max(0, (values.Length - taps.Length + 2) / 2), k => Vectors.Dot(taps, values.AsSpan(2 * k, taps.Length)))));
    }

    /// <summary>
    /// The power in the band of the sensors' white noise, judged by fourth differences, in which little else is left.
    /// </summary>
    public static double NoiseInBand(Signals signals)
    {
        const int order = 4, points = 20;
        var rough = Enumerable.Range(0, order).Aggregate(signals, (each, _) => Differenced(each));
        var gain = Enumerable.Range(0, points).Select(k => (k + 0.5) / (2 * points))
            .Average(f => Math.Pow(Math.Pow(2 * double.SinPi(f), order) * signals.Gain(f * signals.Rate), 2));
        return rough.Values.Sum(values => values.Skip(order).DefaultIfEmpty().Average(value => value * value)) / gain
            * Math.Min(1, 2 * HighestHz / signals.Rate);
    }

    /// <summary>Hann's window at a position from 0 to 1.</summary>
    public static double Hann(double position) => 0.5 - 0.5 * Math.Cos(2 * Math.PI * position);

    private static void Butterworth(Span<double> values, double cyclesPerSample, bool isHighPass)
    {
        var k = Math.Tan(Math.PI * cyclesPerSample);
        var norm = 1 / (1 + Math.Sqrt(2) * k + k * k);
        var (b0, a1, a2) = ((isHighPass ? 1 : k * k) * norm, 2 * (k * k - 1) * norm, (1 - Math.Sqrt(2) * k + k * k) * norm);
        var (b1, first, second) = (isHighPass ? -2 * b0 : 2 * b0, 0.0, 0.0);
        foreach (ref var value in values)
        {
            var output = b0 * value + first;
            (first, second, value) = (b1 * value - a1 * output + second, b0 * value - a2 * output, output);
        }
    }
}
