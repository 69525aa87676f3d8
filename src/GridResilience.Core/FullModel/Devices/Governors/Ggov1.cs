namespace GridResilience.FullModel.Devices;

/// <summary>
/// The general governor and turbine. The fuel is the least that three controllers ask for: a PID on speed with droop, a load
/// limiter, and an acceleration limiter. Its values are per unit of the turbine's rating Trate in MW, if that is not 0.
/// </summary>
internal sealed record Ggov1(
    long Rselect, long Flag, double R, double Tpelec, double Maxerr, double Minerr, double Kpgov, double Kigov, double Kdgov,
    double Tdgov, double Vmax, double Vmin, double Tact, double Kturb, double Wfnl, double Tb, double Tc, double Teng,
    double Tfload, double Kpload, double Kiload, double Ldref, double Dm, double Ropen, double Rclose, double Kimw,
    double Aset, double Ka, double Ta, double Trate, double Db, double Tsa, double Tsb, double Rup, double Rdown) : IGovernor
{
    /// <summary>Initialisation starts from this fuel, which is in the middle of the valve's travel.</summary>
    private const double FuelGuessPu = 0.5;

    /// <summary>The model's diagram limits the load controller's output to this multiple of the droop R.</summary>
    private const double LoadControlDroops = 1.1;

    /// <summary>The acceleration limiter lets the fuel rise by Ka·(Aset − ω′) a second above what it was this long ago.</summary>
    private const double SampleSeconds = 0.01;

    public Signal MechanicalPower(Diagram d, Measurements u, Signal reference)
    {
        Diagram.Require(Teng == 0, "a transport delay Teng is not supported. Give 0, and add the time to Tb.");
        Diagram.Require(Db == 0,
            "a dead band is not supported, because small swings would not see the governor. Give a Db of 0.");
        Diagram.Require(Flag is 0 or 1, Invariant($"Flag is {Flag}. Give 1 if the fuel flow follows the speed, or 0 if not."));
        Diagram.Require(Tact > 0 && Kturb > 0 && Kpgov > 0, "one of Tact, Kturb and Kpgov is not positive. Give each.");
        var rating = Trate > 0 ? Trate / u.BaseMva : 1;
        Signal request = d.Feedback(FuelGuessPu), valve = d.State(FuelGuessPu),
            power = d.Lag(u.ElectricalPower / rating, Tpelec);
        var fuel = Flag == 1 ? valve * (1 + u.Speed) : valve;
        var drooped = Rselect switch
        {
            1 => power,
            0 => 0,
            -1 => valve,
            -2 => request,
            _ => throw new ModelDataException(Invariant($"Rselect is {Rselect}. Give 1, 0, -1 or -2.")),
        };
        var error = d.Limit(reference + LoadControl(d, power) - u.Speed - R * drooped, Minerr, Maxerr);
        if (Kdgov != 0 && Tdgov == 0) d.Caveats.Add("GGOV1 has Tdgov = 0, which turns its derivative off");
        // With no integral gain, the integrator keeps the fuel that it starts with.
        var integral = Kigov == 0 ? d.SetpointThatZeroes(error, FuelGuessPu) : Tracking(d, request, Kigov / Kpgov);
        var governor = Kpgov * error + d.Rate(error, Tdgov == 0 ? 0 : Kdgov, Tdgov) + integral;
        var limited = d.Limit(d.Limit(governor, -Diagram.Unbounded, LoadLimit(d, u, fuel, request)), Vmin, Vmax);
        d.Close(request, Ka == 0 ? limited : d.Limit(limited, -Diagram.Unbounded, AccelerationLimit(d, u, request)));
        d.Integrate(valve, d.Limit((request - valve) / Tact, Rclose, Ropen));
        return rating * (d.LeadLag(Kturb * (fuel - Wfnl), Tc, Tb) - Math.Max(Dm, 0) * u.Speed);
    }

    /// <summary>
    /// A PI's integral, as a lag of the request in force: exact while that PI is in charge, and no windup while not.
    /// </summary>
    private static Signal Tracking(Diagram d, Signal request, double kiOverKp) => d.Lag(request, 1 / kiOverKp, FuelGuessPu);

    /// <summary>A slow integrator that brings the power back to what it was in equilibrium.</summary>
    private Signal LoadControl(Diagram d, Signal power)
    {
        if (Kimw == 0 || R == 0) return 0;
        var bias = d.State(0);
        d.Integrate(bias, Kimw * (d.SetpointThatZeroes(bias, guess: 1) - power), -LoadControlDroops * R, LoadControlDroops * R);
        return bias;
    }

    private Signal LoadLimit(Diagram d, Measurements u, Signal fuel, Signal request)
    {
        if (Kpload == 0 && Kiload == 0) return 1;
        Diagram.Require(Kpload > 0 && Kiload > 0,
            "a load limiter with only one of Kpload and Kiload is not supported. Give both.");
        var heat = d.Lag(d.LeadLag(Dm < 0 ? fuel * Signal.Pow(1 + u.Speed, Dm) : fuel, Tsa, Tsb), Tfload);
        return Signal.Min(Kpload * (Ldref / Kturb + Wfnl - heat) + Tracking(d, request, Kiload / Kpload), 1);
    }

    private Signal AccelerationLimit(Diagram d, Measurements u, Signal request) =>
        d.Lag(request, SampleSeconds, FuelGuessPu) + Ka * SampleSeconds * (Aset - d.Rate(u.Speed, 1, Ta));
}
