using System.Numerics;
using GridResilience.Numerics;

namespace GridResilience.Measurement;

/// <summary>
/// A stochastic model run as a predictor on its data, and taken to the greatest likelihood by Fisher's scoring. With K held,
/// every nearby model is C + δC and A + K·(δC + D). That changes the prediction by δC·x(t) + Σ M(k)·D·x(t − k), where
/// M(k) = C·(A − K·C)ᵏ⁻¹·K, and a pole with the eigenvectors v and w by wᵀK·(δC + D)·v.
/// </summary>
internal sealed class LikelihoodFit
{
    /// <summary>The predictor's response is followed until it has fallen to this share, or for this many samples.</summary>
    private const double Faded = 3e-4, LongestResponse = 150;

    /// <summary>Added to the information's diagonal as a share of it. A state that is not needed leaves it singular.</summary>
    private const double Ridge = 1e-7;

    /// <summary>A step that promises less than this, in twice the log-likelihood, is not taken.</summary>
    private const double LeastGain = 0.5;

    /// <summary>The subspace method starts near the best fit, so more steps mean a state that is not needed.</summary>
    private const int MostSteps = 8;

    /// <summary>The larger models in a row that may fail to fit better, before the search ends.</summary>
    private const int MostFailures = 2;

    private readonly Signals _signals;

    /// <summary>Whether each row follows on the one before.</summary>
    private readonly bool[] _follows;

    private LikelihoodFit(StochasticModel model, Signals signals)
    {
        var (n, m, lags) = (model.A.Rows, signals.Count, model.FromPast.Columns / signals.Count);
        var runs = signals.Runs().FindAll(run => run.End - run.Start >= 2 * lags);
        var (rows, row) = (runs.Sum(run => run.End - run.Start - lags), 0);
        (Model, _signals, States, Errors, _follows) = (model, signals, new(rows, n), new(rows, m), new bool[rows]);
        // One product gives the next state from the state and the error, side by side.
        var (step, both) = (Dense.Of(n, n + m, (i, j) => j < n ? model.A[i, j] : model.K[i, j - n]), new double[n + m]);
        foreach (var (start, end) in runs)
        {
            model.FromPast.Times(Vectors.Of(lags * m, j => signals.Values[j % m][start + j / m])).CopyTo(States.Row(row));
            for (var k = start + lags; k < end; k++, row++)
            {
                if (_follows[row] = k > start + lags) Vectors.RowProducts(step.Entries, both, States.Row(row));
                States.Row(row).CopyTo(both);
                Vectors.RowProducts(model.C.Entries, States.Row(row), Errors.Row(row));
                for (var c = 0; c < m; c++) both[n + c] = Errors[row, c] = signals.Values[c][k] - Errors[row, c];
            }
        }
        Innovations = 1.0 / rows * Product.Of(Errors, true, Errors, false);
        Deviance = rows * StochasticModel.LogDeterminant(Innovations);
    }

    public StochasticModel Model { get; }

    /// <summary>One row for each sample that is predicted.</summary>
    public Dense States { get; }

    /// <summary>The errors of prediction, likewise.</summary>
    public Dense Errors { get; }

    /// <summary>The covariance of those errors.</summary>
    public Dense Innovations { get; }

    /// <summary>Twice the negative log-likelihood, up to a constant.</summary>
    public double Deviance { get; }

    private Dense? Information => field ??= InformationOf();

    /// <summary>The Cholesky factor of the information; null if it has none.</summary>
    private Dense? Factor => field ??= Factored(Ridge);

    /// <summary>Null if the signals are too short, predict nothing, or give no predictor that settles.</summary>
    public static LikelihoodFit? Of(Signals signals)
    {
        var (best, failures) = ((LikelihoodFit?)null, 0);
        double Criterion(LikelihoodFit fit) => fit.Deviance + StochasticModel.CostOf(fit.Model.A.Rows, signals.Count);
        foreach (var start in StochasticModel.Identify(signals))
        {
            var fit = new LikelihoodFit(start, signals);
            for (var step = 0; step < MostSteps && fit.Improved() is { } better; step++) fit = better;
            if (fit.Factor is not null && (best is null || Criterion(fit) < Criterion(best))) (best, failures) = (fit, 0);
            else failures++;
            // With several states to each signal the subspace method's own choice is often too few, and a mode needs two more.
            if (failures > (best?.Model.A.Rows <= 2 * signals.Count ? 0 : MostFailures)) break;
        }
        return best;
    }

    /// <summary>The variances of the real and imaginary parts of factor·δλ, and their covariance. wᵀv must be 1.</summary>
    public (double Real, double Imaginary, double Both) Variances(Complex[] right, Complex[] left, Complex factor)
    {
        var (m, n) = (Model.C.Rows, right.Length);
        var driven = Enumerable.Range(0, m)
            .Select(a => factor * Enumerable.Range(0, n).Aggregate(Complex.Zero, (sum, i) => sum + left[i] * Model.K[i, a]))
            .ToArray();
        Complex Slope(int k) => driven[k / n % m] * right[k % n];
        double[] real = Vectors.Of(2 * m * n, k => Slope(k).Real), imaginary = Vectors.Of(2 * m * n, k => Slope(k).Imaginary);
        double Form(double[] x, double[] y) => Vectors.Dot(x, Solved(Factor!, y)) / States.Rows;
        return (Form(real, real), Form(imaginary, imaginary), Form(real, imaginary));
    }

