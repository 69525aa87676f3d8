using GridResilience.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace GridResilience.Tests.Support;

/// <summary>Seeded matrices, and the way to Math.NET, which gives the tests their second opinion.</summary>
internal static class RandomMatrices
{
    public static Dense Matrix(this Random random, int rows, int columns) =>
        Dense.Of(rows, columns, (_, _) => 2 * random.NextDouble() - 1);

    public static Dense Symmetric(this Random random, int size) => random.Matrix(size, size).SymmetricPart();

    public static Matrix<double> ToMathNet(this Dense m) => Matrix<double>.Build.Dense(m.Rows, m.Columns, (i, j) => m[i, j]);

    /// <summary>The real parts of the eigenvalues by Math.NET, ascending.</summary>
    public static double[] RealEigenvalues(this Matrix<double> m) => [.. m.Evd().EigenValues.Select(value => value.Real).Order()];

    public static void AssertClose(Matrix<double> expected, Dense actual, double tolerance) =>
        Assert.InRange((expected - actual.ToMathNet()).InfinityNorm(), 0, tolerance);
}
