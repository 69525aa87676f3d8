namespace GridResilience.FullModel.Modes;

/// <summary>The damping ratios that decide what is worked out of a spectrum.</summary>
/// <param name="Guarded">Every mode under this is found, to full accuracy, and their number is checked.</param>
/// <param name="Followed">Modes up to this are followed too, since an outage or a gain can bring them down.</param>
internal readonly record struct Depth(double Guarded, double Followed)
{
    /// <summary>The usual criterion for damping, which is guarded whatever the target is.</summary>
    private const double UsualTarget = 0.05;

    public double Gap => Followed - Guarded;

    /// <summary>The angle from the positive real axis of the modes that have the guarded ratio, in radians.</summary>
    public double GuardedAngle => AngleOf(Guarded);

    /// <summary>Guards modes up to 5 points above a damping ratio, and follows them up to 25 points above it.</summary>
    public static Depth Wide(double damping) => new(Math.Max(damping, UsualTarget) + 0.05, Math.Max(damping, UsualTarget) + 0.25);

    /// <summary>Guards up to 1 point above a ratio and follows up to 4, for a plant that has hundreds of modes.</summary>
    public static Depth Narrow(double damping) =>
        new(Math.Max(damping, UsualTarget) + 0.01, Math.Max(damping, UsualTarget) + 0.04);

    /// <summary>The angle from the positive real axis of the modes that have a damping ratio, in radians.</summary>
    public static double AngleOf(double damping) => Math.PI / 2 + Math.Asin(damping);
}
