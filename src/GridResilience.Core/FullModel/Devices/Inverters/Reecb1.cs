namespace GridResilience.FullModel.Devices;

/// <summary>WECC's electrical control of a solar plant.</summary>
internal sealed record Reecb1(
    long RemoteBus, long PfFlag, long VFlag, long QFlag, long PqFlag,
    double Vdip, double Vup, double Trv, double Dbd1, double Dbd2, double Kqv, double Iqh1, double Iql1, double Vref0, double Tp,
    double Qmax, double Qmin, double Vmax, double Vmin, double Kqp, double Kqi, double Kvp, double Kvi, double Tiq,
    double DPmax, double DPmin, double Pmax, double Pmin, double Imax, double Tpord)
    : ElectricalControl(RemoteBus, PfFlag, VFlag, QFlag, PqFlag, Vdip, Vup, Trv, Dbd1, Dbd2, Kqv, Iqh1, Iql1, Vref0, Tp,
        Qmax, Qmin, Vmax, Vmin, Kqp, Kqi, Kvp, Kvi, Tiq, DPmax, DPmin, Pmax, Pmin, Imax, Tpord);
