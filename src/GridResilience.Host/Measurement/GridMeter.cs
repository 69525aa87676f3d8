using System.Numerics;
using GridResilience.Host.Settings;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;
using GridResilience.Measurement;
using GridResilience.Numerics;
using GridResilience.Reports;

namespace GridResilience.Host.Measurement;

/// <summary>An estimate, with what the rules need of it and the store does not keep.</summary>
/// <param name="Estimate">As it is stored.</param>
/// <param name="Modes">The same modes.</param>
/// <param name="Expected">All that the model said while the data was taken.</param>
internal sealed record Reading(Estimate Estimate, ImmutableArray<IdentifiedMode> Modes, ImmutableArray<Expectation> Expected)
{
    public bool IsRingdown { get; init; }

    /// <summary>Whether the links have been on for at most one window since the meter started, or was last released.</summary>
    public bool IsFirstWindow { get; init; }

    /// <summary>The estimate before it, if that was of the same gains.</summary>
    public Reading? Before { get; init; }
}

/// <summary>
/// One grid's mode meter. It keeps time by the samples' own stamps, and estimates only from those that were taken with the links
/// as they are now. One thread calls it, while others feed its streams.
/// </summary>
internal sealed class GridMeter(PmuSettings settings, TimeProvider clock)
{
    /// <summary>The seconds after the links go on or off in which the gains and the swings are still changing over.</summary>
    private const double SettlingSeconds = 5;

    /// <summary>A ringdown that is still going on is measured again, until this many seconds of it have been seen.</summary>
    private const double RingdownSeconds = 30;

    /// <summary>
    /// The evidence at which a forced oscillation is reported, which chance gives about once in a year. One with less is still
    /// kept out of the modes, but with 1,440 estimates a day chance gives those daily.
    /// </summary>
    private const double ReportedEvidence = 20;

    /// <summary>Time stamps are rounded by less than this, which must not put an estimate off to the next look.</summary>
    private const double StampSeconds = 1e-3;

    /// <summary>The channels that a stored shape names.</summary>
    private const int MostParts = 4;

    private readonly List<(double From, Expectation Expected)> _history = [];
    private double _measuredAt = double.NaN, _disturbancesFrom = double.NegativeInfinity;
    private double? _linksOnSince;
    private bool _stoodDown;
    private Reading? _last;

    public ImmutableArray<StreamFeed> Feeds { get; } =
        [.. settings.Addresses().Select(each => new StreamFeed(each, settings, clock))];

    /// <summary>Notes the grid's state, and gives an estimate if one is due and there is enough data.</summary>
    public Reading? Look(GridStatus status, CancellationToken cancellation)
    {
        if (Feeds.FirstOrDefault(feed => feed.Health().IsReceiving) is not { NewestSeconds: >= 0 and var now } reference)
            return null;
        Note(status, now);
        if (now - _measuredAt < settings.EverySeconds - StampSeconds || reference.Samples() is not { } own) return null;
        _measuredAt = now;
        var linksOn = _history[^1].Expected.LinksOn;
        var others = _history.Zip(_history.Skip(1), (entry, next) => (entry.Expected, During: new Period(entry.From, next.From)))
            .Where(each => each.Expected.LinksOn != linksOn).Select(each => each.During.Widened(SettlingSeconds));
        var recording = Joined(own, Feeds.Where(feed => feed != reference).Select(feed => feed.Samples()).OfType<Recording>());
        var request = new MeterRequest
        {
            During = new(_history[0].From + SettlingSeconds, double.PositiveInfinity),
            DisturbancesFromSeconds = _disturbancesFrom,
            SchedulePeriodSeconds = linksOn ? status.InForce!.Cycle.PeriodSeconds : null,
            NeedsOnset = true,
        };
        var findings = Estimate(recording with { Signals = recording.Signals.Without(others) }, request, now, cancellation);
        if (findings.Disturbance?.During is { } during
            && (during.Seconds >= RingdownSeconds || during.To < now - SettlingSeconds))
            _disturbancesFrom = during.From + SettlingSeconds;
        var isLongEnough = findings.Screened.Signals.ValidSeconds >= Ambient.LeastSeconds;
        return findings.Ringdown is null && !isLongEnough ? null : _last = ReadingOf(findings, isLongEnough, status.Now);
    }

