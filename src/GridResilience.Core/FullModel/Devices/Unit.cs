using System.Numerics;
using GridResilience.Grids;

namespace GridResilience.FullModel.Devices;

/// <summary>A model with the record that it came from.</summary>
internal sealed record Part(IModel Model, DynamicRecord Record);

/// <summary>What a unit's tape lets one read. The reference step is an input, to be set.</summary>
internal enum UnitProbe
{
    Angle,
    Speed,
    FieldVoltage,
    ElectricalPower,
    ReferenceStep,
}

/// <summary>A generating unit as one device: a machine with its controllers, an inverter, or a negative load.</summary>
/// <param name="Generator">Its row of the case, with a positive base.</param>
/// <param name="Id">Its id at its bus.</param>
/// <param name="Parts">Its models; none if it is netted.</param>
/// <param name="Tape">Its equations. A machine's has the probes of <see cref="UnitProbe"/>.</param>
/// <param name="RestImpedancePu">See <see cref="MachineSignals"/>; null if it is no machine.</param>
internal sealed record Unit(Generator Generator, string Id, Part[] Parts, Tape Tape, Complex? RestImpedancePu)
{
    /// <summary>The current limit of a source whose data gives none.</summary>
    private const double UsualCurrentLimitPu = 1.2;

    public string[] Caveats { get; private init; } = [];

    public bool IsMachine => RestImpedancePu is not null;

    public string Name => NameOf(Generator.Bus, Id);

    public Term this[UnitProbe probe] => Tape.Probes[(int)probe];

    public static string NameOf(long bus, string id) => Invariant($"unit {id} at bus {bus}");

    /// <exception cref="InputException">A model's values cannot be used.</exception>
    public static Unit Of(Generator generator, string id, Part[] parts, double frequencyHz)
    {
        var d = new Diagram(generator.Bus);
        Part? drawing = null;
        T? Next<T>() where T : class, IModel
        {
            if (Array.Find(parts, part => part.Model is T) is not { } found) return null;
            (drawing, d.Model) = (found, found.Record.Model);
            return (T)found.Model;
        }

        try
        {
            Signal field = d.Feedback(), power = d.Feedback(), step = d.Input();
            var inputs = new MachineInputs(field, power, generator.SourceImpedancePu, frequencyHz);
            if (Next<IMachine>()?.Draw(d, inputs) is not { } machine)
            {
                var limit = Next<IInverterControl>()?.CurrentLimitPu ?? UsualCurrentLimitPu;
                // As in PSS/E, a netted unit is a negative load, and so becomes an impedance as the loads do.
                return new Unit(generator, id, parts,
                    parts.Length == 0 ? Injections.Load(generator.Bus, 2, 2)
                        : Injections.ConstantPower(generator.Bus, d.Model, limit), null);
            }
            var measured = new Measurements(
                machine, d.Terminal.Magnitude(), Phasor.Dot(d.Terminal, machine.Current), power, generator.BaseMva, frequencyHz);
            Signal voltageReference = d.Setpoint(), powerReference = d.Setpoint(), stabiliser = 0;
            if (Next<IStabiliser>() is { } pss) stabiliser = pss.Output(d, measured);
            d.Close(field, Next<IExciter>()?.FieldVoltage(d, new ExciterInputs(measured, voltageReference + step, stabiliser))
                ?? voltageReference);
            d.Close(power, Next<IGovernor>()?.MechanicalPower(d, measured, powerReference) ?? powerReference);
            var tape =
                TapeCompiler.Compile(d, machine.Current, machine.Angle, machine.Speed, field, measured.ElectricalPower, step);
            return new Unit(generator, id, parts, tape, machine.RestImpedancePu) { Caveats = [.. d.Caveats] };
        }
        catch (ModelDataException fault) when (drawing is not null)
        {
            throw new InputException(
                $"{drawing.Record.Place}: {drawing.Record.Model} of {NameOf(generator.Bus, id)}: {fault.Message}", fault);
        }
    }

    /// <summary>A copy of the values with the rotor turned to about where a voltage |V|·e^{jθ} and a current put it.</summary>
    public double[] Aimed(double[] start, double magnitude, double angle, Complex current)
    {
        double[] values = [.. start];
        var voltage = Complex.FromPolarCoordinates(magnitude, angle);
        if (RestImpedancePu is { } impedance)
            values[this[UnitProbe.Angle].Slot] = angle + (1 + impedance * current / voltage).Phase;
        return values;
    }
}
