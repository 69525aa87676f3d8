namespace GridResilience.Numerics;

/// <summary>
/// Davidson's method for the lowest mode of a symmetric M. Each step adds P·residual to the basis. With P near M⁻¹, as the
/// intact grid's is after an outage, a handful of steps is enough.
/// </summary>
internal static class Davidson
{
    private const int MostSteps = 24;

    /// <summary>
    /// A unit vector and its Rayleigh quotient, once a step gains under a thousandth of its distance from the level.
    /// </summary>
    public static (double Value, double[] Vector) Lowest(
        Dense m, Func<double[], double[]> precondition, double[] start, double level)
    {
        List<double[]> basis = [], images = [];
        var (projected, value, vector, stalls) = (new Dense(MostSteps, MostSteps), double.PositiveInfinity, start, 0);
        for (double[] next = [.. start]; basis.Count < MostSteps && stalls < 2 && Krylov.Orthogonalise(next, basis)[^1] > 1e-13;)
        {
            basis.Add(next);
            images.Add(m.Times(next));
            for (var i = 0; i < basis.Count; i++) projected[i, basis.Count - 1] = Vectors.Dot(basis[i], images[^1]);
            var (lower, weights) = SymmetricEigen.Lowest(projected.Restricted(Ranking.Positions(basis.Count)));
            stalls = value - lower < 1e-3 * Math.Abs(level - lower) ? stalls + 1 : 0;
            (value, vector) = (lower, Vectors.Combination(basis, weights));
            var residual = Vectors.Combination(images, weights);
            Vectors.AddScaled(residual, -value, vector);
            Vectors.Normalise(next = precondition(residual));
        }
        return (value, vector);
    }
}
