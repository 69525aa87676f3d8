using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.Host.Tracking;
using GridResilience.Pmu.Frames;

namespace GridResilience.Host.Actuation;

/// <summary>
/// From frames and schedules to set-points, with no network of its own. Each frame of the actuator's own PMU gives one set-point.
/// Any thread may call it.
/// </summary>
/// <param name="bus">The actuator's bus.</param>
/// <param name="clock">It must keep UTC, as the PMUs do.</param>
/// <param name="give">Takes each set-point, and must not wait.</param>
/// <param name="say">Takes what the user should know, and must not wait.</param>
internal sealed class ControlLoop(long bus, TimeProvider clock, Action<ActuatorSetPoint> give, Action<string> say)
{
    private readonly Lock _gate = new();
    private readonly SampledController _controller = new(bus);
    private readonly Dictionary<PmuSource, Stream> _streams = [];
    private readonly Dictionary<long, (PmuSource Source, int Pmu)> _owners = [];
    private FollowedSchedule? _schedule;
    private double _localSeconds = double.NegativeInfinity;
    private string? _refusal;

    public GuardStatus Guard => _controller.Status;

    public ActuatorSetPoint SetPoint { get; private set; }

    /// <summary>The design that it follows, what the schedule says, and whether the lease holds.</summary>
    public (long? DesignId, AppliedGain Gain, bool IsLeased) Scheduled
    {
        get
        {
            var (schedule, now) = (_schedule, clock.GetUtcNow());
            var (designId, gains, gain) = schedule?.At(now) ?? default;
            return (designId, gains is null ? AppliedGain.Off : gain, now < schedule?.Message.ValidUntil);
        }
    }

    /// <summary>How old the actuator's own last frame was when it came, in seconds.</summary>
    public double? LocalAgeSeconds { get; private set; }

    /// <summary>Gives what to acknowledge; null if the message is not followed.</summary>
    public FollowedSchedule? Follow(string payload, bool retained)
    {
        string? refusal;
        FollowedSchedule? next = null;
        try
        {
            next = new(payload, bus);
            refusal = _schedule?.Header.Objection(next.Header, retained, clock.GetUtcNow());
        }
        catch (InputException fault)
        {
            refusal = fault.Message;
        }
        if (refusal is not null && refusal != _refusal) say($"A schedule is ignored: {refusal}.");
        lock (_gate) return (_refusal = refusal) is null ? _schedule = next : null;
    }

    /// <summary>Resets the guard, if it is still in the state that the operator saw.</summary>
    public void Reset(DateTimeOffset since)
    {
        lock (_gate)
        {
            if (GuardReport.Of(_controller.Status).Since == since) _controller.Reset();
        }
    }

    public void Take(PmuSource source, DataFrame frame)
    {
        if (frame.Fault is not null) return;
        lock (_gate)
        {
            var (stream, now) = (StreamOf(source, frame.Configuration), clock.GetUtcNow());
            var age = SecondsOf(now) - frame.Seconds;
            // A time that has not yet come would hide the true samples after it.
            if (age < -SampledController.LocalTimeoutSeconds)
            {
                if (!stream.IsAhead) say(Invariant(
                    $"{source.Address} is {-age:F2} s ahead of this machine's clock, and is not used. Check both clocks."));
                stream.IsAhead = true;
                return;
            }
            var hasLocal = false;
            foreach (var channel in stream.Channels)
            {
                if (!frame.IsUsable(channel.Pmu)) continue;
                _controller.Take(channel.Bus, frame.Seconds, frame.Samples[channel.Pmu].Phasors[channel.Phasor]);
                hasLocal |= channel.Bus == bus;
            }
            if (!hasLocal || frame.Seconds - _localSeconds is <= 0 and > -SampledController.LocalTimeoutSeconds) return;
            (_localSeconds, LocalAgeSeconds) = (frame.Seconds, age);
            if (age <= SampledController.LocalTimeoutSeconds) Step(frame.Seconds, now);
        }
    }

    /// <summary>Gives a set-point if the actuator's own PMU is overdue, so that the last one does not stay.</summary>
    public void Tick()
    {
        lock (_gate)
        {
            var now = clock.GetUtcNow();
            if (Math.Abs(SecondsOf(now) - _localSeconds) > SampledController.LocalTimeoutSeconds) Step(SecondsOf(now), now);
        }
    }

    private static double SecondsOf(DateTimeOffset time) => (time - DateTimeOffset.UnixEpoch).TotalSeconds;

    private void Step(double seconds, DateTimeOffset now)
    {
        var (_, gains, gain) = _schedule?.At(now) ?? default;
        var (mw, applied) = _controller.Step(seconds, gains, gain, Math.Max(0, SecondsOf(now) - seconds));
        give(SetPoint = new(DateTimeOffset.UnixEpoch.AddTicks(10 * (long)Math.Round(1e6 * seconds)), mw, applied));
    }

    /// <summary>Two PMUs for one bus would mix their angles, so the first to name a bus keeps it.</summary>
    private Stream StreamOf(PmuSource source, Configuration configuration)
    {
        if (_streams.TryGetValue(source, out var known) && ReferenceEquals(known.Configuration, configuration)) return known;
        var (channels, problem) = source.Map(configuration);
        foreach (var (owned, _) in _owners.Where(each => each.Value.Source == source).ToList()) _owners.Remove(owned);
        var own = Array.FindAll(channels, channel => _owners.TryAdd(channel.Bus, (source, channel.Pmu)));
        string Buses(IEnumerable<BusChannel> some) => Reports.Caveats.Some([.. some.Select(channel => channel.Bus)], 12);
        var text = (own is [] ? $"{source.Address} gives no bus." : $"{source.Address} gives bus {Buses(own)}.")
            + (own.Length < channels.Length ? $" Another PMU already gives bus {Buses(channels.Except(own))}." : "")
                + (problem is null ? "" : " " + problem);
        if (text != known?.Text) say(text);
        return _streams[source] = new(configuration, own, text);
    }

    private sealed record Stream(Configuration Configuration, BusChannel[] Channels, string Text)
    {
        public bool IsAhead { get; set; }
    }
}
