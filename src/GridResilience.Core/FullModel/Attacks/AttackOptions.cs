namespace GridResilience.FullModel;

/// <summary>What an attacker does to the links that it reaches.</summary>
public enum AttackKind
{
    /// <summary>Silences them.</summary>
    Cut,

    /// <summary>Flips their sign.</summary>
    Invert,

    /// <summary>Adds the same latency to each, up to 2 s.</summary>
    Delay,

    /// <summary>Sends a wave at the worst frequency that saturates their actuators.</summary>
    Forge,
}

/// <summary>Which attacks are studied.</summary>
public sealed record AttackOptions
{
    /// <summary>Null for all four.</summary>
    public AttackKind? Kind { get; init; }

    /// <summary>The most links that the attacker reaches, from 1 to 3. Each smaller budget is studied too.</summary>
    public int Budget { get; init; } = 1;

    /// <summary>After how many of the design's worst outages the attacker may strike, besides on the intact grid.</summary>
    public int Outages { get; init; }

    /// <summary>Whether each design is also attacked with a guard at every actuator.</summary>
    public bool Guard { get; init; }

    /// <summary>When the search for the static gain with all the installed links hands in its best.</summary>
    public double TimeLimitSeconds { get; init; } = 45;

    /// <summary>
    /// About how many multiplications one search among sets of links may take before it stops being exhaustive.
    /// </summary>
    internal double Effort { get; init; } = 1e9;

    /// <exception cref="InputException">An option is out of its range.</exception>
    internal void Validate()
    {
        if (Kind is { } kind && !Enum.IsDefined(kind))
            throw new InputException("`Kind` is not a kind of attack. Give one, or leave it out.");
        OptionNames.Require("`Budget`", Budget, 1, 3, "a number of links");
        OptionNames.Require("`Outages`", Outages, 0, 50, "a number");
        OptionNames.Require("`TimeLimitSeconds`", TimeLimitSeconds, 0.001, 1e7, "a time in seconds");
    }
}
