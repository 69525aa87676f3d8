using System.Numerics;
using MathNet.Numerics;

namespace GridResilience.Measurement;

/// <summary>A sinusoid in a baseband: its distance from the baseband's frequency, and the blocks that it lasts.</summary>
internal readonly record struct Sinusoid(double OffsetHz, int Start, int End)
{
    /// <summary>−ln of the chance that a mode which noise drives would look as much like a sinusoid at one frequency.</summary>
    public double Evidence { get; init; }
}

/// <summary>
/// Tells a sinusoid from a mode's peak. It compares two fits of a resonance and a flat floor to the spectrum nearby, by Whittle's
/// likelihood: one to the data, and one to the data less the best sinusoid. Taking a sinusoid out of a mode that noise drives
/// leaves the peak's flanks, and gains little however sharp the peak is.
/// </summary>
internal static class SinusoidTest
{
    /// <summary>
    /// The evidence that shows a sinusoid. A search tries about a thousand frequencies, so chance gives it in under one recording
    /// in a hundred.
    /// </summary>
    private const double LeastEvidence = 12;

    /// <summary>A periodogram cannot show a narrower peak, in bins.</summary>
    private const double NarrowestBins = 0.5;

    /// <summary>
    /// A peak of under twice that width is no resonance if it would have less than this damping ratio. Otherwise a resonance with
    /// next to no damping explains a weak sinusoid, which is then reported as a mode that is about to grow.
    /// </summary>
    private const double LeastDamping = 0.004;

    /// <summary>What a free start and end add to the log-likelihood ratio by chance.</summary>
    private const double SpanCost = 9;

    /// <summary>The fewest blocks of one that starts or ends, 40 s. A ringdown can pass for a sinusoid for less.</summary>
    private const int LeastPart = 16;

    /// <summary>The share of its mean size that it must have in each third of its time.</summary>
    private const double LeastThird = 0.45;

    /// <summary>The share of a block's Hann window that lies over half a step beyond its middle.</summary>
    private const double OuterEdgeShare = 0.26;

    /// <summary>The search for its frequency ends at this share of the spacing of the first grid.</summary>
    private const double FinestShare = 0.01;

    /// <summary>How far from the baseband's frequency it is sought, in Hz.</summary>
    private const double ReachHz = 0.02;

    /// <summary>Starts and ends are first tried at this many places.</summary>
    private const int Places = 16;

    /// <summary>The blocks for each signal that whitening needs. With fewer, it would fit the noise.</summary>
    private const int BlocksPerSignal = 24;

    /// <summary>The best sinusoid that lasts at least so many blocks, or null if a mode or chance explains it.</summary>
    public static Sinusoid? Find(Baseband baseband, int leastBlocks)
    {
        if (baseband.Blocks < BlocksPerSignal) return null;
        var white = (baseband with { Values = [.. baseband.Values.Take(baseband.Blocks / BlocksPerSignal)] }).Whitened();
        var (whole, part) = (Strongest(white, white.Blocks), Strongest(white, Math.Max(leastBlocks, LeastPart)));
        // By chance, the log-likelihood ratio of a free amplitude and phase in each of n signals has the distribution Gamma(n).
        var signals = white.Values.Length;
        if (signals == 0) return null;
        var least = SpecialFunctions.GammaLowerRegularizedInv(signals, 1 - Math.Exp(-LeastEvidence));
        var (wholeRatio, partRatio) = (LogLikelihoodRatio(white, whole, least),
            part == whole ? 0 : LogLikelihoodRatio(white, part, least + SpanCost) - SpanCost);
        var ratio = Math.Max(wholeRatio, partRatio);
        return !(ratio >= least) ? null : (partRatio > wholeRatio ? part : whole) with
        {
            Evidence = -Math.Log(SpecialFunctions.GammaUpperRegularized(signals, ratio)),
        };
    }

