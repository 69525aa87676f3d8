namespace GridResilience.FullModel.Devices;

/// <summary>An AC exciter with its rectifier: Te·VE′ = VR − VFE, where VE cannot reverse.</summary>
/// <param name="Voltage">The exciter's voltage VE, before the rectifier.</param>
/// <param name="FieldCurrent">VFE = (Ke + S(VE))·VE + Kd·Ifd, the exciter's own.</param>
internal sealed record Alternator(Signal Voltage, Signal FieldCurrent)
{
    /// <summary>Initialisation starts from this VE, which is about what a loaded machine needs.</summary>
    private const double VoltageGuessPu = 3;

    public static Alternator Of(Diagram d, ExciterInputs u, double kd, double ke, double e1, double se1, double e2, double se2)
    {
        var voltage = d.State(VoltageGuessPu);
        return new Alternator(voltage,
            ke * voltage + Saturation.QuadraticExcess(voltage, e1, se1, e2, se2) + kd * u.FieldCurrent);
    }

    /// <summary>Gives VE its rate, and returns Efd.</summary>
    public Signal Drive(Diagram d, ExciterInputs u, Signal regulator, double te, double kc)
    {
        Diagram.Require(te > 0, "Te is not positive. Give the exciter's time constant in seconds.");
        d.Integrate(Voltage, (regulator - FieldCurrent) / te, 0, Diagram.Unbounded);
        return Rectifier.Output(d, Voltage, kc, u.FieldCurrent);
    }
}
