using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GridResilience.Numerics;
using static GridResilience.Numerics.ComplexMath;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// Follows single modes of a reduced channel under a gain, with the true delay, far faster than an eigenproblem would. A mode is
/// a zero of det M(s), with M = [I + K·R, K·c; −bᵀ, s − λ], where the nearest pole λ is taken out of the response: G = R +
/// c·bᵀ/(s − λ). Then ∂s/∂Kᵢⱼ = −tr(M⁻¹·∂M/∂Kᵢⱼ)/tr(M⁻¹·M′), which is −(wᴴbᵢ)(cⱼv)·e^{−sτ}. A thread uses one at a time.
/// </summary>
internal sealed class RootTracker
{
    /// <summary>Newton's method settles in two or three steps. One that needs more than this has no mode nearby.</summary>
    private const int MostSteps = 12;

    /// <summary>
    /// As parts of a mode's size: the step that counts as settled, which leaves about a thousandth of a point of damping, and the
    /// distance from the guess at which it has gone to another mode.
    /// </summary>
    private const double SettledStep = 3e-4, MostDistance = 0.2;

    /// <summary>As a part of a mode's size, how near a pole or another mode must be to disturb Newton's method.</summary>
    private const double NeighbourDistance = 0.07;

    private static readonly ConditionalWeakTable<Channel, Sparsity> Sparsities = [];

    /// <summary>The states are only needed from one step to the next, so a thread's trackers share the room for them.</summary>
    [ThreadStatic]
    private static double[]? _room;

    private readonly Channel _channel;
    private readonly (int Row, int Sensor, Feed Feed)[] _feeds;
    private readonly int[] _rows;
    private readonly Sparsity _sparsity;
    private readonly SmallComplexLu _lu;
    private readonly int _size;

    // For each actuator and each state, its response's real and imaginary parts, and those of its derivative.
    private readonly double[] _states;

    // For each sensor, its responses and the point that they are of.
    private readonly (Complex Value, Complex Slope)[]?[] _seen;
    private readonly Complex[] _seenAt;
    private readonly Complex[] _slope, _inverse;
    private Complex _trace, _at;
    private int _nearest;

    public RootTracker(Channel channel, (int Actuator, int Sensor, Feed Feed)[] gain)
    {
        _sparsity = Sparsities.GetValue(channel, Sparsity.Of);
        (_channel, _size, _rows) = (channel, channel.Actuators.Length + 1, _sparsity.Rows);
        (_feeds, _seen) = (gain, new (Complex, Complex)[]?[channel.Sensors.Length]);
        _seenAt = new Complex[channel.Sensors.Length];
        var length = 4 * channel.Actuators.Length * channel.Size;
        _states = _room = _room?.Length >= length ? _room : new double[length];
        (_lu, _slope, _inverse) = (new(_size), new Complex[_size * _size], new Complex[_size * _size]);
    }

    /// <summary>
    /// The mode near one of some guesses, which it replaces; null if it does not settle nearby. It is Newton's method, with the
    /// close poles and the other guesses divided out, so that neighbours do not end on one mode.
    /// </summary>
    [MethodImpl(Vectors.Hot)]
    public Complex? Near(Complex[] guesses, int which)
    {
        var (guess, s, scale) = (guesses[which], guesses[which], TrackedMode.SizeOf(guesses[which]));
        var nearSquared = NeighbourDistance * scale * NeighbourDistance * scale;
        [MethodImpl(Vectors.Hot)]
        Complex SumOfReciprocals(Complex[] points, int except)
        {
            var sum = Complex.Zero;
            for (var k = 0; k < points.Length; k++)
            {
                var gap = _at - points[k];
                if (k != except && gap.Real * gap.Real + gap.Imaginary * gap.Imaginary < nearSquared) sum += Reciprocal(gap);
            }
            return sum;
        }
        for (var step = 0; step < MostSteps && _channel.Poles.Length > 0; step++)
        {
            // Exactly on a mode, M has no inverse.
            Evaluate(s + 1e-10 * scale);
            var change = -1 / (_trace + SumOfReciprocals(_channel.Poles, _nearest) - SumOfReciprocals(guesses, which));
            s = _at + change;
            if (!((s - guess).Magnitude < MostDistance * scale)) return null;
            if (change.Magnitude < SettledStep * scale) return guesses[which] = s;
        }
        return null;
    }

