using System.Numerics;
using GridResilience.FullModel.Devices;
using GridResilience.FullModel.Plant;
using GridResilience.Numerics;

namespace GridResilience.Tests.FullModel.Devices;

/// <summary>What a rig can move away from its rest.</summary>
public enum Knob
{
    Reference,
    Voltage,
    FieldCurrent,
    Speed,
    Power,
    Stabiliser,
}

/// <summary>One controller with its loop open: its measurements are set by hand, and its output drives nothing.</summary>
internal sealed class Rig
{
    public const double Voltage = 1.02, Field = 2.4, Power = 0.7, BaseMva = 160;

    /// <summary>The stator current. The terminal is the bench's first bus, at the angle 0.</summary>
    public static readonly Complex Current = new(0.65, -0.3);

    private static readonly PlantModel Host = Bench.Plant("GENCLS");
    private readonly Tape _tape;
    private readonly Transient _run;
    private readonly double[] _values;

    public Rig(string sample)
    {
        var d = new Diagram(1);
        var knobs = Enum.GetValues<Knob>().Select(_ => d.Input()).ToArray();
        Signal At(Knob knob, double rest = 0) => rest + knobs[(int)knob];
        var machine = new MachineSignals(Current, 0, At(Knob.Speed), At(Knob.FieldCurrent, Field), 0);
        var unit = new Measurements(machine, At(Knob.Voltage, Voltage), At(Knob.Power, Power), Power, BaseMva, 60);
        var reference = d.Feedback();
        var (output, rest) = ModelCatalogue.Create(Bench.Record(sample)) switch
        {
            IExciter exciter =>
                (exciter.FieldVoltage(d,
                    new ExciterInputs(unit, reference + At(Knob.Reference), unit.Terminal, At(Knob.Stabiliser))),
                    Field),
            IGovernor governor => (governor.MechanicalPower(d, unit, reference), Power),
            var other => (((IStabiliser)other).Output(d, unit), 0),
        };
        d.Close(reference, d.SetpointThatZeroes(output - rest, guess: 1));
        _tape = TapeCompiler.Compile(d, Complex.Zero, [.. knobs, output]);
        _run = new Transient(new Simulator(Host.Intact, [new Device(_tape, [0], 1)]), [], Accuracy.Coarse);
        _values = _run.Configuration.Values[^1]!;
    }

    /// <summary>Turns a knob to a setting, and gives the output some time later.</summary>
    public double After(Knob knob, double setting, double seconds)
    {
        _values[_tape.Probes[(int)knob].Slot] = setting;
        _run.AdvanceTo(_run.Seconds + seconds);
        Assert.Equal(Course.Synchronous, _run.Course);
        _run.Refresh();
        return _tape.Probes[^1].In(_values);
    }

    /// <summary>The transfer function from a knob to the output at s = jω, from finite differences about the rest.</summary>
    public Complex Response(Knob knob, double omega)
    {
        var n = _tape.States.Length;
        Term[] terms = [.. _tape.States.Select(state => state.Rate), _tape.Probes[^1]];
        double[] Slopes(int slot) => Derivatives.ByDifferences(_tape, _values, terms, slot);
        var columns = Enumerable.Range(_tape.FirstState, n).Select(Slopes).ToArray();
        var input = Slopes(_tape.Probes[(int)knob].Slot);
        // (jω·E − A)·x = b, in its real and imaginary parts.
        var pencil = Dense.Of(2 * n, 2 * n, (i, j) => i / n == j / n ? -columns[j % n][i % n]
            : i % n != j % n || _tape.States[i % n].IsAlgebraic ? 0 : i < n ? -omega : omega);
        double[] x = [.. input[..n], .. new double[n]];
        Lu.Of(pencil)!.Solve(x);
        return Enumerable.Range(0, n).Aggregate((Complex)input[n], (sum, j) => sum + columns[j][n] * new Complex(x[j], x[n + j]));
    }
}

internal static class Derivatives
{
    /// <summary>Central differences of some terms with respect to one of a tape's values.</summary>
    public static double[] ByDifferences(Tape tape, double[] values, Term[] terms, int slot)
    {
        const double Step = 1e-7;
        double[] up = [.. values], down = [.. values];
        (up[slot], down[slot]) = (values[slot] + Step, values[slot] - Step);
        tape.Run(up);
        tape.Run(down);
        return Array.ConvertAll(terms, term => (term.In(up) - term.In(down)) / (2 * Step));
    }
}
