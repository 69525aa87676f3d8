using GridResilience.Security;
using GridResilience.Switching;

namespace GridResilience.Studies;

/// <summary>What happens to the grid, and how it is followed.</summary>
internal sealed record SimulationOptions
{
    /// <summary>The usual disturbance is small enough for the grid to respond almost linearly.</summary>
    private const double UsualDegrees = 5;

    /// <summary>A run usually lasts this long, or this many rounds of the schedule, so that the switching shows.</summary>
    private const double UsualSeconds = 10, UsualRounds = 4;

    /// <summary>
    /// These limits on the time, the steps and the numbers in the traces refuse a run that would not end or fit.
    /// </summary>
    private const double LongestSeconds = 3600, MostIntervals = 1e6, MostValues = 5e6;

    /// <summary>A smaller disturbance is lost in rounding, and counts as none.</summary>
    private const double LeastDegrees = 1e-12;

    /// <summary>What is lost at the start.</summary>
    public Contingency? Contingency { get; init; }

    /// <summary>
    /// The largest angle by which a generator is displaced at the start; null for the usual one, or none with an outage.
    /// </summary>
    public double? DisturbanceDegrees { get; init; }

    /// <summary>The one generator bus that is displaced; null displaces each by its own part of the angle.</summary>
    public long? Bus { get; init; }

    public double LatencySeconds { get; init; }

    /// <summary>The time to simulate. Null stands for 10 s, or four rounds of the schedule where that is longer.</summary>
    public double? DurationSeconds { get; init; }

    /// <summary>The number of equal intervals between the rows of the traces.</summary>
    public int Samples { get; init; } = 1000;

    /// <summary>Leaves out the inertia of a design that has machine data.</summary>
    public bool FirstOrder { get; init; }

    public void Validate()
    {
        OptionNames.Require("`DisturbanceDegrees`", DisturbanceDegrees, -90, 90, "an angle in degrees");
        OptionNames.Require("`LatencySeconds`", LatencySeconds, 0, 100, "a time in seconds");
        OptionNames.Require("`DurationSeconds`", DurationSeconds, 1e-3, LongestSeconds, "a time in seconds");
        OptionNames.Require("`Samples`", Samples, 10, 100_000, "a whole number");
    }

    /// <summary>Gives the same options with every default filled in.</summary>
    /// <exception cref="InputException">Nothing would happen, or the run would be too long.</exception>
    public SimulationOptions Settled(Schedule schedule, bool hasOutage, int nodes)
    {
        var degrees = DisturbanceDegrees ?? (hasOutage && Bus is null ? 0 : UsualDegrees);
        var duration = DurationSeconds ?? Math.Clamp(UsualRounds * schedule.RoundSeconds, UsualSeconds, LongestSeconds);
        if (Math.Abs(degrees) < LeastDegrees && !hasOutage)
        {
            throw new InputException(
                "`DisturbanceDegrees` is 0 and no branch or generator is lost, so nothing moves. Give an angle, or an outage.");
        }
        if (LatencySeconds > 0 && duration / LatencySeconds > MostIntervals)
        {
            throw new InputException(Invariant($"`LatencySeconds` {LatencySeconds} needs over a million steps in {duration} s, ")
                + "as no step is longer than it. Shorten `DurationSeconds`, or leave the latency out.");
        }
        if (duration / schedule.RoundSeconds > MostIntervals)
        {
            throw new InputException(
                Invariant($"`DurationSeconds` {duration} holds over a million rounds of the schedule. Shorten it."));
        }
        if ((double)Samples * nodes > MostValues)
        {
            throw new InputException(Invariant(
                $"`Samples` {Samples} is too many for {nodes} generator buses. Give at most {(int)(MostValues / nodes)}."));
        }
        return this with { DisturbanceDegrees = degrees, DurationSeconds = duration };
    }
}
