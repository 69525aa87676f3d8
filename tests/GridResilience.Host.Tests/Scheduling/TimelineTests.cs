using CsCheck;
using GridResilience.Host.Scheduling;

namespace GridResilience.Host.Tests;

public class TimelineTests
{
    private static readonly DateTimeOffset Noon = Service.Noon;
    private static readonly Cycle Second = new(1, [0.1, 0.9]);

    private static Timeline First(Cycle cycle) => Announce(Timeline.Empty, 1, cycle, Noon);

    private static Timeline Announce(Timeline timeline, long designId, Cycle cycle, DateTimeOffset earliest) =>
        timeline.Then(timeline.Following(designId, cycle, earliest));

    [Fact]
    public void A_period_that_is_no_whole_number_of_ticks_does_not_drift_in_ten_years()
    {
        // Three periods make a second, so every whole second starts one. Rounding the period to ticks would be 30 s out.
        var later = Noon.AddYears(10);
        var interval = First(new(1.0 / 3, [1.0 / 30, 0.3])).IntervalsFrom(later.AddMilliseconds(1)).First();
        Assert.Equal(ControlGain.K1, interval.Gain);
        Assert.Equal(later, interval.Start, TimeSpan.FromMicroseconds(1));
    }

    [Fact]
    public void Several_switches_in_a_period_alternate()
    {
        var intervals = First(new(2, [0.25, 0.75, 0.25, 0.75])).IntervalsFrom(Noon.AddSeconds(0.25)).Take(4).ToList();
        Assert.Equal([0.25, 1, 1.25, 2], intervals.Select(interval => (interval.Start - Noon).TotalSeconds));
        Assert.Equal([ControlGain.K2, ControlGain.K1, ControlGain.K2, ControlGain.K1],
            intervals.Select(interval => interval.Gain));
    }

    [Fact]
    public void A_change_keeps_an_earlier_one_that_is_due_within_the_lead_time()
    {
        var timeline = Announce(Announce(First(Second), 2, Second, Noon.AddSeconds(5.5)), 3, Second, Noon.AddSeconds(9.5));
        Assert.Equal([0, 6, 10], timeline.Segments.Select(segment => (segment.Start - Noon).TotalSeconds));
    }

    [Fact]
    public void Whatever_happens_the_intervals_tile_time_and_a_withdrawn_K2_is_never_on()
    {
        var step = Gen.Select(Gen.Int[0, 4000], Gen.Int[0, 2], Gen.Double[0.3, 3]);
        step.List[1, 12].Sample(steps =>
        {
            var (timeline, now, id, withdrawn) = (First(Second), Noon, 1L, new Dictionary<long, DateTimeOffset>());
            foreach (var (milliseconds, action, period) in steps)
            {
                now = now.AddMilliseconds(milliseconds);
                var target = action == 1 ? timeline.At(now)!.DesignId : id;
                if (action == 0)
                    timeline = Announce(timeline, ++id, new(period, [0.2 * period, 0.8 * period]), now.AddSeconds(2));
                else if (withdrawn.TryAdd(target, now)) timeline = timeline.Withdraw(target, now);
            }
            var intervals = timeline.IntervalsFrom(Noon).Take(400).ToList();
            Assert.Equal(Noon, intervals[0].Start);
            Assert.All(intervals.Zip(intervals.Skip(1)), pair =>
                Assert.True(pair.First.Start < pair.First.End && pair.First.End == pair.Second.Start));
            Assert.DoesNotContain(intervals, one =>
                one.Gain == ControlGain.K2 && withdrawn.TryGetValue(one.DesignId, out var at) && one.End > at);
            Assert.Equal(intervals[^50..], timeline.IntervalsFrom(intervals[^50].Start).Take(50));
        }, seed: "0000000000a1", iter: 200, threads: 1);
    }
}
