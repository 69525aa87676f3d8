namespace GridResilience.FullModel;

/// <summary>Why a guard does not use a PMU.</summary>
public enum Distrust
{
    /// <summary>Its samples are missing, flagged as bad, or later than the delay margin allows.</summary>
    Missing,

    /// <summary>It repeats one value while the grid moves.</summary>
    Frozen,

    /// <summary>It reports a frequency that no grid has.</summary>
    Implausible,

    /// <summary>The actuator has worked hard on a swing that did not die, and the guard is trying without this link.</summary>
    Suspected,

    /// <summary>The swing comes with this link. It stays out until the guard is reset.</summary>
    Latched,
}

/// <summary>What an actuator's guard does about the PMUs that it distrusts.</summary>
/// <param name="Seconds">Since when: in a simulation from its start, and otherwise from 1970 in UTC.</param>
/// <param name="Actuator">The actuator's bus.</param>
/// <param name="Held">The gain that it holds in place of the schedule; null if it follows the schedule.</param>
/// <param name="Distrusted">The PMUs that it does not use, by their buses, ascending.</param>
public sealed record GuardStatus(double Seconds, long Actuator, AppliedGain? Held,
    ImmutableArray<(long Sensor, Distrust Cause)> Distrusted)
{
    /// <summary>
    /// What it has limited the local entries to, because they made the set-point oscillate at 4 Hz or more; null if it has not.
    /// </summary>
    public double? LocalLimitMwPerHz { get; init; }
}
