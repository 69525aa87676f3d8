using GridResilience.Pmu;

namespace GridResilience.Tests.Measurement;

/// <summary>The library's meter on rows of frequencies.</summary>
internal static class Meter
{
    public static GridMeasurement Of(double[][] rows, double rate = 30, MeasurementOptions? options = null) =>
        ModeMeter.MeasureSamples(
            [.. rows.Select((_, k) => k / rate)],
            Enumerable.Range(0, rows[0].Length).ToDictionary(c => $"hz_{c + 1}", c => Array.ConvertAll(rows, row => row[c])),
                options);

    /// <summary>The mode that is measured within a tenth of a frequency.</summary>
    public static MeasuredMode Near(this GridMeasurement measurement, double hz) =>
        Assert.Single(measurement.Modes, mode => Math.Abs(mode.Hz / hz - 1) < 0.1);

    public static double Rms(this IEnumerable<double> errors) => Math.Sqrt(errors.Average(error => error * error));

    public static double Normal(this Random random) => MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1);
}
