using GridResilience.Numerics;

namespace GridResilience.Measurement;

/// <summary>
/// x⁺ = A·x + K·e and y = C·x + e, for white innovations e, identified by canonical variate analysis (Larimore, 1990). The states
/// are the combinations of past samples that best predict the next ones, and have unit covariance.
/// </summary>
/// <param name="A">From one sample's state to the next.</param>
/// <param name="C">From the state to the signals.</param>
/// <param name="K">The Kalman gain.</param>
/// <param name="FromPast">Gives the state from the last samples, the oldest first.</param>
internal sealed record StochasticModel(Dense A, Dense C, Dense K, Dense FromPast)
{
    /// <summary>
    /// The past values that make a state, over all signals, and the fewest and most samples that they may span.
    /// </summary>
    private const int PastValues = 48, FewestLags = 5, MostLags = 40;

    /// <summary>Enough for a dozen modes and their background.</summary>
    private const int MostStates = 32;

    /// <summary>What a parameter must add to twice the log-likelihood. It is Hannan and Quinn's figure for ten minutes.</summary>
    private const double ParameterCost = 4;

    /// <summary>Added to each signal's power as a share of it, so that data with no noise can still be whitened.</summary>
    private const double Ridge = 1e-10;

    /// <summary>With fewer samples for each past value, chance correlations pass for states.</summary>
    private const int LeastSamplesPerValue = 5;

    /// <summary>
    /// What so many states must add to twice the log-likelihood. Each brings two parameters for each signal, and counts one more
    /// because its pole is free to settle on any chance peak of the noise.
    /// </summary>
    public static double CostOf(int states, int signals) => ParameterCost * (2 * signals + 1) * states;

    /// <summary>
    /// The model whose number of states is best by its own errors, and then those with one state more each. There is none if the
    /// signals are too short, or predict nothing.
    /// </summary>
    public static IEnumerable<StochasticModel> Identify(Signals signals)
    {
        var (m, lags) = (signals.Count, Math.Clamp(PastValues / signals.Count, FewestLags, MostLags));
        var (covariance, size) = (LaggedCovariance(signals, 2 * lags, out var samples), lags * m);
        Dense Block(int row, int rows, int column, int columns) =>
            Dense.Of(rows, columns, (i, j) => covariance[row + i, column + j]);
        if (samples < LeastSamplesPerValue * size || Whitener(Block(0, size, 0, size)) is not { } past
            || Whitener(Block(size, size, size, size)) is not { } future) yield break;
        var correlations = Product.Of(future * Block(size, size, 0, size), false, past, true);
        var variates = SymmetricEigen.Of(Product.Of(correlations, true, correlations, false)).Vectors;
        var most = Math.Min(MostStates, size - m);
        var ranked = Dense.Of(most, size, (i, j) => variates[size - 1 - i, j]) * past;
        var (outputs, present) = (Product.Of(Block(size, m, 0, size), false, ranked, true), Block(size, m, size, m));
        Dense ResidualCovariance(int n) =>
            Dense.Of(m, m, (i, j) => present[i, j] - Vectors.Dot(outputs.Row(i)[..n], outputs.Row(j)[..n]));
        var best = Enumerable.Range(0, most + 1).MinBy(n => samples * LogDeterminant(ResidualCovariance(n)) + CostOf(n, m));
        for (var order = best; order > 0 && order <= most && Lu.Of(ResidualCovariance(order)) is { } innovations; order++)
        {
            var (fromPast, c) = (new Dense(order, size, ranked.Data), Dense.Of(m, order, (i, j) => outputs[i, j]));
            var a = Product.Of(fromPast * Block(m, size, 0, size), false, fromPast, true);
            var gain = (fromPast * Block(m, size, size, m) - Product.Of(a, false, c, true)) * innovations.Inverse();
            yield return new(a, c, gain, fromPast);
        }
    }

    /// <summary>W with W·M·Wᵀ = I, or null if M is not positive definite.</summary>
    public static Dense? Whitener(Dense covariance)
    {
        var factor = covariance.Copy();
        if (!Cholesky.TryFactor(factor)) return null;
        var whitener = Dense.Identity(factor.Rows);
        for (var i = 0; i < factor.Rows; i++)
        {
            for (var k = 0; k < i; k++) Vectors.AddScaled(whitener.Row(i), -factor[k, i], whitener.Row(k));
            Vectors.Scale(whitener.Row(i), 1 / factor[i, i]);
        }
        return whitener;
    }

    public static double LogDeterminant(Dense m) => m.Copy() is var factor && Cholesky.TryFactor(factor)
        ? Enumerable.Range(0, m.Rows).Sum(i => 2 * Math.Log(factor[i, i]))
        : double.PositiveInfinity;

    /// <summary>
    /// The mean of z·zᵀ, where z stacks so many samples in a row with no gap among them. Each sum is the one of a sample earlier
    /// with its two ends changed, so the work is that of one row of blocks.
    /// </summary>
    private static Dense LaggedCovariance(Signals signals, int span, out int count)
    {
        var (m, sums) = (signals.Count, new Dense(span * signals.Count, span * signals.Count));
        count = 0;
        foreach (var (start, end) in signals.Runs().Where(run => run.End - run.Start >= span))
        {
            var n = end - start - span + 1;
            count += n;
            for (var pair = 0; pair < m * m; pair++)
            {
                var (a, b) = Math.DivRem(pair, m);
                double[] x = signals.Values[a], y = signals.Values[b];
                for (var lag = a <= b ? 0 : 1; lag < span; lag++)
                {
                    var sum = Vectors.Dot(x.AsSpan(start, n), y.AsSpan(start + lag, n));
                    for (int i = 0, k = start; i + lag < span; i++, k++)
                    {
                        if (i > 0) sum += x[k + n - 1] * y[k + lag + n - 1] - x[k - 1] * y[k + lag - 1];
                        sums[i * m + a, (i + lag) * m + b] += sum;
                    }
                }
            }
        }
        var total = Math.Max(count, 1);
        return Dense.Of(sums.Rows, sums.Rows, (i, j) => sums[Math.Min(i, j), Math.Max(i, j)] * (i == j ? 1 + Ridge : 1) / total);
    }
}
