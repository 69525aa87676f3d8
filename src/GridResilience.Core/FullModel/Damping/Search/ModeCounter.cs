using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// Tells whether a closed loop has a mode under a damping ratio besides some that are known, at a hundredth of the cost of an
/// eigenproblem. With the weak poles multiplied out of det(I + K·G) and the known modes divided out, what is left turns by π less
/// along the edge of that sector for each other mode in it. Safe for any number of threads.
/// </summary>
internal sealed class ModeCounter
{
    /// <summary>
    /// Poles and modes up to this much better damped than the edge are taken out. The rest turn slowly along it.
    /// </summary>
    private const double NearDamping = 0.035;

    /// <summary>
    /// In rad/s: the edge starts on the real axis, and stops leaning where a delay's own roots would come inside.
    /// </summary>
    private const double SmallestSize = 0.002, UprightSize = 20, LargestSize = 200;

    /// <summary>A step that turns by more radians than this may have turned the other way.</summary>
    private const double MostTurn = 2.4;

    /// <summary>
    /// How many places along the edge are offered as guesses for a missing mode. There is rarely more than one.
    /// </summary>
    private const int MostGuesses = 3;

    private readonly Channel _channel;
    private readonly double _damping;
    private readonly Complex[] _points, _poleDirections;
    private readonly int _poleCount;

    // For each sensor, its response to each actuator at each point: a row of real parts, and then one of imaginary parts.
    private readonly ConcurrentDictionary<int, Dense> _responses = [];

    public ModeCounter(Channel channel, double damping)
    {
        var angle = Math.PI / 2 + Math.Asin(damping);
        List<Complex> points = [.. Enumerable.Range(0, 3).Select(k => Complex.FromPolarCoordinates(SmallestSize, k * angle / 3))];
        for (var size = SmallestSize; size < LargestSize; size *= StepFactor(size))
            points.Add(new Complex(-damping * Math.Min(size, UprightSize), size));
        (_channel, _damping, _points) = (channel, damping, [.. points]);
        var poles = Array.FindAll(channel.Poles, IsNear);
        (_poleDirections, _poleCount) = (Array.ConvertAll(_points, s => Direction(s, poles)), Mode.ColumnsOf(poles)[^1]);
    }

    /// <summary>
    /// Empty if there is no other mode. If there is, or if that cannot be told, the places where the phase turns fastest, as it
    /// does beside a mode that has not been divided out.
    /// </summary>
    [MethodImpl(Vectors.Hot)]
    public Complex[] GuessMissing(Complex[] known, (int Actuator, int Sensor, Feed Feed)[] gain)
    {
        var (modes, responses, m) = (Array.FindAll(known, IsNear), ResponsesOf(gain), _channel.Actuators.Length);
        var (lu, last, turn, isClear) = (new SmallComplexLu(m), Complex.Zero, 0.0, true);
        var (matrix, turns) = (lu.Matrix, new double[_points.Length + 1]);
        for (var k = 0; k < _points.Length; k++)
        {
            var (s, seconds, delay) = (_points[k], 0.0, Complex.One);
            Array.Clear(matrix);
            for (var f = 0; f < gain.Length; f++)
            {
                var (row, _, feed) = gain[f];
                if (feed.DelaySeconds != 0 && feed.DelaySeconds != seconds)
                    (seconds, delay) = (feed.DelaySeconds, Complex.Exp(-s * feed.DelaySeconds));
                var value = feed.Entry.HighMwPerHz is null ? feed.Entry.MwPerHz : (feed with { DelaySeconds = 0 }).At(s);
                if (feed.DelaySeconds != 0) value *= delay;
                var response = responses[f].Data.AsSpan(2 * k * m, 2 * m);
                for (var a = 0; a < m; a++) matrix[row * m + a] += value * new Complex(response[a], response[m + a]);
            }
            for (var a = 0; a < m; a++) matrix[a * m + a] += 1;
            var next = lu.Factor() * _poleDirections[k] * Complex.Conjugate(Direction(s, modes));
            var step = k == 0 ? 0 : (next * Complex.Conjugate(last)).Phase;
            (last, turn, turns[k], isClear) = (next, turn + step, Math.Abs(step), isClear && Math.Abs(step) < MostTurn);
        }
        return isClear && Math.Abs(turn - (_poleCount - Mode.ColumnsOf(modes)[^1]) * _points[^1].Phase) < Math.PI / 2
            ? [] : FastestTurns(turns);
    }

