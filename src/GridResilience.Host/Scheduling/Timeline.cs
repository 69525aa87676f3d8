namespace GridResilience.Host.Scheduling;

/// <summary>A grid's recent, present and announced segments, in order of time.</summary>
internal sealed record Timeline(ImmutableArray<Segment> Segments)
{
    private const int SegmentsKept = 100;

    public static Timeline Empty { get; } = new([]);

    /// <summary>Rises with each change of what is in force or announced, even one that withdraws the change before it.</summary>
    public long Revision { get; init; }

    /// <summary>The segment in force. A clock that was set back before all of them gets the first.</summary>
    public Segment? At(DateTimeOffset time) => Segments.IsEmpty ? null : Segments[IndexAt(time)];

    /// <summary>The segment in force and those announced after it.</summary>
    public IEnumerable<Segment> From(DateTimeOffset time) => Segments.Skip(IndexAt(time));

    public ImmutableArray<long> DesignsFrom(DateTimeOffset time) =>
        [.. From(time).Select(segment => segment.DesignId).Distinct()];

    public IEnumerable<GainInterval> IntervalsFrom(DateTimeOffset time)
    {
        for (var i = IndexAt(time); i < Segments.Length; i++)
        {
            var next = i + 1 < Segments.Length ? Segments[i + 1].Start : DateTimeOffset.MaxValue;
            foreach (var interval in Segments[i].IntervalsFrom(time).TakeWhile(interval => interval.Start < next))
                yield return interval.End > next ? interval with { End = next } : interval;
        }
    }

    /// <summary>A design's switching from the first period boundary after a time. One that resumes keeps its phase.</summary>
    public Segment Following(long designId, Cycle cycle, DateTimeOffset earliest)
    {
        if (At(earliest) is not { } before)
            return new(designId, earliest, earliest.AddTicks(-(earliest.UtcTicks % TimeSpan.TicksPerSecond)), cycle);
        var start = before.BoundaryAtOrAfter(earliest);
        return new(designId, start, before.DesignId == designId ? before.Epoch : start, cycle);
    }

    /// <summary>Adds a segment, in place of those that would start with it or later.</summary>
    public Timeline Then(Segment next) =>
        Revised([.. Segments.Where(segment => segment.Start < next.Start).TakeLast(SegmentsKept), next]);

    /// <summary>Holds the fallback gain from a time on, whatever was announced.</summary>
    public Timeline FallenBackAt(DateTimeOffset time) =>
        At(time) is { } segment ? Then(segment with { Start = time, Fallback = true }) : this;

    /// <summary>Ends all use of a design's links: at once if it is in force, and before it starts if it is announced.</summary>
    public Timeline Withdraw(long designId, DateTimeOffset now)
    {
        if (!From(now).Any(segment => segment.DesignId == designId && !segment.Fallback)) return this;
        var present = At(now) is { Fallback: false } current && current.DesignId == designId
            ? FallenBackAt(now).Segments
            : Segments[..(IndexAt(now) + 1)];
        return Revised([.. present, .. From(now).Skip(1).Where(segment => segment.DesignId != designId)]);
    }

    /// <summary>Changes at once what a design falls back to.</summary>
    public Timeline WithFallbackGain(long designId, ControlGain gain, DateTimeOffset now)
    {
        bool Differs(Segment segment) => segment.DesignId == designId && segment.FallbackGain != gain;
        if (!From(now).Any(Differs)) return this;
        var current = At(now)!;
        var present = Differs(current)
            ? Then(current with { Start = now, FallbackGain = gain }).Segments
            : Segments[..(IndexAt(now) + 1)];
        var announced = From(now).Skip(1).Select(later => Differs(later) ? later with { FallbackGain = gain } : later);
        return Revised([.. present, .. announced]);
    }

    /// <summary>Forgets the segments that ended by <paramref name="time"/>.</summary>
    public Timeline Since(DateTimeOffset time) => IndexAt(time) == 0 ? this : this with { Segments = [.. From(time)] };

    /// <summary>The first time from now on at which a controller on the other timeline would apply another gain.</summary>
    public DateTimeOffset? FirstDifference(Timeline other, DateTimeOffset now)
    {
        static object? Applied(Segment? segment) => segment is { Fallback: true }
            ? (segment.DesignId, segment.FallbackGain)
            : (segment?.DesignId, segment?.Epoch);
        return Segments.Concat(other.Segments).Select(segment => segment.Start).Where(start => start > now).Prepend(now).Order()
            .Where(time => !Equals(Applied(At(time)), Applied(other.At(time)))).Cast<DateTimeOffset?>().FirstOrDefault();
    }

    private Timeline Revised(ImmutableArray<Segment> segments) => new(segments) { Revision = Revision + 1 };

    private int IndexAt(DateTimeOffset time)
    {
        var index = Segments.Length - 1;
        while (index > 0 && Segments[index].Start > time) index--;
        return Math.Max(index, 0);
    }
}
