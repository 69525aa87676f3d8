using GridResilience.Switching;

namespace GridResilience.Networks;

/// <summary>The paper's Theorem 1 and Corollary 1 for a commuting pair, over all shares from 0 to 1. Rates are in 1/s.</summary>
/// <param name="CanHelp">Whether some share beats both matrices, which is so exactly when β_B &lt; α(A) and β_A &lt;
/// α(B).</param>
/// <param name="UniqueMaxima">Whether each abscissa belongs to one eigenvalue or one conjugate pair, as Theorem 1
/// assumes.</param>
/// <param name="BetaA">β_A: the largest rate under A of B's slowest modes.</param>
/// <param name="BetaB">β_B: the largest rate under B of A's slowest modes.</param>
/// <param name="LowerBound">The best abscissa of the slowest modes alone: Corollary 1's, and Theorem 1's for unique
/// maxima.</param>
/// <param name="UpperBound">min(α(A), α(B)).</param>
internal sealed record SwitchingTheorem(
    bool CanHelp, bool UniqueMaxima, double BetaA, double BetaB, double LowerBound, double UpperBound)
{
    public static SwitchingTheorem Of(EigenvaluePair[] pairs)
    {
        var (alphaA, alphaB) = (pairs.Max(pair => pair.A.Real), pairs.Max(pair => pair.B.Real));
        var tie = BestShare.Tie * pairs.Max(pair => Math.Max(Math.Abs(pair.A.Real), Math.Abs(pair.B.Real)));
        var slowestOfA = Array.FindAll(pairs, pair => pair.A.Real >= alphaA - tie);
        var slowestOfB = Array.FindAll(pairs, pair => pair.B.Real >= alphaB - tie);
        var (betaA, betaB) = (slowestOfB.Max(pair => pair.A.Real), slowestOfA.Max(pair => pair.B.Real));
        ModePair[] dominant = [.. slowestOfA.Concat(slowestOfB).Select(pair => pair.Rates)];
        return new SwitchingTheorem(
            betaB < alphaA - tie && betaA < alphaB - tie, IsOneMode(slowestOfA) && IsOneMode(slowestOfB), betaA, betaB,
            BestShare.Abscissa(dominant, BestShareOf(dominant, 0, 1)), Math.Min(alphaA, alphaB));
    }

    /// <summary>Algorithm 1's linear program, with ties that do not depend on the unit of time.</summary>
    public static double BestShareOf(ModePair[] modes, double minShare, double maxShare)
    {
        var scale = Math.Max(1e-300, modes.Max(mode => Math.Max(Math.Abs(mode.A), Math.Abs(mode.B))));
        return BestShare.Of(Array.ConvertAll(modes, mode => new ModePair(mode.A / scale, mode.B / scale)), minShare, maxShare);
    }

    private static bool IsOneMode(EigenvaluePair[] pairs) =>
        pairs.Length == 1
            || (pairs is [var p, var q] && (p.A.Imaginary * q.A.Imaginary < 0 || p.B.Imaginary * q.B.Imaginary < 0));
}