    /// <summary>
    /// For the mode last found, its derivative by the gain from each of some sensors to each actuator, with no delay.
    /// </summary>
    [MethodImpl(Vectors.Hot)]
    public Complex[] Sensitivities(ReadOnlySpan<(int Actuator, int Sensor)> entries)
    {
        var (result, scale) = (new Complex[entries.Length], -1 / _trace);
        for (var e = 0; e < entries.Length; e++)
        {
            var (actuator, response, sum) = (entries[e].Actuator, ResponseOf(entries[e].Sensor), Complex.Zero);
            for (var k = 0; k < _size; k++) sum += response[k].Value * _inverse[k * _size + actuator];
            result[e] = sum * scale;
        }
        return result;
    }

    [MethodImpl(Vectors.Hot)]
    private void Evaluate(Complex s)
    {
        var (poles, last, nearest, least) = (_channel.Poles, _size - 1, -1, double.MaxValue);
        for (var block = 0; block < poles.Length; block++)
        {
            var gap = s - poles[block];
            if (gap.Real * gap.Real + gap.Imaginary * gap.Imaginary is var square && square < least)
                (nearest, least) = (block, square);
        }
        FillStates(_at = s, _nearest = nearest);
        var matrix = _lu.Matrix;
        Array.Clear(matrix);
        Array.Clear(_slope);
        foreach (var (row, sensor, feed) in _feeds)
        {
            var (gain, gainSlope) = feed.WithSlopeAt(s);
            var response = ResponseOf(sensor);
            for (var k = 0; k < _size; k++)
            {
                var (seen, slope) = response[k];
                matrix[row * _size + k] += gain * seen;
                _slope[row * _size + k] += gain * slope + gainSlope * seen;
            }
        }
        for (var k = 0; k < last; k++)
        {
            matrix[k * _size + k] += 1;
            matrix[last * _size + k] = -Drive(nearest, k);
        }
        (matrix[^1], _slope[^1], _trace) = (s - poles[nearest], 1, 0);
        _lu.Factor();
        _lu.Invert(_inverse);
        for (var i = 0; i < _size; i++)
        {
            for (var k = 0; k < _size; k++) _trace += _inverse[i * _size + k] * _slope[k * _size + i];
        }
    }

