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
    private const int MostSteps = 12;

    /// <summary>The states are only needed from one step to the next, so a thread's trackers share the room for them.</summary>
    [ThreadStatic]
    private static double[]? _room;

    private readonly Channel _channel;
    private readonly (int Row, int Sensor, Feed Feed)[] _feeds;
    private readonly int[] _rows;
    private readonly int _size;

    // For each actuator and each state, its response's real and imaginary parts, and those of its derivative.
    private readonly double[] _states;

    // For each sensor, its responses and the point that they are of.
    private readonly (Complex Value, Complex Slope)[]?[] _seen;
    private readonly Complex[] _seenAt;
    private readonly Complex[] _matrix, _slope, _inverse;
    private Complex _trace, _at;
    private int _nearest;

    public RootTracker(Channel channel, (int Actuator, int Sensor, Feed Feed)[] gain)
    {
        (_channel, _size, _rows) = (channel, channel.Actuators.Length + 1, Modes.Mode.ColumnsOf(channel.Poles));
        (_feeds, _seen) = (gain, new (Complex, Complex)[]?[channel.Sensors.Length]);
        _seenAt = new Complex[channel.Sensors.Length];
        var length = 4 * channel.Actuators.Length * channel.Size;
        _states = _room = _room?.Length >= length ? _room : new double[length];
        (_matrix, _slope, _inverse) = (new Complex[_size * _size], new Complex[_size * _size], new Complex[_size * _size]);
    }

    /// <summary>
    /// The mode near one of some guesses, which it replaces; null if it does not settle nearby. It is Newton's method, with the
    /// close poles and the other guesses divided out, so that neighbours do not end on one mode.
    /// </summary>
    [MethodImpl(Vectors.Hot)]
    public Complex? Near(Complex[] guesses, int which)
    {
        var (guess, s, scale) = (guesses[which], guesses[which], Math.Max(guesses[which].Magnitude, 0.05));
        [MethodImpl(Vectors.Hot)]
        Complex Pull(Complex[] points, int except)
        {
            var sum = Complex.Zero;
            for (var k = 0; k < points.Length; k++)
            {
                var gap = _at - points[k];
                if (k != except && gap.Real * gap.Real + gap.Imaginary * gap.Imaginary < 0.005 * scale * scale)
                    sum += Reciprocal(gap);
            }
            return sum;
        }
        for (var step = 0; step < MostSteps && _channel.Poles.Length > 0; step++)
        {
            // Exactly on a mode, M has no inverse.
            Evaluate(s + 1e-10 * scale);
            var change = -1 / (_trace + Pull(_channel.Poles, _nearest) - Pull(guesses, which));
            s = _at + change;
            if (!((s - guess).Magnitude < 0.2 * scale)) return null;
            if (change.Magnitude < 1e-4 * scale) return guesses[which] = s;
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
            var (actuator, response, sum) = (entries[e].Actuator, Seen(entries[e].Sensor), Complex.Zero);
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
        Array.Clear(_matrix);
        Array.Clear(_slope);
        foreach (var (row, sensor, feed) in _feeds)
        {
            var (gain, gainSlope) = feed.WithSlopeAt(s);
            var response = Seen(sensor);
            for (var k = 0; k < _size; k++)
            {
                var (seen, slope) = response[k];
                _matrix[row * _size + k] += gain * seen;
                _slope[row * _size + k] += gain * slope + gainSlope * seen;
            }
        }
        for (var k = 0; k < last; k++)
        {
            _matrix[k * _size + k] += 1;
            _matrix[last * _size + k] = -Drive(nearest, k);
        }
        (_matrix[^1], _slope[^1], _trace) = (s - poles[nearest], 1, 0);
        Invert();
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
    private (Complex Value, Complex Slope)[] Seen(int sensor)
    {
        if (_seen[sensor] is { } known && _seenAt[sensor] == _at) return known;
        var response = _seen[sensor] ??= new (Complex, Complex)[_size];
        for (var k = 0; k < _size; k++) response[k] = Seen(sensor, k);
        _seenAt[sensor] = _at;
        return response;
    }

    /// <summary>
    /// A sensor's response to an actuator with its derivative, or in the last column its weight of the nearest pole.
    /// </summary>
    [MethodImpl(Vectors.Hot)]
    private unsafe (Complex Value, Complex Slope) Seen(int sensor, int column)
    {
        var weights = _channel.C.Row(sensor);
        var n = weights.Length;
        if (column == _size - 1)
            return (_channel.Poles[_nearest].Imaginary == 0 ? weights[_rows[_nearest]]
                : new Complex(weights[_rows[_nearest]], -weights[_rows[_nearest] + 1]) / 2, 0);
        Vector256<double> a = default, b = default, c = default, d = default;
        fixed (double* states = _states, w = weights)
        {
            var x = states + 4 * column * n;
            var i = 0;
            for (; i + 4 <= n; i += 4, x += 16)
            {
                a = Vector256.MultiplyAddEstimate(Vector256.Create(w[i]), Vector256.Load(x), a);
                b = Vector256.MultiplyAddEstimate(Vector256.Create(w[i + 1]), Vector256.Load(x + 4), b);
                c = Vector256.MultiplyAddEstimate(Vector256.Create(w[i + 2]), Vector256.Load(x + 8), c);
                d = Vector256.MultiplyAddEstimate(Vector256.Create(w[i + 3]), Vector256.Load(x + 12), d);
            }
            for (; i < n; i++, x += 4) a += w[i] * Vector256.Load(x);
        }
        a += b + c + d;
        return (new Complex(a[0], a[1]), new Complex(a[2], a[3]));
    }

    /// <summary>Gauss–Jordan elimination with row pivoting. It overwrites M.</summary>
    [MethodImpl(Vectors.Hot)]
    private void Invert()
    {
        var (n, m, x) = (_size, _matrix, _inverse);
        Array.Clear(x);
        for (var i = 0; i < n; i++) x[i * n + i] = 1;
        for (var k = 0; k < n; k++)
        {
            var best = k;
            for (var i = k + 1; i < n; i++)
            {
                if (Math.Abs(m[i * n + k].Real) + Math.Abs(m[i * n + k].Imaginary) > Math.Abs(m[best * n + k].Real)
                    + Math.Abs(m[best * n + k].Imaginary)) best = i;
            }
            var scale = Reciprocal(m[best * n + k]);
            for (var j = 0; j < n; j++)
            {
                (m[best * n + j], m[k * n + j]) = (m[k * n + j], m[best * n + j] * scale);
                (x[best * n + j], x[k * n + j]) = (x[k * n + j], x[best * n + j] * scale);
            }
            for (var i = 0; i < n; i++)
            {
                var factor = m[i * n + k];
                if (i == k || factor == Complex.Zero) continue;
                for (var j = k; j < n; j++) m[i * n + j] -= factor * m[k * n + j];
                for (var j = 0; j < n; j++) x[i * n + j] -= factor * x[k * n + j];
            }
        }
    }
}
