namespace GridResilience.Numerics;

/// <summary>Figures of a square matrix, by the symmetric solver where it applies.</summary>
internal static class Spectrum
{
    /// <summary>α(M), the largest real part of an eigenvalue.</summary>
    public static double Abscissa(Dense m) => RealParts(m)[^1];

    /// <summary>The real parts of the eigenvalues, ascending.</summary>
    public static double[] RealParts(Dense m) =>
        m.IsSymmetric() ? SymmetricEigen.ValuesOf(m) : [.. GeneralEigen.ValuesOf(m).Select(value => value.Real).Order()];

    /// <summary>ρ(M), the largest magnitude of an eigenvalue.</summary>
    public static double Radius(Dense m) =>
        m.IsSymmetric() ? Vectors.MaxAbs(SymmetricEigen.ValuesOf(m)) : GeneralEigen.ValuesOf(m).Max(value => value.Magnitude);

    /// <summary>The largest singular value.</summary>
    public static double Norm(Dense m) =>
        m.Rows == m.Columns && m.IsSymmetric() ? Radius(m) : Math.Sqrt(Radius(Product.Of(m, true, m, false)));

    /// <summary>LAPACK takes NaN and infinity without complaint, and returns nonsense.</summary>
    public static void RequireFinite(Dense m)
    {
        if (!double.IsFinite(Vectors.SumAbs(m.Entries)))
            throw new InvalidOperationException("An eigenproblem has an entry that is not finite.");
    }
}
