using GridResilience.Numerics;

namespace GridResilience.Design;

/// <summary>
/// The switched decay rate is λmin(H), with H = −ln(e^{−τM₂/2}·E·e^{−τM₂/2})/T, E = e^{−kT·M₁} and τ = (1−k)T. It is not concave in
/// K2, so the programs maximise λmin(C + (1−k)M₂), for a fixed C that stands for K1's part. C = k·M₁ would be the limit of fast
/// switching, which counts on K1's stiff modes for more than they give in a long dwell.
/// </summary>
internal sealed class SwitchedRate(Dense first, double share, double roundSeconds)
{
    // Modes that die by more than e to this power in one dwell count as that fast, which keeps H clear of rounding.
    private const double LargestExponent = 14;
    private readonly SymmetricEigen _first = SymmetricEigen.Of(first);

    public double Share => share;

    /// <summary>A C for any K2: the tangent of −ln(E)/T at K1's slowest mode. It is right for very short and very long rounds.</summary>
    public Dense General() => _first.Apply(rate => share * _first.Values[0] + (1 - Math.Exp(-Exponent(rate))) / roundSeconds);

    /// <summary>The C = H − (1−k)M₂ that is exact at this M₂, and the rate there.</summary>
    public (Dense Part, double Rate) At(Dense second)
    {
        var (eigen, dwell) = (SymmetricEigen.Of(second), (1 - share) * roundSeconds);
        double Own(double rate) => Math.Min(dwell * (rate - eigen.Values[0]), LargestExponent);
        var half = eigen.Apply(rate => Math.Exp(-Own(rate) / 2));
        var round = SymmetricEigen.Of((half * _first.Apply(rate => Math.Exp(-Math.Min(Exponent(rate), LargestExponent))) * half).Symmetrise());
        var part = round.Apply(kept => -Math.Log(Math.Max(kept, 1e-15))) - eigen.Apply(Own);
        return ((1 / roundSeconds * part).Shifted(share * _first.Values[0]).Symmetrise(),
            share * _first.Values[0] + (1 - share) * eigen.Values[0] - Math.Log(round.Values[^1]) / roundSeconds);
    }

    private double Exponent(double rate) => share * roundSeconds * (rate - _first.Values[0]);
}
