using System.Text.Json.Serialization;
using GridResilience.Switching;

namespace GridResilience.Host.Tracking;

/// <summary>What a study found about one design on one snapshot. Abscissae are in 1/s.</summary>
/// <param name="Secure">Whether the design passed every test.</param>
/// <param name="Summary">The verdict in a sentence, which names the model.</param>
internal sealed record Judgement(bool Secure, string Summary)
{
    /// <summary>Of a design that fails a test: whether it does so only after a contingency, which has not happened.</summary>
    public bool? WhatIf { get; init; }

    /// <summary>False where an outage's flow diverged, or not every contingency was checked.</summary>
    public bool Complete { get; init; }

    public int Checked { get; init; }

    /// <summary>The contingencies that the design is shown to withstand.</summary>
    public int Passed { get; init; }

    /// <summary>The contingencies that were asked for, with those that have no power flow.</summary>
    public int Total { get; init; }

    public double? Margin { get; init; }

    /// <summary>The abscissa of the intact grid under the schedule, in the first-order model.</summary>
    public double? Switched { get; init; }

    /// <summary>The same with inertia; null without machine data.</summary>
    public double? SwitchedWithInertia { get; init; }

    /// <summary>The few contingencies with the largest abscissae, worst first.</summary>
    public ImmutableArray<ContingencyFigure> Worst { get; init; } = [];

    /// <summary>The worst that can happen with K1 held on alone.</summary>
    public ContingencyFigure? WorstK1 { get; init; }

    /// <summary>Null for an angle design.</summary>
    public DampingFigures? Damping { get; init; }

    /// <summary>Null if every mode decays under the design. One that does no harm passes even if some do not.</summary>
    public Instability? Instability { get; init; }

    /// <summary>The hash of the file of dynamics behind the verdict; null if the models come from no file.</summary>
    public string? DynamicsSha256 { get; init; }

    /// <summary>What is safest on this snapshot while the links are off.</summary>
    public ControlGain FallbackGain { get; init; }

    /// <summary>The design's actuator buses that are live on this snapshot.</summary>
    public ImmutableArray<long> Actuators { get; init; } = [];

    public LinkCounts? Links { get; init; }

    /// <summary>The most that the gains ask of one actuator in the simulations.</summary>
    public double? PeakMw { get; init; }

    public ImmutableArray<string> Runaways { get; init; } = [];

    public ImmutableArray<string> Diverged { get; init; } = [];

    public ImmutableArray<string> NotChecked { get; init; } = [];

    public ImmutableArray<string> Warnings { get; init; } = [];

    /// <summary>The summary, and whether the trouble is there now.</summary>
    [JsonIgnore]
    public string Explanation => WhatIf switch
    {
        true => $"{Summary} This is a what-if: it has not happened.",
        false => $"{Summary} This is no what-if: the design fails on the grid as it stands.",
        null => Summary,
    };

    /// <summary>What designs are compared by: the least damping ratio, or else the decay rate that machines would get.</summary>
    [JsonIgnore]
    public double? Merit => Damping is null ? -(SwitchedWithInertia ?? Switched) : Damping.Switched.Ratio;

    [JsonIgnore]
    public string MeritText => Damping is not null
        ? Invariant($"a least damping of {100 * Merit:F2}%")
        : Invariant($"a decay of {Merit:G4}/s") + (SwitchedWithInertia is null ? "" : " with inertia");

    /// <summary>Whether this falls short of another by more than a share of the other.</summary>
    public bool IsWorseThan(Judgement other, double share) => Merit < other.Merit - share * Math.Abs(other.Merit ?? 0);
}

/// <summary>The abscissa of one gain held on alone after one contingency, and whether that breaks the margin.</summary>
internal sealed record ContingencyFigure(
    string Contingency, [property: JsonConverter(typeof(CamelCaseEnum<GainName>))] GainName Gain, double Abscissa,
    bool WithLosses, bool Violation);

/// <summary>The gravest case in which the modes are not shown to decay under a design.</summary>
/// <param name="WhatIf">Such as "If branch 8 trips", or null for the grid as it stands.</param>
/// <param name="GrowthPerSecond">The fastest mode's rate of growth, or null if it is undecided whether one grows.</param>
internal sealed record Instability(string? WhatIf, double? GrowthPerSecond);

internal sealed record LinkCounts(int K1, int K2);

/// <summary>The least damping over the contingencies with no control, with the local gain, and under the schedule.</summary>
internal sealed record DampingFigures(
    double Target, bool MeetsTarget, LeastDamping Open, LeastDamping Local, LeastDamping Switched)
{
    /// <summary>The least damped modes of the intact grid with no control.</summary>
    public ImmutableArray<ModeFigure> OpenModes { get; init; } = [];

    /// <summary>The same under the schedule.</summary>
    public ImmutableArray<ModeFigure> SwitchedModes { get; init; } = [];

    /// <summary>The least damping ratio of the intact grid under the fallback gain.</summary>
    public double? IntactInFallback { get; init; }

    /// <summary>Null if the schedule meets the target.</summary>
    [JsonIgnore]
    public string? Shortfall => MeetsTarget ? null : ShortfallOf(Switched.Ratio, Target);

    public static string ShortfallOf(double ratio, double target)
    {
        var (has, needs) = Rounding.Apart(100 * ratio, 100 * target);
        return ratio < target
            ? $"It misses the target: its least damping is {has}%, and the target is {needs}%."
            : $"It misses the target: its least damping is {has}%, but that is not certain enough, or a mode or a fault's swing "
                + "is not shown to decay.";
    }
}

/// <summary>A damping ratio as a fraction, with its mode's frequency and the contingency that brings it.</summary>
internal sealed record LeastDamping(double Ratio, double Hz, string Contingency)
{
    /// <summary>Stands for the contingency where no method gives a figure.</summary>
    public const string Undecided = "undecided";

    /// <summary>The contingency and its scenario as in "If branch 8 trips", or null for the grid as it stands.</summary>
    public string? WhatIf { get; init; }
}

internal sealed record ModeFigure(double Hz, double Ratio);
