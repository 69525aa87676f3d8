using System.Text.Json.Serialization;
using GridResilience.Switching;

namespace GridResilience.Host.Tracking;

/// <summary>What a study found about one design on one snapshot. Abscissae are in 1/s.</summary>
/// <param name="Secure">Whether the design passed both tests.</param>
/// <param name="Summary">The verdict in a sentence.</param>
internal sealed record Judgement(bool Secure, string Summary)
{
    /// <summary>False where an outage's flow diverged, or not every contingency was checked.</summary>
    public bool Complete { get; init; }

    public int Checked { get; init; }

    public double? Margin { get; init; }

    /// <summary>The abscissa of the intact grid under the schedule.</summary>
    public double? Switched { get; init; }

    /// <summary>The few contingencies with the largest abscissae, worst first.</summary>
    public ImmutableArray<ContingencyFigure> Worst { get; init; } = [];

    /// <summary>The worst that can happen with K1 held on alone.</summary>
    public ContingencyFigure? WorstK1 { get; init; }

    public ImmutableArray<string> Runaways { get; init; } = [];

    public ImmutableArray<string> Diverged { get; init; } = [];

    public ImmutableArray<string> NotChecked { get; init; } = [];

    public ImmutableArray<string> Warnings { get; init; } = [];
}

/// <summary>The abscissa of one gain held on alone after one contingency, and whether that breaks the margin.</summary>
internal sealed record ContingencyFigure(
    string Contingency, [property: JsonConverter(typeof(CamelCaseEnum<GainName>))] GainName Gain, double Abscissa,
    bool WithLosses, bool Violation);
