using System.Numerics;

namespace GridResilience.Measurement;

/// <summary>The mode meter: it screens the channels, sets forced oscillations aside, and chooses the method.</summary>
internal sealed class ModeEstimator
{
    /// <summary>A fit that explains less of the swings is not of a free response.</summary>
    private const double LeastExplained = 0.8;

    /// <summary>A mode with less damping than this, at a forced frequency, is what is left of the forced oscillation.</summary>
    private const double ForcedDamping = 0.01;

    /// <summary>A ringdown that fixes no damping ratio better than this says less than the ambient data around it.</summary>
    private const double DecisiveError = 0.02;

    /// <summary>Where a ringdown needs an onset, this many seconds of the data must come before it.</summary>
    private const double QuietSeconds = 10;

    /// <summary>The most disturbances that are tried, the largest first.</summary>
    private const int MostDisturbances = 3;

    /// <summary>
    /// A grid loses its damping one mode at a time. More that grow at once are the fit's way to follow a machine that slips.
    /// </summary>
    private const int MostGrowingModes = 2;

    /// <summary>A ringdown's tail is what follows this share of it, by when its first swings have died away.</summary>
    private const double TailShare = 1.0 / 3;

    /// <summary>A shorter tail, in seconds, cannot part the modes that remain in it.</summary>
    private const double LeastTailSeconds = 20;

    /// <summary>
    /// Switching puts under half of a mode into each side band, so the mode is at least this many times larger.
    /// </summary>
    private const double SideBandRatio = 2;

    /// <summary>
    /// A side band is within so many standard errors of where it is due, plus this share of the decay rate and so many hertz for
    /// the bias of a weak term's fit.
    /// </summary>
    private const double SideBandErrors = 3, SideBandDecayShare = 0.2, SideBandHz = 0.01;

    private const string NoFreeResponse = "No free response could be fitted: the swings do not follow damped sinusoids.";

    private const string Doubtful = "The data was fitted as a ringdown, as asked, but does not behave as a free response. If "
        + "noise drives the swings, the intervals are too narrow.";

    private const string OnlyNoise = "No mode stands clear of the noise. A longer recording, or channels nearer the machines "
        + "that swing, may show one.";

    private readonly MeterRequest _request;
    private readonly Job _job;
    private readonly ForcedSearch _forced;
    private readonly List<Disturbance> _disturbances;
    private (Signals Of, Ambient Fit)? _latest;

    private ModeEstimator(Signals components, MeterRequest request, Job job)
    {
        (_request, _job) = (request, job);
        _forced = ForcedSearch.Of(components, piece => AmbientOf(piece).PeaksHz, job);
        _disturbances = Disturbance.AllIn(_forced.Residual);
    }

    public static ModeFindings Estimate(Recording recording, MeterRequest request, Job job)
    {
        job.Report("Screening the channels");
        var screened = Screening.Of(recording, request.During);
        var none = new ModeFindings(screened, request.Kind == DataKind.Ringdown ? DataKind.Ringdown : DataKind.Ambient, [], []);
        if (screened is { Channels: [], Frozen: [_, ..] }) return none with { Undecided = "No channel moves." };
        if (screened.Signals.ValidSeconds < Ringdown.LeastSeconds) return none with { Undecided = TooShort(screened.Signals) };
        var components = PrincipalComponents.Of(screened);
        var estimator = new ModeEstimator(components.Signals, request, job);
        job.Report("Estimating the modes");
        var findings = request.Kind switch
        {
            DataKind.Ambient => estimator.FromAmbient(none),
            DataKind.Ringdown => estimator.FromRingdown(none) ?? none with { Undecided = NoFreeResponse },
            _ => estimator.FromRingdown(none) ?? estimator.FromAmbient(none),
        };

        var found = findings.Modes.Select(mode => mode with { Shape = components.InChannels(mode.Shape) }).ToList();
        if (findings is { Ringdown: { } ringdown, Disturbance.During: var during })
            found = WithLateModes(found, estimator.ModesOfTail(screened, during, ringdown.Fitted.StartSeconds));

        // The resampler's filter has weakened the faster oscillations.
        Complex[] Unfiltered(Complex[] shape, double hz) => Array.ConvertAll(shape, part => part / recording.Signals.Gain(hz));
        var modes = found.Where(mode => !found.Exists(parent => estimator.IsSideBand(mode, parent)))
            .OrderBy(mode => mode.Damping).Select(mode => mode with { Shape = Unfiltered(mode.Shape, mode.Hz) });
        var forced = estimator._forced.Found.OrderByDescending(each => each.Size)
            .Select(each => each with { Shape = Unfiltered(components.InChannels(each.Shape), each.Hz) });
        return findings with { Components = components, Modes = [.. modes], Forced = [.. forced] };
    }

