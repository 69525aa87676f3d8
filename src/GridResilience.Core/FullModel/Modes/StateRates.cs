using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace GridResilience.FullModel.Modes;

/// <summary>The states' rows of a model's J, or of Jᵀ.</summary>
internal sealed class StateRates(LinearModel model, bool isTransposed)
{
    /// <summary>Fills in one rate for each state.</summary>
    [MethodImpl(Numerics.Vectors.Hot)]
    public unsafe void Multiply(Complex[] vector, Span<Complex> rates)
    {
        var (pattern, states) = (model.Equations.Pattern, model.States);
        var sums = MemoryMarshal.Cast<Complex, Vector128<double>>(rates);
        fixed (Complex* entries = vector.AsSpan(0, pattern.Size))
        fixed (double* jacobian = model.Jacobian)
        fixed (int* starts = pattern.Starts, columns = pattern.Columns, mirrors = isTransposed ? pattern.MirrorSlots : null)
        {
            var x = (Vector128<double>*)entries;
            for (var i = 0; i < states.Length; i++)
            {
                var sum = Vector128<double>.Zero;
                for (int slot = starts[states[i]], end = starts[states[i] + 1]; slot < end; slot++)
                    sum += jacobian[mirrors is null ? slot : mirrors[slot]] * x[columns[slot]];
                sums[i] = sum;
            }
        }
    }
}
