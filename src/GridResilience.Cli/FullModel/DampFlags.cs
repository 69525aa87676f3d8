using System.CommandLine;
using GridResilience.FullModel;
using GridResilience.Matpower;
using GridResilience.Reports;

namespace GridResilience.Cli;

/// <summary>The options of <c>damp</c>.</summary>
internal sealed class DampFlags
{
    private readonly Option<string>
        _actuators = Flags.Value("--actuators", "BUS:MW,...", "Or a CSV with the columns bus and mw. [sites are chosen]"),
        _rating = Flags.Value("--rating", "MW", "Of each site that is chosen. [100]"),
        _maxActuators = Flags.Value("--max-actuators", "N", "The most sites that are chosen. [20]"),
        _maxLinks = Flags.Value("--max-links", "N", "The most links on at a time. [one for each actuator]"),
        _links = Flags.Value("--links", "FILE", "Allowed links: a CSV with the columns actuator and sensor."),
        _latency = Flags.Value("--latency", "S", "Delay on every link. [0.1]"),
        _fullScale = Flags.Value("--full-scale", "HZ", "The frequency at which gains may ask for a rating. [0.05]"),
        _control = Flags.Value("--control", "KIND", "What is delivered: switched, static, local or best. [switched]"),
        _target = TargetFlag("0.05"),
        _band = BandFlag("0.1,2"),
        _gainMargin = GainMarginFlag("2"),
        _delayMargin = DelayMarginFlag("the latency, at least 0.05"),
        _contingencies = PlantFlags.ContingenciesFlag("all"),
        _faults = FaultsFlag("20"),
        _withstand = Flags.Value("--withstand", "invert", "Count any one link with its sign flipped as a contingency."),
        _period = Flags.Value("--period", "S", "The schedule's period. [one that does not resonate]"),
        _minShare = Flags.Value("--min-share", "K", "The least part of the time for K1. [0.1]"),
        _maxShare = Flags.Value("--max-share", "K", "The greatest part of the time for K1. [0.9]"),
        _seed = Flags.Value("--seed", "N", "Seed of the search. [1]"),
        _timeLimit = Flags.Value("--time-limit", "S", "End the search after this many seconds, and verify its best. [600]");

    private readonly Option<bool> _leadLag =
        Flags.Switch("--lead-lag", "Let each gain have a low and a high value, to make up for lost phase.");

    private readonly ScenarioFlags _scenarios = new();

    public static Option<string> TargetFlag(string usual) =>
        Flags.Value("--target", "RATIO", $"The least damping ratio in the band. [{usual}]");

    public static Option<string> BandFlag(string usual) =>
        Flags.Value("--band", "LOW,HIGH", $"The frequencies of the modes that count, in Hz. [{usual}]");

    public static Option<string> GainMarginFlag(string usual) =>
        Flags.Value("--gain-margin", "FACTOR", $"Stay stable at this many times the gain; 1 for no margin. [{usual}]");

    public static Option<string> DelayMarginFlag(string usual) =>
        Flags.Value("--delay-margin", "S", $"Stay stable with this added to the latency. [{usual}]");

    public static Option<string> FaultsFlag(string usual) =>
        Flags.Value("--faults", "N|all", $"Simulate a fault on this many branches, the most loaded. [{usual}]");

    public static int? Faults(ParseResult parsed, Option<string> flag) =>
        parsed.GetValue(flag) == "all" ? int.MaxValue : parsed.Whole(flag);

    public ExampleCommand AddTo(ExampleCommand command) => command
        .With("Model and equipment", _actuators, _rating, _maxActuators, _maxLinks, _links, _latency, _fullScale, _control,
            _leadLag)
        .With("Requirements", _target, _band, _gainMargin, _delayMargin, _contingencies, _faults, _withstand)
        .With("Requirements", _scenarios.All)
        .With("Schedule and search", _period, _minShare, _maxShare, _seed, _timeLimit);

    public DampingOptions Read(ParseResult parsed, CancellationToken cancellation)
    {
        var (usual, actuators) = (new DampingOptions(), parsed.GetValue(_actuators));
        if (actuators is not null)
            parsed.Refuse([_rating, _maxActuators], "is for sites that are chosen. Leave out either it or --actuators.");
        return new DampingOptions
        {
            Actuators = actuators is null ? null : EquipmentFiles.Actuators(actuators, _actuators.Name),
            RatingMw = parsed.Number(_rating) ?? usual.RatingMw,
            MaxActuators = parsed.Whole(_maxActuators) ?? usual.MaxActuators,
            MaxLinks = parsed.Whole(_maxLinks),
            Links = parsed.GetValue(_links) is { } path ? EquipmentFiles.Links(path) : null,
            LatencySeconds = parsed.Number(_latency) ?? usual.LatencySeconds,
            FullScaleHz = parsed.Number(_fullScale) ?? usual.FullScaleHz,
            Control = parsed.Choice(_control, DampingDesignJson.Deliveries) ?? usual.Control,
            LeadLag = parsed.GetValue(_leadLag),
            Band = BandText.Read(parsed.GetValue(_band)) ?? usual.Band,
            Target = parsed.Number(_target) ?? usual.Target,
            GainMargin = parsed.Number(_gainMargin) ?? usual.GainMargin,
            DelayMarginSeconds = parsed.Number(_delayMargin),
            Scenarios = _scenarios.Read(parsed, usual.Scenarios, cancellation),
            Contingencies = PlantFlags.Outages(parsed, _contingencies) ?? usual.Contingencies,
            Faults = Faults(parsed, _faults) ?? usual.Faults,
            WithstandInvert = parsed.GetValue(_withstand) is { } threat
                && (threat == "invert" ? true
                : throw new InputException($"--withstand is '{threat}'. Give invert, or leave it out.")),
            PeriodSeconds = parsed.Number(_period),
            MinShare = parsed.Number(_minShare) ?? usual.MinShare,
            MaxShare = parsed.Number(_maxShare) ?? usual.MaxShare,
            Seed = parsed.Whole(_seed) ?? usual.Seed,
            TimeLimitSeconds = parsed.Number(_timeLimit) ?? usual.TimeLimitSeconds,
        };
    }

    /// <summary>The command that was typed, changed to deliver another gain on the same actuators.</summary>
    public string CommandFor(Alternative alternative, DampingDesign design, ParseResult parsed)
    {
        var changes = new OrderedDictionary<string, string?>
        {
            [_control.Name] = DampingDesignJson.Deliveries.Of(alternative.Control),
        };
        if (alternative.MaxLinks is { } links) changes[_maxLinks.Name] = Invariant($"{links}");
        if (design.Options.Actuators is null)
        {
            changes[_actuators.Name] =
                string.Join(',', design.Actuators.Select(each => Invariant($"{each.Bus}:{each.RatingMw}")));
            changes[_rating.Name] = changes[_maxActuators.Name] = null;
        }
        string[] typed = [.. parsed.Tokens.Select(token => token.Value)];
        var kept = typed.Where((word, k) => !changes.ContainsKey(word) && (k == 0 || !changes.ContainsKey(typed[k - 1])));
        var added = changes.Where(change => change.Value is not null).SelectMany(change => new[] { change.Key, change.Value! });
        return "gridres " + string.Join(' ', kept.Concat(added).Select(Quoted));
    }

    private static string Quoted(string word) =>
        word.Length > 0 && word.All(c => char.IsLetterOrDigit(c) || "-_.,:/=+@".Contains(c, StringComparison.Ordinal))
        ? word : OperatingSystem.IsWindows() ? $"\"{word}\"" : $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";
}
