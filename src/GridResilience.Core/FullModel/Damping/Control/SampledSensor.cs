using System.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>A sensor's frequency, and the same after the lag of the lead-lag entries.</summary>
internal readonly record struct Reading(double Hz, double LaggedHz)
{
    public static Reading Between(Reading before, Reading after, double part) =>
        new(double.Lerp(before.Hz, after.Hz, part), double.Lerp(before.LaggedHz, after.LaggedHz, part));

    public double DemandOf(GainEntry entry) => -entry.DirectMwPerHz * Hz - (entry.MwPerHz - entry.DirectMwPerHz) * LaggedHz;
}

/// <summary>
/// One bus's phasors on their way through the sensor's blocks, by their own time stamps. The angle is unwrapped, and is taken to
/// move on a straight line between two samples, for which the blocks are solved exactly.
/// </summary>
internal sealed class SampledSensor
{
    /// <summary>
    /// No grid runs this far from its nominal frequency. A fault turns an angle as fast, but only for a frame or two.
    /// </summary>
    public const double ImplausibleHz = 5;

    /// <summary>After a longer gap, or a longer step back in time, the blocks start again.</summary>
    private const double LongestGapSeconds = 0.5;

    /// <summary>The washout starts from the mean frequency of this long, so that a grid off nominal gives no step.</summary>
    private const double SettlingSeconds = 0.5;

    /// <summary>More than the longest latency.</summary>
    private const double KeptSeconds = 2.5;

    private readonly List<(double Seconds, Reading Reading)> _past = [];
    private Complex _phasor;
    private double _filtered, _washed, _rawHz, _startedAt, _startRadians;

    /// <summary>The newest sample's time.</summary>
    public double Seconds { get; private set; } = double.NegativeInfinity;

    /// <summary>The unwrapped angle.</summary>
    public double Radians { get; private set; }

    /// <summary>When the phasor last differed from the one before.</summary>
    public double ChangedAt { get; private set; }

    /// <summary>
    /// The time that it has lately spent at an implausible frequency, less the time that it has not, up to 1 s.
    /// </summary>
    public double ImplausibleSeconds { get; private set; }

    public bool IsSettled => Seconds - _startedAt >= SettlingSeconds;

    /// <summary>Ignores a sample that has been overtaken, or has no angle.</summary>
    public void Take(double seconds, Complex phasor, Controller controller, double cornerSeconds)
    {
        var step = seconds - Seconds;
        if (step is <= 0 and >= -LongestGapSeconds || !Complex.IsFinite(phasor) || phasor == Complex.Zero) return;
        if (phasor != _phasor) ChangedAt = seconds;
        var (before, reading) = (Radians, default(Reading));
        Radians += Math.IEEERemainder(phasor.Phase - _phasor.Phase, Math.Tau);
        (Seconds, _phasor) = (seconds, phasor);
        if (Math.Abs(step) > LongestGapSeconds)
        {
            (_startedAt, _startRadians) = (seconds, Radians);
            _past.Clear();
        }
        else
        {
            var isImplausible = Math.Abs(Radians - before) / (Math.Tau * step) > ImplausibleHz;
            ImplausibleSeconds = Math.Clamp(ImplausibleSeconds + (isImplausible ? step : -step), 0, 1);
            var (frequency, washout) = (controller.FrequencyBlock(), controller.WashoutBlock());
            if (seconds - step - _startedAt < SettlingSeconds)
            {
                var rate = (Radians - _startRadians) / (seconds - _startedAt);
                _filtered = Radians - rate * frequency.Seconds;
                _washed = _rawHz = frequency.RateGain * rate;
            }
            else
            {
                var (rawHz, last) = (frequency.Advance(ref _filtered, before, Radians, step), _past[^1].Reading);
                var (hz, lagged) = (washout.Advance(ref _washed, _rawHz, rawHz, step), last.LaggedHz);
                _rawHz = rawHz;
                reading = new(hz, cornerSeconds > 0
                    ? new FirstOrderBlock(1, 0, cornerSeconds).Advance(ref lagged, last.Hz, hz, step) : hz);
            }
        }
        _past.Add((seconds, reading));
        // Old readings go many at a time, which keeps the cost of each sample constant.
        if (_past[0].Seconds < seconds - 2 * KeptSeconds) _past.RemoveRange(0, IndexAt(seconds - KeptSeconds));
    }

    /// <summary>The reading at a time, between two samples. Past the newest, that one stands.</summary>
    public Reading At(double seconds)
    {
        var k = IndexAt(seconds);
        return k < 0 ? default : k == _past.Count - 1 ? _past[k].Reading : Reading.Between(_past[k].Reading, _past[k + 1].Reading,
            (seconds - _past[k].Seconds) / (_past[k + 1].Seconds - _past[k].Seconds));
    }

    /// <summary>The last reading at or before a time, or −1.</summary>
    private int IndexAt(double seconds)
    {
        var k = _past.Count - 1;
        while (k >= 0 && _past[k].Seconds > seconds) k--;
        return k;
    }
}