    /// <summary>
    /// A weakly damped mode that a disturbance hardly excites is lost under the first swings, and under their principal
    /// components. It outlasts them, so the tail is fitted on components of its own.
    /// </summary>
    /// <param name="screened">The channels.</param>
    /// <param name="during">The ringdown.</param>
    /// <param name="shapeSeconds">The time at which the shapes are given.</param>
    private List<IdentifiedMode> ModesOfTail(Screening screened, Period during, double shapeSeconds)
    {
        var tail = during with { From = during.From + TailShare * Math.Min(during.Seconds, Ringdown.MostSeconds) };
        if (tail.Seconds < LeastTailSeconds) return [];
        tail = tail with { To = Math.Min(tail.To, tail.From + Ringdown.MostSeconds) };
        var components = PrincipalComponents.Of(screened with { Signals = screened.Signals.During(tail) });
        if (Ringdown.Of(components.Signals, tail, _job.Cancellation) is not { Explained: >= LeastExplained } ringdown
            || !ringdown.PassesCrossValidation(components.Signals)) return [];
        return [.. ringdown.Modes.Where(mode => mode.DampingLow > 0 && !IsForced(mode, _forced.Found)).Select(mode => mode with
        {
            Shape = Array.ConvertAll(components.InChannels(mode.Shape),
                part => part * Complex.Exp(mode.Pole * (shapeSeconds - ringdown.Fitted.StartSeconds))),
        })];
    }

    /// <summary>Of a mode that both the whole ringdown and its tail show, the estimate with the smaller error is kept.</summary>
    private static List<IdentifiedMode> WithLateModes(List<IdentifiedMode> whole, List<IdentifiedMode> late)
    {
        var (unpaired, modes) = (whole.ToList(), new List<IdentifiedMode>());
        foreach (var mode in late.OrderBy(mode => mode.DampingError))
        {
            if (unpaired.Where(mode.IsWithinBandwidthOf).MinBy(other => (other.Pole - mode.Pole).Magnitude) is { } same)
            {
                unpaired.Remove(same);
                modes.Add(mode.DampingError < same.DampingError ? mode : same);
            }
            else if (!Ringdown.IsCombination(mode, [.. whole, .. late])) modes.Add(mode);
        }
        return [.. modes, .. unpaired];
    }

    /// <summary>Whether a mode may be no more than a forced oscillation, or what was left of one.</summary>
    private static bool IsForced(IdentifiedMode mode, IEnumerable<ForcedEstimate> forced) => forced.Any(each =>
        Math.Abs(each.Hz - mode.Hz) < ForcedSearch.SpreadHz && (!each.IsSteady || mode.Damping < ForcedDamping));

    private static string TooShort(Signals signals) =>
        Invariant($"The data is too short: it has {signals.ValidSeconds:0.#} s of usable samples and no ringdown. Ambient data ")
        + Invariant($"needs {Ambient.LeastSeconds} s, and a ringdown over {Ringdown.LeastSeconds} s after its onset. ")
        + "If a swing was already under way when the data starts, start earlier or give `Kind` as ringdown.";

    private static string NoModeAfter(Disturbance disturbance) =>
        Invariant($"A disturbance starts at {disturbance.During.From:0.#} s, but no mode from {Filters.LowestHz} to ")
        + Invariant($"{Filters.HighestHz} Hz fits what follows. The swings may be too brief, too weak in these channels, or too ")
        + "large to be linear, as when a machine loses synchronism. There is too little ambient data to use instead.";

    /// <summary>The search for forced oscillations fits the very model that gives the modes, unless it takes one out.</summary>
    private Ambient AmbientOf(Signals signals)
    {
        if (!ReferenceEquals(_latest?.Of, signals)) _latest = (signals, Ambient.Of(signals));
        return _latest!.Value.Fit;
    }

