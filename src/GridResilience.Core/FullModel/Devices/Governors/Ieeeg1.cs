namespace GridResilience.FullModel.Devices;

/// <summary>
/// IEEE's steam turbine of 1973: a valve with limits on its speed and position, and four stages. The even shares, K2 to K8, drive
/// the second machine of a cross-compound unit, and do nothing without one.
/// </summary>
internal record Ieeeg1(
    long SecondBus, string SecondId, double K, double T1, double T2, double T3, double Uo, double Uc, double Pmax, double Pmin,
    double T4, double K1, double K2, double T5, double K3, double K4, double T6, double K5, double K6,
    double T7, double K7, double K8) : IGovernor
{
    public Signal MechanicalPower(Diagram d, Measurements u, Signal reference)
    {
        Diagram.Require(SecondBus == 0, Invariant(
            $"a cross-compound unit, with a second machine at bus {SecondBus}, is not supported. ")
            + "Give each machine its own governor.");
        Diagram.Require(T3 > 0, "T3 is not positive. Give the valve's time constant in seconds.");
        var valve = d.State();
        var (low, high) = Travel(d, valve);
        d.Integrate(valve, d.Limit((reference - K * d.LeadLag(u.Speed, T2, T1) - valve) / T3, Uc, Uo), low, high);
        Signal first = d.Lag(Flow(d, valve), T4), second = d.Lag(first, T5), third = d.Lag(second, T6);
        return K1 * first + K3 * second + K5 * third + K7 * d.Lag(third, T7);
    }

    /// <summary>The limits of the valve's position.</summary>
    protected virtual (Signal Low, Signal High) Travel(Diagram d, Signal valve) => (Pmin, Pmax);

    /// <summary>The steam that a position lets through.</summary>
    protected virtual Signal Flow(Diagram d, Signal valve) => valve;
}
