namespace GridResilience.Measurement;

/// <summary>
/// One resonance on a flat floor, S(k) = a·(floor + 1/(1 + ((k − centre)/width)²)), fitted to a periodogram P by Whittle's
/// likelihood. The centre and the width are in bins.
/// </summary>
/// <param name="Parameters">The centre, ln width and ln floor.</param>
/// <param name="NegativeLogLikelihood">Σ ln S + P/S at the best a, up to a constant.</param>
internal sealed record ResonanceFit(double[] Parameters, double NegativeLogLikelihood)
{
    /// <summary>Beyond this, in nepers, the floor or the resonance no longer counts.</summary>
    private const double MostLogFloor = 20;

    /// <summary>
    /// The search ends at this step, in widths or nepers, or after so many rounds. Little is gained past either.
    /// </summary>
    private const double LeastStep = 0.1, MostRounds = 40;

    /// <summary>A move must gain this much in log-likelihood, which is far under what decides a test.</summary>
    private const double LeastGain = 0.01;

    /// <summary>So many bins are multiplied before a logarithm is taken, which is quicker and cannot overflow.</summary>
    private const int BinsPerLogarithm = 16;

    /// <summary>
    /// The starting grid: widths from half a bin to the whole band, and floors from above the peak to far under it.
    /// </summary>
    private static readonly double[] LogWidths = [-0.7, 0.3, 1.3, 2.3, 3.3], LogFloors = [1, -2, -5, -8];

    /// <summary>By a compass search from the best point of a grid.</summary>
    /// <param name="powers">The periodogram.</param>
    /// <param name="near">A bin at which the resonance may be.</param>
    /// <param name="leastWidth">The narrowest resonance that is allowed, in bins.</param>
    /// <param name="alsoFrom">Another fit, whose parameters join the grid.</param>
    public static ResonanceFit Of(double[] powers, double near, double leastWidth, ResonanceFit? alsoFrom = null)
    {
        var centroid = Enumerable.Range(0, powers.Length).Sum(k => k * powers[k]) / powers.Sum();
        var grid = from centre in new[] { near, centroid }
                   from logWidth in LogWidths
                   from logFloor in LogFloors
                   select new[] { centre, logWidth, logFloor };
        var best = (alsoFrom is null ? grid : grid.Append(alsoFrom.Parameters)).Select(start => At(powers, start, leastWidth))
            .MinBy(fit => fit.NegativeLogLikelihood)!;
        for (var (step, round) = (1.0, 0); step > LeastStep && round < MostRounds; round++)
        {
            var before = best;
            for (var move = 0; move < 2 * best.Parameters.Length; move++)
            {
                double[] next = [.. best.Parameters];
                // The centre moves in units of the width.
                next[move / 2] += (move % 2 == 0 ? step : -step) * (move < 2 ? Math.Exp(next[1]) : 1);
                if (Math.Abs(next[2]) < MostLogFloor && At(powers, next, leastWidth) is var fit
                    && fit.NegativeLogLikelihood < best.NegativeLogLikelihood - LeastGain) best = fit;
            }
            if (ReferenceEquals(best, before)) step /= 2;
        }
        return best;
    }

    private static ResonanceFit At(double[] powers, double[] parameters, double leastWidth)
    {
        var (centre, width, floor) = (parameters[0], Math.Max(leastWidth, Math.Exp(parameters[1])), Math.Exp(parameters[2]));
        var (logs, product, ratios) = (0.0, 1.0, 0.0);
        for (var k = 0; k < powers.Length; k++)
        {
            var shape = floor + width * width / (width * width + (k - centre) * (k - centre));
            (product, ratios) = (product * shape, ratios + powers[k] / shape);
            if ((k + 1) % BinsPerLogarithm == 0) (logs, product) = (logs + Math.Log(product), 1);
        }
        return new(parameters, logs + Math.Log(product) + powers.Length * Math.Log(ratios));
    }
}
