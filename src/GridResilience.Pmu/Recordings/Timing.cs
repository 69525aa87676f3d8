using GridResilience.Measurement;
using MathNet.Numerics.Statistics;

namespace GridResilience.Pmu.Recordings;

/// <summary>Puts samples whose times were written down, rounded, repeated or out of order, on an even clock.</summary>
internal static class Timing
{
    /// <summary>The share of the rows that may disagree with another of the same time, or be off the even clock.</summary>
    private const double OddShare = 0.02;

    /// <summary>A straight line joins uneven samples up to this many of their usual steps apart.</summary>
    private const double JoinedSteps = 5;

    /// <summary>Rounded times change a step by less than this share of it, and a missing row by more.</summary>
    private const double RoundedSteps = 0.6;

    /// <summary>Rounding to hundredths at 60 rows a second puts a row 0.4 steps off. One that is further is uneven.</summary>
    private const double OffClockSteps = 0.42;

    /// <summary>A rate within this share of a whole number is that number, as every PMU's is.</summary>
    private const double WholeRateShare = 1e-4;

    /// <summary>A clock's drift is judged over this many rows, in which it adds up and rounding does not.</summary>
    private const int DriftRows = 20;

    /// <param name="name">What messages call the data.</param>
    /// <param name="channels">What each column is.</param>
    /// <param name="seconds">The time of each row.</param>
    /// <param name="columns">Each channel's values, with NaN for those that are missing.</param>
    /// <exception cref="InputException">The times do not make one record, or it is past a limit.</exception>
    public static Recording Resampled(string name, ImmutableArray<MeterChannel> channels, double[] seconds, double[][] columns)
    {
        var (rows, warnings) = Distinct(name, seconds, columns);
        double[] times = [.. rows.Select(row => seconds[row])], steps = [.. times.Zip(times.Skip(1), (a, b) => b - a)];
        // Rounded times step unevenly, as 0.03, 0.04, 0.03 do. Their mean is the step, and the whole span then gives it exactly.
        var median = steps is [] ? 1 : steps.Order().ElementAt(steps.Length / 2);
        var step = steps.Where(each => Math.Abs(each - median) < RoundedSteps * median).DefaultIfEmpty(median).Average();
        var (slots, near) = (new double[times.Length], steps.Where(each => each < JoinedSteps * step).ToList());
        if (near.Sum(each => Math.Round(each / step)) is > 0 and var count) step = near.Sum() / count;
        for (var k = 1; k < slots.Length; k++) slots[k] = slots[k - 1] + Math.Round(steps[k - 1] / step);
        var isEven = near.Count(each => Math.Abs(each / step - Math.Max(1, Math.Round(each / step))) > OffClockSteps)
            <= OddShare * steps.Length && Drift(times, slots, step) <= 0.5 * step;
        var rate = Math.Abs(1 / step - Math.Round(1 / step)) < WholeRateShare / step ? Math.Round(1 / step) : 1 / step;
        RequireMeasurable(name, channels.Length, rate, times[^1] - times[0]);
        var (samples, values) = (new Resampler(channels, rate), new double[channels.Length]);
        if (isEven)
        {
            for (var k = 0; k < rows.Count; k++)
            {
                for (var c = 0; c < values.Length; c++) values[c] = columns[c][rows[k]];
                samples.Add(times[0] + slots[k] / rate, values);
            }
        }
        else
        {
            warnings.Add(Invariant($"The times are uneven, so the samples were interpolated at {rate:G4} a second."));
            var reach = Math.Max(JoinedSteps * step, steps.Quantile(1 - OddShare));
            for (var (slot, k) = (0L, 0); times[0] + slot / rate is var time && time <= times[^1]; slot++)
            {
                while (times[k + 1] < time) k++;
                if (steps[k] > reach) continue;
                for (var c = 0; c < values.Length; c++)
                {
                    var (from, change) = (columns[c][rows[k]], columns[c][rows[k + 1]] - columns[c][rows[k]]);
                    if (channels[c].Quantity == Quantity.Angle) change = Math.IEEERemainder(change, 360);
                    values[c] = from + change * (time - times[k]) / steps[k];
                }
                samples.Add(time, values);
            }
        }
        samples.Finish();
        var recording = Recording.Of(channels, samples, rate);
        return recording with { Warnings = [.. warnings, .. recording.Warnings] };
    }

    /// <exception cref="InputException">A recording of this size or rate cannot be measured.</exception>
    public static void RequireMeasurable(string name, int channels, double rate, double seconds)
    {
        if (channels > Recording.MostChannels)
            throw new InputException(
                Invariant($"{name} has {channels} channels; the limit is {Recording.MostChannels}. Choose some with `Columns`."));
        if (rate is < Recording.LeastRate or > Recording.MostRate)
        {
            throw new InputException(Invariant($"{name} has {rate:G4} samples a second, and modes can be measured from ")
                + Invariant($"{Recording.LeastRate} to {Recording.MostRate:N0}. Check the time and its unit."));
        }
        if (seconds * channels * Math.Max(Math.Min(rate, 10), rate / 20) > Recording.MostValues)
        {
            throw new InputException(Invariant($"{name} spans {seconds:G4} s on {channels} channels, which is past the limit of ")
                + Invariant($"{Recording.MostValues:N0} values at 10 a second. Check for a wrong time, or measure it in parts."));
        }
    }

    /// <summary>How far nearly all rows are from an even clock that is set again after each long gap.</summary>
    private static double Drift(double[] times, double[] slots, double step)
    {
        return Enumerable.Range(DriftRows, Math.Max(0, times.Length - DriftRows))
            .Where(k => slots[k] - slots[k - DriftRows] < 2 * DriftRows)
            .Select(k => Math.Abs(times[k] - times[k - DriftRows] - step * (slots[k] - slots[k - DriftRows])))
            .DefaultIfEmpty().Quantile(1 - OddShare);
    }

    /// <summary>
    /// The rows in order of time, with the last of those that share one: a simulator writes an event's before and after.
    /// </summary>
    private static (List<int> Rows, List<string> Warnings) Distinct(string name, double[] seconds, double[][] columns)
    {
        var (rows, differing) = (new List<int>(), new List<double>());
        foreach (var row in Enumerable.Range(0, seconds.Length).OrderBy(row => seconds[row]))
        {
            if (rows is [.., var last] && seconds[last] == seconds[row])
            {
                if (Array.Exists(columns, values => !values[last].Equals(values[row]))) differing.Add(seconds[row]);
                rows[^1] = row;
            }
            else rows.Add(row);
        }
        if (differing.Count > Math.Max(OddShare * seconds.Length, 4))
        {
            throw new InputException(
                Invariant($"{name}: {differing.Count} rows repeat a time with other values, first at {differing[0]:0.###} s. ")
                + "Write the time with more decimals. If the rows are of several PMUs, give each its own columns.");
        }
        return (rows, rows.Count == seconds.Length ? []
            : [Invariant($"Rows that repeat a time were left out: {seconds.Length - rows.Count}.")]);
    }
}
