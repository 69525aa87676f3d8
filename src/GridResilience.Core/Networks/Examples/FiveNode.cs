using GridResilience.Numerics;

namespace GridResilience.Networks;

/// <summary>The paper's five-node companion matrix, and its variant with three more edges.</summary>
internal static class FiveNode
{
    private static readonly double[] LastRow = [-150, -260, -187, -69, -13];

    public static NetworkMatrix A => new(Dense.Of(5, 5, (i, j) => i == 4 ? LastRow[j] : j == i + 1 ? 1 : 0), "A");

    /// <summary>A′, with a₄₁ = a₄₂ = a₄₃ = 1.</summary>
    public static NetworkMatrix Variant => new(A.Values + Dense.Of(5, 5, (i, j) => i == 3 && j < 3 ? 1 : 0), "A'");

    /// <summary>The paper's start for Algorithm 2.</summary>
    public static Entry[] Start => [new(1, 3), new(1, 1), new(2, 2), new(3, 3), new(4, 4)];

    public static NetworkDesign Design(DesignMethod method, Job job) =>
        NetworkDesigner.Run(A, new NetworkDesignRequest { Method = method, Start = Start }, job);

    /// <summary>
    /// The paper gives no start for A′, and its B′ has an entry at (5, 5), so that entry is left out of the start for A.
    /// </summary>
    public static NetworkDesign DesignVariant(double patternWeight, Job job) =>
        NetworkDesigner.Run(
            Variant, new() { Method = DesignMethod.McCormick, Start = Start[..^1], PatternWeight = patternWeight }, job);

    public static Example Run(Job job)
    {
        var (relaxed, alternating) = (Design(DesignMethod.McCormick, job), Design(DesignMethod.Alternating, job));
        var (global, variant) = (Design(DesignMethod.Global, job), DesignVariant(1000, job));
        return new Example("five-node", global,
        [
            new("Abscissa of A", relaxed.Schedule.AbscissaOfA, -2),
            new("Algorithm 2: zeros in the pattern", relaxed.Pattern!.Zeros.Length, 16),
            new("Algorithm 2: rank", relaxed.Pattern.Rank, 4),
            .. Comparison.Of("Algorithm 3", relaxed, -2.25, 0.4286, -2.5714, 9),
            new("Theorem 1: lower bound", relaxed.Schedule.Theorem!.LowerBound),
            new("Objective: Algorithm 3", relaxed.Objective),
            new("Objective: alternating", alternating.Objective),
            new("Objective: global", global.Objective),
            new("Objective: proven lower bound", global.LowerBound!.Value),
            new("A': abscissa", variant.Schedule.AbscissaOfA, -1.1542),
            .. Comparison.Of("A'", variant, -1.3217, 0.1809, -1.91338, 13),
            .. Robustness("A", A.Values, global.Radii.A, job),
            .. Robustness("B", global.B, global.Radii.B, job),
            .. Robustness("the blend", global.Schedule.Blend, global.Radii.Blend, job),
        ],
        [
            "For A' the paper gives no weights. We use 1000 and 1, because with 100 the optimum leaves the pattern. "
                + "One B follows it, and its figures differ from the paper's in the fourth digit.",
            "The faster decay comes with a smaller stability radius, which the paper does not report.",
        ]);
    }

    private static Comparison[] Robustness(string name, Dense m, double radius, Job job) =>
    [
        new($"Stability radius of {name}", radius),
        new($"0.01-pseudospectral abscissa of {name}", Pseudospectrum.Rightmost(m, 0.01, job.Cancellation).Real),
    ];
}