    /// <summary>The sinusoid that takes the most power from the signals together.</summary>
    public static Sinusoid Strongest(Baseband baseband, int leastBlocks)
    {
        var (n, spacing) = (baseband.Blocks, 1 / (2 * baseband.Blocks * baseband.StepSeconds));
        var (best, most) = (new Sinusoid(0, 0, n), 0.0);
        var (sums, weights) = (Array.ConvertAll(baseband.Values, _ => new Complex[n + 1]), new double[n + 1]);
        for (var b = 0; b < n; b++) weights[b + 1] = weights[b] + baseband.Presence[b] * baseband.Presence[b];
        void Try(double offsetHz, int[] starts, int[] ends)
        {
            Accumulate(baseband, offsetHz, sums);
            foreach (var start in starts)
            {
                foreach (var end in ends)
                {
                    if (end - start < leastBlocks) continue;
                    var power = 0.0;
                    foreach (var sum in sums) power += PowerSpectrum.Power(sum[end] - sum[start]);
                    power /= weights[end] - weights[start] + 1e-9;
                    if (power > most) (best, most) = (new(offsetHz, start, end), power);
                }
            }
        }
        int[] places = [.. Enumerable.Range(0, Places + 1).Select(k => k * n / Places).Distinct()];
        for (var k = -(int)(ReachHz / spacing) - 1; k * spacing <= ReachHz + spacing; k++) Try(k * spacing, places, places);
        int[] Around(int block) => [.. Enumerable.Range(block - n / Places, 2 * (n / Places) + 1).Where(b => b >= 0 && b <= n)];
        for (var step = spacing / 2; step > FinestShare * spacing; step /= 2)
        {
            var (centre, start, end) = best;
            foreach (var offsetHz in new[] { centre - step, centre, centre + step }) Try(offsetHz, Around(start), Around(end));
        }
        return best;
    }

    /// <summary>The sinusoid at unit size in each block.</summary>
    public static Complex[] Wave(Baseband baseband, Sinusoid sinusoid)
    {
        var (wave, phase) = (new Complex[baseband.Blocks], Complex.One);
        var turn = Complex.FromPolarCoordinates(1, 2 * Math.PI * sinusoid.OffsetHz * baseband.StepSeconds);
        for (var b = sinusoid.Start; b < sinusoid.End; b++, phase *= turn) wave[b] = phase * baseband.Presence[b];
        return wave;
    }

    /// <summary>Each signal's running sum against a sinusoid, from which any stretch's is one subtraction.</summary>
    private static void Accumulate(Baseband baseband, double offsetHz, Complex[][] sums)
    {
        var (phase, turn) = (Complex.One, Complex.FromPolarCoordinates(1, -2 * Math.PI * offsetHz * baseband.StepSeconds));
        for (var b = 0; b < baseband.Blocks; b++, phase *= turn)
        {
            var weight = phase * baseband.Presence[b];
            for (var c = 0; c < sums.Length; c++) sums[c][b + 1] = sums[c][b] + weight * baseband.Values[c][b];
        }
    }

    /// <summary>It is 0 where a quick look shows that it is under <paramref name="least"/>.</summary>
    private static double LogLikelihoodRatio(Baseband white, Sinusoid sinusoid, double least)
    {
        var wave = Wave(white, sinusoid);
        // A block that the start or the end falls in holds only a part of the sinusoid.
        foreach (var (edge, inward) in new[] { (sinusoid.Start, 1), (sinusoid.End - 1, -1) })
        {
            if (edge - inward < 0 || edge - inward >= wave.Length) continue;
            var turn = Complex.FromPolarCoordinates(1, -2 * Math.PI * inward * sinusoid.OffsetHz * white.StepSeconds);
            (wave[edge - inward], wave[edge]) = (OuterEdgeShare * turn * wave[edge], (1 - OuterEdgeShare) * wave[edge]);
        }
        var series = white.Combined(Array.ConvertAll(white.Values, values => Baseband.Inner(wave, values)));
        var amplitude = Baseband.Inner(wave, series) / Baseband.Inner(wave, wave);
        // A burst or a ringdown is not there all through.
        var third = (sinusoid.End - sinusoid.Start) / 3;
        foreach (var start in new[] { sinusoid.Start, sinusoid.Start + third, sinusoid.End - third })
        {
            var part = wave.AsSpan(start, third);
            var own = Baseband.Inner(part, series.AsSpan(start, third)) / Baseband.Inner(part, part);
            if ((own / amplitude).Real < LeastThird) return 0;
        }
        double[] with = Baseband.Periodogram(series),
            without = Baseband.Periodogram([.. series.Select((value, b) => value - amplitude * wave[b])]);
        // A sinusoid must also stand out from a flat spectrum. Most peaks do not, which is quick to see.
        var overFlat = with.Length * Math.Log(with.Sum() / without.Sum());
        if (!(overFlat > least)) return 0;
        var bin = with.Length / 2 + sinusoid.OffsetHz * white.StepSeconds * white.Blocks;
        var width = Math.Clamp(LeastDamping * white.Hz * white.StepSeconds * white.Blocks, NarrowestBins, 2 * NarrowestBins);
        var withTone = ResonanceFit.Of(without, bin, width);
        // Each fit is a local search. Unless this one also starts where the other ended, their luck would pass for evidence.
        return Math.Min(overFlat,
            ResonanceFit.Of(with, bin, width, withTone).NegativeLogLikelihood - withTone.NegativeLogLikelihood);
    }
}