    /// <summary>
    /// A pair's states are (z₊ + z₋)/2 and (z₊ − z₋)/2j, with z₊ = b/(s − λ) and z₋ = b̄/(s − λ̄). With m and d for the half sum
    /// of the two reciprocals and j times their half difference, they are m·Re b + d·Im b and m·Im b − d·Re b.
    /// </summary>
    [MethodImpl(Vectors.Hot)]
    private unsafe void FillStates(Complex s, int nearest)
    {
        var (poles, n, inputs) = (_channel.Poles, _channel.Size, _size - 1);
        fixed (double* states = _states, drives = _channel.B.Data)
        {
            for (var block = 0; block < poles.Length; block++)
            {
                var (at, isPair) = (_rows[block], poles[block].Imaginary != 0);
                var upper = block == nearest ? 0 : Reciprocal(s - poles[block]);
                var lower = isPair ? Reciprocal(s - Complex.Conjugate(poles[block])) : upper;
                Complex sum = upper + lower, gap = upper - lower, sumSlope = upper * upper + lower * lower, gapSlope = gap * sum;
                var m = 0.5 * Vector256.Create(sum.Real, sum.Imaginary, -sumSlope.Real, -sumSlope.Imaginary);
                var d = 0.5 * Vector256.Create(-gap.Imaginary, gap.Real, gapSlope.Imaginary, -gapSlope.Real);
                for (var k = 0; k < inputs; k++)
                {
                    if (at >= _sparsity.SharedEnd && (at < _sparsity.Own[k].Start || at >= _sparsity.Own[k].End)) continue;
                    double real = drives[at * inputs + k], imaginary = isPair ? drives[(at + 1) * inputs + k] : 0;
                    (m * real + d * imaginary).Store(states + 4 * (k * n + at));
                    if (isPair) (m * imaginary - d * real).Store(states + 4 * (k * n + at + 1));
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Complex Drive(int block, int actuator) =>
        new(_channel.B[_rows[block], actuator], _channel.Poles[block].Imaginary == 0 ? 0
            : _channel.B[_rows[block] + 1, actuator]);

    [MethodImpl(Vectors.Hot)]
    private (Complex Value, Complex Slope)[] ResponseOf(int sensor)
    {
        if (_seen[sensor] is { } known && _seenAt[sensor] == _at) return known;
        var response = _seen[sensor] ??= new (Complex, Complex)[_size];
        for (var k = 0; k < _size; k++) response[k] = ResponseOf(sensor, k);
        _seenAt[sensor] = _at;
        return response;
    }

    /// <summary>
    /// A sensor's response to an actuator with its derivative, or in the last column its weight of the nearest pole.
    /// </summary>
    [MethodImpl(Vectors.Hot)]
    private unsafe (Complex Value, Complex Slope) ResponseOf(int sensor, int column)
    {
        var weights = _channel.C.Row(sensor);
        var n = weights.Length;
        if (column == _size - 1)
            return (_channel.Poles[_nearest].Imaginary == 0 ? weights[_rows[_nearest]]
                : new Complex(weights[_rows[_nearest]], -weights[_rows[_nearest] + 1]) / 2, 0);
        var (start, end) = _sparsity.Own[column];
        fixed (double* states = _states, w = weights)
        {
            var x = states + 4 * column * n;
            var sum = WeightedSum(w, x, 0, _sparsity.SharedEnd) + WeightedSum(w, x, start, end);
            return (new Complex(sum[0], sum[1]), new Complex(sum[2], sum[3]));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe Vector256<double> WeightedSum(double* weights, double* states, int start, int end)
    {
        Vector256<double> a = default, b = default, c = default, d = default;
        double* w = weights + start, x = states + 4 * start;
        for (; w + 4 <= weights + end; w += 4, x += 16)
        {
            a = Vector256.MultiplyAddEstimate(Vector256.Create(w[0]), Vector256.Load(x), a);
            b = Vector256.MultiplyAddEstimate(Vector256.Create(w[1]), Vector256.Load(x + 4), b);
            c = Vector256.MultiplyAddEstimate(Vector256.Create(w[2]), Vector256.Load(x + 8), c);
            d = Vector256.MultiplyAddEstimate(Vector256.Create(w[3]), Vector256.Load(x + 12), d);
        }
        for (; w < weights + end; w++, x += 4) a += *w * Vector256.Load(x);
        return a + b + (c + d);
    }

    /// <summary>Which states each actuator drives. All drive the grid's modes, and each its own fitted poles.</summary>
    /// <param name="Rows">The first state of each pole.</param>
    /// <param name="SharedEnd">The states before this one are taken for every actuator.</param>
    /// <param name="Own">For each actuator, the range of the others that it drives.</param>
    private sealed record Sparsity(int[] Rows, int SharedEnd, (int Start, int End)[] Own)
    {
        public static Sparsity Of(Channel channel)
        {
            var (rows, sharedEnd) = (Modes.Mode.ColumnsOf(channel.Poles), 0);
            var own = new (int Start, int End)[channel.Actuators.Length];
            for (var block = channel.Poles.Length - 1; block >= 0 && sharedEnd == 0; block--)
            {
                var (first, end) = (rows[block], rows[block + 1]);
                var drivers = Array.FindAll(Ranking.Positions(own.Length),
                    actuator => channel.B[first, actuator] != 0 || channel.B[end - 1, actuator] != 0);
                if (drivers.Length > 1) sharedEnd = end;
                else if (drivers is [var only]) own[only] = (first, Math.Max(own[only].End, end));
            }
            return new(rows, sharedEnd, own);
        }
    }
}
