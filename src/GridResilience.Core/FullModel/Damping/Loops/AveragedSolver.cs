using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;
using static GridResilience.Numerics.ComplexMath;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// The mixtures of a schedule, of which there are three for each actuator, by the method of averaging. On average a mixture
/// differs from its schedule in one row of the gain, so one eigenproblem serves them all. Switching then moves a mode by
/// Σ |cₙ|²·yᵀB·D·(λ + j·n·Ω − A)⁻¹·B·D·x to second order, where D = F₁ − F₂ and cₙ = sin(nπk)/(nπ). The sum of the sizes of
/// those terms is the error estimate, and is large near a resonance.
/// </summary>
/// <param name="channel">The channel.</param>
/// <param name="fit">Its error, if it is a reduced one.</param>
internal sealed class AveragedSolver(Lazy<Channel> channel, Lazy<FitError>? fit) : ILoopSolver
{
    /// <summary>Switching is worked out for modes up to this much better damped than was asked for.</summary>
    private const double SpareDamping = 0.2;

    /// <summary>Harmonics are summed until they are this far past the conjugate of a mode, in rad/s.</summary>
    private const double HarmonicReach = 40;

    /// <summary>A schedule that needs more is too slow to be averaged.</summary>
    private const int MostHarmonics = 40;

    /// <summary>As a part of its size, an imaginary part that is the rounding of a real root.</summary>
    private const double Rounding = 1e-6;

    private readonly ConcurrentDictionary<(Feedback, Feedback), Lazy<Basis?>> _bases = [];

    public Method Method => Method.Averaged;

    public LoopModes? Solve(Feedback feedback, double under)
    {
        if (feedback.Mixture is not { } mixture
            || _bases.GetOrAdd((mixture.Schedule, Feedback.Held(mixture.Fallback)), _ => new(() => BasisOf(mixture))).Value
                is not var (trimmed, loop, average, difference)
            || Array.IndexOf(trimmed.Actuators, mixture.Holder) is not (>= 0 and var holder)) return null;
        var (gain, loopError) = (feedback.Average, fit?.Value.InLoopGain(feedback) ?? 0);
        var held = loop.Gain(Array.FindAll(gain, feed => feed.Actuator == mixture.Holder))[holder];
        var change = new RowChange(loop, holder, [.. held.Zip(average[holder], Complex.Subtract)]);
        if (SecularEquation.Roots(loop.Poles, change.Residues) is not { } roots) return null;
        Complex[] values = [.. roots.Select(root => Math.Abs(root.Imaginary) < Rounding * root.Magnitude ? root.Real : root)
            .Where(ClosedLoop.IsListed)];
        if (ClosedLoop.Resolution(feedback, values.Where(value => Band.Damping(value) < under + FitError.Reach(loopError)))
            > LoopMatrices.UsualRadiansPerSecond) return null;

        Complex[][] rows = [.. average.Select((row, a) => a == holder ? held : row)];
        ModeEstimate Estimate(Complex value)
        {
            if (Band.Damping(value) > under + SpareDamping && !ClosedLoop.IsSlowToDecay(value))
                return new(new ClosedMode(value, value), 0);
            var (x, y) = change.VectorsOf(value);
            var drive = Array.ConvertAll(loop.Inputs, input => Dot(input, y));
            var (shift, error) = feedback.Switches ? SwitchingShift(change, difference, feedback, value, x, drive) : (0, 0);
            error += fit?.Value.InMode(value, new Coupling(drive, Array.ConvertAll(rows, row => Dot(row, x))), gain, trimmed)
                ?? 0;
            return double.IsFinite(shift + error) ? new(new ClosedMode(value + shift, value + shift), error)
                : new(new ClosedMode(value, value), ModeEstimate.Unknown);
        }
        return new LoopModes(Method,
            [.. values.Select(Estimate), .. trimmed.Unmoved.Where(ClosedLoop.IsListed)
                .Select(value => new ModeEstimate(new(value, value), 0))],
            null)
        { IsComplete = loopError <= FitError.MostLoopError };
    }

