using GridResilience.FullModel.Modes;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// The rule of no harm in one contingency: what control must leave of the damping that the grid has without it.
/// </summary>
internal readonly record struct NoHarm(Stability Open, double Target)
{
    /// <summary>A tenth of a point may be lost.</summary>
    public const double Allowance = 0.001;

    /// <summary>What a search keeps in hand of that, for the error of its reduced plants.</summary>
    public const double InHand = 0.00016;

    /// <summary>A difference in growth under this, in 1/s, is rounding.</summary>
    public const double GrowthAllowance = 1e-4;

    public double LeastInside => Math.Min(Target, Open.Inside.Damping) - Allowance;

    public double LeastOutside => Math.Min(Target, Open.Outside.Damping) - Allowance;

    /// <summary>What a search aims at there, where its reduced plants are rougher: the same for a higher target.</summary>
    public double AimOutside(double spare) => Math.Min(Target + spare, Open.Outside.Damping) - Allowance;

    public double MostGrowth => Open.Growth + GrowthAllowance;
}
