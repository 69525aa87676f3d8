namespace GridResilience.FullModel.Devices;

/// <summary>A stabiliser with two inputs, cut off when the voltage has moved from its start by more than Vcl or Vcu.</summary>
internal sealed record St2cut(
    long Code1, long RemoteBus1, long Code2, long RemoteBus2, double K1, double K2, double T1, double T2, double T3, double T4,
    double T5, double T6, double T7, double T8, double T9, double T10, double Lsmax, double Lsmin, double Vcu, double Vcl)
    : IStabiliser
{
    public Signal Output(Diagram d, Measurements u)
    {
        var sum = d.Lag(K1 * d.Sensed(u, Code1, RemoteBus1), T1) + d.Lag(K2 * d.Sensed(u, Code2, RemoteBus2), T2);
        var shifted = d.LeadLag(d.LeadLag(d.LeadLag(d.WashoutOrLag(sum, T3, T4), T5, T6), T7, T8), T9, T10);
        return StabiliserBlocks.CutOff(d.Limit(shifted, Lsmin, Lsmax), u.Terminal - d.InitialValue(u.Terminal), Vcl, Vcu);
    }
}
