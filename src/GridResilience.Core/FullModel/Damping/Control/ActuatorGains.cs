namespace GridResilience.FullModel;

/// <summary>What an actuator applies.</summary>
public enum AppliedGain
{
    /// <summary>Nothing: it gives 0 MW.</summary>
    Off,

    /// <summary>The gain with no link.</summary>
    Local,

    /// <summary>The gain that starts each period.</summary>
    K1,

    /// <summary>The gain that ends it.</summary>
    K2,
}

/// <summary>Which of K1 and K2 do worse alone than the local gain, both on the intact grid and at their worst.</summary>
internal readonly record struct WeakGains(bool K1, bool K2)
{
    /// <summary>From each gain's least damping. One that is not known is NaN, and counts for nothing.</summary>
    public static WeakGains Of((double Intact, double Worst) k1, (double Intact, double Worst) k2,
        (double Intact, double Worst) local) =>
        new(k1.Intact < local.Intact && k1.Worst < local.Worst, k2.Intact < local.Intact && k2.Worst < local.Worst);
}

/// <summary>One actuator's part of a design.</summary>
internal sealed class ActuatorGains
{
    private readonly GainEntry[] _k1, _k2, _local;
    private readonly long[] _k1Links, _k2Links;
    private readonly WeakGains _weak;

    public ActuatorGains(DampingDesign design, Actuator actuator)
    {
        GainEntry[] Row(ImmutableArray<GainEntry> gain) => [.. gain.Where(entry => entry.Actuator == actuator.Bus)];
        (Actuator, Controller, _k1, _k2, _local) =
            (actuator, design.Controller, Row(design.K1), Row(design.K2), Row(design.Local));
        (CornerSeconds, DelayMarginSeconds) = (design.Scheme.CornerSeconds, design.Options.RequiredDelayMargin);
        _weak = design.Local.IsEmpty ? default : design.Weak;
        static long[] LinksIn(GainEntry[] row) => [.. row.Where(entry => entry.IsLink).Select(entry => entry.Sensor)];
        (_k1Links, _k2Links) = (LinksIn(_k1), LinksIn(_k2));
        Links = [.. _k1Links.Union(_k2Links).Order()];
    }

    public Actuator Actuator { get; }

    public Controller Controller { get; }

    public double CornerSeconds { get; }

    public double DelayMarginSeconds { get; }

    /// <summary>The buses that it reads over a link, ascending.</summary>
    public long[] Links { get; }

    public GainEntry[] this[AppliedGain gain] =>
        gain switch { AppliedGain.K1 => _k1, AppliedGain.K2 => _k2, AppliedGain.Local => _local, _ => [] };

    public long[] LinksOf(AppliedGain gain) => gain switch { AppliedGain.K1 => _k1Links, AppliedGain.K2 => _k2Links, _ => [] };

    /// <summary>The best gain that needs none of some links; null if the schedule needs none of them.</summary>
    public AppliedGain? Without(Predicate<long> isOut) =>
        (Array.Exists(_k1Links, isOut), Array.Exists(_k2Links, isOut)) switch
        {
            (false, false) => null,
            (false, true) when !_weak.K1 => AppliedGain.K1,
            (true, false) when !_weak.K2 => AppliedGain.K2,
            _ => AppliedGain.Local,
        };
}
