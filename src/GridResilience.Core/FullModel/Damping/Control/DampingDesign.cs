using GridResilience.FullModel.Damping;
using GridResilience.Switching;

namespace GridResilience.FullModel;

/// <summary>
/// Two gains from frequency to power and their schedule, with the simpler gains that they are compared with.
/// </summary>
public sealed record DampingDesign
{
    internal DampingDesign(DampingOptions options, ImmutableArray<Actuator> actuators) =>
        (Options, Actuators, Controller) = (options, actuators, options.Controller);

    /// <summary>What it was made for, and is verified against.</summary>
    public DampingOptions Options { get; internal init; }

    /// <summary>The actuators, given or chosen.</summary>
    public ImmutableArray<Actuator> Actuators { get; internal init; }

    /// <summary>The gain that starts each period. A design that does not switch has its one gain here and in K2.</summary>
    public ImmutableArray<GainEntry> K1 { get; internal init; } = [];

    /// <summary>The other, which has no link in common with it.</summary>
    public ImmutableArray<GainEntry> K2 { get; internal init; } = [];

    /// <summary>The best gain with no link, which is the fallback.</summary>
    public ImmutableArray<GainEntry> Local { get; internal init; } = [];

    /// <summary>The best single gain with as many links as K1 may have.</summary>
    public ImmutableArray<GainEntry> Static { get; internal init; } = [];

    /// <summary>
    /// The best single gain on all the links that K1 and K2 have between them. It is empty in a design that was stored without
    /// one, whose results then use the time average of K1 and K2.
    /// </summary>
    public ImmutableArray<GainEntry> StaticAll { get; internal init; } = [];

    /// <summary>When K1 and K2 are on.</summary>
    public Schedule Schedule { get; internal init; } = new(0.5, 1, 1);

    internal Controller Controller { get; init; }

    /// <summary>The gains in place of which a guard holds the local one.</summary>
    internal WeakGains Weak { get; init; }

    /// <summary>The dynamics that it was made on.</summary>
    internal PlantOrigin MadeOn { get; init; }

    /// <summary>
    /// Of a design that was read, the names of the further cases that it was made for. A file does not hold them.
    /// </summary>
    internal ImmutableArray<string> StoredCases { get; init; } = [];

    internal ControlScheme Scheme => new(Controller, Actuators, K1, K2, Schedule)
    {
        Local = Local,
        Static = Static,
        StaticAll = !StaticAll.IsEmpty ? StaticAll : Switches ? Blend : K1,
    };

    internal bool Switches => !K1.SequenceEqual(K2);

    /// <summary>Every bus that a gain reads, and every actuator's, ascending.</summary>
    internal long[] Sensors => Scheme.Sensors;

    /// <summary>The links of K1 and of K2, ascending.</summary>
    internal (long Actuator, long Sensor)[] Links =>
        [.. K1.Concat(K2).Where(entry => entry.IsLink).Select(entry => (entry.Actuator, entry.Sensor)).Distinct().Order()];

    /// <summary>k·K1 + (1 − k)·K2.</summary>
    internal ImmutableArray<GainEntry> Blend =>
    [
        .. GainEntry.Summed(
            K1.Select(entry => entry.Times(Schedule.Share)).Concat(K2.Select(entry => entry.Times(1 - Schedule.Share)))),
    ];

    /// <summary>
    /// The same gains and schedule, to be verified against other options: their margins, scenarios, target, contingencies and
    /// latency. The gains keep the full scale that they were made for.
    /// </summary>
    public DampingDesign WithOptions(DampingOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        return this with
        {
            Options = options with { FullScaleHz = Controller.FullScaleHz, IsSampled = Options.IsSampled },
            Controller = options.LatencySeconds == Options.LatencySeconds ? Controller
                : Controller with { LatencySeconds = options.LatencySeconds },
        };
    }

    /// <summary>The same design with one gain on all the time.</summary>
    internal DampingDesign Holding(ImmutableArray<GainEntry> gain) => this with { K1 = gain, K2 = gain, Weak = default };
}
