using System.Numerics;
using GridResilience.FullModel.Modes;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// How far inside the rules a search stays, since it works on reduced plants and on the schedule's average. Until a verdict
/// shifts a mode, no control at all keeps within these, so the search always has a solution.
/// </summary>
/// <param name="OutsideBand">Added to a rule's floor for a mode outside the band, where the fit is rougher.</param>
internal sealed record SafetyMargins(double OutsideBand)
{
    /// <summary>The part of the allowance that a mode which is already under its floor may not use, as a damping ratio.</summary>
    public const double OfAllowance = 0.00016;

    /// <summary>The same for the allowance on growth, in 1/s.</summary>
    public const double OfGrowthAllowance = NoHarm.GrowthAllowance / 2;

    /// <summary>A shift is for the modes within this part of its frequency.</summary>
    private const double LikeFrequency = 0.05;

    /// <summary>The most that one verdict raises a safety margin by. A larger miss is for a shorter period to mend.</summary>
    private const double MostStep = 0.004;

    /// <summary>What a safety margin is raised by besides the miss, so that the next verdict is not a tie.</summary>
    private const double LeastStep = 0.0002;

    /// <summary>
    /// How many times its miss a safety margin is raised by, since the next design misses by a little more or less.
    /// </summary>
    private const double MissFactor = 1.5;

    /// <summary>
    /// As damping ratios, what is first added to the floor of a margin, where a loop near instability is the most sensitive to
    /// the fit; and to that of a mixture, which is taken as its average.
    /// </summary>
    private const double OfMargins = 0.004, OfMixtures = 0.0005;

    /// <summary>Outside the band. A plant that cannot be solved whole has fewer exact modes in its reduced plants.</summary>
    private const double OutsideBandOfSmallGrid = 0.002, OutsideBandOfLargeGrid = 0.006;

    /// <summary>In 1/s. A real mode near the origin is where a reduced plant is least sure.</summary>
    private const double LeastDecay = 0.003;

    /// <summary>
    /// While one pair is being tuned: in some loops, each mode of its average, and how much greater its Floquet exponent is.
    /// </summary>
    public ImmutableDictionary<Loop, (Complex Mode, double Rate)[]> Switching { get; init; } = [];

    /// <summary>The part of its rating that an actuator's gains may ask for at full scale.</summary>
    public double MostGain { get; init; } = 1;

    /// <summary>Added to each rule's floor.</summary>
    private ImmutableDictionary<Rule, double> Floors { get; init; } = ImmutableDictionary<Rule, double>.Empty
        .Add(Rule.GainMargin, OfMargins).Add(Rule.DelayMargin, OfMargins).Add(Rule.Mixtures, OfMixtures);

    private ImmutableDictionary<Loop, (double Hz, double Rate)> Shifts { get; init; } = [];

    public static SafetyMargins For(Methods methods) =>
        new(methods.SolvesDense ? OutsideBandOfSmallGrid : OutsideBandOfLargeGrid);

    /// <summary>The floor that a search holds a mode to in a trial.</summary>
    public double FloorOf(Trial trial, bool isInBand) =>
        trial.Floor + Floors.GetValueOrDefault(trial.Rule) + (isInBand ? 0 : OutsideBand);

    /// <summary>The rate at which a search has a mode decay that is too slow for the rules to give it a ratio, in 1/s.</summary>
    public double SlowDecay(Trial trial, Complex mode) =>
        Math.Max(LeastDecay, (FloorOf(trial, isInBand: false) - trial.Floor) * mode.Magnitude);

    /// <summary>
    /// What is added to the real part of each mode of a loop, in 1/s: what switching does to it, and how much worse a verdict
    /// found it. Null if that is nothing.
    /// </summary>
    public Func<Complex, double>? ShiftsOf(Loop loop, Candidate candidate)
    {
        var switching = candidate.GainCount == 2 && !Switching.IsEmpty ? Switching.GetValueOrDefault(loop) : null;
        if (switching is null && (Shifts.IsEmpty || !Shifts.ContainsKey(loop))) return null;
        return mode => ShiftOf(loop, Band.Hz(mode)) + (switching?.MinBy(each => (each.Mode - mode).Magnitude) is var (near, rate)
            && (near - mode).Magnitude <= LikeFrequency * near.Magnitude ? rate : 0);
    }

    /// <summary>
    /// With more for the loops that a verdict found broken where the search had seen them kept. A mode that fell under a floor
    /// raises that floor for the whole rule. One that is under it with no control too has no such room, and is shifted.
    /// </summary>
    public SafetyMargins RaisedFor(IEnumerable<(Finding Finding, Loop Loop)> unseen)
    {
        var isUnderFloor = unseen.ToLookup(each => IsUnderFloor(each.Finding));
        static double Step(Breach breach) => LeastStep + Math.Clamp(MissFactor * Miss(breach), 0, MostStep);
        return this with
        {
            Floors =
                Floors.SetItems(isUnderFloor[false].GroupBy(each => each.Finding.Trial.Rule).Select(same => KeyValuePair.Create(
                same.Key, Floors.GetValueOrDefault(same.Key) + same.Max(each => Step(each.Finding.Breach!))))),
            Shifts = Shifts.SetItems(
                from each in isUnderFloor[true]
                let hz = each.Finding.Breach!.Hz ?? 0
                select KeyValuePair.Create(each.Loop,
                    (hz, ShiftOf(each.Loop, hz) + Step(each.Finding.Breach!) * RadiansPerSecond(each.Finding.Breach!)))),
        };
    }

    private double ShiftOf(Loop loop, double hz) =>
        Shifts.TryGetValue(loop, out var shift) && Math.Abs(shift.Hz - hz) <= LikeFrequency * shift.Hz ? shift.Rate : 0;

    private static bool IsUnderFloor(Finding finding) => finding.Trial.Rule == Rule.BetterThanFallback
        || (finding.Breach!.IsGrowth ? finding.Breach.Limit > NoHarm.GrowthAllowance
            : finding.Breach.Limit < finding.Trial.Floor - 1.001 * NoHarm.Allowance);

    private static double RadiansPerSecond(Breach breach) => 2 * Math.PI * Math.Max(breach.Hz ?? 0, Band.SlowestHz / 2);

    /// <summary>As a damping ratio. It is negative for a mode that is in doubt on the right side of its limit.</summary>
    private static double Miss(Breach breach) =>
        breach.IsGrowth ? (breach.Value - breach.Limit) / RadiansPerSecond(breach) : breach.Limit - breach.Value;
}
