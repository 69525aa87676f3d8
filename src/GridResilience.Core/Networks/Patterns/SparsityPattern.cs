using GridResilience.Numerics;
using GridResilience.Switching;

namespace GridResilience.Networks;

/// <summary>Entries on which a matrix that commutes with A can be zero.</summary>
/// <param name="Zeros">The paper's set S, column by column.</param>
/// <param name="Rank">The rank of A_(r0). Proposition 1: a compatible B exists exactly when it is below the dimension.</param>
/// <param name="Dimension">The dimension of the commutant: n, for distinct eigenvalues.</param>
/// <param name="B">A compatible matrix of A's trace that switches well with A.</param>
/// <param name="Best">The best share for that B.</param>
/// <param name="AllowsIdentity">Whether no diagonal entry is zero, so that Theorem 2's answer follows the pattern too.</param>
/// <param name="IsComplete">Whether every commuting matrix was in the basis.</param>
internal sealed record SparsityPattern(
    Entry[] Zeros, int Rank, int Dimension, Dense B, SharePoint Best, bool AllowsIdentity, bool IsComplete)
{
    /// <summary>The paper's weight on the pattern, against 1 elsewhere.</summary>
    public const double PaperWeight = 100;

    public const double LargestWeight = 1e6;

    private const double MostShare = 0.9, MostGrowth = 10;

    /// <summary>α(A).</summary>
    public double AbscissaOfA { get; init; }

    /// <summary>α(B).</summary>
    public double AbscissaOfB { get; init; }

    /// <summary>The start that was given and its rank; null where it was searched.</summary>
    public (Entry[] Entries, int Rank)? Start { get; init; }

    public IEnumerable<string> Warnings
    {
        get
        {
            if (AllowsIdentity)
                yield return "No diagonal entry is in the pattern, so a design on its weights gives a multiple of the identity.";
            if (AbscissaOfB >= 1e-9 * B.Trace() / B.Rows)
                yield return "The B that is given for this pattern is not stable alone.";
            if (!IsComplete) yield return NetworkCommutant.Incomplete;
        }
    }

    /// <summary>The paper's Γ.</summary>
    public Dense Weights(double onPattern, double elsewhere)
    {
        var weights = Dense.Of(B.Rows, B.Rows, (_, _) => elsewhere);
        foreach (var (row, column) in Zeros) weights[row, column] = onPattern;
        return weights;
    }

    /// <summary>The least of 100, 1000, … on the pattern with which this B costs less than Theorem 2's multiple of I.</summary>
    public double WeightAgainstIdentity(double elsewhere)
    {
        var (mean, weight) = (B.Trace() / B.Rows, PaperWeight);
        var cost = Best.Abscissa + elsewhere * Vectors.SumAbs(B.Entries);
        while (!AllowsIdentity && weight < LargestWeight && cost >= mean - mean * Weights(weight, elsewhere).Trace())
            weight *= 10;
        return weight;
    }

    /// <summary>The same pattern for factor·A.</summary>
    public SparsityPattern Scaled(double factor) => this with
    {
        B = factor * B,
        AbscissaOfA = factor * AbscissaOfA,
        AbscissaOfB = factor * AbscissaOfB,
        Best = Best with { Abscissa = factor * Best.Abscissa },
    };

    public static SparsityPattern Of(EntryBasis basis, CompatibleSpace space, CancellationToken cancellation)
    {
        var (a, identity) = (basis.A, Dense.Identity(basis.A.Rows));
        var zeros = Array.FindAll(Entry.All(a.Rows), space.IsZero);
        var weights = space.Along(basis.Coordinates(identity));
        // The least matrix of A's trace; where there is a choice, the one that switches best.
        Vectors.Scale(weights, a.Trace() / Vectors.Dot(weights, weights));
        if (space.Dimension > 1) weights = Fastest(basis, space, cancellation) ?? weights;
        var xi = space.Point(NotTrivial(basis, space, weights));
        var (b, modes) = (basis.Matrix(xi), basis.Pairs(xi));
        foreach (var (row, column) in zeros) b[row, column] = 0;
        var share = SwitchingTheorem.BestShareOf(modes, 0, 1);
        return new SparsityPattern(zeros, basis.Dimension - space.Dimension, basis.Dimension, b,
            new SharePoint(share, BestShare.Abscissa(modes, share)), space.Holds(identity), basis.Commutant.IsComplete)
        {
            AbscissaOfA = BestShare.Abscissa(modes, 1),
            AbscissaOfB = BestShare.Abscissa(modes, 0),
        };
    }

    /// <summary>
    /// With z = (1−k)·B and no penalty, the best k and B of a subspace are one linear program, in z, k and the abscissa.
    /// </summary>
    private static double[]? Fastest(EntryBasis basis, CompatibleSpace space, CancellationToken cancellation)
    {
        var (r, unit) = (space.Dimension, basis.A.FrobeniusNorm());
        using var program = new LinearProgram(
            [.. new double[r], 0, 1], [.. Vectors.Of(r, _ => -MostGrowth), 0, -1],
                [.. Vectors.Of(r, _ => MostGrowth), MostShare, 1]);
        var trace = basis.A.Trace() / unit;
        program.AddEquality([.. space.Along(basis.Coordinates(Dense.Identity(basis.A.Rows))), trace], trace);
        foreach (var mode in basis.Commutant.Modes)
            program.AddLimit([.. space.Along(basis.RateOf(mode)), mode.Rate / unit, -1], 0);
        for (var i = 0; i < r; i++) program.AddPenalty(Vectors.Of(r, j => i == j ? 1 : 0), 0, 1e-6);
        var solution = program.Solve(cancellation);
        return solution.Status == LinearStatus.Optimal ? Vectors.Of(r, i => unit * solution.X[i] / (1 - solution.X[r])) : null;
    }

    /// <summary>Steps off a multiple of I or A, along a direction of the space that keeps the trace.</summary>
    private static double[] NotTrivial(EntryBasis basis, CompatibleSpace space, double[] weights)
    {
        var (b, identity) = (basis.Matrix(space.Point(weights)), Dense.Identity(basis.A.Rows));
        if (!Entry.IsMultiple(b, identity) && !Entry.IsMultiple(b, basis.A)) return weights;
        var (trace, step) = (space.Along(basis.Coordinates(identity)), Vectors.Of(weights.Length, i => Math.Sin(1.37 * (i + 1))));
        Vectors.AddScaled(step, -Vectors.Dot(step, trace) / Vectors.Dot(trace, trace), trace);
        Vectors.Normalise(step);
        return Vectors.Of(weights.Length, i => weights[i] + 0.137 * basis.A.Trace() / basis.A.Rows * step[i]);
    }
}