    private Basis? BasisOf(Mixture mixture)
    {
        var schedule = mixture.Schedule;
        Feed[] entries = [.. schedule.First, .. schedule.Second, .. mixture.Fallback];
        var trimmed = channel.Value.Trimmed(entries);
        return trimmed.Size > 0 && ModalLoop.Of(new LoopMatrices(trimmed, entries), schedule.Average) is { } loop
            ? new Basis(trimmed, loop, loop.Gain(schedule.Average),
                loop.Gain([.. schedule.First, .. Feedback.Times(-1, schedule.Second)]))
            : null;
    }

    /// <summary>The move of a mode's real part, and its error, in 1/s. The holder's row of D is 0.</summary>
    [MethodImpl(Vectors.Hot)]
    private static (double Shift, double Error) SwitchingShift(
        RowChange change, Complex[][] difference, Feedback feedback, Complex value, Complex[] x, Complex[] drive)
    {
        var (loop, turn) = (change.Loop, 2 * Math.PI / feedback.Schedule.PeriodSeconds);
        var harmonics = 2 + (int)((value.Magnitude + HarmonicReach) / turn);
        if (harmonics > MostHarmonics) return (0, ModeEstimate.Unknown);
        Complex[] driven = new Complex[x.Length], heard = new Complex[x.Length];
        for (var a = 0; a < difference.Length; a++)
        {
            if (a == change.Actuator) continue;
            var (demand, input, row) = (Dot(difference[a], x), loop.Inputs[a], difference[a]);
            for (var i = 0; i < x.Length; i++)
                (driven[i], heard[i]) = (driven[i] + input[i] * demand, heard[i] + drive[a] * row[i]);
        }
        var (shift, error) = (0.0, 0.0);
        for (var n = -harmonics; n <= harmonics; n++)
        {
            if (n == 0) continue;
            var term = Math.Pow(double.SinPi(n * feedback.Schedule.Share) / (Math.PI * n), 2)
                * change.Response(value + new Complex(0, n * turn), heard, driven);
            (shift, error) = (shift + term.Real, error + term.Magnitude);
        }
        return (shift, error);
    }

    /// <summary>A schedule's loop, with its average gain and its D in modal coordinates.</summary>
    private sealed record Basis(Channel Channel, ModalLoop Loop, Complex[][] Average, Complex[][] Difference);

    /// <summary>The matrix diag(p) − b·fᵀ: a loop in which one actuator, with the input b, has f added to its gain.</summary>
    private sealed class RowChange(ModalLoop loop, int actuator, Complex[] f)
    {
        private readonly Complex[] _b = loop.Inputs[actuator], _p = loop.Poles;

        public ModalLoop Loop => loop;

        public int Actuator => actuator;

        public Complex[] Residues { get; } = [.. f.Zip(loop.Inputs[actuator], Complex.Multiply)];

        /// <summary>
        /// An eigenvalue's vectors, with yᵀx = 1. Its distance from the nearest pole is not used, as it may be 0.
        /// </summary>
        [MethodImpl(Vectors.Hot)]
        public (Complex[] Right, Complex[] Left) VectorsOf(Complex value)
        {
            var k = Ranking.Positions(_p.Length).MinBy(i => (value - _p[i]).Magnitude);
            var (x, y, h) = (new Complex[_p.Length], new Complex[_p.Length], Complex.One);
            for (var i = 0; i < _p.Length; i++)
            {
                var near = i == k || value == _p[i] ? 0 : Reciprocal(value - _p[i]);
                (x[i], y[i], h) = (-f[k] * _b[i] * near, -_b[k] * f[i] * near, h + Residues[i] * near);
            }
            x[k] = y[k] = h;
            var scale = 1 / Dot(x, y);
            for (var i = 0; i < y.Length; i++) y[i] *= scale;
            return (x, y);
        }

        /// <summary>outputᵀ·(s − A)⁻¹·input, by the Sherman–Morrison formula.</summary>
        [MethodImpl(Vectors.Hot)]
        public Complex Response(Complex s, Complex[] output, Complex[] input)
        {
            Complex direct = 0, intoRow = 0, fromRow = 0, h = 1;
            for (var i = 0; i < _p.Length; i++)
            {
                Complex near = Reciprocal(s - _p[i]), state = input[i] * near, own = _b[i] * near;
                (direct, intoRow, fromRow, h) =
                    (direct + output[i] * state, intoRow + f[i] * state, fromRow + output[i] * own, h + f[i] * own);
            }
            return direct - fromRow * intoRow / h;
        }
    }
}
