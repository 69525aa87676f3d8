using System.Numerics;
using GridResilience.FullModel.Devices;
using GridResilience.Numerics;

namespace GridResilience.FullModel;

/// <summary>
/// The control law, from a bus's angle to an actuator's power: the sensor's blocks, the <see cref="Feed"/>s, the rating, and
/// the actuator's block. The frequency response, the state matrix, the simulation and the running controller all read it
/// from here.
/// </summary>
/// <param name="FilterSeconds">The time constant of the PMU's filter.</param>
/// <param name="WashoutSeconds">The time constant of the washout after it.</param>
/// <param name="LagSeconds">The actuator's lag.</param>
/// <param name="LatencySeconds">The delay on a link.</param>
/// <param name="FullScaleHz">The frequency at which an actuator's gains together may ask for its rating.</param>
internal sealed record Controller(double FilterSeconds, double WashoutSeconds, double LagSeconds, double LatencySeconds,
    double FullScaleHz)
{
    public static Controller Usual { get; } = new(0.05, 5, 0.02, 0.1, 0.05);

    /// <summary>From radians to Hz: f = θ · s/(2π(1 + s·T_filter)) · s·T_washout/(1 + s·T_washout).</summary>
    public FirstOrderBlock[] SensorBlocks() => [FrequencyBlock(), WashoutBlock()];

    /// <summary>From the angle in radians to the filtered frequency in Hz.</summary>
    public FirstOrderBlock FrequencyBlock() => new(0, 1 / (2 * Math.PI), FilterSeconds);

    /// <summary>Takes the steady part out of that frequency.</summary>
    public FirstOrderBlock WashoutBlock() => new(0, WashoutSeconds, WashoutSeconds);

    /// <summary>From the MW that are asked for to the MW that are given.</summary>
    public FirstOrderBlock ActuatorBlock() => new(1, 0, LagSeconds);

    /// <summary>The sensor's and the actuator's blocks together, in Hz/rad.</summary>
    public Complex Filters(Complex s) =>
        SensorBlocks().Aggregate(ActuatorBlock().At(s), (product, block) => product * block.At(s));

    /// <summary>The frequency that a sensor reports. Its first block is a rate, so it follows the angle round any turn.</summary>
    public Signal Frequency(Diagram d)
    {
        var blocks = SensorBlocks();
        var rate = blocks[0].RateGain * d.AngleRate(d.Terminal, blocks[0].Seconds);
        return blocks.Skip(1).Aggregate(rate, (signal, block) => block.Draw(d, signal));
    }

    /// <summary>The MW that an actuator gives for a demand.</summary>
    public Signal Power(Diagram d, Signal demandMw, Actuator actuator) =>
        ActuatorBlock().Draw(d, d.Limit(demandMw, -actuator.RatingMw, actuator.RatingMw));

    /// <summary>The current that carries an actuator's power into its bus, on a base of 1 MVA.</summary>
    public static Phasor Current(Diagram d, Signal powerMw) => powerMw
        / Signal.Max(Phasor.Dot(d.Terminal, d.Terminal), Injections.LeastHeldVoltagePu * Injections.LeastHeldVoltagePu)
            * d.Terminal;

    /// <summary>The most that the sizes of an actuator's gains may add up to, in MW/Hz.</summary>
    public double RowLimit(Actuator actuator) => actuator.RatingMw / FullScaleHz;
}

/// <summary>An entry of a gain as it acts. It asks its actuator for −K(s)·f(t − DelaySeconds).</summary>
internal readonly record struct Feed(GainEntry Entry, double DelaySeconds)
{
    /// <summary>
    /// A shorter delay counts as none. It turns a swing by under a hundredth of a degree, and its states would drown them in
    /// rounding.
    /// </summary>
    private const double LeastDelaySeconds = 1e-5;

    public long Actuator => Entry.Actuator;

    public long Sensor => Entry.Sensor;

    /// <summary>Only a link has the latency.</summary>
    public static Feed Of(GainEntry entry, double latencySeconds) =>
        new(entry, entry.IsLink && latencySeconds >= LeastDelaySeconds ? latencySeconds : 0);

    public Feed Times(double factor) => this with { Entry = Entry.Times(factor) };

    /// <summary>K(s)·e^{−sτ}, in MW/Hz.</summary>
    public Complex At(Complex s) => WithSlopeAt(s).Value;

    /// <summary>That, and its derivative by s. K(s) = high + (low − high)/(1 + sT).</summary>
    public (Complex Value, Complex Slope) WithSlopeAt(Complex s)
    {
        Complex gain = Entry.MwPerHz, slope = 0;
        if (Entry.HighMwPerHz is { } high)
        {
            var lag = ComplexMath.Reciprocal(1 + s * Entry.CornerSeconds);
            (gain, slope) = (high + (Entry.MwPerHz - high) * lag, (high - Entry.MwPerHz) * Entry.CornerSeconds * lag * lag);
        }
        if (DelaySeconds == 0) return (gain, slope);
        var delay = Complex.Exp(-s * DelaySeconds);
        return (gain * delay, (slope - DelaySeconds * gain) * delay);
    }
}

/// <summary>(Gain + s·RateGain)/(1 + s·Seconds). Its state x lags its input u, and its output is a sum of the two.</summary>
internal readonly record struct FirstOrderBlock(double Gain, double RateGain, double Seconds)
{
    private double InputWeight => RateGain / Seconds;

    private double StateWeight => Gain - InputWeight;

    public Complex At(Complex s) => (Gain + RateGain * s) / (1 + Seconds * s);

    public Signal Draw(Diagram d, Signal input) => InputWeight * input + StateWeight * d.Lag(input, Seconds);

    /// <summary>
    /// Moves its state over a step in which the input goes on a straight line, and gives the output at the end.
    /// </summary>
    public double Advance(ref double state, double from, double to, double stepSeconds)
    {
        var behind = (to - from) / stepSeconds * Seconds;
        state = to - behind + (state - from + behind) * Math.Exp(-stepSeconds / Seconds);
        return InputWeight * (to - state) + Gain * state;
    }

    /// <summary>
    /// Fills in the row of its state in a system's matrix. The input and the output are weights of its columns.
    /// </summary>
    public double[] Realise(Dense system, int state, ReadOnlySpan<double> input)
    {
        Vectors.AddScaled(system.Row(state), 1 / Seconds, input);
        system[state, state] -= 1 / Seconds;
        var output = new double[input.Length];
        Vectors.AddScaled(output, InputWeight, input);
        output[state] += StateWeight;
        return output;
    }
}