    private static double[] Solved(Dense factor, double[] right)
    {
        double[] solution = [.. right];
        Cholesky.Solve(factor, solution);
        return solution;
    }

    /// <summary>Null at the best fit. A step that does not help is shortened as Levenberg and Marquardt do.</summary>
    private LikelihoodFit? Improved()
    {
        if (Factor is null) return null;
        var (score, m, n) = (Score(), Model.C.Rows, Model.A.Rows);
        foreach (var ridge in new[] { Ridge, 1e-4, 1e-2, 1 })
        {
            if ((ridge == Ridge ? Factor : Factored(ridge)) is not { } factor) continue;
            var change = Solved(factor, score);
            if (!(States.Rows * Vectors.Dot(change, score) >= LeastGain)) return null;
            Dense c = new(m, n, change[..(m * n)]), d = new(m, n, change[(m * n)..]);
            var next = new LikelihoodFit(Model with { A = Model.A + Model.K * (c + d), C = Model.C + c }, _signals);
            if (next.Deviance < Deviance && next.Factor is not null) return next;
        }
        return null;
    }

    /// <summary>The mean slope of the log-likelihood, by running the predictor's adjoint back through the errors.</summary>
    private double[] Score()
    {
        var (weighted, n) = (Errors * Lu.Of(Innovations)!.Inverse(), Model.A.Rows);
        var (driving, back) = (weighted * Model.C, (Model.A - Model.K * Model.C).Transposed());
        var (adjoints, carried) = (new Dense(States.Rows, n), new double[n]);
        for (var row = States.Rows - 2; row >= 0; row--)
        {
            if (!_follows[row + 1]) continue;
            Vectors.RowProducts(back.Entries, adjoints.Row(row + 1), carried);
            for (var i = 0; i < n; i++) adjoints[row, i] = carried[i] + driving[row + 1, i];
        }
        double[] score =
            [.. Product.Of(weighted, true, States, false).Data, .. Product.Of(adjoints * Model.K, true, States, false).Data];
        Vectors.Scale(score, 1.0 / States.Rows);
        return score;
    }

    private Dense? Factored(double ridge)
    {
        if (Information?.Copy() is not { } factor) return null;
        for (var i = 0; i < factor.Rows; i++) factor[i, i] *= 1 + ridge;
        return Cholesky.TryFactor(factor) ? factor : null;
    }

    /// <summary>The upper triangle of Fisher's information in one sample, for δC and then D, each by rows.</summary>
    private Dense? InformationOf()
    {
        var lagged = 1.0 / States.Rows * Product.Of(States, true, States, false);
        if (!double.IsFinite(Deviance + lagged.MaxAbs()) || StochasticModel.Whitener(Innovations) is not { } whitener
            || StochasticModel.Whitener(lagged) is not { } toUnit || Lu.Of(toUnit) is not { } fromUnit) return null;
        var (m, n, predictor) = (Model.C.Rows, Model.A.Rows, Model.A - Model.K * Model.C);
        var (responses, row) = (new List<Dense> { whitener }, whitener * Model.C);
        for (var faded = Faded * row.FrobeniusNorm(); row.FrobeniusNorm() > faded && responses.Count < LongestResponse;)
        {
            responses.Add(row * Model.K);
            row *= predictor;
        }

        // States d samples apart have the covariance Aᵈ·P, as long as the record's two ends do not make A lengthen any state.
        var step = 1 / Math.Max(1, Spectrum.Norm(toUnit * Model.A * fromUnit.Inverse())) * Model.A;
        var (information, stacked) = (new Dense(2 * m * n, 2 * m * n), responses.SelectMany(each => each.Data).ToArray());
        void Add(int top, int left, Dense outer, Dense inner)
        {
            for (var i = 0; i < m * n; i++)
            {
                for (var b = 0; b < m; b++)
                    Vectors.AddScaled(information.Row(top + i).Slice(left + b * n, n), outer[i / n, b], inner.Row(i % n));
            }
        }
        for (var d = 0; d < responses.Count; d++, lagged = step * lagged)
        {
            Add(0, d == 0 ? 0 : m * n, Product.Of(whitener, true, responses[d], false), lagged);
            var rows = (responses.Count - 1 - d) * m;
            if (rows == 0) continue;
            var weights =
                Product.Of(new(rows, m, stacked[(m * m)..]), true, new(rows, m, stacked[((1 + d) * m * m)..]), false);
            Add(m * n, m * n, weights, lagged);
            if (d > 0) Add(m * n, m * n, weights.Transposed(), lagged.Transposed());
        }
        return information.MaxAbs() is var largest && double.IsFinite(largest) ? information : null;
    }
}
