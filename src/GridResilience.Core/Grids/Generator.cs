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

    /// <summary>The power factor that gives its reactive limits; null if they do not follow its power.</summary>
    internal PowerFactor? PowerFactor { get; init; }

    /// <summary>Whether its dynamic model is known to be an inverter's, which PSS/E runs only with a WMOD above 0.</summary>
    internal bool IsInverter { get; init; }

    /// <summary>
    /// Whether its set-point gives way to that of another unit of its bus. In PSS/E a unit of fixed Q regulates nothing, while in
    /// MATPOWER, whose units have no ids, the last row counts whatever its limits.
    /// </summary>
    internal bool YieldsSetPoint => Id is not null && MinMvar >= MaxMvar;

    /// <summary>The remote bus that it holds at Vg; null for its own.</summary>
    internal long? RegulatedBus { get; init; }

    /// <summary>Its bus's weight in the reactive power of all the buses that regulate the same one: PSS/E's RMPCT.</summary>
    internal double ReactiveShare { get; init; } = 100;

    /// <summary>A step-up transformer between the machine and its bus, which the power flow does not see.</summary>
    internal StepUp? StepUp { get; init; }

    /// <summary>ZR + jZX on the machine's own base; 0 where the format has none.</summary>
    internal Complex SourceImpedancePu { get; init; }

    /// <summary>Of the running units of one bus, the one whose regulated bus, set-point and share count.</summary>
    internal static Generator Leading(IEnumerable<Generator> units) =>
        units.LastOrDefault(unit => !unit.YieldsSetPoint) ?? units.Last();

    /// <summary>The same unit at another output, with the reactive limits that its power factor gives there.</summary>
    internal Generator AtPower(double mw) => mw != PowerMw && PowerFactor?.RangeMvar(mw) is var (least, most)
        ? this with { PowerMw = mw, PowerMvar = Math.Clamp(PowerMvar, least, most), MinMvar = least, MaxMvar = most }
        : this with { PowerMw = mw };
}

/// <summary>PSS/E's WPF: |Q| = |P|·tan(acos |WPF|).</summary>
/// <param name="Value">WPF. A fixed one that is negative puts Q against P.</param>
/// <param name="IsFixed">Whether it gives Q itself, and not the limits on either side of 0.</param>
internal sealed record PowerFactor(double Value, bool IsFixed)
{
    public (double Least, double Most) RangeMvar(double mw)
    {
        var mvar = mw * Math.Sqrt(1 - Value * Value) / Value;
        return IsFixed ? (mvar, mvar) : (-Math.Abs(mvar), Math.Abs(mvar));
    }
}

/// <summary>A transformer inside a generator record. The machine's terminal is at V/Ratio + Z·I.</summary>
/// <param name="ImpedancePu">RT + jXT on the machine's base.</param>
/// <param name="Ratio">GTAP, the off-nominal ratio on the side of the bus.</param>
internal sealed record StepUp(Complex ImpedancePu, double Ratio);
