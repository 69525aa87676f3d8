namespace GridResilience.FullModel.Devices;

/// <summary>IEEE type PSS2B: a <see cref="Pss2a"/> with a limit on each input, and a third lead-lag.</summary>
internal record Pss2b(
    long Code1, long RemoteBus1, long Code2, long RemoteBus2, long M, long N,
    double Tw1, double Tw2, double T6, double Tw3, double Tw4, double T7, double Ks2, double Ks3, double T8, double T9,
    double Ks1, double T1, double T2, double T3, double T4, double T10, double T11,
    double Vs1max, double Vs1min, double Vs2max, double Vs2min, double Vstmax, double Vstmin) : IStabiliser
{
    public Signal Output(Diagram d, Measurements u)
    {
        var core = new Pss2a(Code1, RemoteBus1, Code2, RemoteBus2, M, N,
            Tw1, Tw2, T6, Tw3, Tw4, T7, Ks2, Ks3, T8, T9, Ks1, T1, T2, T3, T4, Vstmax, Vstmin);
        // An input that rests outside its limits is silent, so these are gates, which a start does not widen.
        var first = Signal.Max(Signal.Min(d.Sensed(u, Code1, RemoteBus1), Vs1max), Vs1min);
        var second = Signal.Max(Signal.Min(d.Sensed(u, Code2, RemoteBus2), Vs2max), Vs2min);
        return Finished(d, u, d.LeadLag(core.Shifted(d, first, second), T10, T11));
    }

    /// <summary>Draws whatever follows the third lead-lag, which in a PSS2B is nothing.</summary>
    protected virtual Signal Finished(Diagram d, Measurements u, Signal shifted) => d.Limit(shifted, Vstmin, Vstmax);
}
