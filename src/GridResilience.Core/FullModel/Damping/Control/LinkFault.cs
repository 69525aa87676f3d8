using System.Numerics;

namespace GridResilience.FullModel;

/// <summary>What can go wrong between a PMU and an actuator.</summary>
internal enum LinkFaultKind
{
    /// <summary>Each angle has a random error. The size is its standard deviation, in degrees.</summary>
    Noise,

    /// <summary>Each frame arrives later, with its true time stamp. The size is in seconds.</summary>
    Delay,

    /// <summary>Frames are lost at random. The size is their share, so 1 stops the PMU.</summary>
    Loss,

    /// <summary>One phasor is repeated.</summary>
    Freeze,

    /// <summary>The angle turns the wrong way.</summary>
    Invert,

    /// <summary>A wave is sent in place of the true angle. The size is the amplitude of its frequency, in Hz.</summary>
    Forge,
}

/// <summary>A fault or an attack on what a PMU sends, in a simulation.</summary>
/// <param name="Sensor">The PMU's bus.</param>
/// <param name="Kind">What happens.</param>
/// <param name="Size">In the unit that the kind names.</param>
internal sealed record LinkFault(long Sensor, LinkFaultKind Kind, double Size = 0)
{
    /// <summary>How often a forged wave swings.</summary>
    public double Hz { get; init; }

    /// <summary>When it starts.</summary>
    public double FromSeconds { get; init; }

    /// <summary>When it ends.</summary>
    public double UntilSeconds { get; init; } = double.PositiveInfinity;

    /// <summary>The one actuator whose link it is on; null for all that read the PMU.</summary>
    internal long? Actuator { get; init; }

    /// <summary>A forged wave's frequency is Size·sin(2π·Hz·t + this).</summary>
    internal double PhaseRadians { get; init; }

    /// <exception cref="InputException">A value is out of its range.</exception>
    internal void Validate()
    {
        var (most, what) = Kind switch
        {
            LinkFaultKind.Noise => (180, "a noise in degrees"),
            LinkFaultKind.Delay => (10, "a delay in seconds"),
            LinkFaultKind.Loss => (1, "a share of the frames"),
            _ => (20, "a wave's amplitude in Hz"),
        };
        if (!Enum.IsDefined(Kind)) throw new InputException("`Link` has a fault of no known kind. Give one that is.");
        OptionNames.Require("`Link`", Size, 0, most, what);
        if (Kind == LinkFaultKind.Forge) OptionNames.Require("`Link`", Hz, 0.01, 10, "a wave's frequency in Hz");
        if (!(FromSeconds >= 0 && UntilSeconds > FromSeconds))
            throw new InputException(Invariant(
                $"`Link` has a fault from {FromSeconds} to {UntilSeconds} s. Give a start of 0 or more, and a later end."));
    }
}

/// <summary>
/// One PMU's frames on their way, with the faults that they meet. The same seed gives the same noise and losses.
/// </summary>
internal sealed class PmuLink(LinkFault[] faults, int seed)
{
    private readonly Random _random = new(seed);
    private readonly Complex?[] _first = new Complex?[faults.Length];

    /// <summary>What arrives of a frame, and how late. A lost frame has no phasor.</summary>
    public (Complex? Phasor, double DelaySeconds) Pass(double seconds, Complex phasor)
    {
        var (delay, isLost) = (0.0, false);
        foreach (var (k, fault) in faults.Index())
        {
            if (seconds < fault.FromSeconds || seconds >= fault.UntilSeconds) continue;
            var first = _first[k] ??= phasor;
            double Wave(double time) => -fault.Size / fault.Hz * Math.Cos(Math.Tau * fault.Hz * time + fault.PhaseRadians);
            delay += fault.Kind == LinkFaultKind.Delay ? fault.Size : 0;
            isLost |= fault.Kind == LinkFaultKind.Loss && _random.NextDouble() < fault.Size;
            phasor = fault.Kind switch
            {
                LinkFaultKind.Noise => phasor * Complex.FromPolarCoordinates(1, double.DegreesToRadians(fault.Size) * Gaussian()),
                LinkFaultKind.Freeze => first,
                LinkFaultKind.Invert => Complex.FromPolarCoordinates(phasor.Magnitude, 2 * first.Phase - phasor.Phase),
                LinkFaultKind.Forge => first * Complex.FromPolarCoordinates(1, Wave(seconds) - Wave(fault.FromSeconds)),
                _ => phasor,
            };
        }
        return (isLost ? null : phasor, delay);
    }

    /// <summary>The Box–Muller transform.</summary>
    private double Gaussian() => Math.Sqrt(-2 * Math.Log(1 - _random.NextDouble())) * Math.Cos(Math.Tau * _random.NextDouble());
}
