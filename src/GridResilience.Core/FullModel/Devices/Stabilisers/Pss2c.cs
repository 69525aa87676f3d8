namespace GridResilience.FullModel.Devices;

/// <summary>
/// IEEE type PSS2C: a <see cref="Pss2b"/> with a fourth lead-lag, which comes on above one power and goes off under another.
/// Xcomp and Tcomp belong to an input of compensated frequency, which is not supported.
/// </summary>
internal sealed record Pss2c(
    long Code1, long RemoteBus1, long Code2, long RemoteBus2, long M, long N,
    double Tw1, double Tw2, double T6, double Tw3, double Tw4, double T7, double Ks2, double Ks3, double T8, double T9,
    double Ks1, double T1, double T2, double T3, double T4, double T10, double T11,
    double Vs1max, double Vs1min, double Vs2max, double Vs2min, double Vstmax, double Vstmin,
    double T12, double T13, double PowerOn, double PowerOff, double Xcomp, double Tcomp)
    : Pss2b(Code1, RemoteBus1, Code2, RemoteBus2, M, N, Tw1, Tw2, T6, Tw3, Tw4, T7, Ks2, Ks3, T8, T9,
        Ks1, T1, T2, T3, T4, T10, T11, Vs1max, Vs1min, Vs2max, Vs2min, Vstmax, Vstmin)
{
    /// <summary>The output switches over this range of power, so that the equations have no jump.</summary>
    private const double ThresholdWidthPu = 1e-3;

    protected override Signal Finished(Diagram d, Measurements u, Signal shifted)
    {
        var output = base.Finished(d, u, d.LeadLag(shifted, T12, T13));
        if (PowerOn <= 0 && PowerOff <= 0) return output;
        Signal isOn = d.State(), above = Signal.Switch(u.ElectricalPower - PowerOn, ThresholdWidthPu),
            under = Signal.Switch(Math.Min(PowerOff, PowerOn) - u.ElectricalPower, ThresholdWidthPu);
        d.Integrate(isOn, (above * (1 - isOn) - under * isOn) / NonlinearBlocks.InstantSeconds);
        d.InitialiseByZeroing(isOn, isOn - Signal.Above(u.ElectricalPower, PowerOn));
        return isOn * output;
    }
}
