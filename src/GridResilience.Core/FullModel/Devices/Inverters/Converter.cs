namespace GridResilience.FullModel.Devices;

/// <summary>What the inverters that follow the grid's voltage share.</summary>
internal static class Converter
{
    /// <summary>An initial current within this of 0 counts as positive, so that rounding does not choose its limit.</summary>
    private const double RoundingPu = 1e-9;

    /// <summary>The square of the initial power is a divisor, and is at least this, since the power may be 0.</summary>
    private const double LeastSquaredPowerPu = 1e-8;

    /// <summary>
    /// Under this voltage the current falls with it. A fixed current has no angle to follow beside a fault, and the network no
    /// solution.
    /// </summary>
    public const double LeastFollowedVoltagePu = 0.1;

    /// <summary>A power is divided by no less than this to give a current.</summary>
    private const double LeastDividingVoltagePu = 0.01;

    /// <summary>
    /// Under this current the circle of the current limit is a straight line, which spares it an infinite slope.
    /// </summary>
    private const double LeastRemainingPu = 0.05;

    /// <summary>(Ip − jIq)·V/|V|.</summary>
    public static Phasor Current(Diagram d, Signal active, Signal reactive) =>
        1 / Signal.Max(d.Terminal.Magnitude(), LeastFollowedVoltagePu) * (new Phasor(active, -reactive) * d.Terminal);

    public static Signal CurrentFor(Signal power, Signal voltage) => power / Signal.Max(voltage, LeastDividingVoltagePu);

    /// <summary>√(Imax² − I²): what one current leaves for the other.</summary>
    public static Signal Remaining(double most, Signal used)
    {
        var square = Signal.Max(most * most - used * used, 0);
        return square / Signal.Sqrt(Signal.Max(square, LeastRemainingPu * LeastRemainingPu));
    }

    /// <summary>
    /// Limits how fast a current recovers: upward if it rests above 0, and otherwise downward. A limit of 0 is none.
    /// </summary>
    public static Signal Recovery(Diagram d, Signal current, Signal rate, double down, double up)
    {
        if (down == 0 && up == 0) return rate;
        var isNegative = Signal.Above(-RoundingPu, d.InitialValue(current, guess: 0));
        static Signal Bound(double size, Signal isLifted) =>
            size == 0 ? Diagram.Unbounded : Math.Abs(size) + Diagram.Unbounded * isLifted;
        return d.Limit(rate, -Bound(down, 1 - isNegative), Bound(up, isNegative));
    }

    /// <summary>
    /// The reactive power that keeps the power factor of the start. With no active power it keeps its own value.
    /// </summary>
    public static Signal AtPowerFactor(Diagram d, Signal activePower)
    {
        Signal active = d.InitialValue(activePower), reactive = d.Setpoint(0);
        return reactive * (1 + (activePower - active) * active / Signal.Max(active * active, LeastSquaredPowerPu));
    }

    /// <summary>
    /// The current that supports the voltage outside a dead band. A reference of 0 stands for the voltage at the start.
    /// </summary>
    public static Signal VoltageSupport(Diagram d, Signal voltage, double reference, double gain,
        (double Below, double Above) band,
        (double Low, double High) limits)
    {
        if (gain == 0) return 0;
        var error = (reference == 0 ? d.Derive("Vref0", d.InitialValue(voltage)) : reference) - voltage;
        var (low, high) = d.InOrder(limits.Low, limits.High);
        // A start may well rest on this limit, so it is a gate, which is not widened.
        return Signal.Max(Signal.Min(gain * d.DeadBand(error, band.Below, band.Above), high), low);
    }

    /// <summary>
    /// The power that frequency droop asks for: Ddn for a frequency above its dead band, and Dup for one below.
    /// </summary>
    public static Signal Droop(Diagram d, Signal deviation, double ddn, double dup, (double Below, double Above) band)
    {
        if (ddn == 0 && dup == 0) return 0;
        var shortfall = d.DeadBand(-deviation, band.Below, band.Above);
        return Math.Abs(dup) * NonlinearBlocks.PositivePart(shortfall) - Math.Abs(ddn) * NonlinearBlocks.PositivePart(-shortfall);
    }

    public static bool IsSet(long flag, string name)
    {
        Diagram.Require(flag is 0 or 1, Invariant($"{name} is {flag}. Give 0 or 1."));
        return flag == 1;
    }
}
