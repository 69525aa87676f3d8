using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace GridResilience.Numerics;

/// <summary>The eigenvalues and right eigenvectors of any real square matrix.</summary>
/// <param name="Values">A conjugate pair is adjacent, with its positive imaginary part first.</param>
/// <param name="Vectors">
/// Row i is the eigenvector of a real value i. A pair's rows are the real and imaginary parts of its first.
/// </param>
internal sealed record GeneralEigen(Complex[] Values, Dense Vectors)
{
    public static GeneralEigen Of(Dense m) => Solve(m, withVectors: true);

    public static Complex[] ValuesOf(Dense m) => Solve(m, withVectors: false).Values;

    private static GeneralEigen Solve(Dense m, bool withVectors)
    {
        Spectrum.RequireFinite(m);
        return OpenBlas.TryGeneralEigen(m, withVectors) ?? Rescaled(m);
    }

    /// <summary>
    /// Math.NET squares the entries as they are, and never deflates a zero matrix. A power of two rounds nothing.
    /// </summary>
    private static GeneralEigen Rescaled(Dense m)
    {
        if (m.MaxAbs() == 0) return new GeneralEigen(new Complex[m.Rows], Dense.Identity(m.Rows));
        var power = Math.ILogB(m.MaxAbs());
        var (values, vectors) = Managed(Dense.Of(m.Rows, m.Rows, (i, j) => Math.ScaleB(m[i, j], -power)));
        return new GeneralEigen(Array.ConvertAll(values, value => value * Math.ScaleB(1, power)), vectors);
    }

    /// <summary>
    /// Math.NET's QR iteration can stall on a structured matrix. A reflection of the coordinates breaks the structure.
    /// </summary>
    private static GeneralEigen Managed(Dense m)
    {
        var (n, mirror) = (m.Rows, Dense.Identity(m.Rows));
        for (var attempt = 1; ; attempt++)
        {
            try
            {
                var turned = attempt == 1 ? m : mirror * m * mirror;
                var evd = Matrix<double>.Build.Dense(n, n, (i, j) => turned[i, j]).Evd(Symmetricity.Asymmetric);
                var vectors = new Dense(n, n, evd.EigenVectors.ToColumnMajorArray());
                return new GeneralEigen(evd.EigenValues.ToArray(), attempt == 1 ? vectors : vectors * mirror);
            }
            catch (NonConvergenceException) when (attempt < 4)
            {
                var v = Numerics.Vectors.Of(n, i => Math.Sin((i + 1) * (attempt + 0.37)));
                Numerics.Vectors.Normalise(v);
                mirror = Dense.Of(n, n, (i, j) => (i == j ? 1 : 0) - 2 * v[i] * v[j]);
            }
        }
    }
}
