using System.Numerics;
using GridResilience.FullModel.Modes;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// Makes a reduced plant's weak modes exact on the whole sparse model, with the true delays. Under a held gain a mode is a zero
/// of det(I + K·G). Under a schedule an exponent is a zero of Hill's determinant, whose blocks are the same for each harmonic.
/// </summary>
internal sealed class SparseSolver(Terminals terminals, LinearModel model, Channel channel, ILoopSolver reduced) : ILoopSolver
{
    private const int MostSteps = 20;

    /// <summary>A root that is far from its guess is followed from the reduced plant to the whole model in stages.</summary>
    private const int Stages = 16;

    /// <summary>The harmonics that are taken on each side: enough to reach the conjugate of any mode in the band.</summary>
    private const int LeastHarmonics = 3, MostHarmonics = 12;

    /// <summary>As parts of an eigenvalue's size: what is left of an error, and the first step of the secant method.</summary>
    private const double Precision = 1e-7, FirstStep = 1e-5;

    /// <summary>As a part of its size, how far a pole that was followed to an outage may be off.</summary>
    private const double PoleError = 2e-5;

    /// <summary>
    /// As parts of an eigenvalue's size: how far a root is looked for, and how far its neighbours are divided out.
    /// </summary>
    private const double SearchRadius = 0.03, NeighbourRadius = 0.1;

    /// <summary>
    /// The part of what the harmonics that are left out do to an exponent that the reduced plant may get wrong.
    /// </summary>
    private const double TruncationError = 0.2;

    public Method Method => Method.Sparse;

    public LoopModes? Solve(Feedback feedback, double under)
    {
        if (reduced.Solve(feedback, under) is not { IsComplete: true } fitted) return null;
        ModeEstimate[] before = [.. fitted.All];
        bool IsInDoubt(ModeEstimate each) => each.DampingError > 10 * Precision
            && (each.Damping - each.DampingError < under || each.Value.Real + each.Error > 0);
        var after = Array.ConvertAll(before, each => IsInDoubt(each) ? Corrected(feedback, each, before) : each);
        // Two guesses that end on one root have lost another.
        bool IsRepeated(int k) => after[k] != before[k] && after.Where((other, j) => j != k
            && (other.Mode.Exponent - after[k].Mode.Exponent).Magnitude < 10 * Precision * other.Value.Magnitude).Any();
        after = [.. after.Select((each, k) => IsRepeated(k) ? before[k] with { Error = ModeEstimate.Unknown } : each)];
        return new LoopModes(Method, after[..fitted.Modes.Length], fitted.Unpaired is null ? null : after[^1])
        {
            Underestimate = before.Zip(after, Underestimate).DefaultIfEmpty().Max(),
        };
    }

    /// <summary>
    /// A correction as a multiple of its estimate. The fit's error has poles outside the guarded sector, so an estimate is not
    /// expected to hold there, and no rule depends on one.
    /// </summary>
    private double Underestimate(ModeEstimate guess, ModeEstimate root) =>
        Math.Min(guess.Damping, root.Damping) > channel.GuardedDamping && !ClosedLoop.IsSlowToDecay(root.Value) ? 0
        : Math.Abs(root.Value.Real - guess.Value.Real) / (guess.Error + PoleError * guess.Value.Magnitude);

    /// <summary>A mode with no root is unknown. Exponents that crowd together take more harmonics to tell apart.</summary>
    private ModeEstimate Corrected(Feedback feedback, ModeEstimate estimate, ModeEstimate[] all)
    {
        var harmonics = !feedback.Switches ? 0 : Math.Max(LeastHarmonics,
            (int)Math.Ceiling((Band.Hz(estimate.Value) + Band.HighestHz) * feedback.Schedule.PeriodSeconds));
        return harmonics > MostHarmonics ? estimate
            : Corrected(feedback, estimate, all, harmonics)
            ?? (harmonics is > 0 and < MostHarmonics ? Corrected(feedback, estimate, all, MostHarmonics) : null)
            ?? estimate with { Error = ModeEstimate.Unknown };
    }

