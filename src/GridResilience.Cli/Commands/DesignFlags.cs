using System.CommandLine;
using GridResilience.Design;
using GridResilience.Matpower;
using GridResilience.Reduction;
using GridResilience.Reports;
using GridResilience.Security;

namespace GridResilience.Cli;

/// <summary>The options of a design, for every command that makes one.</summary>
internal sealed class DesignFlags
{
    private readonly Option<string> _model = ModelFlag(), _contingencies = ContingenciesFlag();
    private readonly Option<string> _margin = Flags.Value(
        "--margin", "RATE", "Least decay rate of each gain after any contingency, in 1/s. [0.5]");
    private readonly Option<string> _k1 = Flags.Value(
        "--k1", "FILE", "Your own K1 in pu/rad (Matrix Market or CSV), by ascending generator bus.");
    private readonly Option<string> _minShare = Flags.Value(
        "--min-share", "K", "Least share of the time for K1, from 0 to 1. [0.1]");
    private readonly Option<string> _maxShare = Flags.Value("--max-share", "K", "Greatest share of the time for K1. [0.9]");
    private readonly Option<string> _period = Flags.Value(
        "--period", "S", "Period of the schedule, in seconds. [1, or one clear of resonance]");
    private readonly Option<string> _switches = Flags.Value("--switches", "N", "Rounds of K1 and K2 in each period. [1]");
    private readonly Option<string> _minDwell = Flags.Value("--min-dwell", "S", "Least time that a gain stays on, in seconds.");
    private readonly Option<string> _sparsity = Flags.Value(
        "--sparsity", "GAMMA", "Weight on the sum of the links' gains, in 1/s per pu/rad. [0]");
    private readonly Option<string> _method =
        Flags.Value("--method", "alternating|global",
            "How the share is found with --sparsity; global proves a lower bound. [alternating]");
    private readonly Option<string> _starts = Flags.Value("--starts", "N", "Starts of the share, with --sparsity. [6]");
    private readonly Option<string> _seed = Flags.Value("--seed", "N", "Seed of those starts. [1]");
    private readonly Option<string> _timeLimit = Flags.Value(
        "--time-limit", "S", "End the search after this many seconds, with the best secure design.");
    private readonly Option<bool> _noSecure = Flags.Switch("--no-secure", "Design as the paper does, with no regard to outages.");
    private readonly Option<bool> _smallSignal = SmallSignalFlag();
    private readonly Option<string> _headroom = Flags.Value(
        "--headroom", "RATE", "Decay of K2 on top of the margin, in 1/s, for changing load. [0]");
    private readonly Option<string> _latency = Flags.Value(
        "--latency", "S", "Latency of the links, in seconds. The delay margin is made 1.5 times that.");
    private readonly MachineFlags _machines = new();
    private readonly LinkFlags _limits = new();

    public IEnumerable<Option> All =>
    [
        _model, _margin, _k1, _minShare, _maxShare, _period, _switches, _minDwell, _sparsity, _method, _starts, _seed, _timeLimit,
        _noSecure, _smallSignal, _headroom, _contingencies, _latency, .. _limits.All, .. _machines.All,
    ];

    public static Option<string> ModelFlag() =>
        Flags.Value("--model", "lossless|lossy|dc", "How couplings are weighed. [lossless]");

    public static Option<bool> SmallSignalFlag() => Flags.Switch("--small-signal", "Leave out the ride-through test.");

    public static Option<string> ContingenciesFlag() =>
        Flags.Value("--contingencies", "FILE",
            "Your own list, one a line, such as 'branch 8 + branch 38', in place of all single ones.");

    public static Contingency[]? Contingencies(ParseResult parsed, Option<string> flag) =>
        parsed.GetValue(flag) is { } path ? ContingencyFile.Read(path) : null;

    /// <summary>The case is read after the options are checked, and before its machines are.</summary>
    public (DesignOptions Options, CaseFile Case) Read(ParseResult parsed, Argument<string> caseName)
    {
        var (options, caseFile) = (Read(parsed), CaseReader.Read(parsed.GetRequiredValue(caseName)));
        return (_machines.Read(parsed, caseFile).AddTo(options), caseFile);
    }

    private DesignOptions Read(ParseResult parsed)
    {
        var usual = new DesignOptions();
        var options = new DesignOptions
        {
            Model = parsed.Choice(_model, Names.Models) ?? LaplacianModel.Lossless,
            Margin = parsed.Number(_margin) ?? usual.Margin,
            K1 = parsed.GetValue(_k1) is { } path ? MatrixFile.Read(path) : null,
            MinShare = parsed.Number(_minShare) ?? usual.MinShare,
            MaxShare = parsed.Number(_maxShare) ?? usual.MaxShare,
            PeriodSeconds = parsed.Number(_period),
            Switches = parsed.Whole(_switches) ?? usual.Switches,
            MinDwellSeconds = parsed.Number(_minDwell) ?? 0,
            Sparsity = parsed.Number(_sparsity) ?? 0,
            Method = parsed.Choice(_method, Names.Methods) ?? usual.Method,
            Starts = parsed.Whole(_starts) ?? usual.Starts,
            Seed = parsed.Whole(_seed) ?? usual.Seed,
            TimeLimitSeconds = parsed.Number(_timeLimit),
            Security = (parsed.GetValue(_noSecure), parsed.GetValue(_smallSignal)) switch
            {
                (true, true) => throw new InputException(
                    "--no-secure drops both security tests, and --small-signal keeps one. Give only one of them."),
                (true, _) => SecurityLevel.None,
                (_, true) => SecurityLevel.SmallSignal,
                _ => SecurityLevel.RideThrough,
            },
            Headroom = parsed.Number(_headroom) ?? 0,
            Limits = _limits.Read(parsed),
            Contingencies = Contingencies(parsed, _contingencies),
            LatencySeconds = parsed.Number(_latency),
        };
        options.Validate();
        return options;
    }
}
