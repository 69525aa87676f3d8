namespace GridResilience.FullModel.Devices;

/// <summary>A hydro turbine on a rigid water column, with a permanent droop R and a temporary one.</summary>
internal sealed record Hygov(
    double R, double TemporaryDroop, double Tr, double Tf, double Tg, double Velm, double Gmax, double Gmin,
    double Tw, double At, double Dturb, double Qnl) : IGovernor
{
    /// <summary>
    /// The flow is divided by the gate's opening, but by no less than this in per unit, since the gate may shut.
    /// </summary>
    private const double LeastGate = 1e-3;

    public Signal MechanicalPower(Diagram d, Measurements u, Signal reference)
    {
        Diagram.Require(TemporaryDroop > 0 && Tr > 0 && Tf > 0 && Tw > 0, "one of r, Tr, Tf and Tw is not positive. Give each.");
        Signal error = d.State(0), asked = d.State(), flow = d.State();
        var errorRate = (reference - u.Speed - R * asked - error) / Tf;
        d.Integrate(error, errorRate);
        d.Integrate(asked, d.Limit((error / Tr + errorRate) / TemporaryDroop, -Velm, Velm), Gmin, Gmax);
        var gate = d.Lag(asked, Tg);
        // The head is (flow/gate)², in a form that has a rest at a closed gate too.
        var velocity = 1 + (flow - gate) / Signal.Max(gate, LeastGate);
        var head = velocity * velocity;
        d.Integrate(flow, (1 - head) / Tw);
        return At * head * (flow - Qnl) - Dturb * gate * u.Speed;
    }
}
