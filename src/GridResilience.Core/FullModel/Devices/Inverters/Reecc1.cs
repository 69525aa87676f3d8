namespace GridResilience.FullModel.Devices;

/// <summary>WECC's electrical control of a battery, which rated power empties in T seconds.</summary>
internal sealed record Reecc1(
    long RemoteBus, long PfFlag, long VFlag, long QFlag, long PqFlag,
    double Vdip, double Vup, double Trv, double Dbd1, double Dbd2, double Kqv, double Iqh1, double Iql1, double Vref0, double Tp,
    double Qmax, double Qmin, double Vmax, double Vmin, double Kqp, double Kqi, double Kvp, double Kvi, double Tiq,
    double DPmax, double DPmin, double Pmax, double Pmin, double Imax, double Tpord,
    double Vq1, double Iq1, double Vq2, double Iq2, double Vq3, double Iq3, double Vq4, double Iq4,
    double Vp1, double Ip1, double Vp2, double Ip2, double Vp3, double Ip3, double Vp4, double Ip4,
    double T, double SocStart, double SocMax, double SocMin)
    : ElectricalControl(RemoteBus, PfFlag, VFlag, QFlag, PqFlag, Vdip, Vup, Trv, Dbd1, Dbd2, Kqv, Iqh1, Iql1, Vref0, Tp,
        Qmax, Qmin, Vmax, Vmin, Kqp, Kqi, Kvp, Kvi, Tiq, DPmax, DPmin, Pmax, Pmin, Imax, Tpord)
{
    /// <summary>The change in the state of charge over which the current is stopped.</summary>
    private const double ChargeWidth = 1e-4;

    protected override Signal? ActiveCeiling(Signal voltage) =>
        Curves.Level(voltage, Vp1, Ip1, Vp2, Ip2, Vp3, Ip3, Vp4, Ip4);

    protected override Signal? ReactiveCeiling(Signal voltage) =>
        Curves.Level(voltage, Vq1, Iq1, Vq2, Iq2, Vq3, Iq3, Vq4, Iq4);

    protected override (Signal Low, Signal High) ActiveRange(Diagram d, InverterSignals u, Signal most, Signal isInDip)
    {
        Diagram.Require(T > 0, "T is not positive. Give the seconds in which rated power empties the battery.");
        var charge = d.State(SocStart);
        d.Integrate(charge, -u.Power.Real / T);
        d.InitialiseByZeroing(charge, charge - SocStart);
        return (-most * NonlinearBlocks.Ramp(-charge, -SocMax, ChargeWidth - SocMax, ChargeWidth),
            most * NonlinearBlocks.Ramp(charge, SocMin, SocMin + ChargeWidth, ChargeWidth));
    }
}
