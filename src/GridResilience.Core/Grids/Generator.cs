using System.Numerics;

namespace GridResilience.Grids;

/// <summary>A row of the generator table.</summary>
/// <param name="Bus">The number of its bus.</param>
public sealed record Generator(long Bus)
{
    /// <summary>Pg.</summary>
    public double PowerMw { get; init; }

    /// <summary>Qg, which counts only on a PQ bus.</summary>
    public double PowerMvar { get; init; }

    /// <summary>Vg, held at a PV or reference bus.</summary>
    public double VoltagePu { get; init; } = 1;

    /// <summary>mBase, the base of the machine's own data.</summary>
    public double BaseMva { get; init; } = 100;

    /// <summary>Whether the status is positive.</summary>
    public bool InService { get; init; } = true;

    /// <summary>The unit's id at its bus, trimmed and in upper case. Null where the format has none.</summary>
    internal string? Id { get; init; }

    /// <summary>Pmax as the file has it, which may be infinite; NaN where it has none.</summary>
    internal double MaxPowerMw { get; init; } = double.NaN;

    /// <summary>Qmax, which may be infinite.</summary>
    internal double MaxMvar { get; init; } = double.PositiveInfinity;

    /// <summary>Qmin. Where it equals Qmax, the unit gives that and regulates nothing.</summary>
    internal double MinMvar { get; init; } = double.NegativeInfinity;

    /// <summary>The remote bus that it holds at Vg; null for its own.</summary>
    internal long? RegulatedBus { get; init; }

    /// <summary>Its bus's weight in the reactive power of all the buses that regulate the same one: PSS/E's RMPCT.</summary>
    internal double ReactiveShare { get; init; } = 100;

    /// <summary>A step-up transformer between the machine and its bus, which the power flow does not see.</summary>
    internal StepUp? StepUp { get; init; }

    /// <summary>ZR + jZX on the machine's own base; 0 where the format has none.</summary>
    internal Complex SourceImpedancePu { get; init; }
}

/// <summary>A transformer inside a generator record. The machine's terminal is at V/Ratio + Z·I.</summary>
/// <param name="ImpedancePu">RT + jXT on the machine's base.</param>
/// <param name="Ratio">GTAP, the off-nominal ratio on the side of the bus.</param>
internal sealed record StepUp(Complex ImpedancePu, double Ratio);
