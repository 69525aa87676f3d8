using GridResilience.Numerics;

namespace GridResilience.Measurement;

/// <summary>What a channel measures, from the best for finding modes to the worst.</summary>
internal enum Quantity
{
    /// <summary>In Hz.</summary>
    Frequency,

    /// <summary>A machine's, in per unit.</summary>
    Speed,

    /// <summary>A voltage's or a rotor's, in degrees, wrapped or not. It is measured by its rate of change, in Hz.</summary>
    Angle,

    Power,

    /// <summary>Anything else that swings with the grid, in any unit.</summary>
    Signal,

    /// <summary>Of a voltage.</summary>
    Magnitude,
}

/// <summary>One measured quantity, and the bus that it is at if that is known.</summary>
internal sealed record MeterChannel(string Name, Quantity Quantity, long? Bus = null)
{
    /// <summary>Of the samples that are analysed; null where the data does not say.</summary>
    public string? Unit => Quantity switch { Quantity.Frequency or Quantity.Angle => "Hz", Quantity.Speed => "pu", _ => null };
}

/// <summary>A stretch of time, in seconds.</summary>
internal readonly record struct Period(double From, double To)
{
    public double Seconds => To - From;

    public Period Widened(double seconds) => new(From - seconds, To + seconds);
}

/// <summary>Evenly spaced samples, with NaN where one is missing. The arrays are read-only.</summary>
/// <param name="StartSeconds">The time of the first.</param>
/// <param name="Rate">Samples a second.</param>
/// <param name="Values">One array for each channel.</param>
internal sealed record Signals(double StartSeconds, double Rate, double[][] Values)
{
    /// <summary>
    /// The moving averages in a row that come before thinning. Four leave under 0.5% of what would fold onto 2 Hz.
    /// </summary>
    public const int Averages = 4;

    /// <summary>How many of the source's samples each of these stands for, which is also the length of those averages.</summary>
    public int Decimation { get; init; } = 1;

    public int Length => Values is [var first, ..] ? first.Length : 0;

    public int Count => Values.Length;

    public Period Period => new(StartSeconds, TimeOf(Length));

    /// <summary>The time that the first channel covers. After screening, all channels have the same gaps.</summary>
    public double ValidSeconds => Runs().Sum(run => run.End - run.Start) / Rate;

    public double TimeOf(double index) => StartSeconds + index / Rate;

    /// <summary>What the averages have left of an oscillation's size.</summary>
    public double Gain(double hz) =>
        hz == 0 ? 1 : Math.Pow(double.SinPi(hz / Rate) / (Decimation * double.SinPi(hz / (Rate * Decimation))), Averages);

    /// <summary>The first sample at or after a time, or the length if there is none.</summary>
    public int IndexOf(double seconds) => (int)Math.Clamp(Math.Ceiling((seconds - StartSeconds) * Rate - 1e-6), 0, Length);

    public Signals During(Period period)
    {
        var (start, end) = (IndexOf(period.From), Math.Max(IndexOf(period.From), IndexOf(period.To)));
        return start == 0 && end == Length ? this : Each(values => values[start..end]) with { StartSeconds = TimeOf(start) };
    }

    /// <summary>The same, with gaps in place of some periods.</summary>
    public Signals Without(IEnumerable<Period> periods)
    {
        var ranges = periods.Select(period => IndexOf(period.From)..IndexOf(period.To)).ToList();
        return ranges is [] ? this : Each(values =>
        {
            double[] copy = [.. values];
            foreach (var range in ranges) copy.AsSpan(range).Fill(double.NaN);
            return copy;
        });
    }

    public Signals Each(Converter<double[], double[]> change) => this with { Values = Array.ConvertAll(Values, change) };

    /// <summary>One row for each channel.</summary>
    public Dense ToRows() => Dense.Of(Count, Length, (c, k) => Values[c][k]);

    /// <summary>Other values on the same clock, from one row for each channel.</summary>
    public Signals With(Dense rows) =>
        this with { Values = [.. Enumerable.Range(0, rows.Rows).Select(c => rows.Row(c).ToArray())] };

    /// <summary>The stretches between the first channel's gaps.</summary>
    public List<(int Start, int End)> Runs()
    {
        var runs = new List<(int, int)>();
        for (var start = 0; start < Length; start++)
        {
            var end = start;
            while (end < Length && !double.IsNaN(Values[0][end])) end++;
            if (end > start) runs.Add((start, end));
            start = end;
        }
        return runs;
    }
}
