namespace GridResilience.FullModel.Devices;

/// <summary>
/// The values that WECC's electrical controls REEC_A, REEC_B and REEC_C share, and the diagram that they share.
/// </summary>
internal abstract record ElectricalControl(
    long RemoteBus, long PfFlag, long VFlag, long QFlag, long PqFlag,
    double Vdip, double Vup, double Trv, double Dbd1, double Dbd2, double Kqv, double Iqh1, double Iql1, double Vref0, double Tp,
    double Qmax, double Qmin, double Vmax, double Vmin, double Kqp, double Kqi, double Kvp, double Kvi, double Tiq,
    double DPmax, double DPmin, double Pmax, double Pmin, double Imax, double Tpord) : IElectricalControl
{
    /// <summary>A dip begins over this range of voltage, so that the equations have no jump.</summary>
    private const double DipWidthPu = 0.005;

    /// <summary>What is added to Qext where that is a voltage.</summary>
    protected virtual double VoltageBiasPu => 0;

    public virtual CurrentCommands Commands(Diagram d, InverterSignals u, PowerReferences references, Signal speed)
    {
        Diagram.Require(Imax > 0, "Imax is not positive. Give the current limit in per unit, such as 1.1.");
        var voltage = d.Lag(u.Voltage, Trv);
        var isInDip = (Vdip <= 0 ? 0 : Signal.Switch(Vdip - voltage, DipWidthPu))
            + (Vup <= Math.Max(Vdip, 0) ? 0 : Signal.Switch(voltage - Vup, DipWidthPu));
        var order = d.RampingLag(references.Active, Tpord, (DPmin, DPmax), (Pmin, Pmax), 1 - isInDip);
        var support = Injected(d, Converter.VoltageSupport(d, voltage, Vref0, Kqv, (Dbd1, Dbd2), (Iql1, Iqh1)), isInDip);
        var (activeMost, reactiveMost) = (Under(ActiveCeiling(voltage), Imax), Under(ReactiveCeiling(voltage), Imax));
        Signal Active(Signal most)
        {
            var (low, high) = ActiveRange(d, u, most, isInDip);
            return d.Limit(Converter.CurrentFor(order, voltage), low, high);
        }
        Signal Reactive(Signal most) =>
            d.Limit(support + ReactiveCurrent(d, u, references, voltage, most, 1 - isInDip), -most, most);

        var hasActivePriority = Converter.IsSet(PqFlag, nameof(PqFlag));
        var first = hasActivePriority ? Active(activeMost) : Reactive(reactiveMost);
        return hasActivePriority
            ? new(first, Reactive(Signal.Min(reactiveMost, Converter.Remaining(Imax, first))), order, isInDip)
            : new(Active(Signal.Min(activeMost, Converter.Remaining(Imax, first))), first, order, isInDip);
    }

    /// <summary>The part of the current for voltage support that is let through.</summary>
    protected virtual Signal Injected(Diagram d, Signal support, Signal isInDip) => support;

    /// <summary>A limit that depends on the voltage; null for none.</summary>
    protected virtual Signal? ActiveCeiling(Signal voltage) => null;

    protected virtual Signal? ReactiveCeiling(Signal voltage) => null;

    /// <summary>Ipmin and Ipmax, given the current that is available.</summary>
    protected virtual (Signal Low, Signal High) ActiveRange(Diagram d, InverterSignals u, Signal most, Signal isInDip) =>
        (0, most);

    private static Signal Under(Signal? ceiling, double most) => ceiling is { } curve ? Signal.Min(curve, most) : most;

    /// <summary>
    /// With QFlag = 0 the current follows Q. Otherwise a PI holds a voltage, which with VFlag = 1 another PI sets.
    /// </summary>
    private Signal ReactiveCurrent(Diagram d, InverterSignals u, PowerReferences given, Signal voltage, Signal most, Signal runs)
    {
        var asked = Converter.IsSet(PfFlag, nameof(PfFlag))
            ? Converter.AtPowerFactor(d, d.Lag(u.Power.Real, Tp)) + given.Step
            : given.Reactive;
        var regulatesPower = Converter.IsSet(VFlag, nameof(VFlag));
        if (!Converter.IsSet(QFlag, nameof(QFlag))) return d.FreezingLag(Converter.CurrentFor(asked, voltage), Tiq, runs);
        var (low, high) = d.InOrder(Vmin, Vmax);
        var shortfall = regulatesPower ? d.Between(asked, Qmin, Qmax) - u.Power.Imaginary : 0;
        var wanted = regulatesPower ? d.Regulator(shortfall, shortfall, Kqp, Kqi, low, high, runs)
            : d.Limit(asked + VoltageBiasPu, low, high);
        var isLocal = RemoteBus == 0 || RemoteBus == u.Site.Generator.Bus;
        var error = wanted - (isLocal ? voltage : d.Lag(d.VoltageAt(RemoteBus).Magnitude(), Trv));
        return d.Regulator(error, error, Kvp, Kvi, -most, most, runs);
    }
}
