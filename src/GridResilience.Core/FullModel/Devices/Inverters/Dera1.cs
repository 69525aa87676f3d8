namespace GridResilience.FullModel.Devices;

/// <summary>
/// WECC's DER_A, the inverters of a distribution feeder as one. GenFlag = 0 lets it charge. A part of it trips at low or high
/// voltage, and all of it at a frequency outside Fl to Fh, in Hz.
/// </summary>
internal sealed record Dera1(
    long PfFlag, long FreqFlag, long PqFlag, long GenFlag, long VtripFlag, long FtripFlag,
    double Trv, double Trf, double Dbd1, double Dbd2, double Kqv, double Vref0, double Tp, double Tiq, double Ddn, double Dup,
    double Fdbd1, double Fdbd2, double Femax, double Femin, double Pmax, double Pmin, double DPmax, double DPmin, double Tpord,
    double Kpg, double Kig, double Imax, double Vl0, double Vl1, double Vh0, double Vh1,
    double Tvl0, double Tvl1, double Tvh0, double Tvh1, double Vrfrac, double Fl, double Fh, double Tfl, double Tfh,
    double Tg, double Rrpwr, double Tv, double Vpr, double Iqh1, double Iql1) : IControlledSource
{
    /// <summary>A trip's timer starts over this range of voltage or of frequency, so that the equations have no jump.</summary>
    private const double VoltageWidthPu = 0.005, FrequencyWidthHz = 0.01;

    public Phasor Current(Diagram d, Site site, Signal referenceStep)
    {
        Diagram.Require(Imax > 0, "Imax is not positive. Give the current limit in per unit, such as 1.2.");
        Signal voltage = d.Lag(d.Terminal.Magnitude(), Trv), order = d.Feedback();
        Signal deviation = d.Lag(d.FrequencyDeviation(d.Terminal, site.FrequencyHz), Trf, guess: 0), power = d.Lag(order, Tp);
        d.Close(order, d.RampingLag(PowerReference(d, power, deviation), Tpord, (DPmin, DPmax), (Pmin, Pmax), 1));
        var asked = (Converter.IsSet(PfFlag, nameof(PfFlag)) ? Converter.AtPowerFactor(d, power) : d.Setpoint(0)) + referenceStep;
        var reactiveAsked = d.Lag(Converter.CurrentFor(asked, voltage), Tiq, guess: 0)
            + Converter.VoltageSupport(d, voltage, Vref0, Kqv, (Dbd1, Dbd2), (Iql1, Iqh1));
        Signal Active(Signal most) =>
            d.Limit(Converter.CurrentFor(order, voltage), Converter.IsSet(GenFlag, nameof(GenFlag)) ? 0 : -most, most);
        Signal Reactive(Signal most) => d.Limit(reactiveAsked, -most, most);
        var hasActivePriority = Converter.IsSet(PqFlag, nameof(PqFlag));
        var first = hasActivePriority ? Active(Imax) : Reactive(Imax);
        var (activeCommand, reactiveCommand) = hasActivePriority ? (first, Reactive(Converter.Remaining(Imax, first)))
            : (Active(Converter.Remaining(Imax, first)), first);

        var connected = VoltageTrip(d, voltage) * FrequencyTrip(d, site.FrequencyHz * (1 + deviation), voltage);
        var (active, lag) = (d.State(), NonlinearBlocks.AtLeastInstant(Tg));
        d.Integrate(active, Converter.Recovery(d, active, (connected * activeCommand - active) / lag, Rrpwr, Rrpwr));
        return Converter.Current(d, active, d.Lag(connected * reactiveCommand, lag, guess: 0));
    }

    private Signal PowerReference(Diagram d, Signal power, Signal deviation)
    {
        if (!Converter.IsSet(FreqFlag, nameof(FreqFlag))) return d.Setpoint();
        var (error, (low, high)) = (d.Setpoint() - power, d.InOrder(Pmin, Pmax));
        var drooped = d.Between(error + Converter.Droop(d, deviation, Ddn, Dup, (Fdbd1, Fdbd2)), Femin, Femax);
        return d.Regulator(drooped, error, Kpg, Kig, low, high, 1);
    }

    private Signal VoltageTrip(Diagram d, Signal voltage) => Converter.IsSet(VtripFlag, nameof(VtripFlag))
        ? d.Lag(Connected(d, voltage, Vl0, Vl1, Tvl0, Tvl1) * Connected(d, -voltage, -Vh0, -Vh1, Tvh0, Tvh1), Tv)
        : 1;

    /// <summary>
    /// The part that runs goes from none at one voltage to all at another. After too long under the second, only Vrfrac of what
    /// stopped comes back; after too long under the first, nothing does.
    /// </summary>
    private Signal Connected(Diagram d, Signal voltage, double none, double all, double noneSeconds, double allSeconds)
    {
        Diagram.Require(none <= all, "its trip voltages are not in the order Vl0, Vl1, Vh1, Vh0. Check them.");
        Signal part = NonlinearBlocks.Ramp(voltage, none, all), least = d.State(),
            hasTripped = d.Expired(Signal.Switch(all - voltage, VoltageWidthPu), allSeconds);
        d.Integrate(least, Signal.Choose(hasTripped, Signal.Min(part - least, 0), part - least) / NonlinearBlocks.InstantSeconds);
        return (1 - d.Expired(Signal.Switch(none - voltage, VoltageWidthPu), noneSeconds))
            * (part - hasTripped * (1 - Vrfrac) * Signal.Max(part - least, 0));
    }

    /// <summary>The frequency is not trusted under the voltage Vpr.</summary>
    private Signal FrequencyTrip(Diagram d, Signal hz, Signal voltage)
    {
        if (!Converter.IsSet(FtripFlag, nameof(FtripFlag))) return 1;
        Diagram.Require(Fh > 2 && Fh > Fl, Invariant($"Fl is {Fl} and Fh is {Fh}. Give the trip frequencies in Hz."));
        var isTrusted = Signal.Switch(voltage - Vpr, VoltageWidthPu);
        return (1 - d.Expired(isTrusted * Signal.Switch(Fl - hz, FrequencyWidthHz), Tfl))
            * (1 - d.Expired(isTrusted * Signal.Switch(hz - Fh, FrequencyWidthHz), Tfh));
    }
}