    private ModeFindings? FromRingdown(ModeFindings none)
    {
        // Where there is no other method, any rise is worth a fit, and so is the start, which may be after the onset.
        var (signals, isAsked) = (_forced.Residual, _request.Kind == DataKind.Ringdown);
        var isOnlyMethod = isAsked || (signals.ValidSeconds < Ambient.LeastSeconds && !_request.NeedsOnset);
        var earliest =
            Math.Max(_request.DisturbancesFromSeconds, signals.StartSeconds + (_request.NeedsOnset ? QuietSeconds : 0));
        var tried = _disturbances.Where(each => each.During.From >= earliest)
            .Where(each => each.IsClear || isOnlyMethod).OrderByDescending(each => each.Rise).Take(MostDisturbances).ToList();
        if (isOnlyMethod && signals.Runs() is [var (start, _), ..])
            tried.Add(new(signals.Period with { From = signals.TimeOf(start) }, Rise: 1, IsClear: false));
        foreach (var disturbance in tried)
        {
            var ringdown = Ringdown.Of(signals, disturbance.During, _job.Cancellation);
            if (ringdown is not { Explained: >= LeastExplained }) continue;
            // With no onset, a swing that keeps its size may as well be forced.
            var modes = ringdown.Modes.RemoveAll(mode => IsForced(mode, _forced.Found)
                || (!disturbance.IsClear && mode.DampingLow * mode.DampingHigh <= 0 && Math.Abs(mode.Damping) <= ForcedDamping));
            if (modes.Count(mode => mode.DampingHigh < 0) > MostGrowingModes) continue;
            if (!modes.Any(mode => isOnlyMethod || mode.DampingError <= DecisiveError)) continue;
            var isFree = disturbance.IsClear || ringdown.PassesCrossValidation(signals);
            if (!isFree && !isAsked) continue;
            return none with
            {
                Method = DataKind.Ringdown,
                Modes = modes,
                Disturbance = disturbance,
                Ringdown = ringdown,
                Analysed = signals,
                Warnings = isFree ? [] : [Doubtful],
            };
        }
        return null;
    }

    private ModeFindings FromAmbient(ModeFindings none)
    {
        var calm = _forced.Residual.Without(_disturbances.Where(each => each.IsClear).Select(each =>
            new Period(each.During.From - 1, Math.Min(each.During.To, each.During.From + Ringdown.MostSeconds))));
        // A forced oscillation that wavers cannot be subtracted. Its time is left out, if enough remains.
        var wavering = _forced.Found.Where(each => !each.IsSteady).ToList();
        var unforced = calm.Without(wavering.Select(each => each.During.Widened(ForcedSearch.LeastSeconds / 2)));
        var isLeftOut = unforced.ValidSeconds >= Math.Max(Ambient.LeastSeconds, calm.ValidSeconds / 3);
        var (signals, forced) = isLeftOut ? (unforced, _forced.Found.RemoveRange(wavering)) : (calm, _forced.Found);
        var ambient = AmbientOf(signals);
        var modes = ambient.Modes.RemoveAll(mode => IsForced(mode, forced));
        var blindSpots = forced.Where(each => !each.IsSteady).Select(each =>
            Invariant($"The forced oscillation at {each.Hz:F3} Hz wavers, so a mode within {ForcedSearch.SpreadHz} Hz of it ")
            + "cannot be measured.");
        return none with
        {
            Modes = modes,
            Ambient = ambient,
            Analysed = signals,
            Undecided = !modes.IsEmpty ? null
                : signals.ValidSeconds >= Ambient.LeastSeconds - 1 ? OnlyNoise
                : _disturbances.Find(each => each.IsClear) is { } disturbance ? NoModeAfter(disturbance)
                : TooShort(signals),
            Warnings = modes.IsEmpty ? [] : [.. blindSpots],
        };
    }

    /// <summary>Switching at the rate F copies a mode to k·F ± f, with the same decay and so another damping ratio.</summary>
    private bool IsSideBand(IdentifiedMode mode, IdentifiedMode parent)
    {
        if (_request.SchedulePeriodSeconds is not { } period || parent.Size <= SideBandRatio * mode.Size) return false;
        var decayError = double.Hypot(parent.DampingError * parent.Pole.Magnitude, mode.DampingError * mode.Pole.Magnitude);
        bool IsHarmonic(double hz) => Math.Round(hz * period) is not 0 and var k
            && Math.Abs(hz - k / period) <= SideBandHz + SideBandErrors * double.Hypot(parent.HzError, mode.HzError);
        return Math.Abs(parent.Pole.Real - mode.Pole.Real)
                <= SideBandErrors * decayError + SideBandDecayShare * Math.Abs(parent.Pole.Real)
            && (IsHarmonic(mode.Hz - parent.Hz) || IsHarmonic(mode.Hz + parent.Hz));
    }
}
