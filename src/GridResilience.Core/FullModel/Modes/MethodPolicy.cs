namespace GridResilience.FullModel.Modes;

/// <summary>The ways to a closed loop's modes, from the quickest to the most exact.</summary>
internal enum Method
{
    /// <summary>The intact grid's closed loop, moved by what an outage changes in the plant. Only for large grids.</summary>
    Perturbed,

    /// <summary>The schedule's time average, with the effect of switching to second order. Only for mixtures.</summary>
    Averaged,

    /// <summary>An eigenproblem on a reduced plant.</summary>
    Reduced,

    /// <summary>The reduced plant's weak modes, each corrected on the whole sparse model.</summary>
    Sparse,

    /// <summary>An eigenproblem on the whole model.</summary>
    Dense,
}

/// <summary>The methods that serve one plant.</summary>
/// <param name="Reduces">Whether weak modes are followed on the sparse model, and loops closed on reduced plants.</param>
/// <param name="SolvesDense">Whether the dense eigenproblem is quick enough to be used freely.</param>
/// <param name="FallsBackToDense">Whether it is still the last resort for the modes with no control.</param>
internal readonly record struct Methods(bool Reduces, bool SolvesDense, bool FallsBackToDense);

/// <summary>
/// The one place where a plant's size chooses its methods. A test can send a small grid down a large one's path.
/// </summary>
/// <param name="SmallStates">Up to this many states, the dense eigenproblem is the quickest way.</param>
/// <param name="DenseStates">Up to this many, it takes seconds.</param>
/// <param name="LastResortStates">Up to this many, it takes minutes and some gigabytes.</param>
internal sealed record MethodPolicy(int SmallStates, int DenseStates, int LastResortStates = 10_000)
{
    public static MethodPolicy Usual { get; } = new(120, 1500);

    public Methods For(int states) =>
        new(Reduces: states > Math.Min(SmallStates, DenseStates), SolvesDense: states <= DenseStates,
        FallsBackToDense: states <= Math.Max(DenseStates, LastResortStates));
}
