namespace GridResilience.FullModel.Damping;

/// <summary>An entry that a gain may use. The actuator and the sensor are places among the terminals.</summary>
internal readonly record struct Slot(int Gain, int Actuator, int Sensor);

/// <summary>
/// An entry's value as a part of its actuator's limit: K(s) = Mean + Lead·(sT − 1)/(sT + 1). So low = Mean − Lead and
/// high = Mean + Lead, and the larger of their sizes is |Mean| + |Lead|. A rating thus has the same row for both kinds of gain.
/// </summary>
internal readonly record struct Setting(double Mean, double Lead = 0)
{
    public double Size => Math.Abs(Mean) + Math.Abs(Lead);

    public static Setting operator +(Setting a, Setting b) => new(a.Mean + b.Mean, a.Lead + b.Lead);

    public static Setting operator *(double factor, Setting a) => new(factor * a.Mean, factor * a.Lead);
}

/// <summary>A single gain, or K1 and K2 with a share, as the search holds them.</summary>
/// <param name="GainCount">1 or 2.</param>
/// <param name="Slots">The entries in use. Each gain has the local one of each actuator.</param>
/// <param name="Settings">One for each. The sizes of an actuator's add up to at most 1 in each gain.</param>
/// <param name="Share">The first gain's part of the time.</param>
internal sealed record Candidate(int GainCount, Slot[] Slots, Setting[] Settings, double Share)
{
    public static Candidate Empty { get; } = new(1, [], [], 1);

    /// <summary>The corner time of lead-lag gains, or 0 for plain ones.</summary>
    public double CornerSeconds { get; private init; }

    public int[] Actuators => [.. Slots.Select(slot => slot.Actuator).Distinct().Order()];

    /// <summary>What an optimiser moves: each entry's mean, and then for lead-lag gains each entry's lead.</summary>
    public double[] Unknowns =>
        [.. Settings.Select(each => each.Mean), .. Settings.Select(each => each.Lead).Take(UnknownCount - Slots.Length)];

    public int UnknownCount => (CornerSeconds > 0 ? 2 : 1) * Slots.Length;

    public IEnumerable<(Slot Slot, Setting Setting)> Entries => Slots.Zip(Settings);

    public Slot SlotOf(int unknown) => Slots[unknown % Slots.Length];

    public Candidate WithUnknowns(double[] values) => this with
    {
        Settings = [.. Slots.Select((_, k) => new Setting(values[k], CornerSeconds > 0 ? values[Slots.Length + k] : 0))],
    };

    /// <summary>The same entries with another corner time. Plain gains keep the means.</summary>
    public Candidate WithCorner(double seconds) => this with
    {
        CornerSeconds = seconds,
        Settings = seconds > 0 ? Settings : Array.ConvertAll(Settings, each => new Setting(each.Mean)),
    };

    public Candidate Times(double factor) => this with { Settings = Array.ConvertAll(Settings, each => factor * each) };

    /// <summary>
    /// How much of a gain acts on average under the schedule, or while K1 or K2 is held. The local gain has none.
    /// </summary>
    public double Weight(int gain, Control control) => control switch
    {
        Control.Switched => gain == 0 ? Share : 1 - Share,
        Control.K1 => gain == 0 ? 1 : 0,
        Control.K2 => gain == 1 ? 1 : 0,
        _ => 0,
    };

    /// <summary>One gain, or the average of the two, as a single gain.</summary>
    public Candidate Single(Control control) => Of(1, 1, Entries.Where(each => Weight(each.Slot.Gain, control) > 0)
        .GroupBy(each => each.Slot with { Gain = 0 }, each => Weight(each.Slot.Gain, control) * each.Setting)
        .Select(same => (same.Key, same.Aggregate((a, b) => a + b))));

    /// <summary>With more entries, each 0.</summary>
    public Candidate With(IEnumerable<Slot> more) =>
        Of(GainCount, Share, Entries.Concat(more.Except(Slots).Select(slot => (slot, default(Setting)))));

    public Candidate Without(Func<Slot, bool> goes) => Of(GainCount, Share, Entries.Where(each => !goes(each.Slot)));

    public Setting SettingOf(Slot slot) => Array.IndexOf(Slots, slot) is >= 0 and var k ? Settings[k] : default;

    /// <summary>This single gain as K1, and another as K2.</summary>
    public Candidate PairedWith(Candidate second, double share) =>
        Of(2, share, Entries.Concat(second.Entries.Select(each => (each.Slot with { Gain = 1 }, each.Setting))));

    /// <summary>Two gains from this single one. Each entry goes to both, or to the one that is named for it.</summary>
    public Candidate ToPair(double share, Func<Slot, int?> only) => Of(2, share, Entries.SelectMany(each =>
        (only(each.Slot) is { } gain ? [gain] : Enumerable.Range(0, 2))
            .Select(gain => (each.Slot with { Gain = gain }, each.Setting))));

    /// <summary>Other entries with the same corner time.</summary>
    public Candidate Of(int gainCount, double share, IEnumerable<(Slot Slot, Setting Setting)> entries)
    {
        var all = entries.ToArray();
        return new(gainCount, Array.ConvertAll(all, each => each.Slot), Array.ConvertAll(all, each => each.Setting), share)
        {
            CornerSeconds = CornerSeconds,
        };
    }
}
