using GridResilience.Dynamics;

namespace GridResilience.Studies;

/// <summary>One row of the traces: the angles and speeds, the gain of the cycle that is on, and its power in per unit.</summary>
internal sealed record TraceRow(Moment Moment, int Gain, double[] Effort);

/// <summary>
/// What one run did. Peaks are over every step of the integrator and every generator; angles are θ − θ₀, in radians.
/// </summary>
internal sealed record SimulationResponse(IReadOnlyList<TraceRow> Rows)
{
    /// <summary>A measured rate above this, in 1/s, cannot be told from that of a swing which never dies.</summary>
    public const double LeastDecay = -5e-5;

    public double PeakAngle { get; init; }

    /// <summary>The widest difference of two angles on one island.</summary>
    public double PeakSpread { get; init; }

    /// <summary>The largest speed of any generator, in rad/s.</summary>
    public double PeakSpeed { get; init; }

    /// <summary>The largest control power at any generator, in per unit.</summary>
    public double PeakEffort { get; init; }

    /// <summary>When synchronism was lost, which may be after the traces end; null if it was not.</summary>
    public double? OutOfStepSeconds { get; init; }

    /// <summary>
    /// From when every angle stays within 2% of the peak angle of its final motion; null if it does not by the end.
    /// </summary>
    public double? SettlingSeconds { get; init; }

    /// <summary>The widest swing of an angle in a round, peak to peak, in the final motion; null where there is none.</summary>
    public double? Ripple { get; init; }

    /// <summary>The measured rate of return to θ₀, in 1/s; null after an outage or a loss of synchronism.</summary>
    public double? DecayRate { get; init; }

    /// <summary>Whether the disturbance stays or grows. A limit cycle has a rate of nearly 0, of either sign.</summary>
    public bool Persists => DecayRate > LeastDecay;

    /// <summary>What the exact linearisation gives for that rate; null after an outage, or with latency.</summary>
    public double? LinearRate { get; init; }
}
