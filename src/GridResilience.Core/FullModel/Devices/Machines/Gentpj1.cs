namespace GridResilience.FullModel.Devices;

/// <summary>
/// WECC's type J machine. Saturation, which follows the air-gap flux and Kis times the current, reduces every reactance above the
/// leakage, so it acts on the network too. A salient pole has T′qo = 0 or X′q = Xq.
/// </summary>
internal sealed record Gentpj1(
    double Tdop, double Tdopp, double Tqop, double Tqopp, double H, double D, double Xd, double Xq, double Xdp, double Xqp,
    double Xdpp, double Xqpp, double Xl, double S10, double S12, double Kis) : IMachine
{
    public double? SubtransientReactancePu => Xdpp;

    public MachineSignals Draw(Diagram d, MachineInputs u)
    {
        Diagram.Require(Xd >= Xdp && Xdp >= Xdpp && Xdpp > Xl && Xl >= 0 && Xq >= Xqpp && Xqpp > Xl && Tdop > 0,
            "its reactances do not fall from the synchronous ones to the leakage, or T'do is 0. Check the order of the values.");
        var saturation = S10 == 0 ? 0 : d.Feedback(0);
        Signal onD = 1 + saturation, onQ = 1 + Xq / Xd * saturation;
        var flux = new Phasor(d.State(Rotor.QuadratureGuessPu), d.State());
        var rotor = Rotor.Behind(d, u, flux, ((Xdpp - Xl) / onD + Xl, (Xqpp - Xl) / onQ + Xl), H, D);
        if (S10 != 0)
        {
            var airGap = d.Terminal + rotor.Current * new System.Numerics.Complex(u.Site.SourceImpedancePu.Real, Xl);
            d.Close(saturation, Saturation.Quadratic(airGap.Magnitude() + Kis * rotor.Current.Magnitude(), S10, S12));
        }
        var isSalient = Tqop == 0 || Xqp >= Xq;
        Drive(d, flux.Real, -rotor.Stator.Imaginary, 0, onQ, (Xq, isSalient ? Xq : Xqp, Xqpp), isSalient ? 0 : Tqop, Tqopp);
        return rotor.Signals(u, Drive(d, flux.Imaginary, rotor.Stator.Real, u.FieldVoltage, onD, (Xd, Xdp, Xdpp), Tdop, Tdopp),
            Xq);
    }

    /// <summary>
    /// One axis: T″·E″′ = s·(E′ − E″) − (X′ − X″)·I and T′·E′′ = Efd − Ifd, where the Ifd that is returned is
    /// s·(E′ + (E′ − E″)·(X − X′)/(X′ − X″)). An axis with one circuit has E′ = E″ or E′ = 0.
    /// </summary>
    private static Signal Drive(Diagram d, Signal subtransient, Signal current, Signal field, Signal s,
        (double Whole, double Transient, double Subtransient) x, double tp, double tpp)
    {
        if (tp > 0 && (tpp == 0 || x.Transient <= x.Subtransient))
        {
            var only = s * subtransient + (x.Whole - x.Subtransient) * current;
            d.Integrate(subtransient, (field - only) / tp);
            return only;
        }
        Diagram.Require(tp >= 0 && tpp > 0, "an axis has no positive open-circuit time constant. Give one in seconds.");
        var transient = tp == 0 ? 0 : d.State();
        d.Integrate(subtransient, (s * (transient - subtransient) - (x.Transient - x.Subtransient) * current) / tpp);
        if (tp == 0) return 0;
        var drawn = s * (transient + (x.Whole - x.Transient) / (x.Transient - x.Subtransient) * (transient - subtransient));
        d.Integrate(transient, (field - drawn) / tp);
        return drawn;
    }
}
