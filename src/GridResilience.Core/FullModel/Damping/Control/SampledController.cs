using System.Numerics;
using System.Runtime.InteropServices;

namespace GridResilience.FullModel.Damping;

/// <summary>What an actuator is asked for.</summary>
/// <param name="Mw">Into the grid, within the rating. The actuator's own lag comes after it.</param>
/// <param name="Gain">The gain that gave it.</param>
internal readonly record struct SetPoint(double Mw, AppliedGain Gain);

/// <summary>
/// One actuator's control law on PMU samples, with its guard. It has no clock and no network, so the simulator and the running
/// controller share it. One thread at a time may use it. A frame allocates only when the guard acts, so
/// that the control itself brings on no pause for garbage collection.
/// </summary>
internal sealed class SampledController
{
    /// <summary>The local PMU is out when its newest sample is older than this.</summary>
    public const double LocalTimeoutSeconds = 0.25;

    /// <summary>A sound PMU sees the local angle move by this much, or the set-point by this part of the rating.</summary>
    private const double SeenRadians = 0.002, SeenPartOfRating = 0.05;

    /// <summary>
    /// A longer step is a gap, and says nothing of the frame rate: no stream is slower than 10 frames a second.
    /// </summary>
    private const double LongestFrameSeconds = 0.1;

    /// <summary>The frame time is averaged over about this many frames, so that one lost frame moves it little.</summary>
    private const double AveragedFrames = 8;

    /// <summary>A longer silence counts as this long, so that a jump of the clock does not run out the guard's timers.</summary>
    private const double LongestStepSeconds = 1;

    /// <summary>A link may be this many frames late, which is enough to lose two in a row.</summary>
    private const int SpareFrames = 3;

    private readonly Dictionary<long, SampledSensor> _sensors = [];
    private readonly Dictionary<long, DataRule> _data = [];
    private readonly BehaviourRule _behaviour = new();
    private readonly ChatterRule _chatter = new();
    private readonly List<(long Sensor, Distrust Cause)> _distrusted = [];
    private readonly Func<long, Reading?> _read;
    private readonly Predicate<long> _isOut;
    private readonly long _bus;
    private ActuatorGains? _gains;
    private double _seconds = double.NaN, _frameSeconds = 1.0 / 60, _linkSeconds, _movedMw, _lastMw;

    public SampledController(long bus)
    {
        (_bus, Status) = (bus, new(0, bus, null, []));
        _read = sensor => _data[sensor].IsUsable ? _sensors[sensor].At(sensor == bus ? _seconds : _linkSeconds) : null;
        _isOut = sensor => !_data[sensor].IsUsable || _behaviour.Of(sensor) is not null;
    }

    public GuardStatus Status { get; private set; }

    /// <summary>The set-point's RMS over the last 5 s, as a part of the rating.</summary>
    public double OutputRms => _behaviour.OutputRms;

    /// <summary>How much later than the latency a link may be.</summary>
    public static double SpareSeconds(double delayMarginSeconds, double frameSeconds) =>
        Math.Max(delayMarginSeconds, SpareFrames * frameSeconds);

    /// <summary>Trusts every link again that its behaviour has put out, and lifts any limit on the local entries.</summary>
    public void Reset()
    {
        _behaviour.Reset();
        _chatter.Reset();
    }

    /// <summary>Takes a sample of any bus, so that a link is ready when a new design uses it.</summary>
    public void Take(long sensor, double seconds, Complex phasor)
    {
        if (!_sensors.TryGetValue(sensor, out var known)) _sensors[sensor] = known = new();
        known.Take(seconds, phasor, _gains?.Controller ?? Controller.Usual, _gains?.CornerSeconds ?? 0);
    }

