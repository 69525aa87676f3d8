namespace GridResilience.FullModel.Damping;

/// <summary>Between a search's candidates and the gains in MW/Hz that a design holds.</summary>
internal static class WrittenGains
{
    /// <summary>Six figures are more than the model has, and are rounded toward 0 so that the ratings still hold.</summary>
    public static ImmutableArray<GainEntry> Written(this DampingProblem problem, Candidate candidate, int gain = 0) =>
    [
        .. candidate.Slots.Zip(candidate.Values).Where(each => each.First.Gain == gain).GroupBy(each => each.First.Actuator)
            .SelectMany(row =>
            {
                var limit = problem.Terminals.Controller.RowLimit(problem.Terminals.Actuators[row.Key]);
                var (scale, digits) =
                    (Math.Min(1, 1 / row.Sum(each => Math.Abs(each.Second))), Math.Clamp(5 - (int)Math.Log10(limit), 0, 12));
                return row.Select(each => problem.EntryOf(each.First, scale * each.Second))
                    .Select(entry => entry with { MwPerHz = Math.Round(entry.MwPerHz, digits, MidpointRounding.ToZero) });
            }).Where(entry => entry.MwPerHz != 0).OrderBy(entry => (entry.Actuator, entry.Sensor)),
    ];

    /// <summary>One gain or two as a start, with what of them is still allowed.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="actuators">The actuators to use.</param>
    /// <param name="mostLinks">The most links of each gain; null for the problem's limit.</param>
    /// <param name="share">Of two gains, the first one's part of the time.</param>
    /// <param name="gains">The gains.</param>
    public static Candidate Read(this DampingProblem problem, int[] actuators, int? mostLinks, double share,
        params ImmutableArray<GainEntry>[] gains)
    {
        var bare = actuators.Aggregate(new Candidate(gains.Length, [], [], 1), problem.WithActuator);
        var entries = gains.SelectMany((gain, k) => gain.Select(entry => (entry.MwPerHz, Slot: new Slot(k,
                Array.FindIndex(problem.Terminals.Actuators, actuator => actuator.Bus == entry.Actuator),
                Array.IndexOf(problem.Terminals.Sensors, entry.Sensor)))))
            .Where(each => actuators.Contains(each.Slot.Actuator) && each.Slot.Sensor >= 0
                && (!problem.IsLink(each.Slot) || problem.Allows(each.Slot, actuators)))
            .ToDictionary(each => each.Slot, each => each.MwPerHz / problem.EntryOf(each.Slot, 1).MwPerHz);
        var candidate = bare.With(entries.Keys.Where(problem.IsLink).GroupBy(slot => slot.Gain)
            .SelectMany(links => links.Take(mostLinks ?? problem.LinkBudget(bare))));
        var fullest = entries.GroupBy(each => (each.Key.Gain, each.Key.Actuator))
            .Select(row => row.Sum(each => Math.Abs(each.Value)) / problem.Reserves.MostGain).Append(1).Max();
        return candidate with
        {
            Values = Array.ConvertAll(candidate.Slots, slot => entries.GetValueOrDefault(slot) / fullest),
            Share = gains.Length == 1 ? 1 : Math.Clamp(share, problem.Options.MinShare, problem.Options.MaxShare),
        };
    }
}
