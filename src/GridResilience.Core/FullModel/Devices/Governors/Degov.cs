namespace GridResilience.FullModel.Devices;

/// <summary>Woodward's isochronous diesel governor: a control box, an integrating actuator, and the engine's dead time.</summary>
internal sealed record Degov(
    double T1, double T2, double T3, double K, double T4, double T5, double T6, double Td, double Tmax, double Tmin) : IGovernor
{
    public Signal MechanicalPower(Diagram d, Measurements u, Signal reference) => Engine(d, u, Throttle(d, reference - u.Speed));

    /// <summary>(1 + sT3)/(1 + sT1 + s²T1T2), and then K·(1 + sT4)/(s·(1 + sT5)·(1 + sT6)) within the limits of torque.</summary>
    public Signal Throttle(Diagram d, Signal error)
    {
        var driven = K * d.Lag(d.Lag(d.SecondOrder(error, T3, 0, T1, T1 * T2), T5, guess: 0), T6, guess: 0);
        return d.Limit(d.NonWindupIntegrator(driven, Tmin, Tmax) + T4 * driven, Tmin, Tmax);
    }

    public Signal Engine(Diagram d, Measurements u, Signal throttle) => u.Machine.PowerPerTorque * d.Delay(throttle, Td);
}
