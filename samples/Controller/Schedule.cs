using GridResilience.Host.Delivery;

namespace Controller;

/// <summary>The part of the message on <c>gridres/GRID/schedule</c> that says what to do.</summary>
internal sealed record Schedule(
    string History, DateTimeOffset IssuedAt, DateTimeOffset ValidUntil, string? Change, Segment[] Segments,
    Dictionary<long, Design> Designs, Publisher? Publisher = null, long Sequence = 0)
{
    public static Schedule None { get; } = new("", default, default, null, [], []);

    /// <summary>It has the rules for which message may take this one's place.</summary>
    public ScheduleHeader Header => new(
        Publisher?.Id ?? History, Publisher?.Instance, Sequence, IssuedAt, ValidUntil, HasSegments: Segments is not [],
        UsesLinks: Segments.Any(segment => !segment.Fallback));

    /// <summary>The gain that is on. The message's offer is left out: it counts only once it is among the segments.</summary>
    public (long DesignId, string Gain) At(DateTimeOffset now)
    {
        if (Segments is []) return (0, "off");
        var leased = now < ValidUntil;
        var segment = Segments.LastOrDefault(one => one.Start <= (leased ? now : ValidUntil)) ?? Segments[0];
        if (!leased || segment.Fallback || now < segment.Start) return (segment.DesignId, segment.FallbackGain);
        var (period, dwells) = segment.Cycle;
        var periods = (now - segment.Epoch).TotalSeconds / period;
        var (phase, turn) = ((periods - Math.Floor(periods)) * period, 0);
        while (turn < dwells.Length - 1 && (phase -= dwells[turn]) >= 0) turn++;
        return (segment.DesignId, turn % 2 == 0 ? "k1" : "k2");
    }
}

/// <summary>A service keeps its id for good, and is a new instance at each start.</summary>
internal sealed record Publisher(string Id, string Instance);

internal sealed record Segment(
    long DesignId, DateTimeOffset Start, DateTimeOffset Epoch, Cycle Cycle, bool Fallback, string FallbackGain);

internal sealed record Cycle(double PeriodSeconds, double[] DwellSeconds);

/// <summary>
/// Each gain is a list of [actuator bus, sensor bus, value]. A lead-lag design has [actuator bus, sensor bus, low, high] instead.
/// </summary>
internal sealed record Design(
    string Unit, Dictionary<string, double[][]> Gains, Dictionary<string, double[][]>? LeadLagGainsMwPerHz = null,
    Filters? Controller = null);

internal sealed record Filters(double? CornerSeconds = null);
