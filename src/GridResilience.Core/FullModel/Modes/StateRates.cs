using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace GridResilience.FullModel.Modes;

/// <summary>The states' rows of a model's J, or of Jᵀ, as a flat list: each is too short for a loop of its own.</summary>
internal sealed class StateRates
{
    private readonly List<(int State, int Unknown, double Value)> _entries;

    public StateRates(LinearModel model, bool isTransposed)
    {
        var (pattern, places) = (model.Equations.Pattern, new int[model.Equations.Size]);
        for (var i = 0; i < model.States.Length; i++) places[model.States[i]] = i;
        _entries = new(pattern.Columns.Length / 2);
        for (var row = 0; row < pattern.Size; row++)
        {
            for (var slot = pattern.Starts[row]; slot < pattern.Starts[row + 1]; slot++)
            {
                var (state, unknown) = isTransposed ? (pattern.Columns[slot], row) : (row, pattern.Columns[slot]);
                if (model.Jacobian[slot] != 0 && model.IsState[state])
                    _entries.Add((places[state], unknown, model.Jacobian[slot]));
            }
        }
    }

    /// <summary>Fills in one rate for each state.</summary>
    [MethodImpl(Numerics.Vectors.Hot)]
    public void Multiply(Complex[] vector, Span<Complex> rates)
    {
        rates.Clear();
        var sums = MemoryMarshal.Cast<Complex, Vector128<double>>(rates);
        var x = MemoryMarshal.Cast<Complex, Vector128<double>>(vector.AsSpan());
        foreach (ref readonly var entry in CollectionsMarshal.AsSpan(_entries))
            sums[entry.State] += entry.Value * x[entry.Unknown];
    }
}
