namespace GridResilience.Host;

/// <summary>What <see cref="GridSchedule"/> and <see cref="DampingSchedule"/> both tell a receiver about one grid.</summary>
internal interface IBulletin
{
    string Grid { get; }

    GridState State { get; }

    DateTimeOffset ValidUntil { get; }

    string History { get; }

    IReadOnlyDictionary<long, string> Designs { get; }

    IEnumerable<GainInterval> IntervalsFrom(DateTimeOffset time);
}
