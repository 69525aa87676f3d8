namespace GridResilience.FullModel.Devices;

/// <summary>Loads, whose conductance and susceptance are two setpoints that initialisation finds.</summary>
internal static class Injections
{
    /// <summary>Under this voltage a power that is held becomes an impedance, so that a fault has a solution.</summary>
    public const double LeastHeldVoltagePu = 0.7;

    /// <summary>A load of constant current keeps that down to this voltage, as in PSS/E, and is then an impedance.</summary>
    private const double LeastHeldCurrentVoltagePu = 0.5;

    /// <summary>The voltage under which a load whose power goes as |V| to this exponent becomes an impedance.</summary>
    public static double BreakVoltagePu(double exponent) =>
        exponent >= 2 ? 0 : exponent >= 1 ? LeastHeldCurrentVoltagePu : LeastHeldVoltagePu;

    /// <summary>How the admittance of such a load goes: as |V| to the exponent less 2.</summary>
    public static Signal Admittance(Signal voltage, double exponent) =>
        exponent == 2 ? 1 : Signal.Pow(Signal.Max(voltage, BreakVoltagePu(exponent)), exponent - 2);

    /// <summary>The current of a load whose conductance and susceptance vary as two signals do.</summary>
    public static Phasor Load(Diagram d, Signal conductance, Signal susceptance) =>
        new Phasor(conductance * d.Setpoint(), susceptance * d.Setpoint()) * d.Terminal;

    /// <summary>A load's tape, which serves at any bus.</summary>
    public static Tape Load(ILoad model, string name, double frequencyHz)
    {
        var d = new Diagram(0) { Model = name };
        var (conductance, susceptance) = model.Factors(d, frequencyHz);
        return TapeCompiler.Compile(d, Load(d, conductance, susceptance));
    }
}
