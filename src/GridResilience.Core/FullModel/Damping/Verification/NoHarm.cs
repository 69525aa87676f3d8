using System.Numerics;
using GridResilience.FullModel.Modes;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// The test of no harm at one operating point. With the oscillations sorted by damping ratio, the i-th with control keeps the
/// smaller of a floor and the i-th with none. Nothing grows faster than with no control, and modes that are too slow to have a
/// ratio are compared one by one in their growth.
/// </summary>
internal sealed class NoHarm
{
    /// <summary>A tenth of a point may be lost.</summary>
    public const double Allowance = 0.001;

    /// <summary>A difference in growth under this, in 1/s, is rounding.</summary>
    public const double GrowthAllowance = 1e-4;

    private readonly double[] _ratios, _slowGrowths;

    /// <param name="open">The eigenvalues with no control: at least all that grow, or are under any floor that is used.</param>
    public NoHarm(IEnumerable<Complex> open)
    {
        var modes = open.Where(ClosedLoop.IsListed).ToArray();
        _ratios = [.. modes.Where(Band.Oscillates).Select(Band.Damping).Order()];
        _slowGrowths = [.. Slow(modes, mode => mode).Select(mode => mode.Real).OrderDescending()];
        MostGrowth = modes.Select(mode => mode.Real).Append(0).Max() + GrowthAllowance;
    }

    /// <summary>The fastest that anything may grow, in 1/s.</summary>
    public double MostGrowth { get; }

    /// <summary>The slow ones of some modes. A pair stands twice, since it can turn into two real roots.</summary>
    public static IEnumerable<T> Slow<T>(IEnumerable<T> modes, Func<T, Complex> value) =>
        modes.Where(mode => !Band.Oscillates(value(mode)))
            .SelectMany(mode => Enumerable.Repeat(mode, value(mode).Imaginary > 0 ? 2 : 1));

    /// <summary>The least damping ratio of the oscillation with this rank, counted from 0 for the weakest.</summary>
    public double LeastRatio(int rank, double floor) => Math.Min(floor, rank < _ratios.Length ? _ratios[rank] : 1) - Allowance;

    /// <summary>The most growth of the slow mode with this rank, counted from 0 for the fastest to grow, in 1/s.</summary>
    /// <param name="rank">The rank.</param>
    /// <param name="floor">The real part that it may have in any case: 0 for the rule, and less for a search's reserve.</param>
    public double MostSlowGrowth(int rank, double floor = 0) =>
        Math.Max(floor, rank < _slowGrowths.Length ? _slowGrowths[rank] : floor) + GrowthAllowance;

    /// <summary>
    /// It passes if it does with every mode as bad as its error allows, and fails if it does with each as good.
    /// </summary>
    public HarmTest Test(LoopModes modes, double floor)
    {
        if (!modes.IsComplete) return new HarmTest(Outcome.Undecided, null, 0);
        var worst = Comparisons(modes, floor, errors: 1).MinBy(each => each.Slack);
        if (worst is null || worst.Slack >= 0)
        {
            return new HarmTest(Outcome.Pass, null, Comparisons(modes, floor, errors: 0).Where(each => each.Error > 0)
                .Select(each => each.Slack / each.Error).Append(ModeEstimate.Unknown).Min());
        }
        // A ratio says more than a rate, so it is the one that is reported if both are out of bounds.
        return Comparisons(modes, floor, errors: -1).Where(each => each.Slack < 0)
            .MinBy(each => (each.Breach.IsGrowth, each.Slack))
            is { } certain ? new HarmTest(Outcome.Fail, certain.Breach, 0) : new HarmTest(Outcome.Undecided, worst.Breach, 0);
    }

    /// <summary>Each mode beside its limit, after it has been made worse by a multiple of its error.</summary>
    private IEnumerable<Comparison> Comparisons(LoopModes modes, double floor, int errors)
    {
        double Ratio(ModeEstimate mode) => mode.Damping - errors * mode.DampingError;
        double Growth(ModeEstimate mode) => mode.Value.Real + errors * mode.Error;
        Comparison OfGrowth(ModeEstimate mode, double most) => new(most - Growth(mode), mode.Error,
            new Breach(IsGrowth: true, mode.Value.Real, most, mode == modes.Unpaired ? null : Band.Hz(mode.Value)));
        return modes.Modes.Where(mode => Band.Oscillates(mode.Value)).OrderBy(Ratio)
            .Select((mode, rank) => new Comparison(Ratio(mode) - LeastRatio(rank, floor), mode.DampingError,
                new Breach(IsGrowth: false, mode.Damping, LeastRatio(rank, floor), Band.Hz(mode.Value))))
            .Concat(modes.All.Select(mode => OfGrowth(mode, MostGrowth)))
            .Concat(Slow(modes.Modes, mode => mode.Value).OrderByDescending(Growth)
                .Select((mode, rank) => OfGrowth(mode, MostSlowGrowth(rank))));
    }

    private sealed record Comparison(double Slack, double Error, Breach Breach);
}

/// <summary>What the test of no harm makes of one loop.</summary>
/// <param name="Outcome">The outcome.</param>
/// <param name="Breach">The mode that fails, or is in doubt.</param>
/// <param name="Certainty">Of a pass, by what factor the errors could be larger with the same outcome.</param>
internal sealed record HarmTest(Outcome Outcome, Breach? Breach, double Certainty);
