namespace GridResilience.FullModel.Devices;

/// <summary>
/// WECC's electrical control of a wind or solar plant. It supports the voltage only during a dip. After one it injects Iqfrz for
/// Thld seconds, or goes on as before for −Thld; and it keeps its limit on active current for Thld2.
/// </summary>
internal sealed record Reeca1(
    long RemoteBus, long PfFlag, long VFlag, long QFlag, long PFlag, long PqFlag,
    double Vdip, double Vup, double Trv, double Dbd1, double Dbd2, double Kqv, double Iqh1, double Iql1, double Vref0,
    double Iqfrz, double Thld, double Thld2, double Tp, double Qmax, double Qmin, double Vmax, double Vmin,
    double Kqp, double Kqi, double Kvp, double Kvi, double Vbias, double Tiq,
    double DPmax, double DPmin, double Pmax, double Pmin, double Imax, double Tpord,
    double Vq1, double Iq1, double Vq2, double Iq2, double Vq3, double Iq3, double Vq4, double Iq4,
    double Vp1, double Ip1, double Vp2, double Ip2, double Vp3, double Ip3, double Vp4, double Ip4)
    : ElectricalControl(RemoteBus, PfFlag, VFlag, QFlag, PqFlag, Vdip, Vup, Trv, Dbd1, Dbd2, Kqv, Iqh1, Iql1, Vref0, Tp,
        Qmax, Qmin, Vmax, Vmin, Kqp, Kqi, Kvp, Kvi, Tiq, DPmax, DPmin, Pmax, Pmin, Imax, Tpord)
{
    protected override double VoltageBiasPu => Vbias;

    public override CurrentCommands Commands(Diagram d, InverterSignals u, PowerReferences references, Signal speed) =>
        base.Commands(d, u,
            Converter.IsSet(PFlag, nameof(PFlag)) ? references with { Active = speed * references.Active } : references, speed);

    protected override Signal Injected(Diagram d, Signal support, Signal isInDip) => Thld > 0
        ? isInDip * support + (Iqfrz == 0 ? 0 : Iqfrz * (d.Prolonged(isInDip, Thld) - isInDip))
        : d.Prolonged(isInDip, -Thld) * support;

    protected override Signal? ActiveCeiling(Signal voltage) =>
        Curves.Level(voltage, Vp1, Ip1, Vp2, Ip2, Vp3, Ip3, Vp4, Ip4);

    protected override Signal? ReactiveCeiling(Signal voltage) =>
        Curves.Level(voltage, Vq1, Iq1, Vq2, Iq2, Vq3, Iq3, Vq4, Iq4);

    protected override (Signal Low, Signal High) ActiveRange(Diagram d, InverterSignals u, Signal most, Signal isInDip) =>
        (0, Thld2 == 0 ? most : d.Held(most, d.Prolonged(isInDip, Thld2) - isInDip));
}
