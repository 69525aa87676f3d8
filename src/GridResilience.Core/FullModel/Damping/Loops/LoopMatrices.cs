using System.Numerics;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// A channel with the delays that some gains need, so that each of them closes over the same states: x′ = (A − B·F)·x. The
/// delays come before the gains, and are chains of Padé approximants. So does the lag 1/(1 + sT) of lead-lag entries. An entry at
/// a bus that the channel lacks does nothing.
/// </summary>
internal sealed class LoopMatrices
{
    /// <summary>The delays have their true phase up to this frequency, 3 Hz, unless a higher one is asked for.</summary>
    public const double UsualRadiansPerSecond = 18.75;

    /// <summary>The fourth-order Padé approximant of e^{−s} has its phase to 0.1° up to s = 3j.</summary>
    private const double RadiansPerSection = 3;

    /// <summary>The upper poles of that approximant.</summary>
    private static readonly Complex[] PadePoles =
        [new(-5.792421205640744, 1.734468257869007), new(-4.207578794359256, 5.314836083713505)];

    private readonly Channel _channel;
    private readonly (int Sensor, double DelaySeconds)[] _signals;
    private readonly Dense _open, _received;

    // The signals that a lead-lag entry reads. Their lags are the last states.
    private readonly (int Sensor, double DelaySeconds, double CornerSeconds)[] _lagged;

    public LoopMatrices(Channel channel, IEnumerable<Feed> entries, double radiansPerSecond = UsualRadiansPerSecond)
    {
        _channel = channel;
        var placed = channel.Placed(entries);
        _signals = [.. placed.Select(each => (each.Sensor, each.Feed.DelaySeconds)).Distinct()];
        _lagged = [.. placed.Where(each => each.Feed.Entry.HighMwPerHz is not null)
            .Select(each => (each.Sensor, each.Feed.DelaySeconds, each.Feed.Entry.CornerSeconds)).Distinct()];
        var (next, a) = (channel.Size, channel.A);
        var size = channel.Size + _signals.Sum(signal => 4 * Sections(signal.DelaySeconds, radiansPerSecond)) + _lagged.Length;
        (_open, _received) = (new(size, size), new(_signals.Length, size));
        Inputs = Dense.Of(channel.Actuators.Length, size, (actuator, i) => i < channel.Size ? channel.B[i, actuator] : 0);
        for (var i = 0; i < channel.Size; i++) a.Row(i).CopyTo(_open.Row(i));
        foreach (var (k, (sensor, delay)) in _signals.Index())
        {
            channel.C.Row(sensor).CopyTo(_received.Row(k));
            var sections = Sections(delay, radiansPerSecond);
            for (var pair = 0; pair < 2 * sections; pair++, next += 2)
            {
                // The all-pass (s² + 2σs + ω²)/(s² − 2σs + ω²) = 1 + 4σs/(s² − 2σs + ω²), for the pole σ + j√(ω² − σ²).
                var pole = PadePoles[pair % 2] * sections / delay;
                Vectors.AddScaled(_open.Row(next + 1), pole.Magnitude, _received.Row(k));
                (_open[next, next + 1], _open[next + 1, next], _open[next + 1, next + 1]) =
                    (pole.Magnitude, -pole.Magnitude, 2 * pole.Real);
                _received[k, next + 1] = 4 * pole.Real / pole.Magnitude;
            }
        }
        foreach (var (sensor, delay, corner) in _lagged)
            new FirstOrderBlock(1, 0, corner).Realise(_open, next++, _received.Row(Array.IndexOf(_signals, (sensor, delay))));
    }

    public int Size => _open.Rows;

    /// <summary>Bᵀ: a row for each actuator.</summary>
    public Dense Inputs { get; }

    /// <summary>How many approximants a delay needs up to a frequency.</summary>
    public static int Sections(double delaySeconds, double radiansPerSecond) =>
        (int)Math.Ceiling(delaySeconds * radiansPerSecond / RadiansPerSection - 1e-9 * delaySeconds);

    /// <summary>F: a row for each actuator, which is asked for −F·x MW.</summary>
    public Dense Gain(Feed[] gain)
    {
        var rows = new Dense(Inputs.Rows, Size);
        foreach (var (actuator, sensor, (entry, delay)) in _channel.Placed(gain))
        {
            Vectors.AddScaled(rows.Row(actuator), entry.DirectMwPerHz, _received.Row(Array.IndexOf(_signals, (sensor, delay))));
            if (entry.HighMwPerHz is { } high)
            {
                rows[actuator, Size - _lagged.Length + Array.IndexOf(_lagged, (sensor, delay, entry.CornerSeconds))] +=
                    entry.MwPerHz - high;
            }
        }
        return rows;
    }

    /// <summary>A − B·F.</summary>
    public Dense Closed(Feed[] gain)
    {
        var (closed, rows) = (_open.Copy(), Gain(gain));
        for (var actuator = 0; actuator < rows.Rows; actuator++)
        {
            for (var i = 0; i < _channel.Size; i++)
            {
                if (Inputs[actuator, i] != 0) Vectors.AddScaled(closed.Row(i), -Inputs[actuator, i], rows.Row(actuator));
            }
        }
        return closed;
    }
}
