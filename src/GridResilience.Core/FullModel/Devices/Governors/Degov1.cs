namespace GridResilience.FullModel.Devices;

/// <summary>
/// The diesel governor of <see cref="Degov"/> with droop: on the throttle if Control is 0, and on the power if 1.
/// </summary>
internal sealed record Degov1(
    long Control, double T1, double T2, double T3, double K, double T4, double T5, double T6, double Td, double Tmax, double Tmin,
    double Droop, double Te) : IGovernor
{
    public Signal MechanicalPower(Diagram d, Measurements u, Signal reference)
    {
        Diagram.Require(Control is 0 or 1,
            Invariant($"its droop control is {Control}. Give 0 for the throttle, or 1 for power."));
        var (core, throttle) = (new Degov(T1, T2, T3, K, T4, T5, T6, Td, Tmax, Tmin), d.Feedback());
        var drooped = Control == 0 ? throttle : d.Lag(u.ElectricalPower, Te);
        return core.Engine(d, u, d.Close(throttle, core.Throttle(d, reference - u.Speed - Droop * drooped)));
    }
}
