using System.Numerics;

namespace GridResilience.Tests.Support;

/// <summary>
/// Frequencies of a grid whose modes are known exactly. Each mode is a complex first-order filter of white noise, which swings
/// by 2 mHz. The channels mix the modes, and add a common drift of 10 mHz and their own noise.
/// </summary>
internal sealed class SimulatedSwings
{
    private const double ModeHz = 0.002, DriftHz = 0.01, DriftSeconds = 60;
    private readonly Random _random;
    private readonly Complex[] _states;
    private readonly double[] _forcedShape;
    private double _drift;
    private long _count;

    public SimulatedSwings(int seed, (double Hz, double Damping)[] modes, int channels = 4, double rate = 30)
    {
        (_random, Modes, Rate) = (new Random(seed), modes, rate);
        double Weight() => 0.3 + 0.7 * _random.NextDouble();
        Shapes = [.. modes.Select(_ => Enumerable.Range(0, channels).Select(_ => Weight() * (2 * _random.Next(2) - 1))
            .ToArray())];
        _forcedShape = [.. Enumerable.Range(0, channels).Select(_ => Weight())];
        (_states, _drift) = ([.. modes.Select(_ => new Complex(Normal(), Normal()))], Normal());
    }

    public static (double Hz, double Damping)[] ThreeModes => [(0.30, 0.05), (0.65, 0.08), (1.10, 0.04)];

    /// <summary>They may change between samples.</summary>
    public (double Hz, double Damping)[] Modes { get; set; }

    /// <summary>Each mode's weight in each channel.</summary>
    public double[][] Shapes { get; }

    public double Rate { get; }

    public double NoiseHz { get; init; } = 0.0003;

    public double MissingShare { get; init; }

    /// <summary>A forced oscillation in Hz, given the time.</summary>
    public Func<double, double>? Forcing { get; set; }

    /// <summary>The time of the next sample.</summary>
    public double Seconds => _count / Rate;

    /// <summary>Sets every mode swinging, at so many times its usual size.</summary>
    public void Kick(double size)
    {
        foreach (ref var state in _states.AsSpan()) state += new Complex(0, size * Math.Sqrt(2));
    }

    public double[] Next()
    {
        var keeps = Math.Exp(-1 / (DriftSeconds * Rate));
        _drift = keeps * _drift + Math.Sqrt(1 - keeps * keeps) * Normal();
        for (var m = 0; m < _states.Length; m++)
        {
            var (hz, damping) = Modes[m];
            var pole = Complex.Exp(2 * Math.PI * hz / Rate * new Complex(-damping / Math.Sqrt(1 - damping * damping), 1));
            // The noise is a force: it changes the rate of the swing, not the swing itself.
            _states[m] = pole * _states[m]
                + new Complex(0, Math.Sqrt(2 * Math.Abs(1 - pole.Magnitude * pole.Magnitude)) * Normal());
        }
        var (values, forcing) = (new double[_forcedShape.Length], Forcing?.Invoke(Seconds) ?? 0);
        for (var c = 0; c < values.Length; c++)
        {
            values[c] = 60 + DriftHz * _drift + NoiseHz * Normal() + forcing * _forcedShape[c];
            for (var m = 0; m < _states.Length; m++) values[c] += ModeHz * Shapes[m][c] * _states[m].Real;
            if (MissingShare > 0 && _random.NextDouble() < MissingShare) values[c] = double.NaN;
        }
        _count++;
        return values;
    }

    public double[][] Take(double seconds) => [.. Enumerable.Range(0, (int)Math.Round(seconds * Rate)).Select(_ => Next())];

    private double Normal() => MathNet.Numerics.Distributions.Normal.Sample(_random, 0, 1);
}
