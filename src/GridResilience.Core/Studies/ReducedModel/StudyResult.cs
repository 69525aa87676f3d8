using GridResilience.Design;
using GridResilience.Dynamics;
using GridResilience.Reduction;
using GridResilience.Security;
using GridResilience.Switching;

namespace GridResilience.Studies;

/// <summary>Two gains and when each is on: all that a controller needs, and all that a later verdict takes.</summary>
public sealed record SwitchingDesign
{
    internal SwitchingDesign(Gain k1, Gain k2, Schedule schedule, DesignOptions options) =>
        (K1, K2, Schedule, Options) = (k1, k2, schedule, options);

    /// <summary>The first gain.</summary>
    public Gain K1 { get; internal init; }

    /// <summary>The second gain, on the same buses.</summary>
    public Gain K2 { get; internal init; }

    /// <summary>When each is on.</summary>
    public Schedule Schedule { get; internal init; }

    /// <summary>What it was designed for. A verdict uses the model, the margin and the machines.</summary>
    public DesignOptions Options { get; internal init; }
}

/// <summary>
/// Spectral abscissae on the intact grid, in 1/s, from the gains as written. The more negative, the faster the decay.
/// </summary>
/// <param name="K1">With K1 held on.</param>
/// <param name="K2">With K2 held on.</param>
/// <param name="Switched">Under the schedule: the largest Floquet exponent.</param>
/// <param name="Blend">With the static gain k·K1 + (1−k)·K2.</param>
/// <param name="Bound">Tr A / n, which no design with K1's trace passes.</param>
public sealed record Abscissae(double K1, double K2, double Switched, double Blend, double Bound);

/// <summary>A design on a grid, with its figures and its verdict.</summary>
public sealed record StudyResult
{
    internal StudyResult(GridModel model, SwitchingDesign design, Abscissae abscissa, Verdict verdict, DelayMargin delayMargin) =>
        (Model, Design, Abscissa, Verdict, DelayMargin) = (model, design, abscissa, verdict, delayMargin);

    /// <summary>The design, on this grid's generator buses.</summary>
    public SwitchingDesign Design { get; internal init; }

    /// <summary>How fast the intact grid settles.</summary>
    public Abscissae Abscissa { get; }

    /// <summary>What the security tests found.</summary>
    public Verdict Verdict { get; }

    /// <summary>How much latency the gains stand, in the first-order model.</summary>
    public DelayMargin DelayMargin { get; }

    /// <summary>How K2 was found; null for a design that was only verified.</summary>
    public SearchReport? Search { get; internal init; }

    /// <summary>What was assumed, left out or changed, and what the user should know.</summary>
    public ImmutableArray<string> Warnings { get; internal init; } = [];

    internal GridModel Model { get; }

    /// <summary>What inertia does to the design. It is null if there is no machine data.</summary>
    internal InertiaCheck? Inertia { get; init; }

    internal DelayMargin LeastDelayMargin => DelayMargin.OrLess(Inertia?.DelayMargin);

    /// <summary>The link table; null for a design with no limits.</summary>
    internal LinkRow[]? Links { get; init; }
}

/// <summary>How to verify a design.</summary>
public sealed record VerifyOptions
{
    /// <summary>Leaves out the test of transient stability.</summary>
    public bool SmallSignalOnly { get; init; }

    /// <summary>The operator's own contingencies, in place of every single one.</summary>
    public IReadOnlyList<Contingency>? Contingencies { get; init; }
}
