namespace GridResilience.FullModel.Damping;

/// <summary>The guard's rule for one PMU's data: out as soon as it is bad, and back after 10 s in which it is good.</summary>
internal sealed class DataRule
{
    /// <summary>
    /// Data must be good for this long before it is used again, so that a failing link does not keep switching gains.
    /// </summary>
    private const double ReturnSeconds = 10;

    /// <summary>A fault and its clearing turn an angle implausibly fast for less than this.</summary>
    private const double ImplausibleSeconds = 0.25;

    /// <summary>A swing that shows at the actuator reaches any sound PMU within this time.</summary>
    private const double FrozenSeconds = 1;

    /// <summary>A PMU that has not yet been used has this long to deliver, before it counts as missing.</summary>
    private const double StartSeconds = 5;

    private double _firstAsked = double.NaN, _badAt, _localMotion, _changedAt = double.NaN, _movedAt;
    private bool _hasServed;

    /// <summary>Why the PMU is out. Null while it is in use, and while its first samples are awaited.</summary>
    public Distrust? Cause { get; private set; }

    public bool IsUsable => _hasServed && Cause is null;

    /// <param name="seconds">The controller's time.</param>
    /// <param name="sensor">What has come from the PMU; null if nothing has.</param>
    /// <param name="oldestSeconds">The most that its newest sample may be behind.</param>
    /// <param name="localMotion">
    /// The local angle or the set-point's travel, scaled so that it cannot change by over 1 while a sound PMU stands still.
    /// </param>
    public void Judge(double seconds, SampledSensor? sensor, double oldestSeconds, double localMotion)
    {
        if (double.IsNaN(_firstAsked)) _firstAsked = seconds;
        if (sensor is not null && sensor.ChangedAt != _changedAt)
            (_changedAt, _localMotion, _movedAt) = (sensor.ChangedAt, localMotion, double.PositiveInfinity);
        if (Math.Abs(localMotion - _localMotion) > 1) _movedAt = Math.Min(_movedAt, seconds);
        var fault = sensor is not { IsSettled: true } || seconds - sensor.Seconds > oldestSeconds
            || sensor.Seconds - seconds > SampledController.LocalTimeoutSeconds ? Distrust.Missing
            : sensor.ImplausibleSeconds > ImplausibleSeconds ? Distrust.Implausible
            : sensor.Seconds - _movedAt > FrozenSeconds ? Distrust.Frozen
            : (Distrust?)null;
        if (fault is null && (!_hasServed || seconds - _badAt >= ReturnSeconds)) (Cause, _hasServed) = (null, true);
        else if (fault is not null && (_hasServed || seconds - _firstAsked > StartSeconds)) (Cause, _badAt) = (fault, seconds);
    }
}
