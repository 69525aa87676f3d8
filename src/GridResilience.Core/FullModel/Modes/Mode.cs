using System.Numerics;
using System.Runtime.CompilerServices;

namespace GridResilience.FullModel.Modes;

/// <summary>
/// A mode of a linear model, with J·x = λ·E·x, yᵀJ = λ·yᵀE and yᵀE·x = 1. Of a conjugate pair only the upper one is kept. Its
/// arrays are read-only.
/// </summary>
/// <param name="Value">λ.</param>
/// <param name="Right">x, with an entry for each unknown.</param>
/// <param name="Left">y.</param>
internal sealed record Mode(Complex Value, Complex[] Right, Complex[] Left)
{
    public double Damping => Band.Damping(Value);

    /// <summary>In real form a pair takes two columns and a real mode one. Each mode's first, and last their number.</summary>
    public static int[] ColumnsOf(Complex[] values)
    {
        var columns = new int[values.Length + 1];
        for (var i = 0; i < values.Length; i++) columns[i + 1] = columns[i] + (values[i].Imaginary == 0 ? 1 : 2);
        return columns;
    }

    public static Complex[] ValuesOf(Mode[] modes) => Array.ConvertAll(modes, mode => mode.Value);

    /// <summary>Guesses of eigenvalues, with seeded random vectors.</summary>
    public static Mode[] Guessed(Complex[] values, int size, int seed = 0)
    {
        var random = new Random(values.Length + seed);
        Complex[] Noise(bool isReal)
        {
            var vector = new Complex[size];
            for (var row = 0; row < size; row++)
                vector[row] = new(random.NextDouble() - 0.5, isReal ? 0 : random.NextDouble() - 0.5);
            return vector;
        }
        return Array.ConvertAll(values, value => new Mode(value, Noise(value.Imaginary == 0), Noise(value.Imaginary == 0)));
    }

    /// <summary>yᵀE·x, with this mode's y and another's x.</summary>
    [MethodImpl(Numerics.Vectors.Hot)]
    public Complex Overlap(LinearModel model, Mode other)
    {
        var sum = Complex.Zero;
        foreach (var row in model.States) sum += Left[row] * other.Right[row];
        return sum;
    }

    /// <summary>How strongly 1 MW at a bus drives it.</summary>
    public Complex Controllability(LinearModel model, int bus) => Weighted(Left, bus, model.Input(bus));

    /// <summary>How it shows in a bus's angle.</summary>
    public Complex Observability(LinearModel model, int bus) => Weighted(Right, bus, model.Output(bus));

    /// <summary>The sum of the participation factors of a unit's states. Over all units it is 1.</summary>
    public Complex Participation(LinearModel model, int unit)
    {
        var sum = Complex.Zero;
        for (var row = model.Equations.FirstStates[unit]; row < model.Equations.FirstStates[unit + 1]; row++)
            sum += model.IsState[row] ? Left[row] * Right[row] : 0;
        return sum;
    }

    private static Complex Weighted(Complex[] vector, int bus, Complex weights) =>
        bus < 0 ? 0 : weights.Real * vector[2 * bus] + weights.Imaginary * vector[2 * bus + 1];
}
