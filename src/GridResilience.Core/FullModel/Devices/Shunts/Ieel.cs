namespace GridResilience.FullModel.Devices;

/// <summary>
/// IEEE's static load: P = P₀·(a₁vⁿ¹ + a₂vⁿ² + a₃vⁿ³)·(1 + a₇·Δf), and Q likewise with the next three terms and a₈. v is the
/// voltage over that at the start.
/// </summary>
internal sealed record Ieel(
    double A1, double A2, double A3, double A4, double A5, double A6, double A7, double A8,
    double N1, double N2, double N3, double N4, double N5, double N6) : ILoad
{
    /// <summary>A larger exponent of the voltage is a mistake in the record, and is refused before it can overflow.</summary>
    private const double MostExponent = 20;

    public (Signal Conductance, Signal Susceptance) Factors(Diagram d, double frequencyHz)
    {
        Signal voltage = d.Terminal.Magnitude(), start = d.InitialValue(voltage), deviation =
            d.FrequencyDeviation(d.Terminal, frequencyHz);
        Signal Polynomial(params (double Share, double Exponent)[] terms)
        {
            Diagram.Require(terms.Sum(term => term.Share) > 0 && terms.All(term => Math.Abs(term.Exponent) <= MostExponent),
                Invariant($"the shares of P or of Q add up to nothing, or an exponent is beyond {MostExponent}. ")
                + "Give shares that add up to 1.");
            return terms.Aggregate((Signal)0, (sum, term) =>
                sum + term.Share * Injections.Admittance(voltage, term.Exponent) / Injections.Admittance(start, term.Exponent));
        }
        return (Polynomial((A1, N1), (A2, N2), (A3, N3)) * (1 + A7 * deviation),
            Polynomial((A4, N4), (A5, N5), (A6, N6)) * (1 + A8 * deviation));
    }
}
