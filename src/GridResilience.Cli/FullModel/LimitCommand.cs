using System.CommandLine;
using GridResilience.FullModel;
using GridResilience.Matpower;
using GridResilience.Reports;
using GridResilience.Studies;

namespace GridResilience.Cli;

internal sealed class LimitCommand(Terminal terminal)
{
    private const string Own = "the design's, else ";
    private readonly Argument<string> _case = Flags.Case();
    private readonly PlantFlags _plant = new();
    private readonly Option<string>
        _from = new("--from") { HelpName = "BUS,...", Description = "The buses whose units give more.", Required = true },
        _to = new("--to") { HelpName = "BUS,...", Description = "The buses whose units give less.", Required = true },
        _design = Flags.Value("--design", "FILE", "The design.json of 'damp'. [only the limit with no control]"),
        _target = DampFlags.TargetFlag(Own + "0.05"),
        _band = DampFlags.BandFlag(Own + "0.1,2"),
        _gainMargin = DampFlags.GainMarginFlag("the design's"),
        _delayMargin = DampFlags.DelayMarginFlag("the design's"),
        _contingencies = PlantFlags.ContingenciesFlag(Own + "all"),
        _faults = DampFlags.FaultsFlag(Own + "20"),
        _loads = Flags.Value("--loads", "MODEL,...", $"Of impedance, current, power and mixed. [{Own}impedance]");

    public static Command Create(Terminal terminal)
    {
        var flags = new LimitCommand(terminal);
        return new ExampleCommand("limit",
            "Find the transfer limit between two groups of units, with a design and without.",
            "gridres limit two-area --from 1,2 --to 3,4 --design results/design.json --out limit") { flags._case }
            .With([flags._from, flags._to, flags._design, .. flags._plant.All])
            .With("Requirements", flags._target, flags._band, flags._gainMargin, flags._delayMargin, flags._contingencies,
                flags._faults, flags._loads)
            .Showing(terminal, flags.Run);
    }

    private static string Summary(CaseFile caseFile, LimitResult result)
    {
        var (asked, screen) = (result.Requirements, new Screen().Paragraph($"{caseFile.Name}: {LimitWords.Headline(result)}")
            .Paragraph($"Full machine model: {Screen.Count(result.Plant.StateCount, "state")}, {PlantOutput.Words(result.Plant)}")
            .Line());
        void Add(string label, TransferLimit limit) => screen.Item(label,
            (limit.ExtraMw is { } mw ? Invariant($"{mw:+0;-0;0} MW. ") : "") + LimitWords.Cause(limit));
        Add("No control", result.Open);
        if (result.Controlled is { } controlled) Add("The design", controlled);
        return screen.Item("Required", Invariant($"{100 * asked.Target:0.##}% from {asked.Band.Text} in every contingency")
                + (result.Controlled is null ? "" : Invariant($", a gain margin of {asked.GainMargin}, a delay margin of ")
                    + Invariant($"{asked.RequiredDelayMargin} s and the verdict's other rules")))
            .Item("Dispatch", "within each group, the units share the change by their MVA bases")
            .Item("Not checked", string.Join("; ", LimitWords.NotChecked(result))).ToString();
    }

    private Outcome Run(ParseResult parsed)
    {
        var design = parsed.GetValue(_design) is { } path ? DampingDocument.Read(TextFile.Read(path), path) : null;
        if (design is null)
            parsed.Refuse([_gainMargin, _delayMargin], "is asked of a design. Give one with --design, or leave it out.");
        var usual = design?.Options ?? new DampingOptions();
        var options = new LimitOptions(EvidenceFlags.Buses(parsed, _from)!, EvidenceFlags.Buses(parsed, _to)!)
        {
            Requirements = usual with
            {
                Target = parsed.Number(_target) ?? usual.Target,
                Band = BandText.Read(parsed.GetValue(_band)) ?? usual.Band,
                GainMargin = parsed.Number(_gainMargin) ?? usual.GainMargin,
                DelayMarginSeconds = parsed.Number(_delayMargin) ?? usual.DelayMarginSeconds,
                Contingencies = PlantFlags.Outages(parsed, _contingencies) ?? usual.Contingencies,
                Faults = DampFlags.Faults(parsed, _faults) ?? usual.Faults,
                Scenarios = ScenarioLists.Read(usual.Scenarios, null, parsed.GetValue(_loads), null, terminal.Cancellation),
            },
        };
        var caseFile = _plant.WithFlow(parsed, CaseReader.Read(parsed.GetRequiredValue(_case)), design);
        var result = LimitStudy.Run(caseFile.Grid, _plant.Read(parsed, caseFile, design), options, design, terminal,
            terminal.Cancellation);
        return new Outcome("limit.json", () => LimitDocument.Write(caseFile, result), () => Summary(caseFile, result),
            () => LimitDocument.Files(result), [.. caseFile.Warnings, .. result.Warnings])
        {
            Report = HtmlReport.OfLimit,
            ExitCode = (result.Controlled ?? result.Open).ExtraMw is null ? ExitCode.No : ExitCode.Done,
        };
    }
}
