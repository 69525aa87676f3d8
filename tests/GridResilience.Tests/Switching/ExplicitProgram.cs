using Google.OrTools.LinearSolver;
using GridResilience.Switching;

namespace GridResilience.Tests.Switching;

/// <summary>
/// The paper's program in B as printed: n² unknowns, the rows of AB = BA, and μᵢ = uᵢᵀBvᵢ from Math.NET's complex
/// eigenvectors. It shares no code with the product, and is right for distinct eigenvalues only.
/// </summary>
internal static class ExplicitProgram
{
    public static double Value(CommutingProblem problem, double share)
    {
        var (a, n) = (problem.A, problem.A.Rows);
        using var solver = Solver.CreateSolver("CLP");
        var b = solver.MakeNumVarMatrix(n, n, double.NegativeInfinity, double.PositiveInfinity);
        var t = solver.MakeNumVar(double.NegativeInfinity, double.PositiveInfinity, "t");
        LinearExpr Sum(int count, Func<int, LinearExpr> term) => Enumerable.Range(0, count).Select(term).ToArray().Sum();
        solver.Add(Sum(n, i => 1 * b[i, i]) == a.Trace());
        for (var at = 0; at < n * n; at++)
            solver.Add(Sum(n, m => a[at / n, m] * b[m, at % n] - a[m, at % n] * b[at / n, m]) == 0);
        var evd = MathNet.Numerics.LinearAlgebra.MatrixExtensions.ToComplex(a.ToMathNet()).Evd();
        var left = evd.EigenVectors.Inverse();
        for (var i = 0; i < n; i++)
        {
            var mu = Sum(n * n, at => (left[i, at / n] * evd.EigenVectors[at % n, i]).Real * b[at / n, at % n]);
            solver.Add(share * evd.EigenValues[i].Real + (1 - share) * mu <= 1 * t);
            if (problem.Margin is { } margin) solver.Add(mu <= -margin);
        }
        var objective = 1 * t;
        foreach (var penalty in problem.Penalties)
        {
            var size = solver.MakeNumVar(0, double.PositiveInfinity, "");
            solver.Add(b[penalty.Row, penalty.Column] - size <= penalty.Target);
            solver.Add(b[penalty.Row, penalty.Column] + size >= penalty.Target);
            objective += penalty.Weight * size;
        }
        solver.Minimize(objective);
        Assert.Equal(Solver.ResultStatus.OPTIMAL, solver.Solve());
        return solver.Objective().Value();
    }
}