    /// <summary>
    /// A whole window is slow to show that the damping has fallen, so its later half stands in for it when that shows a fall.
    /// </summary>
    private ModeFindings Estimate(Recording recording, MeterRequest request, double now, CancellationToken cancellation)
    {
        var (job, half) = (new Job(null, cancellation), settings.WindowSeconds / 2);
        var whole = ModeEstimator.Estimate(recording, request, job);
        if (whole is not { Ambient: not null, Modes: [var weakest, ..], Analysed: { } analysed }
            || analysed.ValidSeconds < half + Ambient.LeastSeconds) return whole;
        // A quick fit tells whether the half is worth its own search for forced oscillations.
        var later = request with { During = new(now - half, double.PositiveInfinity), Kind = DataKind.Ambient };
        bool HasFallen(ImmutableArray<IdentifiedMode> modes) => modes.Any(mode => mode.DampingHigh < weakest.Damping);
        return HasFallen(Ambient.Of(analysed.During(later.During)).Modes)
            && ModeEstimator.Estimate(recording, later, job) is var recent && HasFallen(recent.Modes) ? recent : whole;
    }

    /// <summary>
    /// The other streams' channels on the first one's clock. One that is kept at another rate cannot be joined.
    /// </summary>
    private static Recording Joined(Recording first, IEnumerable<Recording> others) =>
        others.Where(other => other.Signals.Rate == first.Signals.Rate).Aggregate(first, (joined, other) =>
        {
            var (signals, more) = (joined.Signals, other.Signals);
            var shift = (long)Math.Round((signals.StartSeconds - more.StartSeconds) * signals.Rate);
            var aligned = more.Values.Select(values =>
                Vectors.Of(signals.Length, k => k + shift >= 0 && k + shift < values.Length ? values[k + shift] : double.NaN));
            return joined with
            {
                Channels = [.. joined.Channels, .. other.Channels],
                Signals = signals with { Values = [.. signals.Values, .. aligned] },
            };
        });

    private void Note(GridStatus status, double now)
    {
        var (expected, stoodDown) = (Expectation.Of(status), status.Grid.Meter?.StandDown is not null);
        // A stand-down and its end each start a new trial, and a clock that has gone back leaves nothing to compare.
        if (stoodDown != _stoodDown || !(now >= _measuredAt))
        {
            _history.Clear();
            (_stoodDown, _measuredAt, _disturbancesFrom, _last, _linksOnSince) = (stoodDown, now, now, null, null);
        }
        if (expected.LinksOn) _linksOnSince ??= now;
        if (_history is [] || _history[^1].Expected != expected) _history.Add((now, expected));
        while (_history is [_, var second, ..] && second.From < now - settings.WindowSeconds) _history.RemoveAt(0);
    }

    /// <summary>Once reported, it stays so for as long as it is found, so that its alarm does not come and go.</summary>
    private bool IsReported(ForcedEstimate forced) =>
        _last?.Estimate.Forced.Any(each => Math.Abs(each.Hz - forced.Hz) < ForcedSearch.SameHz) == true;

    private Reading ReadingOf(ModeFindings findings, bool showsForced, DateTimeOffset now)
    {
        var (channels, linksOn) = (findings.Screened.Channels, _history[^1].Expected.LinksOn);
        ImmutableArray<Expectation> expected = [.. _history.Select(each => each.Expected).Where(each => each.LinksOn == linksOn)];
        ImmutableArray<ShapePart> Largest(Complex[] shape) =>
        [
            .. channels.Zip(IdentifiedMode.Normalised(shape), (channel, part) => new ShapePart(
                Log.Printable(channel.Name), channel.Bus, Math.Round(part.Magnitude, 3),
                    Math.Round(double.RadiansToDegrees(part.Phase))))
                .OrderByDescending(part => part.Amplitude).Take(MostParts),
        ];
        var seconds = findings.Ringdown?.Fitted.Period.Seconds ?? findings.Analysed?.ValidSeconds ?? 0;
        var modes = findings.Modes.Select(mode =>
            new ModeReading(mode.Hz, mode.Damping, mode.DampingLow, mode.DampingHigh, Largest(mode.Shape)));
        // One that ended earlier in the window is still kept out of the modes, and is no longer on the grid.
        var forced = findings.Forced.Where(each => showsForced && each.During.To > _measuredAt - settings.EverySeconds)
            .Where(each => each.Evidence >= ReportedEvidence || IsReported(each))
            .Select(each => new ForcedReading(
                each.Hz, each.During.Seconds, each.Shape.Max(part => part.Magnitude), Largest(each.Shape)[0].Channel));
        var method = MeasurementDocument.Kinds.Of(findings.Method);
        var estimate = new Estimate(0, now, method, seconds, linksOn, [.. modes], [.. forced])
        {
            Channels = channels.Length,
            Undecided = findings.Undecided,
            VerifiedDamping = expected.Min(each => each.Damping),
            FallbackDamping = expected.Min(each => each.InFallback),
        };
        return new(estimate, findings.Modes, expected)
        {
            IsRingdown = findings.Ringdown is not null,
            IsFirstWindow = _measuredAt - _linksOnSince < settings.WindowSeconds + settings.EverySeconds,
            Before = _last?.Estimate.LinksOn == linksOn ? _last with { Before = null } : null,
        };
    }
}