    /// <summary>
    /// Null if no root is found. Under a schedule the same truncated determinant is solved on both models, and their difference
    /// corrects the reduced plant's exponent, which has every harmonic.
    /// </summary>
    private ModeEstimate? Corrected(Feedback feedback, ModeEstimate estimate, ModeEstimate[] all, int harmonics)
    {
        var (guess, size) = (estimate.Mode.Exponent, Math.Max(estimate.Value.Magnitude, 2 * Math.PI * Band.SlowestHz));
        Complex[] shifts = [.. Enumerable.Range(-harmonics, 2 * harmonics + 1)
            .Select(n => new Complex(0, 2 * Math.PI * n / feedback.Schedule.PeriodSeconds))];
        // With the near poles multiplied out and the other modes divided out, the determinant is nearly a straight line.
        Complex[] Near(IEnumerable<Complex> points) =>
        [
            .. from point in points
               from twin in point.Imaginary == 0 ? [point] : new[] { point, Complex.Conjugate(point) }
               from shift in shifts
               where (twin - shift - guess).Magnitude < NeighbourRadius * size
               select twin - shift,
        ];
        Complex[] poles = Near(channel.Poles), others = Near(all.Where(each => !ReferenceEquals(each, estimate))
            .Select(each => each.Mode.Exponent).Where(other => !channel.Unmoved.Contains(other)));
        // The response is the reduced plant's, with some part of its difference from the whole model's added.
        Complex? Root(Complex start, double part, Complex[] dividedOut) => Secant(start, size, s =>
        {
            var points = Array.ConvertAll(shifts, shift => s + shift);
            var value = poles.Aggregate(Determinant(feedback, points, Responses(points, part)),
                (product, pole) => product * (s - pole));
            return dividedOut.Aggregate(value, (product, other) => product / (s - other));
        });
        Complex? Followed(Complex start) => Enumerable.Range(1, Stages)
            .Aggregate((Complex?)start, (root, stage) => root is { } last ? Root(last, (double)stage / Stages, []) : null);

        var truncated = feedback.Switches ? Root(guess, 0, others) : guess;
        if (truncated is not { } from || (Root(guess, 1, others) ?? Followed(from)) is not { } to) return null;
        var value = estimate.Value + (estimate.Value.Imaginary == 0 ? (to - from).Real : to - from);
        return new ModeEstimate(estimate.Mode with { Value = value, Exponent = guess + to - from },
            Precision * size + Math.Min(estimate.Error, TruncationError * (from - guess).Magnitude));
    }

    private Complex[][][] Responses(Complex[] points, double part) =>
        part == 0 ? Array.ConvertAll(points, channel.Response)
        : part == 1 ? terminals.Responses(model, points)
        : [.. Responses(points, 0).Zip(Responses(points, 1), (fitted, whole) => fitted.Zip(whole, (one, other) =>
            one.Zip(other, (a, b) => a + part * (b - a)).ToArray()).ToArray())];

    private static Complex? Secant(Complex guess, double size, Func<Complex, Complex> function)
    {
        Complex before = guess + FirstStep * size, s = guess - FirstStep * size, last = function(before);
        for (var step = 0; step < MostSteps && (s - guess).Magnitude < SearchRadius * size; step++)
        {
            if ((s - before).Magnitude < Precision * size) return s;
            var value = function(s);
            (before, last, s) = (s, value, s - value * (s - before) / (value - last));
        }
        return null;
    }

    /// <summary>
    /// Block (p, q) is δ_pq·I + K_{p−q}·G(s + j·q·Ω). The first gain is on in a pulse whose Fourier coefficients are c₀ = k and
    /// cₙ = sin(nπk)/(nπ), and the second for the rest of the time.
    /// </summary>
    private Complex Determinant(Feedback feedback, Complex[] points, Complex[][][] responses)
    {
        var (m, share) = (channel.Actuators.Length, feedback.Schedule.Share);
        var matrix = MathNet.Numerics.LinearAlgebra.Matrix<Complex>.Build.DenseIdentity(m * points.Length);
        foreach (var (gain, isFirst) in new[] { (feedback.First, true), (feedback.Second, false) })
        {
            foreach (var (row, sensor, feed) in channel.Placed(gain))
            {
                for (var block = 0; block < points.Length * points.Length; block++)
                {
                    var (p, q) = Math.DivRem(block, points.Length);
                    var pulse = p == q ? share : double.SinPi((p - q) * share) / (Math.PI * (p - q));
                    var weight = (isFirst ? pulse : (p == q ? 1 : 0) - pulse) * feed.At(points[q]);
                    for (var column = 0; column < m; column++)
                        matrix[p * m + row, q * m + column] += weight * responses[q][column][sensor];
                }
            }
        }
        return matrix.Determinant();
    }
}
