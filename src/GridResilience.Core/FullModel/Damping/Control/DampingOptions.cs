namespace GridResilience.FullModel;

/// <summary>What a damping design delivers. Any but a schedule is written as both K1 and K2.</summary>
public enum DampingControl
{
    /// <summary>K1 and K2 by turns.</summary>
    Switched,

    /// <summary>One gain with links, which is on all the time.</summary>
    Static,

    /// <summary>One gain with no link.</summary>
    Local,

    /// <summary>The simplest of those that is secure, and that no other beats by 0.05 points.</summary>
    Best,
}

/// <summary>What a damping design may use, and what it must reach.</summary>
public sealed record DampingOptions
{
    /// <summary>The most actuators of one design.</summary>
    internal const int MostActuators = 60;

    private const double LeastUsualDelayMarginSeconds = 0.05;

    /// <summary>The actuators; null to have sites chosen until the target is met.</summary>
    public IReadOnlyList<Actuator>? Actuators { get; init; }

    /// <summary>The rating of each site that is chosen.</summary>
    public double RatingMw { get; init; } = 100;

    /// <summary>The most sites that are chosen.</summary>
    public int MaxActuators { get; init; } = 20;

    /// <summary>The most links of K1, and of K2; null for one for each actuator.</summary>
    public int? MaxLinks { get; init; }

    /// <summary>The links that may be used; null for any from a generator's or an actuator's bus.</summary>
    public IReadOnlyList<(long Actuator, long Sensor)>? Links { get; init; }

    /// <summary>The delay on a link. A design holds for this and for none.</summary>
    public double LatencySeconds { get; init; } = Controller.Usual.LatencySeconds;

    /// <summary>The frequency at which an actuator's gains together may ask for its rating.</summary>
    public double FullScaleHz { get; init; } = Controller.Usual.FullScaleHz;

    /// <summary>What is delivered.</summary>
    public DampingControl Control { get; init; }

    /// <summary>
    /// Whether an entry may have one value at low frequencies and another at high ones, to make up for lost phase.
    /// </summary>
    public bool LeadLag { get; init; }

    /// <summary>The modes that the target applies to.</summary>
    public FrequencyBand Band { get; init; } = FrequencyBand.Usual;

    /// <summary>The least damping ratio to reach in the band, as a fraction.</summary>
    public double Target { get; init; } = 0.05;

    /// <summary>K1, K2 and the local gain must each stay stable at this many times their value. 1 asks for no margin.</summary>
    public double GainMargin { get; init; } = 2;

    /// <summary>
    /// K1 and K2 must each stay stable with this much added to the latency. Null is the latency again, and at least 0.05 s.
    /// </summary>
    public double? DelayMarginSeconds { get; init; }

    /// <summary>The operating points and load models, in each of which the design must pass every contingency.</summary>
    public ScenarioSet Scenarios { get; init; } = ScenarioSet.Base;

    /// <summary>The schedule's period; null to have one chosen that does not resonate.</summary>
    public double? PeriodSeconds { get; init; }

    /// <summary>The least part of the time that K1 is on.</summary>
    public double MinShare { get; init; } = 0.1;

    /// <summary>The greatest part of the time that K1 is on.</summary>
    public double MaxShare { get; init; } = 0.9;

    /// <summary>The grid's outages. The loss of each link, station and actuator is always tested too.</summary>
    public OutageList Contingencies { get; init; } = OutageList.All;

    /// <summary>On how many of those branches, the most loaded first, a fault is simulated.</summary>
    public int Faults { get; init; } = 20;

    /// <summary>Whether any one link with its sign flipped counts as a contingency.</summary>
    public bool WithstandInvert { get; init; }

    /// <summary>Seeds the search's random starts.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>When the search hands in the best that it has, to be verified; null for no limit.</summary>
    public double? TimeLimitSeconds { get; init; } = 600;

    /// <summary>
    /// Whether the local entries must be stable when sampled. False only in a design that was stored without that.
    /// </summary>
    internal bool IsSampled { get; init; } = true;

    /// <summary>Links that a guard has put out of use.</summary>
    internal IReadOnlyList<(long Actuator, long Sensor)> ExcludedLinks { get; init; } = [];

    /// <summary>The delay margin that is asked for, in seconds.</summary>
    internal double RequiredDelayMargin => DelayMarginSeconds ?? Math.Max(LatencySeconds, LeastUsualDelayMarginSeconds);

    internal Controller Controller => Controller.Usual with { LatencySeconds = LatencySeconds, FullScaleHz = FullScaleHz };

    /// <exception cref="InputException">An option is out of its range.</exception>
    internal void Validate()
    {
        OptionNames.Require("`RatingMw`", RatingMw, 0.001, 1e5, "a power in MW");
        OptionNames.Require("`MaxActuators`", MaxActuators, 1, MostActuators, "a number");
        OptionNames.Require("`MaxLinks`", MaxLinks, 0, 200, "a number");
        OptionNames.Require("`LatencySeconds`", LatencySeconds, 0, 1, "a time in seconds");
        OptionNames.Require("`FullScaleHz`", FullScaleHz, 0.001, 10, "a frequency in Hz");
        OptionNames.Require("`Target`", Target, 0, 0.3, "a fraction (0.05 is 5%)");
        OptionNames.Require("`GainMargin`", GainMargin, 1, 10, "a factor (2 is 6 dB)");
        OptionNames.Require("`DelayMarginSeconds`", DelayMarginSeconds, 0, 1, "a time in seconds");
        Scenarios.Validate();
        Band.Validate();
        if (!Enum.IsDefined(Control)) throw new InputException("`Control` is not a kind of control. Give one, or leave it out.");
        OptionNames.Require("`PeriodSeconds`", PeriodSeconds, 0.02, 60, "a time in seconds");
        OptionNames.Require("`MinShare`", MinShare, 0.01, 0.99, "a fraction");
        OptionNames.Require("`MaxShare`", MaxShare, MinShare, 0.99, "a fraction");
        OptionNames.Require("`Faults`", Faults, 0, int.MaxValue, "a number");
        OptionNames.Require("`TimeLimitSeconds`", TimeLimitSeconds, 0.001, 1e7, "a time in seconds");
        if (Actuators is { Count: 0 or > MostActuators })
            throw new InputException(
                Invariant($"`Actuators` has {Actuators.Count} entries. Give 1 to {MostActuators}, or leave it out."));
        var seen = new HashSet<long>();
        foreach (var actuator in Actuators ?? [])
        {
            var name = Invariant($"{actuator.Place ?? "`Actuators`"}: the actuator at bus {actuator.Bus}");
            if (actuator.RatingMw is not (>= 0.001 and <= 1e5))
                throw new InputException(
                    Invariant($"{name} has a rating of {actuator.RatingMw} MW. Give 0.001 to 100000 MW, or remove it."));
            if (!seen.Add(actuator.Bus))
                throw new InputException($"{name} is there twice. Give each bus once, with the sum of its ratings.");
        }
    }
}
