namespace GridResilience.FullModel.Damping;

/// <summary>An entry that a gain may use. The actuator and the sensor are places among the terminals.</summary>
internal readonly record struct Slot(int Gain, int Actuator, int Sensor);

/// <summary>A single gain, or K1 and K2 with a share, as the search holds them.</summary>
/// <param name="GainCount">1 or 2.</param>
/// <param name="Slots">The entries in use. Each gain has the local one of each actuator.</param>
/// <param name="Values">Each as a part of its actuator's limit, so that a row's sizes add up to at most 1.</param>
/// <param name="Share">The first gain's part of the time.</param>
internal sealed record Candidate(int GainCount, Slot[] Slots, double[] Values, double Share)
{
    public static Candidate Empty { get; } = new(1, [], [], 1);

    public int[] Actuators => [.. Slots.Select(slot => slot.Actuator).Distinct().Order()];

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
    public Candidate Single(Control control)
    {
        var entries = Slots.Zip(Values).Where(each => Weight(each.First.Gain, control) > 0)
            .GroupBy(each => each.First with { Gain = 0 }, each => Weight(each.First.Gain, control) * each.Second).ToArray();
        return new Candidate(1, [.. entries.Select(same => same.Key)], [.. entries.Select(same => same.Sum())], 1);
    }

    /// <summary>With more entries, each 0.</summary>
    public Candidate With(IEnumerable<Slot> more) =>
        more.Except(Slots).ToArray() is var added
            ? this with { Slots = [.. Slots, .. added], Values = [.. Values, .. new double[added.Length]] } : this;

    public Candidate Without(Func<Slot, bool> goes) =>
        this with { Slots = [.. Slots.Where(slot => !goes(slot))], Values = [.. Values.Where((_, k) => !goes(Slots[k]))] };

    public double ValueOf(Slot slot) => Array.IndexOf(Slots, slot) is >= 0 and var k ? Values[k] : 0;

    /// <summary>This single gain as K1, and another as K2.</summary>
    public Candidate PairedWith(Candidate second, double share) =>
        new(2, [.. Slots, .. second.Slots.Select(slot => slot with { Gain = 1 })], [.. Values, .. second.Values], share);

    /// <summary>Two gains from this single one. Each entry goes to both, or to the one that is named for it.</summary>
    public Candidate Doubled(double share, Func<Slot, int?> only)
    {
        var entries = Slots.Zip(Values).SelectMany(each => (only(each.First) is { } gain ? [gain] : Enumerable.Range(0, 2))
            .Select(gain => (Slot: each.First with { Gain = gain }, Value: each.Second))).ToArray();
        return new Candidate(2, [.. entries.Select(each => each.Slot)], [.. entries.Select(each => each.Value)], share);
    }
}
