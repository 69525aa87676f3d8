using System.CommandLine;
using GridResilience.FullModel;
using GridResilience.Reports;

namespace GridResilience.Cli;

/// <summary>The flags that say at which operating points, and with which load models, a case is studied.</summary>
internal sealed class ScenarioFlags(string? usual = null)
{
    private readonly Option<string>
        _scale = Flags.Value("--scale", "FACTOR,...", $"Multiply the loads and the generation by each. [{usual ?? "1"}]"),
        _loads = Flags.Value("--loads", "MODEL,...", $"Of impedance, current, power and mixed. [{usual ?? "impedance"}]"),
        _scenarios =
            Flags.Value("--scenarios", "FILE", "Further cases: a CSV with the columns name, case and perhaps dynamics.");

    public Option[] All => [_scale, _loads, _scenarios];

    /// <summary>A set with whatever of it these flags give anew.</summary>
    public ScenarioSet Read(ParseResult parsed, ScenarioSet set, CancellationToken cancellation) => ScenarioLists.Read(
        set, parsed.GetValue(_scale), parsed.GetValue(_loads), parsed.GetValue(_scenarios), cancellation);
}
