namespace GridResilience.FullModel.Modes;

/// <summary>The damping ratios that decide what is worked out of a spectrum.</summary>
/// <param name="Guarded">Every mode under this is found, to full accuracy, and their number is checked.</param>
/// <param name="Followed">Modes up to this are followed too, since an outage or a gain can bring them down.</param>
internal readonly record struct Depth(double Guarded, double Followed)
{
    /// <summary>The usual criterion for damping, which is guarded whatever the target is.</summary>
    private const double UsualTarget = 0.05;

    /// <summary>How far above a damping ratio modes are guarded and followed, where there are few of them.</summary>
    private const double WideGuarded = 0.05, WideFollowed = 0.25;

    /// <summary>The same where each further point adds dozens of modes.</summary>
    private const double NarrowGuarded = 0.01, NarrowFollowed = 0.04;

    public double Gap => Followed - Guarded;

    /// <summary>The angle from the positive real axis of the modes that have the guarded ratio, in radians.</summary>
    public double GuardedAngle => AngleOf(Guarded);

    /// <summary>For a plant that is solved whole, so that every figure near a target is exact.</summary>
    public static Depth Wide(double damping) =>
        new(Math.Max(damping, UsualTarget) + WideGuarded, Math.Max(damping, UsualTarget) + WideFollowed);

    /// <summary>For a plant that has hundreds of modes.</summary>
    public static Depth Narrow(double damping) =>
        new(Math.Max(damping, UsualTarget) + NarrowGuarded, Math.Max(damping, UsualTarget) + NarrowFollowed);

    /// <summary>The angle from the positive real axis of the modes that have a damping ratio, in radians.</summary>
    public static double AngleOf(double damping) => Math.PI / 2 + Math.Asin(damping);
}
