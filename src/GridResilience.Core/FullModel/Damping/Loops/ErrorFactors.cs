using GridResilience.FullModel.Modes;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// Multiples of the error estimates, by the kind of method. They are kept apart so that a fault of the perturbed method sends its
/// contingencies to a reduced plant, and not on to the whole model, which would take a hundred times as long.
/// </summary>
/// <param name="Perturbed">For the perturbed method.</param>
/// <param name="Fitted">For the others.</param>
internal sealed record ErrorFactors(double Perturbed, double Fitted)
{
    public static ErrorFactors None { get; } = new(0, 0);

    public static ErrorFactors One { get; } = new(1, 1);

    /// <summary>One method of each kind.</summary>
    public static ImmutableArray<Method> Kinds { get; } = [Method.Perturbed, Method.Reduced];

    public double this[Method method] => method == Method.Perturbed ? Perturbed : Fitted;

    public static ErrorFactors Of(Func<Method, double> factor) => new(factor(Method.Perturbed), factor(Method.Reduced));

    /// <summary>Whether two methods are of one kind.</summary>
    public static bool AreAlike(Method one, Method other) => (one == Method.Perturbed) == (other == Method.Perturbed);
}