    /// <summary>The factor from one point's size in rad/s to the next's. The points are closest where the modes are.</summary>
    private static double StepFactor(double size) =>
        size switch { < 0.05 => 1.7, < 1 => 1.2, < 15 => 1.03, < 60 => 1.1, _ => 1.4 };

    /// <summary>A positive multiple of Π(s − λ), with both of each pair.</summary>
    [MethodImpl(Vectors.Hot)]
    private static Complex Direction(Complex s, Complex[] roots)
    {
        var product = Complex.One;
        for (var k = 0; k < roots.Length; k++)
        {
            var gap = s - roots[k].Real;
            product *= roots[k].Imaginary == 0 ? gap : gap * gap + roots[k].Imaginary * roots[k].Imaginary;
            if (k % 8 == 7) product *= 1 / ComplexMath.Size(product);
        }
        return product;
    }

    private Complex[] FastestTurns(double[] turns) =>
    [
        .. Enumerable.Range(1, _points.Length - 1).Where(k => !(turns[k] < turns[k - 1] || turns[k] < turns[k + 1]))
            .OrderByDescending(k => turns[k]).Take(MostGuesses).Select(k => (_points[k - 1] + _points[k]) / 2),
    ];

    private bool IsNear(Complex root) => Band.Damping(root) < _damping + NearDamping;

    /// <summary>
    /// A pair σ ± jω, with the weights b and c on its two states, adds ((s − σ)·(c₁b₁ + c₂b₂) + ω·(c₂b₁ − c₁b₂))/((s − σ)² + ω²).
    /// So a sensor's responses are the product of a matrix of those fractions and one of those weights.
    /// </summary>
    private Dense[] ResponsesOf((int Actuator, int Sensor, Feed Feed)[] gain)
    {
        var (fractions, rows, b) = ((Dense?)null, (int[]?)null, _channel.B);
        var responses = new Dense[gain.Length];
        foreach (var (f, (_, sensor, _)) in gain.Index())
        {
            if (_responses.TryGetValue(sensor, out responses[f]!)) continue;
            fractions ??= Fractions(rows = Mode.ColumnsOf(_channel.Poles));
            var weights = new Dense(b.Rows, b.Columns);
            for (var block = 0; block < _channel.Poles.Length; block++)
            {
                var (first, last) = (rows![block], rows[block + 1] - 1);
                double c1 = _channel.C[sensor, first], c2 = last > first ? _channel.C[sensor, last] : 0;
                for (var a = 0; a < b.Columns; a++)
                {
                    weights[last, a] = c2 * b[first, a] - c1 * b[last, a];
                    weights[first, a] = c1 * b[first, a] + c2 * b[last, a];
                }
            }
            responses[f] = _responses[sensor] = fractions * weights;
        }
        return responses;
    }

    [MethodImpl(Vectors.Hot)]
    private Dense Fractions(int[] rows)
    {
        var fractions = new Dense(2 * _points.Length, _channel.Size);
        for (var k = 0; k < _points.Length; k++)
        {
            for (var block = 0; block < _channel.Poles.Length; block++)
            {
                var (gap, turn, at) = (_points[k] - _channel.Poles[block].Real, _channel.Poles[block].Imaginary, rows[block]);
                var inverse = ComplexMath.Reciprocal(gap * gap + turn * turn);
                (fractions[2 * k, at], fractions[2 * k + 1, at]) = ((gap * inverse).Real, (gap * inverse).Imaginary);
                if (turn != 0)
                    (fractions[2 * k, at + 1], fractions[2 * k + 1, at + 1]) = (turn * inverse.Real, turn * inverse.Imaginary);
            }
        }
        return fractions;
    }
}
