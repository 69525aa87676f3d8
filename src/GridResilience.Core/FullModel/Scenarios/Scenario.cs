namespace GridResilience.FullModel.Scenarios;

/// <summary>A case, a scale and a load model.</summary>
/// <param name="Case">The name of a further case; null for the study's own.</param>
/// <param name="Scale">Multiplies the loads and the units' active power.</param>
/// <param name="Loads">How the loads follow their voltage.</param>
internal sealed record Scenario(string? Case, double Scale, LoadModel Loads)
{
    public static Scenario Base { get; } = new(null, 1, LoadModel.Impedance);

    /// <summary>The scenario's name, such as <c>base</c> or <c>peak x0.7 mixed</c>.</summary>
    public string Name => (Case ?? ScenarioSet.BaseName) + (Scale == 1 ? "" : Invariant($" x{Scale}"))
        + (Loads == LoadModel.Impedance ? "" : " " + Loads.ToString().ToLowerInvariant());
}
