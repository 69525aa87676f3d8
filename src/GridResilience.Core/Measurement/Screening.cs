namespace GridResilience.Measurement;

/// <summary>The channels that are fit to measure, all of one quantity and with the same gaps.</summary>
/// <param name="Channels">Those that are used.</param>
/// <param name="Signals">Their samples.</param>
/// <param name="Frozen">The names of those, of that quantity or a better, that do not move.</param>
/// <param name="Incomplete">The names of those that lack too many samples.</param>
internal sealed record Screening(
    ImmutableArray<MeterChannel> Channels, Signals Signals, ImmutableArray<string> Frozen, ImmutableArray<string> Incomplete)
{
    /// <summary>A frequency in steps of 1 mHz can rest for a few seconds. A value that stays this long has frozen.</summary>
    public const double FrozenSeconds = 5;

    /// <summary>The filter spreads the step at each end of a frozen stretch over this long, in seconds.</summary>
    private const double EdgeSeconds = 0.5;

    /// <summary>The share of the best channel's samples that may be given up to keep further channels.</summary>
    private const double LostShare = 0.1;

    /// <summary>Takes the best quantity that has a live channel with at least half the samples of any other.</summary>
    public static Screening Of(Recording recording, Period period)
    {
        var signals = recording.Signals.During(period);
        var (live, length) = (WithoutFrozen(signals), signals.Length);
        var valid = Array.ConvertAll(live, values => length - Missing(values));
        var all = Enumerable.Range(0, signals.Count).ToArray();
        var best = all.Where(c => valid[c] > 0 && 2 * valid[c] >= valid.Max())
            .Min(c => (Quantity?)recording.Channels[c].Quantity);
        var (used, gaps, gapCount) = (new List<int>(), new bool[length], 0);
        foreach (var c in all.Where(c => recording.Channels[c].Quantity == best).OrderByDescending(c => valid[c]))
        {
            var added = 0;
            for (var k = 0; k < length; k++) added += !gaps[k] && double.IsNaN(live[c][k]) ? 1 : 0;
            if (used is [var first, ..] && length - gapCount - added < (1 - LostShare) * valid[first]) continue;
            for (var k = 0; k < length && added > 0; k++) gaps[k] |= double.IsNaN(live[c][k]);
            gapCount += added;
            used.Add(c);
        }
        used.Sort();
        foreach (var c in used)
        {
            for (var k = 0; k < length && gapCount > 0; k++) live[c][k] = gaps[k] ? double.NaN : live[c][k];
        }
        var left = all.Except(used).Where(c => length > 0 && !(recording.Channels[c].Quantity > best))
            .ToLookup(c => Missing(live[c]) > 2 * Missing(signals.Values[c]), c => recording.Channels[c].Name);
        return new([.. used.Select(c => recording.Channels[c])], signals with { Values = [.. used.Select(c => live[c])] },
            [.. left[true]], [.. left[false]]);
    }

    private static int Missing(double[] values)
    {
        var count = 0;
        foreach (var value in values) count += double.IsNaN(value) ? 1 : 0;
        return count;
    }

    /// <summary>
    /// A copy with gaps for frozen stretches. A simulation starts at rest, so the last of a first stretch is kept.
    /// </summary>
    private static double[][] WithoutFrozen(Signals signals) => Array.ConvertAll(signals.Values, values =>
    {
        var (copy, longest, edge) =
            (values.ToArray(), (int)(FrozenSeconds * signals.Rate), (int)(EdgeSeconds * signals.Rate) + 1);
        var hasMoved = false;
        for (int start = 0, end; start < values.Length; start = end)
        {
            end = start + 1;
            if (double.IsNaN(values[start])) continue;
            // Gaps within a frozen stretch do not end it.
            while (end < values.Length && (values[end] == values[start] || double.IsNaN(values[end]))) end++;
            if (!hasMoved && end == values.Length) Array.Fill(copy, double.NaN);
            else if (end - start >= longest && end - start - Missing(values[start..end]) >= longest)
            {
                var frozen = hasMoved ? Math.Max(0, start - edge)..Math.Min(values.Length, end + edge) : start..(end - longest);
                copy.AsSpan(frozen).Fill(double.NaN);
            }
            hasMoved = true;
        }
        return copy;
    });
}
