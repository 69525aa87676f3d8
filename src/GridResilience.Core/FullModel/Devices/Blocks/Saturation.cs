namespace GridResilience.FullModel.Devices;

/// <summary>Magnetic saturation through two points (e₁, S₁) and (e₂, S₂).</summary>
internal static class Saturation
{
    /// <summary>A machine's record gives its saturation at 1 pu of flux and at this flux.</summary>
    private const double SecondPointPu = 1.2;

    /// <summary>The excess current is divided by the flux, but by no less than this, since the flux may pass through 0.</summary>
    private const double LeastFluxPu = 1e-6;

    /// <summary>S(e)·e = B·(e − A)² above A. There is none if a point is all zero, or both have S = 0.</summary>
    public static Signal QuadraticExcess(Signal e, double e1, double s1, double e2, double s2)
    {
        if (e1 > e2) (e1, s1, e2, s2) = (e2, s2, e1, s1);
        if (e1 == 0 || (s1 == 0 && s2 == 0)) return 0;
        if (s1 * e1 > s2 * e2 && s2 > 0) (s1, s2) = Exchange(e, s1, s2);
        RequireRising(e1, s1 * e1, e2, s2 * e2);
        var ratio = Math.Sqrt(s1 * e1 / (s2 * e2));
        var knee = (e1 - ratio * e2) / (1 - ratio);
        var above = Signal.Max(e - knee, 0);
        return s2 * e2 / ((e2 - knee) * (e2 - knee)) * (above * above);
    }

    /// <summary>A machine's S(ψ) from S(1.0) and S(1.2), on the quadratic curve. S(1.0) = 0 means none.</summary>
    public static Signal Quadratic(Signal flux, double s10, double s12) =>
        s10 == 0 ? 0 : QuadraticExcess(flux, 1, s10, SecondPointPu, s12) / Signal.Max(flux, LeastFluxPu);

    /// <summary>A machine's S(ψ) = S(1.0)·ψⁿ through S(1.2). S(1.0) = 0 means none.</summary>
    public static Signal Exponential(Signal flux, double s10, double s12)
    {
        if (s10 == 0) return 0;
        if (s10 > s12 * SecondPointPu && s12 > 0) (s10, s12) = Exchange(flux, s10, s12);
        RequireRising(1, s10, SecondPointPu, s12 * SecondPointPu);
        return s10 * Signal.Pow(flux, Math.Log(s12 / s10) / Math.Log(SecondPointPu));
    }

    private static (double, double) Exchange(Signal e, double s1, double s2)
    {
        e.Owner?.Caveats.Add($"{e.Owner.Model} has its larger saturation at the lower voltage, and the two are exchanged");
        return (s2, s1);
    }

    private static void RequireRising(double e1, double excess1, double e2, double excess2) =>
        Diagram.Require(e1 > 0 && e1 < e2 && excess1 >= 0 && excess1 < excess2,
            "its saturation does not rise with the voltage. Give two rising points, or zeros for none.");
}
