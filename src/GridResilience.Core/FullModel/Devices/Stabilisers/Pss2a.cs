namespace GridResilience.FullModel.Devices;

/// <summary>
/// IEEE type PSS2A: two inputs, usually speed and power, which together give the integral of accelerating power.
/// </summary>
internal sealed record Pss2a(
    long Code1, long RemoteBus1, long Code2, long RemoteBus2, long M, long N,
    double Tw1, double Tw2, double T6, double Tw3, double Tw4, double T7, double Ks2, double Ks3, double T8, double T9,
    double Ks1, double T1, double T2, double T3, double T4, double Vstmax, double Vstmin) : IStabiliser
{
    /// <summary>
    /// The ramp-tracking filter may have this many lags, M·N in all. Each is a state, and the usual filter has five.
    /// </summary>
    private const int MostLags = 8;

    public Signal Output(Diagram d, Measurements u) =>
        d.Limit(Shifted(d, d.Sensed(u, Code1, RemoteBus1), d.Sensed(u, Code2, RemoteBus2)), Vstmin, Vstmax);

    /// <summary>From the two inputs to the second lead-lag, through the ramp-tracking filter ((1 + sT8)/(1 + sT9)^M)^N.</summary>
    public Signal Shifted(Diagram d, Signal first, Signal second)
    {
        Diagram.Require(M is >= 0 and <= MostLags && N is >= 0 and <= MostLags && M * N <= MostLags,
            Invariant($"M is {M} and N is {N}. Give orders whose product is from 0 to {MostLags}."));
        var power = Ks2 * d.Lag(d.Washout(d.Washout(second, Tw3), Tw4), T7);
        var tracked = d.Lag(d.Washout(d.Washout(first, Tw1), Tw2), T6) + Ks3 * power;
        for (var lag = 0; lag < M * N; lag++) tracked = d.LeadLag(tracked, lag % M == 0 ? T8 : 0, T9);
        return d.LeadLag(d.LeadLag(Ks1 * (tracked - power), T1, T2), T3, T4);
    }
}
