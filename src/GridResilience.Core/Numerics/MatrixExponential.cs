namespace GridResilience.Numerics;

/// <summary>e^M by scaling and squaring, with the diagonal Padé approximant of degree 7.</summary>
internal static class MatrixExponential
{
    private const int Degree = 7;

    // Under this norm the approximant's backward error is below the rounding of a double.
    private const double LargestNorm = 0.95;

    public static Dense Of(Dense m)
    {
        var (unit, logScale) = Normalised(m);
        return Math.Exp(logScale) * unit;
    }

    /// <summary>e^M = e^logScale · unit. The scale is taken out at each squaring, so nothing underflows or overflows.</summary>
    public static (Dense Unit, double LogScale) Normalised(Dense m)
    {
        Spectrum.RequireFinite(m);
        var norm = Enumerable.Range(0, m.Rows).Max(i => Vectors.SumAbs(m.Row(i)));
        var squarings = norm <= LargestNorm ? 0 : (int)Math.Ceiling(Math.Log2(norm / LargestNorm));
        var (power, logScale) = (Pade(Math.ScaleB(1, -squarings) * m), 0.0);
        for (var i = 0; i < squarings; i++)
        {
            power *= power;
            logScale = 2 * logScale + Math.Log(Vectors.Normalise(power.Entries));
        }
        return (power, logScale);
    }

    /// <summary>(E − O)⁻¹(E + O), where E and O are the even and odd terms of the numerator.</summary>
    private static Dense Pade(Dense x)
    {
        var (n, square) = (x.Rows, x * x);
        Dense even = new(n, n), odd = new(n, n), power = Dense.Identity(n);
        var coefficient = 1.0;
        for (var k = 0; k <= Degree; k++)
        {
            if (k > 0 && k % 2 == 0) power = k == 2 ? square : power * square;
            Vectors.AddScaled((k % 2 == 0 ? even : odd).Entries, coefficient, power.Entries);
            coefficient *= (Degree - k) / ((k + 1.0) * (2 * Degree - k));
        }
        odd = x * odd;
        return (Lu.InPlace(even - odd) ?? throw new InvalidOperationException("The Padé denominator is singular."))
            .Solve(even + odd);
    }
}
