namespace GridResilience.Host.Scheduling;

/// <summary>A grid's recent, present and announced stints, in order of time.</summary>
internal sealed record Timeline(ImmutableArray<Stint> Stints)
{
    private const int PastStintsKept = 100;

    public static Timeline Empty { get; } = new([]);

    /// <summary>The stint in force. A clock that was set back before all of them gets the first.</summary>
    public Stint? At(DateTimeOffset time) => Stints.IsEmpty ? null : Stints[IndexAt(time)];

    /// <summary>The stint in force and those announced after it.</summary>
    public IEnumerable<Stint> From(DateTimeOffset time) => Stints.Skip(IndexAt(time));

    public ImmutableArray<long> DesignsFrom(DateTimeOffset time) => [.. From(time).Select(stint => stint.DesignId).Distinct()];

    public IEnumerable<ScheduleInterval> IntervalsFrom(DateTimeOffset time)
    {
        for (var i = IndexAt(time); i < Stints.Length; i++)
        {
            var next = i + 1 < Stints.Length ? Stints[i + 1].Start : DateTimeOffset.MaxValue;
            foreach (var interval in Stints[i].IntervalsFrom(time).TakeWhile(interval => interval.Start < next))
                yield return interval.End > next ? interval with { End = next } : interval;
        }
    }

    /// <summary>Starts a design on the first period boundary after the lead time. A grid's first design starts at once.</summary>
    public Timeline Announce(long designId, Cycle cycle, DateTimeOffset now, TimeSpan lead)
    {
        if (At(now + lead) is not { } before)
            return new([new Stint(designId, now, now.AddTicks(-(now.UtcTicks % TimeSpan.TicksPerSecond)), cycle)]);
        var start = before.BoundaryAtOrAfter(now + lead);
        var kept = Stints.Skip(IndexAt(now) - PastStintsKept).Where(stint => stint.Start < start);
        return new([.. kept, new Stint(designId, start, start, cycle)]);
    }

    /// <summary>Ends all use of a design's K2: at once if it is in force, and before it starts if it is only announced.</summary>
    public Timeline Withdraw(long designId, DateTimeOffset now)
    {
        if (!From(now).Any(stint => stint.DesignId == designId && !stint.Fallback)) return this;
        var index = IndexAt(now);
        var (current, kept) = (Stints[index], Stints.Take(index).ToList());
        var fallsBack = current.DesignId == designId && !current.Fallback;
        if (!fallsBack || current.Start < now) kept.Add(current);
        if (fallsBack) kept.Add(current with { Start = now, Fallback = true });
        return new([.. kept, .. Stints.Skip(index + 1).Where(stint => stint.DesignId != designId)]);
    }

    /// <summary>Forgets the stints that ended by <paramref name="time"/>.</summary>
    public Timeline Since(DateTimeOffset time) => IndexAt(time) == 0 ? this : new([.. From(time)]);

    private int IndexAt(DateTimeOffset time)
    {
        var index = Stints.Length - 1;
        while (index > 0 && Stints[index].Start > time) index--;
        return Math.Max(index, 0);
    }
}
