using System.Numerics;
using MathNet.Numerics.Statistics;

namespace GridResilience.Measurement;

/// <summary>What the size of a narrow-band oscillation does over time, block by block.</summary>
internal sealed class Envelope(Baseband baseband)
{
    /// <summary>An oscillation this many times the size of the background at its own frequency is not that background.</summary>
    private const double LeastContrast = 6;

    /// <summary>The blocks outside it that are needed to know the background.</summary>
    private const int BackgroundBlocks = 5;

    /// <summary>
    /// The size of a mode that noise drives scatters by 0.52 of its mean. A source's scatters by less than this.
    /// </summary>
    private const double SteadyScatter = 0.2;

    /// <summary>Or one sinusoid holds this share of the power.</summary>
    private const double CoherentShare = 0.88;

    /// <summary>A decay or growth slower than this damping ratio counts as none, unless it is an exact exponential.</summary>
    private const double SustainedDamping = 0.005;

    /// <summary>An exact one keeps within this of its line in nepers, and changes by at least the second figure.</summary>
    private const double ExactNepers = 0.01, LeastNepers = 0.05;

    /// <summary>A disturbance brings a swing to its full size within one block. This many steps are a slow rise.</summary>
    private const int SlowRiseSteps = 5;

    /// <summary>With less than this share of its samples, a block understates the amplitude.</summary>
    private const double LeastPresence = 0.9;

    /// <summary>
    /// An oscillation has ended under this share of the amplitude that it held, which is still twice its background.
    /// </summary>
    private const double EndShare = 1.0 / 3;

    /// <summary>An exact exponential also changes by this many times its scatter, which chance does not.</summary>
    private const double ExactRatio = 20;

    /// <summary>A rise is timed between these shares of its peak, above the background and under a beat's crest.</summary>
    private const double RiseFrom = 0.1, RiseTo = 0.7;

    private readonly Complex[] _series = baseband.Strongest();

    private double[] Amplitudes =>
        field ??= [.. _series.Select((value, b) => baseband.Presence[b] > LeastPresence ? value.Magnitude : double.NaN)];

    /// <summary>
    /// The blocks in which an oscillation stands far above its background, or all if it never wavers; else null.
    /// </summary>
    public Sinusoid? Dominant(int leastBlocks)
    {
        var n = Amplitudes.Length;
        if (n < leastBlocks) return null;
        var (held, at) = Enumerable.Range(0, n - leastBlocks + 1)
            .Select(b => (Least: Valid(b, b + leastBlocks).DefaultIfEmpty().Min(), b)).Max();
        if (!(held > 0)) return null;
        var (start, end) = (at, at + leastBlocks);
        while (start > 0 && !(Amplitudes[start - 1] < EndShare * held)) start--;
        while (end < n && !(Amplitudes[end] < EndShare * held)) end++;
        double[] outside = [.. Valid(0, start), .. Valid(end, n)];
        if (outside.Length >= BackgroundBlocks && Valid(start, end).Median() >= LeastContrast * outside.Median())
            return new(MeanOffsetHz(start, end), start, end);
        double[] all = [.. Valid(0, n)];
        var whole = new Sinusoid(MeanOffsetHz(0, n), 0, n);
        // No sinusoid holds more than 1/(1 + scatter²) of the power, which spares most searches for one.
        var scatter = all.PopulationStandardDeviation() / all.Mean();
        return scatter <= SteadyScatter || (1 / (1 + scatter * scatter) >= CoherentShare && Coherence(whole) >= CoherentShare)
            ? whole
            : null;
    }

    /// <summary>
    /// Whether the grid's own response explains these blocks: a decay from a sudden start, or a growth up to the end.
    /// </summary>
    public bool IsFreeResponse(Sinusoid span)
    {
        var points = Enumerable.Range(span.Start, span.End - span.Start).Where(b => Amplitudes[b] > 0)
            .Select(b => (Seconds: baseband.TimeOf(b), Log: Math.Log(Amplitudes[b]))).ToArray();
        var third = (points.Length + 1) / 3;
        if (third == 0) return true;
        static double Rate((double Seconds, double Log)[] of, int apart) =>
            of.Zip(of.Skip(apart), (a, b) => (b.Log - a.Log) / (b.Seconds - a.Seconds)).Median();
        // The first third may still hold other modes.
        var (late, lateRate) = (points[third..], Rate(points[third..], third));
        var scatter = late.Select(point => point.Log - lateRate * point.Seconds).StandardDeviation();
        var change = Math.Abs(lateRate) * (late[^1].Seconds - late[0].Seconds);
        if (scatter < ExactNepers && change > Math.Max(LeastNepers, ExactRatio * scatter)) return true;
        var rate = Rate(points, points.Length - third);
        if (Math.Abs(rate) < SustainedDamping * 2 * Math.PI * baseband.Hz) return false;
        if (rate > 0) return span.End == Amplitudes.Length;
        var peak = Enumerable.Range(span.Start, span.End - span.Start).MaxBy(b => Amplitudes[b] > 0 ? Amplitudes[b] : 0);
        // Two modes that beat can peak late, but they start at a good part of that size.
        var rising = Enumerable.Range(0, peak).Reverse()
            .TakeWhile(b => Amplitudes[b] > RiseFrom * Amplitudes[peak] && Amplitudes[b] < Amplitudes[b + 1]).ToList();
        return rising.Count(b => Amplitudes[b] < RiseTo * Amplitudes[peak]) < SlowRiseSteps - 1;
    }

    /// <summary>The share of the power in these blocks that the best sinusoid holds.</summary>
    public double Coherence(Sinusoid span)
    {
        var part = baseband with { Values = [_series[span.Start..span.End]], Presence = baseband.Presence[span.Start..span.End] };
        var wave = SinusoidTest.Wave(part, SinusoidTest.Strongest(part, part.Blocks));
        return Math.Pow(Baseband.Inner(wave, part.Values[0]).Magnitude, 2)
            / (Baseband.Inner(wave, wave) * Baseband.Inner(part.Values[0], part.Values[0])).Real;
    }

    /// <summary>The rate at which the phase turns, weighted by the power.</summary>
    private double MeanOffsetHz(int start, int end) =>
        Baseband.Inner(_series.AsSpan(start..(end - 1)), _series.AsSpan((start + 1)..end)).Phase
            / (2 * Math.PI * baseband.StepSeconds);

    private IEnumerable<double> Valid(int start, int end) => Amplitudes[start..end].Where(size => !double.IsNaN(size));
}
