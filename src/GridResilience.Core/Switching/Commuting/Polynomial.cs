using System.Numerics;
using GridResilience.Numerics;

namespace GridResilience.Switching;

/// <summary>A real polynomial p, held three ways.</summary>
/// <param name="Matrix">p(M).</param>
/// <param name="Values">p(λ) at each eigenvalue of M, which are the eigenvalues of p(M).</param>
/// <param name="Coefficients">Those of 1, z, z², ….</param>
internal sealed record Polynomial(Dense Matrix, Complex[] Values, double[] Coefficients)
{
    private const double LargestCommutator = 1e-10;

    /// <summary>
    /// Polynomials of degree 0, 1, … whose matrices are orthonormal in the Frobenius product (Arnoldi's method): the span of
    /// I, M, M², … without the conditioning of the powers. It ends early at M's minimal polynomial, which a remainder below
    /// <paramref name="noise"/> marks, or where rounding has grown so that the next matrix would not commute.
    /// </summary>
    public static List<Polynomial> OrthonormalBasis(Dense m, Complex[] eigenvalues, int mostCount, double noise)
    {
        var (n, norm) = (m.Rows, m.FrobeniusNorm());
        var basis = new List<Polynomial>();
        var next = new Polynomial(
            Dense.Identity(n), [.. eigenvalues.Select(_ => Complex.One)], Vectors.Of(mostCount, j => j == 0 ? 1 : 0));
        for (var length = Math.Sqrt(n); ;)
        {
            var unit = next.Times(1 / length);
            var product = m * unit.Matrix;
            if (basis.Count > 1 && (product - unit.Matrix * m).FrobeniusNorm() > LargestCommutator * norm) return basis;
            basis.Add(unit);
            if (basis.Count == Math.Min(n, mostCount)) return basis;
            next = new Polynomial(product, [.. unit.Values.Zip(eigenvalues, Complex.Multiply)], [0, .. unit.Coefficients[..^1]]);
            foreach (var known in basis.Concat(basis))
                next = next.Plus(-Vectors.Dot(known.Matrix.Entries, next.Matrix.Entries), known);
            if ((length = next.Matrix.FrobeniusNorm()) <= noise) return basis;
        }
    }

    private Polynomial Times(double factor) =>
        new(factor * Matrix, Array.ConvertAll(Values, value => factor * value), Array.ConvertAll(Coefficients, c => factor * c));

    private Polynomial Plus(double factor, Polynomial other) => new(
        Dense.Combine(1, Matrix, factor, other.Matrix),
        [.. Values.Zip(other.Values, (p, q) => p + factor * q)],
        [.. Coefficients.Zip(other.Coefficients, (p, q) => p + factor * q)]);
}
