using GridResilience.Numerics;

namespace GridResilience.Networks;

/// <summary>
/// The paper's large example, on a seeded matrix of the same size and number of entries: its own is not published.
/// </summary>
internal static class HundredNode
{
    private const int Size = 100, Links = 40;

    /// <summary>Each node decays at 0.6 to 3.6 1/s, and 40 random directed links weigh 0.2 to 1, with either sign.</summary>
    public static NetworkMatrix Matrix(int seed)
    {
        var random = new Random(seed);
        var a = Dense.Diagonal(Vectors.Of(Size, _ => -0.6 - 3 * random.NextDouble()));
        for (var placed = 0; placed < Links;)
        {
            var (i, j) = (random.Next(Size), random.Next(Size));
            if (a[i, j] != 0) continue;
            a[i, j] = (0.2 + 0.8 * random.NextDouble()) * (2 * random.Next(2) - 1);
            placed++;
        }
        return new NetworkMatrix(a, "The seeded matrix");
    }

    public static Example Run(int seed, Job job)
    {
        var a = Matrix(seed);
        // The paper's weights over n: a sum over a hundred rows would otherwise drown the abscissa.
        var request = new NetworkDesignRequest { Method = DesignMethod.McCormick, PatternWeight = 1, OtherWeight = 0.01 };
        var relaxed = NetworkDesigner.Run(a, request, job);
        var sameWeights = new NetworkDesignRequest
        {
            Method = DesignMethod.Alternating,
            Weights = new NetworkMatrix(relaxed.Weights, "Weights")
        };
        var alternating = NetworkDesigner.Run(a, sameWeights, job) with { Pattern = relaxed.Pattern };
        var global = NetworkDesigner.Run(a, sameWeights with { Method = DesignMethod.Global }, job);
        return new Example("hundred-node", alternating,
        [
            new("Non-zero entries of A", Entry.NonZeroIn(a.Values).Length, 140),
            new("Abscissa of A", relaxed.Schedule.AbscissaOfA, -0.6091),
            new("Trace bound", relaxed.TraceBound),
            .. Comparison.Of("McCormick", relaxed, -0.3282, 0.3226, -0.8831, 169),
            new("McCormick: objective", relaxed.Objective),
            .. Comparison.Of("Alternating", alternating, 0, 0.5472, -1.2457, 162),
            new("Alternating: objective", alternating.Objective),
            new("Global: switched abscissa", global.Schedule.Chosen.Abscissa),
            new("Global: objective", global.Objective),
        ],
        [
            Invariant(
                $"The matrix is ours, from seed {seed}, and so are the weights: 1 on the searched pattern and 0.01 elsewhere. ")
                + "The paper publishes neither, so its figures are landmarks and not targets.",
            .. relaxed.Warnings.Select(warning => $"McCormick: {warning}"),
        ]);
    }
}
