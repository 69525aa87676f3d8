using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using GridResilience.Numerics;
using static GridResilience.Numerics.ComplexMath;

namespace GridResilience.FullModel.Modes;

/// <summary>A mode, and the geometric mean of its two residuals in 1/s.</summary>
internal sealed record RitzPair(Mode Mode, double Residual)
{
    /// <summary>The relative error of a mode that counts as exact, and of one that is only followed.</summary>
    public const double ExactError = 1e-6, RoughError = 1e-3;

    /// <summary>As a part of a mode's size, the usual distance of the modes that its residual holds.</summary>
    public const double UsualDistance = 0.1;

    /// <summary>Of the eigenvalue, relative: the residuals' product over its distance from the modes left out.</summary>
    public double Error => Math.Pow(Residual / Mode.Value.Magnitude, 2) / UsualDistance;

    /// <summary>
    /// The relative error that an eigenvalue may keep. One in the guarded sector, or at its edge, has to be exact.
    /// </summary>
    public static double MostError(Complex value, Depth depth) =>
        Band.Damping(value) < depth.Guarded + depth.Gap / 4 ? ExactError : RoughError;
}

/// <summary>The eigenvalue that a pair of vectors gives on a model, and how far they are from being its eigenvectors.</summary>
internal sealed class RayleighQuotient(LinearModel model)
{
    private readonly StateRates _left = new(model, isTransposed: true);

    public StateRates Rates { get; } = new(model, isTransposed: false);

    /// <summary>With λ = yᵀJ·x. The two residuals are multiplied entry by entry, so the states' units cancel.</summary>
    [MethodImpl(Vectors.Hot)]
    public RitzPair Of(Mode mode)
    {
        var (states, x, y, value, sum) = (model.States, mode.Right, mode.Left, Complex.Zero, 0.0);
        var buffer = ArrayPool<Complex>.Shared.Rent(2 * states.Length);
        Span<Complex> right = buffer.AsSpan(0, states.Length), left = buffer.AsSpan(states.Length, states.Length);
        Rates.Multiply(x, right);
        _left.Multiply(y, left);
        for (var i = 0; i < states.Length; i++) value += y[states[i]] * right[i];
        for (var i = 0; i < states.Length; i++) sum += Size((right[i] - value * x[states[i]]) * (left[i] - value * y[states[i]]));
        ArrayPool<Complex>.Shared.Return(buffer);
        // A pair that crosses the real axis is for a projection to sort out.
        return mode.Value.Imaginary == 0 || value.Imaginary > 0
            ? new RitzPair(mode with { Value = mode.Value.Imaginary == 0 ? value.Real : value }, Math.Sqrt(sum))
            : new RitzPair(mode, double.PositiveInfinity);
    }
}
