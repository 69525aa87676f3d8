using System.Text.Json;
using GridResilience.FullModel;
using GridResilience.Host.Delivery;
using GridResilience.Host.Scheduling;

namespace GridResilience.Host.Actuation;

/// <summary>A schedule message as one actuator's controller holds it, with its own part of each design.</summary>
internal sealed class FollowedSchedule
{
    /// <summary>Outside these, in seconds, a period cannot be counted in the clock's ticks.</summary>
    private const double ShortestPeriodSeconds = 1e-3, LongestPeriodSeconds = 1e6;

    private readonly Dictionary<(long DesignId, bool HasLocal), ActuatorGains?> _gains = [];

    /// <exception cref="InputException">The message cannot be followed.</exception>
    public FollowedSchedule(string payload, long bus)
    {
        try
        {
            Message = ServiceJson.Read<ScheduleMessage>(payload);
            if (Message is not { FormatVersion: 1, Segments.IsDefault: false, Designs: not null, History: not null })
                throw new InputException("it is not a schedule of format 1");
            foreach (var segment in Message.Offer is { } offer ? Message.Segments.Add(offer) : Message.Segments)
            {
                if (segment is null || !IsInRange(segment.Cycle)
                    || Message.Designs.GetValueOrDefault(segment.DesignId) is not { } sheet)
                    throw new InputException("a segment lacks its period or its design");
                var design = DesignOf(sheet);
                var actuator = design.Actuators.FirstOrDefault(each => each.Bus == bus);
                _gains[(segment.DesignId, true)] = actuator is null ? null : new(design, actuator);
                _gains[(segment.DesignId, false)] = actuator is null ? null : new(design with { Local = [] }, actuator);
            }
        }
        catch (JsonException fault)
        {
            throw new InputException("it cannot be read", fault);
        }
    }

    public ScheduleMessage Message { get; }

    public ScheduleHeader Header => new(
        Message.Publisher?.Id ?? Message.History, Message.Publisher?.Instance, Message.Sequence, Message.IssuedAt,
        Message.ValidUntil, HasSegments: !Message.Segments.IsEmpty, UsesLinks: Message.Segments.Any(each => !each.Fallback));

    /// <summary>
    /// What is on at a time. Once the lease has ended, that is the fallback of the segment that was then in force.
    /// </summary>
    public (long? DesignId, ActuatorGains? Gains, AppliedGain Gain) At(DateTimeOffset now)
    {
        var isLeased = now < Message.ValidUntil;
        if (new Timeline(Message.Segments).At(isLeased ? now : Message.ValidUntil) is not { } segment) return default;
        var gain = isLeased && now >= segment.Start ? segment.IntervalsFrom(now).First().Gain : segment.FallbackGain;
        return (segment.DesignId, _gains[(segment.DesignId, segment.FallbackGain == ControlGain.Local)], gain switch
        {
            ControlGain.K1 => AppliedGain.K1,
            ControlGain.K2 => AppliedGain.K2,
            ControlGain.Local => AppliedGain.Local,
            _ => AppliedGain.Off,
        });
    }

    private static bool IsInRange(Cycle? cycle) =>
        cycle is { PeriodSeconds: >= ShortestPeriodSeconds and <= LongestPeriodSeconds, DwellSeconds.IsDefaultOrEmpty: false }
        && cycle.DwellSeconds.All(dwell => dwell is >= 0 and <= LongestPeriodSeconds);

    private static DampingDesign DesignOf(GainSheet sheet)
    {
        if (sheet is not { Unit: "MW/Hz", Controller: { } filters, Actuators: { } sites, Gains: not null })
            throw new InputException("it has an angle design, and this controller runs only damping designs");
        var (controller, actuators) =
            (filters.Deserialize<Controller>(ServiceJson.Options), sites.Deserialize<Actuator[]>(ServiceJson.Options));
        var corner = sheet.LeadLagGainsMwPerHz is null ? null : filters.Deserialize<LeadLag>(ServiceJson.Options)?.CornerSeconds;
        if (controller is not { FilterSeconds: > 0, WashoutSeconds: > 0, FullScaleHz: > 0, LatencySeconds: >= 0 and <= 2 }
            || actuators?.All(each => each?.RatingMw > 0) != true || (sheet.LeadLagGainsMwPerHz is not null && corner is not > 0))
            throw new InputException("a design's filters or ratings are out of range");
        ImmutableArray<GainEntry> Gain(string name) => [.. (sheet.Either.GetValueOrDefault(name) ?? []).Select(row =>
            row?.Length == (corner is null ? 3 : 4) ? GainEntry.Of((long)row[0], (long)row[1], row[2], row[^1], corner ?? 0)
                : throw new InputException("an entry of a gain has the wrong number of values"))];
        var weak = sheet.Guard is { PreferLocalTo.IsDefault: false } guard ? guard.PreferLocalTo : [];
        return new(new() { LatencySeconds = controller.LatencySeconds, DelayMarginSeconds = sheet.Guard?.DelayMarginSeconds },
            [.. actuators])
        {
            Controller = controller,
            K1 = Gain("k1"),
            K2 = Gain("k2"),
            Local = Gain("local").Any(entry => entry.IsLink) ? throw new InputException("a local gain has a link")
                : Gain("local"),
            Weak = new(weak.Contains("k1"), weak.Contains("k2")),
        };
    }

    private sealed record LeadLag(double? CornerSeconds);
}
