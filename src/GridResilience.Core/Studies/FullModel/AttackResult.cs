using GridResilience.FullModel;
using GridResilience.FullModel.Attacks;
using GridResilience.FullModel.Plant;

namespace GridResilience.Studies;

/// <summary>The designs that are attacked, the simplest first.</summary>
internal enum Defence
{
    Static,
    Installed,
    Switched,
    GuardedStatic,
    GuardedInstalled,
    Guarded,
}

/// <summary>The defences that are compared with each other.</summary>
internal static class Defences
{
    public static ImmutableArray<Defence> Unguarded { get; } = [Defence.Static, Defence.Installed, Defence.Switched];

    public static ImmutableArray<Defence> Guarded { get; } = [Defence.GuardedStatic, Defence.GuardedInstalled, Defence.Guarded];
}

/// <summary>The worst attack of one kind and budget on each design.</summary>
public sealed class AttackComparison
{
    private readonly AttackOutcome[] _outcomes;

    /// <param name="kind">What the attacker does.</param>
    /// <param name="budget">The most links that the attacker controls.</param>
    /// <param name="outcomes">In the order of <see cref="Defence"/>, with the guarded ones only if they were studied.</param>
    internal AttackComparison(AttackKind kind, int budget, AttackOutcome[] outcomes) =>
        (Kind, Budget, _outcomes) = (kind, budget, outcomes);

    /// <summary>What the attacker does.</summary>
    public AttackKind Kind { get; }

    /// <summary>The most links that the attacker controls.</summary>
    public int Budget { get; }

    /// <summary>The worst attack on the static gain with as many links as the schedule may have on at a time.</summary>
    public AttackOutcome Static => this[Defence.Static];

    /// <summary>The worst attack on the static gain that may have as many links as K1 and K2 together.</summary>
    public AttackOutcome Installed => this[Defence.Installed];

    /// <summary>The worst attack on the schedule.</summary>
    public AttackOutcome Switched => this[Defence.Switched];

    /// <summary>The worst attack on the schedule with a guard at each actuator. It is null unless that was asked for.</summary>
    public AttackOutcome? Guarded => _outcomes.ElementAtOrDefault((int)Defence.Guarded);

    /// <summary>
    /// The worst attack on the gain of <see cref="Static"/> with the same guard, which can fall back to the local gain.
    /// </summary>
    public AttackOutcome? GuardedStatic => _outcomes.ElementAtOrDefault((int)Defence.GuardedStatic);

    /// <summary>The worst attack on the gain of <see cref="Installed"/> with the same guard.</summary>
    public AttackOutcome? GuardedInstalled => _outcomes.ElementAtOrDefault((int)Defence.GuardedInstalled);

    internal AttackOutcome this[Defence defence] => _outcomes[(int)defence];
}

/// <summary>What the worst attacker does to a schedule, and to the static designs that could take its place.</summary>
public sealed class AttackResult
{
    internal AttackResult(PlantModel plant, AttackOptions options) => (Plant, Options) = (plant, options);

    /// <summary>The worst attacks of each kind, for each budget from one link up.</summary>
    public ImmutableArray<AttackComparison> Attacks { get; internal init; }

    /// <summary>What had to be assumed.</summary>
    public ImmutableArray<string> Warnings { get; internal init; }

    internal PlantModel Plant { get; }

    internal AttackOptions Options { get; }

    /// <summary>For each unguarded defence, its gains as K1 and K2, and what it has when nobody attacks.</summary>
    internal (DampingDesign Design, Remains Untouched)[] Defences { get; init; } = [];

    /// <summary>The least damping with no control, and under the local gain, which have no link to attack.</summary>
    internal (double Open, double Local) WithoutLinks { get; init; }

    /// <summary>The intact grid, and the outages after which the attacker may strike.</summary>
    internal string[] Contingencies { get; init; } = [];

    /// <summary>Whether the modes are those of reduced plants.</summary>
    internal bool IsReduced { get; init; }

    /// <summary>Each link of the schedule that was attacked alone, by kind, the worst first.</summary>
    internal (AttackKind Kind, AttackOutcome Outcome)[] SingleLinks { get; init; } = [];
}
