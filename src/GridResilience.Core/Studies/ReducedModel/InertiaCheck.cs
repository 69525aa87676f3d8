using GridResilience.Dynamics;
using GridResilience.Numerics;
using GridResilience.Reduction;
using GridResilience.Switching;

namespace GridResilience.Studies;

/// <summary>The second-order model on the intact grid: its modes under each gain, and its Floquet exponent in 1/s.</summary>
internal sealed record InertialRates(SwingMode[] ModesK1, SwingMode[] ModesK2, double Switched)
{
    public double K1 => ModesK1.Max(mode => mode.Rate);

    public double K2 => ModesK2.Max(mode => mode.Rate);

    public bool IsStable => K1 < 0 && K2 < 0 && Switched < 0;

    public static InertialRates Of(InertialPair pair, Schedule schedule, CancellationToken cancellation)
    {
        var (modes, switched) = (new SwingMode[2][], 0.0);
        Cores.For(3, task =>
        {
            if (task == 0) switched = pair.Exponent(schedule);
            else modes[task - 1] = pair.Modes((GainName)(task - 1));
        }, cancellation);
        return new InertialRates(modes[0], modes[1], switched);
    }
}

/// <summary>What inertia does to a design.</summary>
/// <param name="Rates">In the design's own model.</param>
/// <param name="WithLosses">
/// In the exact linearisation, whose skew part can undamp a swing; null unless the model is lossless.
/// </param>
/// <param name="Scan">The exponent against the length of a round, in the design's own model.</param>
/// <param name="Switches">The rounds in a period.</param>
/// <param name="DelayMargin">Of the second-order model.</param>
internal sealed record InertiaCheck(
    InertialRates Rates, InertialRates? WithLosses, RoundExponent[] Scan, int Switches, DelayMargin DelayMargin)
{
    /// <summary>The scan for resonance covers rounds of at least this length, which is several periods of a slow swing.</summary>
    private const double LongestRoundSeconds = 8;

    /// <summary>A resonance within this part of the period gets a warning, since machine data is not exact.</summary>
    private const double NearPeriodShare = 0.1;

    public bool IsStable => Rates.IsStable && WithLosses?.IsStable != false;

    /// <summary>The ranges of the period in which switching makes a swing grow, in seconds.</summary>
    public (double From, double To)[] ResonantPeriods =>
        [.. PeriodScan.Resonances(Scan).Select(range => (Switches * range.From, Switches * range.To))];

    /// <summary>Why the design is unstable with inertia; null if it is not.</summary>
    public string? Fault
    {
        get
        {
            var (rates, view) = Rates.IsStable && WithLosses is not null ? (WithLosses, " and losses") : (Rates, "");
            return rates.K1 >= 0 ? Invariant($"with inertia{view}, a swing grows at {rates.K1:G4} 1/s under K1 held on")
                : rates.K2 >= 0 ? Invariant($"with inertia{view}, a swing grows at {rates.K2:G4} 1/s under K2 held on")
                : rates.Switched >= 0
                    ? Invariant($"with inertia{view}, the period resonates, and a swing grows at {rates.Switched:G4} 1/s")
                : null;
        }
    }

    /// <summary>A resonant range within 10% of the period; null if there is none.</summary>
    public (double From, double To)? ResonanceNear(double periodSeconds) => ResonantPeriods
        .Where(range => range.From <= (1 + NearPeriodShare) * periodSeconds
            && range.To >= (1 - NearPeriodShare) * periodSeconds)
        .Cast<(double, double)?>().FirstOrDefault();

    /// <summary>Checks a design with inertia. It gives null if there is no machine data.</summary>
    public static InertiaCheck? Of(GridModel model, Dense k1, Dense k2, Schedule schedule, Job job)
    {
        if (model.Machines.IsEmpty) return null;
        job.Report("Checking with inertia");
        var (pair, cancellation) = (InertialPair.Of(model, k1, k2), job.Cancellation);
        var lossy = model.Views.Contains(LaplacianView.WithLosses)
            ? InertialPair.Of(model, k1, k2, LaplacianView.WithLosses)
            : null;
        return new InertiaCheck(
            InertialRates.Of(pair, schedule, cancellation),
            lossy is null ? null : InertialRates.Of(lossy, schedule, cancellation),
            new PeriodScan(pair, schedule.Share, cancellation).UpTo(Math.Max(LongestRoundSeconds, 2 * schedule.RoundSeconds)),
            schedule.Switches,
            DelayMargin.Of(model, k1, k2, SwingModel.WithInertia, cancellation));
    }
}
