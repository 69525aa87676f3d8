using GridResilience.Switching;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// What is closed round a plant: two gains by turns, or one gain all the time. Two are equal if they act alike.
/// </summary>
/// <param name="First">The gain that starts each period.</param>
/// <param name="Second">The gain that ends it.</param>
/// <param name="Schedule">When each is on.</param>
internal sealed record Feedback(Feed[] First, Feed[] Second, Schedule Schedule)
{
    /// <summary>Set if this is another schedule but for one actuator, which holds a gain.</summary>
    public Mixture? Mixture { get; private init; }

    public bool Switches => !First.AsSpan().SequenceEqual(Second);

    /// <summary>k·First + (1 − k)·Second. An entry that both have stands twice.</summary>
    public Feed[] Average => Switches ? [.. Times(Schedule.Share, First), .. Times(1 - Schedule.Share, Second)] : First;

    public static Feedback Held(Feed[] gain) => new(gain, gain, new Schedule(1, 1, 1));

    public static Feed[] Times(double factor, Feed[] gain) => Array.ConvertAll(gain, feed => feed.Times(factor));

    /// <summary>The same while one actuator holds its part of a gain: the first, the second or the fallback.</summary>
    public Feedback With(long holder, Feed[] held, Feed[] fallback)
    {
        Feed[] Mixed(Feed[] gain) =>
        [
            .. gain.Where(feed => feed.Actuator != holder).Concat(held.Where(feed => feed.Actuator == holder))
                .OrderBy(feed => (feed.Actuator, feed.Sensor)),
        ];
        return new Feedback(Mixed(First), Mixed(Second), Schedule) { Mixture = new Mixture(this, fallback, holder) };
    }

    public bool Equals(Feedback? other) => other is not null && First.AsSpan().SequenceEqual(other.First)
        && Second.AsSpan().SequenceEqual(other.Second) && (!Switches || Schedule == other.Schedule);

    public override int GetHashCode() => First.Concat(Second).Aggregate(0, HashCode.Combine);
}

/// <summary>Where a mixture comes from.</summary>
/// <param name="Schedule">What the other actuators follow.</param>
/// <param name="Fallback">The local gain, which some mixtures of this schedule hold.</param>
/// <param name="Holder">The bus of the actuator that holds a gain.</param>
internal sealed record Mixture(Feedback Schedule, Feed[] Fallback, long Holder);