    /// <summary>The set-point that holds until the next frame.</summary>
    /// <param name="seconds">The time of the local PMU's newest frame, or the present if that is overdue.</param>
    /// <param name="gains">Null if the actuator has none.</param>
    /// <param name="scheduled">What the schedule says.</param>
    /// <param name="ageSeconds">How old that frame is by now.</param>
    public SetPoint Step(double seconds, ActuatorGains? gains, AppliedGain scheduled, double ageSeconds = 0)
    {
        var step = seconds - _seconds is > 0 and var elapsed ? Math.Min(elapsed, LongestStepSeconds) : 0;
        (_seconds, _gains) = (seconds, gains);
        if (step is > 0 and <= LongestFrameSeconds) _frameSeconds += (step - _frameSeconds) / AveragedFrames;
        if (gains is null)
        {
            Report(null);
            return default;
        }
        JudgeData(gains);

        // A set-point is held for a frame, which delays it by half of one. That and the frame's age count toward the latency.
        _linkSeconds = seconds + ageSeconds + _frameSeconds / 2 - gains.Controller.LatencySeconds;
        var held = _data[_bus].IsUsable ? gains.Without(_isOut) : AppliedGain.Off;
        var usesLinks = scheduled is AppliedGain.K1 or AppliedGain.K2;
        var gain = usesLinks || held == AppliedGain.Off ? held ?? scheduled : scheduled;
        var ratingMw = gains.Actuator.RatingMw;
        var mw = 0.0;
        foreach (var designed in gains[gain])
        {
            var entry = ChatterRule.Limited(designed, _chatter.LimitMwPerHz);
            var demandMw = _read(entry.Sensor)!.Value.DemandOf(entry);
            if (!entry.IsLink) _chatter.Observe(seconds, entry, demandMw / ratingMw);
            mw += demandMw;
        }
        mw = Math.Clamp(mw, -ratingMw, ratingMw);
        (_movedMw, _lastMw) = (_movedMw + Math.Abs(mw - _lastMw), mw);
        Report(held);
        _behaviour.Observe(step, gains, mw, _read, usesLinks);
        return new(mw, gain);
    }

    private void JudgeData(ActuatorGains gains)
    {
        void Judge(long sensor, double oldestSeconds, double localMotion)
        {
            if (!_data.TryGetValue(sensor, out var rule)) _data[sensor] = rule = new();
            rule.Judge(_seconds, _sensors.GetValueOrDefault(sensor), oldestSeconds, localMotion);
        }
        Judge(_bus, LocalTimeoutSeconds, _movedMw / (SeenPartOfRating * gains.Actuator.RatingMw));
        var oldest = gains.Controller.LatencySeconds + SpareSeconds(gains.DelayMarginSeconds, _frameSeconds) - _frameSeconds / 2;
        var localMotion = (_sensors.GetValueOrDefault(_bus)?.Radians ?? 0) / SeenRadians;
        foreach (var sensor in gains.Links) Judge(sensor, oldest, localMotion);
    }

    /// <summary>A latched link is named even when the design no longer uses it.</summary>
    private void Report(AppliedGain? held)
    {
        _distrusted.Clear();
        if (_gains is not null)
        {
            foreach (var sensor in _gains.Links) Note(sensor);
            Note(_bus);
        }
        if (_distrusted.Count == 0) held = null;
        foreach (var (sensor, _) in Status.Distrusted)
        {
            if (_behaviour.Of(sensor) == Distrust.Latched && !_distrusted.Contains((sensor, Distrust.Latched)))
                _distrusted.Add((sensor, Distrust.Latched));
        }
        _distrusted.Sort(static (a, b) => a.Sensor.CompareTo(b.Sensor));
        if ((held, _chatter.LimitMwPerHz) == (Status.Held, Status.LocalLimitMwPerHz)
            && Status.Distrusted.AsSpan().SequenceEqual(CollectionsMarshal.AsSpan(_distrusted))) return;
        Status = new(_seconds, _bus, held, [.. _distrusted]) { LocalLimitMwPerHz = _chatter.LimitMwPerHz };

        void Note(long sensor)
        {
            if ((_behaviour.Of(sensor) ?? _data[sensor].Cause) is { } cause) _distrusted.Add((sensor, cause));
        }
    }
}
