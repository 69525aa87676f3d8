namespace GridResilience.FullModel.Devices;

/// <summary>
/// WECC's grid-forming inverter with droop: a voltage behind the source impedance, whose angle and size droop with P and Q. With
/// VFlag = 1 a PI holds the terminal's voltage in place of the internal one. QvFlag only says which reference a plant would move.
/// </summary>
internal sealed record Regfma1(
    long VFlag, long QvFlag, double Tpf, double Tqf, double Tvf, double Imax, double Emax, double Emin, double Pmax, double Pmin,
    double Qmax, double Qmin, double Mp, double Mq, double Kppmax, double Kipmax, double Kpqmax, double Kiqmax,
    double Kpv, double Kiv) : IGridForming
{
    /// <summary>A larger coupling reactance is a placeholder in the RAW file, and is refused.</summary>
    private const double MostReactancePu = 10;

    /// <summary>A start at or beyond a power limit moves that limit to this far past it.</summary>
    private const double ClearancePu = 1e-4;

    /// <summary>The current limit divides by the current, but by no less than this, since the current may be 0.</summary>
    private const double LeastCurrentPu = 1e-6;

    public (Phasor Current, Signal Angle) Draw(Diagram d, Site site, Signal referenceStep)
    {
        Diagram.Require(site.SourceImpedancePu.Imaginary is > 0 and < MostReactancePu,
            "it needs its coupling reactance as ZX in the RAW file. Give one, such as 0.15.");
        Diagram.Require(Imax > 0 && Mp > 0, "Imax or the droop Mp is not positive. Give both, such as 1.5 and 0.01.");
        Signal angle = d.AngleState(), size = d.Feedback();
        var unlimited = (size * Phasor.Turn(angle) - d.Terminal) * (1 / site.SourceImpedancePu);
        var magnitude = Signal.Max(unlimited.Magnitude(), LeastCurrentPu);
        var current = d.Limit(magnitude, 0, Imax) / magnitude * unlimited;
        var power = d.Terminal * current.Conjugate;
        Signal active = d.Lag(power.Real, Tpf), reactive = d.Lag(power.Imaginary, Tqf, guess: 0);
        d.Integrate(angle, 2 * Math.PI * site.FrequencyHz
            * (Mp * (d.Setpoint() - active) + Overload(d, active, Pmin, Pmax, Kppmax, Kipmax)));
        var wanted = d.Setpoint() + referenceStep - Mq * reactive + Overload(d, reactive, Qmin, Qmax, Kpqmax, Kiqmax);
        var error = wanted - d.Lag(d.Terminal.Magnitude(), Tvf);
        d.Close(size, Converter.IsSet(VFlag, nameof(VFlag)) ? d.Regulator(error, error, Kpv, Kiv, Emin, Emax, 1)
            : d.Limit(wanted, Emin, Emax));
        return (current, angle);
    }

    /// <summary>Two PIs that rest at 0, and push a power back once it passes a limit.</summary>
    private static Signal Overload(Diagram d, Signal power, double least, double most, double kp, double ki)
    {
        Diagram.RequireOrder(least, most);
        var start = d.InitialValue(power, guess: 0);
        Signal Beyond(Signal excess)
        {
            if (ki == 0) return Signal.Max(kp * excess, 0);
            var integral = d.State(0);
            d.Integrate(integral, Signal.Max(-integral / NonlinearBlocks.InstantSeconds, ki * excess));
            d.InitialiseByZeroing(integral, integral);
            return Signal.Max(0, kp * excess + integral);
        }
        // These two limits never act. They have a start on or beyond a bound reported as any other is.
        var floor = Signal.Min(least, d.Limit(start, least, Diagram.Unbounded) - ClearancePu);
        var ceiling = Signal.Max(most, d.Limit(start, -Diagram.Unbounded, most) + ClearancePu);
        return Beyond(floor - power) - Beyond(power - ceiling);
    }
}
