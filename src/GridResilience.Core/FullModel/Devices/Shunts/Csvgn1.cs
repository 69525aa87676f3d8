namespace GridResilience.FullModel.Devices;

/// <summary>
/// A static var compensator: a fixed capacitor of Cbase Mvar beside a thyristor-controlled reactor the size of the unit's base,
/// of which Rmin Mvar always conduct.
/// </summary>
internal sealed record Csvgn1(
    double K, double T1, double T2, double T3, double T4, double T5, double Rmin, double Vmax, double Vmin, double Cbase)
    : IControlledSource
{
    public Phasor Current(Diagram d, Site site, Signal referenceStep)
    {
        var (baseMva, excess) = (site.Generator.BaseMva, d.Terminal.Magnitude() - d.Setpoint() - referenceStep);
        Diagram.Require((T1 == 0 || T3 > 0) && (T2 == 0 || T4 > 0),
            "a lead has no lag beside it. Give T3 with T1, and T4 with T2.");
        var asked = d.Limit(K * d.LeadLag(d.LeadLag(excess, T1, T3), T2, T4), Vmin, Vmax);
        var reactor = d.NonWindupLag(asked, 1, T5, Rmin / baseMva, 1);
        // The conductance is 0 unless the power flow gives the unit active power.
        return new Phasor(d.Setpoint(0), reactor - Cbase / baseMva) * d.Terminal;
    }
}
