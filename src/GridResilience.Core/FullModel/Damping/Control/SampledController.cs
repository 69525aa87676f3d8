using System.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>What an actuator is asked for.</summary>
/// <param name="Mw">Into the grid, within the rating. The actuator's own lag comes after it.</param>
/// <param name="Gain">The gain that gave it.</param>
internal readonly record struct SetPoint(double Mw, AppliedGain Gain);

/// <summary>
/// One actuator's control law on PMU samples, with its guard. It has no clock and no network, so the simulator and the running
/// controller share it. One thread at a time may use it.
/// </summary>
internal sealed class SampledController(long bus)
{
    /// <summary>The local PMU is out when its newest sample is older than this.</summary>
    public const double LocalPatienceSeconds = 0.25;

    /// <summary>A sound PMU sees the local angle move by this much, or the set-point by this part of the rating.</summary>
    private const double SeenRadians = 0.002, SeenPartOfRating = 0.05;

    private const double LongestFrameSeconds = 0.1;

    private readonly Dictionary<long, SampledSensor> _sensors = [];
    private readonly Dictionary<long, DataRule> _data = [];
    private readonly BehaviourRule _behaviour = new();
    private readonly ChatterRule _chatter = new();
    private ActuatorGains? _gains;
    private double _seconds = double.NaN, _frameSeconds = 1.0 / 60, _movedMw, _lastMw;

    public GuardStatus Status { get; private set; } = new(0, bus, null, []);

    /// <summary>The set-point's RMS over the last 5 s, as a part of the rating.</summary>
    public double Work => _behaviour.Work;

    /// <summary>
    /// How much later than the latency a link may be: the delay margin, but enough to lose two frames in a row.
    /// </summary>
    public static double SpareSeconds(double delayMarginSeconds, double frameSeconds) =>
        Math.Max(delayMarginSeconds, 3 * frameSeconds);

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
        var step = seconds - _seconds is > 0 and var elapsed ? Math.Min(elapsed, 1) : 0;
        (_seconds, _gains) = (seconds, gains);
        if (step is > 0 and <= LongestFrameSeconds) _frameSeconds += (step - _frameSeconds) / 8;
        if (gains is null)
        {
            Report(null, []);
            return default;
        }
        JudgeData(gains);

        // A set-point is held for a frame, which delays it by half of one. That and the frame's age count toward the latency.
        var sentAt = seconds + ageSeconds + _frameSeconds / 2 - gains.Controller.LatencySeconds;
        Reading? Read(long sensor) => _data[sensor].IsUsable ? _sensors[sensor].At(sensor == bus ? seconds : sentAt) : null;
        var held = !_data[bus].IsUsable ? AppliedGain.Off
            : gains.Without(sensor => !_data[sensor].IsUsable || _behaviour.Of(sensor) is not null);
        var usesLinks = scheduled is AppliedGain.K1 or AppliedGain.K2;
        var gain = usesLinks || held == AppliedGain.Off ? held ?? scheduled : scheduled;
        var ratingMw = gains.Actuator.RatingMw;
        var mw = 0.0;
        foreach (var entry in gains[gain].Select(entry => ChatterRule.Limited(entry, _chatter.LimitMwPerHz)))
        {
            var demandMw = Read(entry.Sensor)!.Value.DemandOf(entry);
            if (!entry.IsLink) _chatter.Observe(seconds, entry, demandMw / ratingMw);
            mw += demandMw;
        }
        mw = Math.Clamp(mw, -ratingMw, ratingMw);
        (_movedMw, _lastMw) = (_movedMw + Math.Abs(mw - _lastMw), mw);
        Report(held, gains.Links);
        _behaviour.Observe(step, gains, mw, Read, usesLinks);
        return new(mw, gain);
    }

    private void JudgeData(ActuatorGains gains)
    {
        void Judge(long sensor, double oldestSeconds, double witness)
        {
            if (!_data.TryGetValue(sensor, out var rule)) _data[sensor] = rule = new();
            rule.Judge(_seconds, _sensors.GetValueOrDefault(sensor), oldestSeconds, witness);
        }
        Judge(bus, LocalPatienceSeconds, _movedMw / (SeenPartOfRating * gains.Actuator.RatingMw));
        var oldest = gains.Controller.LatencySeconds + SpareSeconds(gains.DelayMarginSeconds, _frameSeconds) - _frameSeconds / 2;
        foreach (var sensor in gains.Links) Judge(sensor, oldest, (_sensors.GetValueOrDefault(bus)?.Radians ?? 0) / SeenRadians);
    }

    /// <summary>A latched link is named even when the design no longer uses it.</summary>
    private void Report(AppliedGain? held, long[] links)
    {
        var distrusted = new SortedDictionary<long, Distrust>();
        foreach (var sensor in _gains is null ? [] : links.Append(bus))
        {
            if ((_behaviour.Of(sensor) ?? _data[sensor].Cause) is { } cause) distrusted[sensor] = cause;
        }
        if (distrusted.Count == 0) held = null;
        foreach (var (sensor, _) in Status.Distrusted.Where(each => _behaviour.Of(each.Sensor) == Distrust.Latched))
            distrusted[sensor] = Distrust.Latched;
        ImmutableArray<(long, Distrust)> now = [.. distrusted.Select(each => (each.Key, each.Value))];
        if ((held, _chatter.LimitMwPerHz) != (Status.Held, Status.LocalLimitMwPerHz) || !now.SequenceEqual(Status.Distrusted))
            Status = new(_seconds, bus, held, now) { LocalLimitMwPerHz = _chatter.LimitMwPerHz };
    }
}
