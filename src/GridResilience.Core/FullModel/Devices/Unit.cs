using System.Numerics;
using GridResilience.Grids;

namespace GridResilience.FullModel.Devices;

/// <summary>A model with the record that it came from.</summary>
internal sealed record Part(IModel Model, DynamicRecord Record);

/// <summary>
/// What a unit's tape lets one read. The reference step is an input, to be set. The angle is that of a unit that forms the grid,
/// and the last three are a machine's.
/// </summary>
internal enum UnitProbe
{
    ElectricalPower,
    ReactivePower,
    ReferenceStep,
    Angle,
    Speed,
    FieldVoltage,
    MechanicalPower,
}

/// <summary>
/// A row of the generator table as one device: a machine or an inverter with its controllers, an SVC, or a negative load.
/// </summary>
/// <param name="Site">The unit's place in the grid.</param>
/// <param name="Id">Its id at its bus.</param>
/// <param name="Parts">Its models; none if it is netted.</param>
/// <param name="Tape">
/// The unit's equations, with the probes of <see cref="UnitProbe"/> and then those of the derived values.
/// </param>
/// <param name="QAxisImpedancePu">
/// The impedance behind which the q axis lies in equilibrium. It is null if the unit is no machine.
/// </param>
internal sealed record Unit(Site Site, string Id, Part[] Parts, Tape Tape, Complex? QAxisImpedancePu)
{
    public string[] Caveats { get; init; } = [];

    /// <summary>The values that the records leave for initialisation to derive, each with its model and its name.</summary>
    public (string Model, string Name)[] Derived { get; init; } = [];

    public Generator Generator => Site.Generator;

    public bool IsMachine => QAxisImpedancePu is not null;

    /// <summary>Whether it has a voltage and an angle of its own: a machine, or a grid-forming inverter.</summary>
    public bool FormsGrid { get; } = Array.Exists(Parts, part => part.Model is IMachine or IGridForming);

    public bool IsInverter => Array.Exists(Parts, part => part.Model is IConverter or IGridForming or Dera1);

    public bool IsInfiniteBus => Array.Exists(Parts, part => part.Model is Gencls { H: 0 });

    /// <summary>Whether the reference step acts on anything.</summary>
    public bool HasReference => IsInfiniteBus
        || Array.Exists(Parts, part => part.Model is IExciter or IElectricalControl or IControlledSource or IGridForming);

    public string Name => NameOf(Generator.Bus, Id);

    public Term this[UnitProbe probe] => Tape.Probes[(int)probe];

    public static string NameOf(long bus, string id) => Invariant($"unit {id} at bus {bus}");

    /// <summary>A copy of the values with its angles turned to about where a voltage |V|·e^{jθ} and a current put them.</summary>
    public double[] WithInitialAngles(double[] start, double magnitude, double angle, Complex current)
    {
        double[] values = [.. start];
        for (var k = 0; k < Tape.States.Length; k++)
        {
            if (Tape.States[k].IsAngle) values[Tape.FirstState + k] = angle;
        }
        if (QAxisImpedancePu is not { } impedance) return values;
        var (stepUp, voltage) = (Generator.StepUp?.ImpedancePu ?? 0, Complex.FromPolarCoordinates(magnitude, angle));
        values[this[UnitProbe.Angle].Slot] = angle + (1 + (impedance + stepUp) * current / voltage).Phase;
        return values;
    }

    /// <summary>Gives the same unit with the values that initialisation has derived written into its records.</summary>
    public Unit WithDerivedValues(double[] equilibrium)
    {
        var found = Derived.Zip(Tape.Probes[^Derived.Length..], (each, probe) =>
            (each.Model, each.Name, Value: probe.In(equilibrium)));
        Part Filled(Part part) => found.Where(each => each.Model == part.Record.Model)
            .Aggregate(part.Record, (record, each) => ModelCatalogue.With(record, each.Name, each.Value)) is var record
            && record != part.Record ? new Part(ModelCatalogue.Create(record), record) : part;
        var completed = UnitDiagram.Draw(Site, Id, Array.ConvertAll(Parts, Filled));
        return completed with { Caveats = [.. Caveats.Union(completed.Caveats)] };
    }
}
