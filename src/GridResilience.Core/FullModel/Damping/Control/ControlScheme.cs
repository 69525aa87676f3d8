using GridResilience.Switching;

namespace GridResilience.FullModel.Damping;

/// <summary>The controls that are judged side by side.</summary>
internal enum Control
{
    /// <summary>No control.</summary>
    Open,

    /// <summary>The fallback, which has no link.</summary>
    Local,

    /// <summary>A static gain with as many links as K1 may have, for comparison.</summary>
    Static,

    /// <summary>The first gain, held.</summary>
    K1,

    /// <summary>The second gain, held.</summary>
    K2,

    /// <summary>The schedule.</summary>
    Switched,

    /// <summary>A static gain on the links of K1 and K2 together, for comparison.</summary>
    StaticAll,
}

/// <summary>What the equipment does under a design, as plain data: all of it that a verdict needs.</summary>
/// <param name="Controller">The filters and the latency.</param>
/// <param name="Actuators">The buses and ratings.</param>
/// <param name="K1">The gain that starts each period.</param>
/// <param name="K2">The gain that ends it.</param>
/// <param name="Schedule">When each is on.</param>
internal sealed record ControlScheme(Controller Controller, ImmutableArray<Actuator> Actuators, ImmutableArray<GainEntry> K1,
    ImmutableArray<GainEntry> K2, Schedule Schedule)
{
    /// <summary>The gain with no link, which is the fallback.</summary>
    public ImmutableArray<GainEntry> Local { get; init; } = [];

    /// <summary>A single gain with as many links as K1 may have, for comparison.</summary>
    public ImmutableArray<GainEntry> Static { get; init; } = [];

    /// <summary>A single gain on all the links of K1 and K2, for comparison.</summary>
    public ImmutableArray<GainEntry> StaticAll { get; init; } = [];

    internal bool Switches => !K1.SequenceEqual(K2);

    /// <summary>The corner time of its lead-lag entries, or 0 if every entry is plain.</summary>
    internal double CornerSeconds =>
        K1.Concat(K2).Concat(Local).Concat(Static).Concat(StaticAll).Select(entry => entry.CornerSeconds).Append(0).Max();

    /// <summary>Every bus that a gain reads, and every actuator's, ascending.</summary>
    internal long[] Sensors =>
    [
        .. K1.Concat(K2).Concat(Static).Concat(StaticAll).Select(entry => entry.Sensor)
            .Union(Actuators.Select(actuator => actuator.Bus)).Order(),
    ];

    /// <summary>The entries that a control uses: for the schedule, those of both gains.</summary>
    public ImmutableArray<GainEntry> EntriesOf(Control control) => control switch
    {
        Control.Local => Local,
        Control.Static => Static,
        Control.StaticAll => StaticAll,
        Control.K1 => K1,
        Control.K2 => K2,
        Control.Switched => [.. K1, .. K2],
        _ => [],
    };

    /// <summary>The same equipment with one gain on all the time.</summary>
    public ControlScheme Holding(ImmutableArray<GainEntry> gain) => this with { K1 = gain, K2 = gain };
}
