using System.Numerics;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// A gain closed round the whole sparse model with its true delays, for a plant that is too large for the dense problem. It finds
/// no modes, but makes those of a reduced plant exact.
/// </summary>
internal sealed class SparseLoop(Terminals terminals, FoundModes found)
{
    private const int MostSteps = 20;

    /// <summary>The zero of det(I + K·G) near a guess, by the secant method; null if none is found within 2% of it.</summary>
    public Complex? Root(Feed[] gain, Complex guess)
    {
        Complex before = guess * (1 + 1e-4), s = guess * (1 - 1e-4), last = Characteristic(gain, before);
        for (var step = 0; step < MostSteps && (s - guess).Magnitude < 0.02 * guess.Magnitude; step++)
        {
            if ((s - before).Magnitude < 1e-6 * s.Magnitude) return s;
            var value = Characteristic(gain, s);
            (before, last, s) = (s, value, s - value * (s - before) / (value - last));
        }
        return null;
    }

    /// <summary>The known poles are taken out, so that a mode which the gain hardly moves is a plain zero.</summary>
    private Complex Characteristic(Feed[] gain, Complex s)
    {
        using var lease = terminals.Finder.Pencils.Borrow();
        var (pencil, model, plant, actuators) = (lease.Item, found.Model, terminals.Finder.Plant, terminals.Actuators);
        var loop = ComplexDense.Of(actuators.Length, (i, j) => i == j ? 1 : 0);
        pencil.Factor(model, [s]);
        foreach (var (column, input) in actuators.Select(actuator => plant.LivePosition(actuator.Bus)).Index())
        {
            pencil.Load(input, model.Input(input));
            pencil.Solve();
            foreach (var feed in gain)
            {
                var (row, bus) = (Array.FindIndex(actuators, each => each.Bus == feed.Actuator), plant.LivePosition(feed.Sensor));
                if (row < 0 || bus < 0) continue;
                loop[row, column] += feed.MwPerHz * Complex.Exp(-s * feed.DelaySeconds) * terminals.Controller.Filters(s)
                    * (model.Output(bus).Real * pencil.Vector[2 * bus][0]
                        + model.Output(bus).Imaginary * pencil.Vector[2 * bus + 1][0]);
            }
        }
        return ComplexSchur.ValuesOf(loop).Concat(found.Modes.Select(mode => (s - mode.Value) / (s + mode.Value.Magnitude)))
            .Aggregate(Complex.One, Complex.Multiply);
    }
}
