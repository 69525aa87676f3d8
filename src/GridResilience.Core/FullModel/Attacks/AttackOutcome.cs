using GridResilience.FullModel.Attacks;

namespace GridResilience.FullModel;

/// <summary>The worst attack of one kind and budget that was found on one design.</summary>
public sealed record AttackOutcome
{
    internal AttackOutcome(string contingency) => Contingency = contingency;

    /// <summary>The links that the attacker takes. They are fewer than its budget if more would not help it.</summary>
    public ImmutableArray<(long Actuator, long Sensor)> Links { get; internal init; } = [];

    /// <summary>When it strikes: <c>intact</c>, or an outage such as <c>branch 3</c>.</summary>
    public string Contingency { get; }

    /// <summary>Whether every set of links was solved, and not only the most promising.</summary>
    public bool IsExhaustive { get; internal init; } = true;

    /// <summary>The least damping ratio in the design's band, as a fraction; null for a forged wave.</summary>
    public double? Damping => Remains?.Weakest.Damping;

    /// <summary>The amplitude of a forged wave's swing on the worst branch; null for the other kinds.</summary>
    public double? SwingMw => Remains is null ? Swing?.Mw ?? 0 : null;

    /// <summary>
    /// Whether these or other links within the budget let a mode grow, in the band or outside it, or whether a forged wave makes
    /// the machines lose synchronism.
    /// </summary>
    public bool IsUnstable => Destabilising is not null || Swing?.IsLost == true;

    /// <summary>
    /// The least added latency with which a mode grows, which is 0 for a cut or an inversion; null if none grows.
    /// </summary>
    public double? DestabilisingSeconds => Destabilising?.Seconds;

    /// <summary>Against a guarded design, how long after the attack's start a guard first acts; null if none does.</summary>
    public double? DetectedSeconds => Actions.FirstOrDefault(action => action.Held is not null)?.Seconds;

    /// <summary>Against a guarded design, the largest steady forged swing that was found to which no guard reacts.</summary>
    public double? UnnoticedMw { get; internal init; }

    /// <summary>What the guards do, with times from the attack's start.</summary>
    internal ImmutableArray<GuardStatus> Actions { get; init; } = [];

    internal Remains? Remains { get; init; }

    internal ForgedSwing? Swing { get; init; }

    /// <summary>Its links need not be those that leave the least damping.</summary>
    internal (double Seconds, ImmutableArray<(long Actuator, long Sensor)> Links)? Destabilising { get; init; }

    /// <summary>What the attacker makes least. Of equal attacks, the first and smallest stands.</summary>
    internal double Score => Math.Round(Remains?.Damping ?? Swing?.Score ?? 0, 8);

    /// <summary>
    /// The same links with what they leave, and with the least added latency at which a mode grows if that is known.
    /// </summary>
    internal AttackOutcome Leaving(Remains remains, double? destabilisingSeconds = null) => this with
    {
        Remains = remains,
        Destabilising = (destabilisingSeconds ?? (remains.IsUnstable ? remains.AddedSeconds : null)) is { } seconds
            ? (seconds, Links) : null,
    };

    /// <summary>The worst of several, with the quickest way to instability of any.</summary>
    internal static AttackOutcome Worst(IReadOnlyCollection<AttackOutcome> outcomes) => outcomes.MinBy(each => each.Score)! with
    {
        IsExhaustive = outcomes.All(each => each.IsExhaustive),
        UnnoticedMw = outcomes.Max(each => each.UnnoticedMw),
        Destabilising = outcomes.MinBy(each => each.DestabilisingSeconds ?? double.MaxValue)!.Destabilising,
    };
}
