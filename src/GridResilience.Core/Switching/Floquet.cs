using GridResilience.Numerics;

namespace GridResilience.Switching;

/// <summary>The growth rate of x′ = M(t)·x, where M steps through a cycle of constant matrices.</summary>
internal static class Floquet
{
    /// <summary>The switched abscissa ln ρ(e^{B(1−k)T}·e^{AkT}) / T, in 1/s.</summary>
    public static double Exponent(Dense a, Dense b, double share, double periodSeconds)
    {
        if (a.IsSymmetric() && b.IsSymmetric()) return SymmetricExponent(a, b, share, periodSeconds);
        var (exponent, logRemainder) = Monodromy([(a, share * periodSeconds), (b, (1 - share) * periodSeconds)]);
        // Where each gain damps the other's slowest mode, rounding takes over the product. A commuting pair needs none.
        if (logRemainder >= Math.Log(1e-6)) return exponent;
        // Against ‖A‖·‖B‖, badly scaled matrices would seem to commute.
        var product = a * b;
        return (product - b * a).FrobeniusNorm() <= 1e-8 * product.FrobeniusNorm() ? Blend(a, b, share) : exponent;
    }

    /// <summary>The same for any cycle.</summary>
    public static double Exponent(IReadOnlyList<(Dense Matrix, double Seconds)> cycle) => Monodromy(cycle).Exponent;

    /// <summary>α(kA + (1−k)B): the limit of fast switching, and the exponent of a commuting pair at any period.</summary>
    public static double Blend(Dense a, Dense b, double share) => Spectrum.Abscissa(Dense.Combine(share, a, 1 - share, b));

    /// <summary>Whether ‖AB − BA‖ ≤ tolerance·‖A‖·‖B‖.</summary>
    public static bool Commute(Dense a, Dense b, double tolerance = 1e-8) =>
        (a * b - b * a).FrobeniusNorm() <= tolerance * a.FrobeniusNorm() * b.FrobeniusNorm();

    /// <summary>The exponent, and ln ρ of the product of the exponentials once each is scaled to about unit norm.</summary>
    private static (double Exponent, double LogRemainder) Monodromy(IReadOnlyList<(Dense Matrix, double Seconds)> cycle)
    {
        var (monodromy, logScale, logRemainder, period) = (Dense.Identity(cycle[0].Matrix.Rows), 0.0, 0.0, 0.0);
        foreach (var (matrix, seconds) in cycle)
        {
            var (unit, scale) = MatrixExponential.Normalised(seconds * matrix);
            monodromy = unit * monodromy;
            logRemainder += Math.Log(Vectors.Normalise(monodromy.Entries));
            (logScale, period) = (logScale + scale, period + seconds);
        }
        logRemainder += Math.Log(Spectrum.Radius(monodromy));
        return ((logScale + logRemainder) / period, logRemainder);
    }

    /// <summary>
    /// ρ = ‖e^{B(1−k)T/2}·e^{AkT/2}‖², in the two eigenbases and with the largest entry scaled to one. Over a long period
    /// that entry can be a rounding error of two shared eigenvectors' zero overlap; the pair then commutes, and the blend is
    /// exact.
    /// </summary>
    private static double SymmetricExponent(Dense first, Dense second, double share, double periodSeconds)
    {
        var (a, b) = (SymmetricEigen.Of(first), SymmetricEigen.Of(second));
        var overlap = Product.Of(b.Vectors, false, a.Vectors, true);
        var n = overlap.Rows;
        var logs = Dense.Of(n, n, (i, j) =>
            Math.Log(Math.Abs(overlap[i, j])) + ((1 - share) * b.Values[i] + share * a.Values[j]) * periodSeconds / 2);
        var largest = logs.Data.Max();
        if (Math.Abs(overlap.Data[Array.IndexOf(logs.Data, largest)]) < 1e-12 && Commute(first, second))
            return Blend(first, second, share);
        var half = Dense.Of(n, n, (i, j) => Math.CopySign(Math.Exp(logs[i, j] - largest), overlap[i, j]));
        return 2 * (largest + Math.Log(Spectrum.Norm(half))) / periodSeconds;
    }
}
