namespace GridResilience.FullModel.Devices;

/// <summary>Devices with no state. Each has two setpoints, which its start at rest finds.</summary>
internal static class Injections
{
    /// <summary>Under this voltage a power that is held becomes an impedance, so that a fault has a solution.</summary>
    public const double LeastHeldVoltagePu = 0.7;

    /// <summary>A load of constant current keeps that down to this voltage, as in PSS/E, and is then an impedance.</summary>
    private const double LeastHeldCurrentVoltagePu = 0.5;

    /// <summary>The voltage under which a load whose power goes as |V| to this exponent becomes an impedance.</summary>
    public static double BreakVoltagePu(int exponent) => exponent == 1 ? LeastHeldCurrentVoltagePu : LeastHeldVoltagePu;

    /// <summary>A source that holds P and Q while its current is within a limit, and then holds that current.</summary>
    public static Tape ConstantPower(long bus, string model, double currentLimitPu)
    {
        Diagram.Require(currentLimitPu > 0, "its current limit is not positive. Give one in per unit, such as 1.1.");
        var d = new Diagram(bus) { Model = model };
        var power = new Phasor(d.Setpoint(), d.Setpoint());
        var (size, voltage) = (Signal.Max(power.Magnitude(), 1e-9), Signal.Max(d.Terminal.Magnitude(), LeastHeldVoltagePu));
        var allowed = d.Limit(size / voltage, 0, currentLimitPu);
        return TapeCompiler.Compile(d, allowed / (size * voltage) * (power.Conjugate * d.Terminal));
    }

    /// <summary>
    /// A load whose P and Q each go as a power of |V|: 2 for constant impedance, 1 for constant current, 0 for constant power.
    /// </summary>
    public static Tape Load(long bus, int activeExponent, int reactiveExponent)
    {
        var d = new Diagram(bus);
        var voltage = d.Terminal.Magnitude();
        Signal Admittance(int exponent) => exponent == 2 ? d.Setpoint()
            : Signal.Pow(Signal.Max(voltage, BreakVoltagePu(exponent)), exponent - 2) * d.Setpoint();
        return TapeCompiler.Compile(d, new Phasor(Admittance(activeExponent), Admittance(reactiveExponent)) * d.Terminal);
    }
}
