namespace GridResilience.FullModel.Damping;

/// <summary>Between a search's candidates and the gains in MW/Hz that a design holds.</summary>
internal static class WrittenGains
{
    /// <summary>Six figures are more than the model has, and are rounded toward 0 so that the ratings still hold.</summary>
    public static ImmutableArray<GainEntry> Written(this DampingProblem problem, Candidate candidate, int gain = 0) =>
    [
        .. candidate.Entries.Where(each => each.Slot.Gain == gain).GroupBy(each => each.Slot.Actuator).SelectMany(row =>
        {
            var limit = problem.Terminals.Controller.RowLimit(problem.Terminals.Actuators[row.Key]);
            var (scale, digits) =
                (Math.Min(1, 1 / row.Sum(each => each.Setting.Size)), Math.Clamp(5 - (int)Math.Log10(limit), 0, 12));
            double Rounded(double mwPerHz) => Math.Round(mwPerHz, digits, MidpointRounding.ToZero) + 0.0;
            return row.Select(each => problem.EntryOf(each.Slot, scale * each.Setting, candidate.CornerSeconds))
                .Select(entry => GainEntry.Of(
                    entry.Actuator, entry.Sensor, Rounded(entry.MwPerHz), Rounded(entry.DirectMwPerHz), entry.CornerSeconds));
        }).Where(entry => entry.PeakMwPerHz != 0).OrderBy(entry => (entry.Actuator, entry.Sensor)),
    ];

    /// <summary>
    /// One of a design's gains as a start, with what of it is still allowed; for K1, K2 or the schedule, the pair.
    /// </summary>
    /// <param name="problem">The problem.</param>
    /// <param name="design">The design.</param>
    /// <param name="control">Which of its gains.</param>
    /// <param name="actuators">The actuators to use.</param>
    /// <param name="mostLinks">The most links of each gain; null for the problem's limit.</param>
    public static Candidate Read(this DampingProblem problem, ControlScheme design, Control control, int[] actuators,
        int? mostLinks = null)
    {
        ImmutableArray<GainEntry>[] gains =
            control is Control.K1 or Control.K2 or Control.Switched ? [design.K1, design.K2] : [design.EntriesOf(control)];
        var bare = actuators.Aggregate(new Candidate(gains.Length, [], [], 1), problem.WithActuator);
        var entries = gains.SelectMany((gain, k) => gain.Select(entry => (Entry: entry, Slot: new Slot(k,
                Array.FindIndex(problem.Terminals.Actuators, actuator => actuator.Bus == entry.Actuator),
                Array.IndexOf(problem.Terminals.Sensors, entry.Sensor)))))
            .Where(each => actuators.Contains(each.Slot.Actuator) && each.Slot.Sensor >= 0
                && (!problem.IsLink(each.Slot) || problem.Allows(each.Slot, actuators)))
            .ToDictionary(each => each.Slot, each => 0.5 / problem.LimitOf(each.Slot)
                * new Setting(each.Entry.DirectMwPerHz + each.Entry.MwPerHz, each.Entry.DirectMwPerHz - each.Entry.MwPerHz));
        var candidate = bare.With(entries.Keys.Where(problem.IsLink).GroupBy(slot => slot.Gain)
            .SelectMany(links => links.Take(mostLinks ?? problem.LinkBudget(bare))));
        var fullest = entries.GroupBy(each => (each.Key.Gain, each.Key.Actuator))
            .Select(row => row.Sum(each => each.Value.Size) / problem.SafetyMargins.MostGain).Append(1).Max();
        return (candidate with
        {
            Settings = Array.ConvertAll(candidate.Slots, slot => 1 / fullest * entries.GetValueOrDefault(slot)),
            Share = gains.Length == 1 ? 1 : Math.Clamp(design.Schedule.Share, problem.Options.MinShare, problem.Options.MaxShare),
        }).WithCorner(problem.Options.LeadLag ? design.CornerSeconds : 0);
    }
}
