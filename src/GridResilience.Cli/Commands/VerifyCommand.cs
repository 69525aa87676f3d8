using System.CommandLine;
using GridResilience.Matpower;
using GridResilience.Reports;
using GridResilience.Studies;

namespace GridResilience.Cli;

/// <summary>Tests either kind of design.</summary>
internal sealed class VerifyCommand(Terminal terminal)
{
    private readonly Argument<string> _case = Flags.Case();
    private readonly Option<string> _design =
        new("--design") { HelpName = "FILE", Description = "The design.json of 'damp' or 'design'.", Required = true };
    private readonly Option<string> _contingencies =
        Flags.Value("--contingencies", "WHICH", "A file with one a line; for a damping design also all or branches.");
    private readonly Option<bool> _smallSignal = Flags.Switch("--small-signal", "Simulate no outages or faults.");
    private readonly Option<string> _faults = DampFlags.FaultsFlag("the design's");
    private readonly Option<string> _gainMargin = DampFlags.GainMarginFlag("the design's"),
        _delayMargin = DampFlags.DelayMarginFlag("the design's"),
        _latency = Flags.Value("--latency", "S", "Delay on every link. [the design's]"),
        _band = DampFlags.BandFlag("the design's");
    private readonly PlantFlags _plant = new();
    private readonly EvidenceFlags _evidence = new();
    private readonly ScenarioFlags _scenarios = new("the design's");
    private readonly ClusterFlag _cluster = new();

    private Option[] OfDampingOnly =>
        [_faults, _gainMargin, _delayMargin, _latency, _band, .. _scenarios.All, .. _evidence.All, _cluster.Option];

    public static Command Create(Terminal terminal)
    {
        var flags = new VerifyCommand(terminal);
        return new ExampleCommand("verify", "Test a design on its case or a later snapshot. Exit 3 if insecure or unstable.",
            "gridres verify snapshot.raw --dynamics grid.dyr --design results/design.json") { flags._case }
            .With([flags._design, flags._contingencies, flags._smallSignal])
            .With("Full machine model", [.. flags._plant.All, .. flags.OfDampingOnly]).Showing(terminal, flags.Run);
    }

    private Outcome Run(ParseResult parsed)
    {
        var (caseFile, path) = (CaseReader.Read(parsed.GetRequiredValue(_case)), parsed.GetRequiredValue(_design));
        var text = TextFile.Read(path);
        return DampingDocument.Holds(text, path) ? OfDampingDesign(parsed, caseFile, text, path)
            : OfAngleDesign(parsed, caseFile, text, path);
    }

    private Outcome OfDampingDesign(ParseResult parsed, CaseFile caseFile, string text, string path)
    {
        if (parsed.GetValue(_smallSignal))
            parsed.Refuse([_faults], "cannot go with --small-signal, which simulates none. Leave out one.");
        var design = DampingDocument.Read(text, path);
        design = design.WithOptions(design.Options with
        {
            GainMargin = parsed.Number(_gainMargin) ?? design.Options.GainMargin,
            DelayMarginSeconds = parsed.Number(_delayMargin) ?? design.Options.DelayMarginSeconds,
            LatencySeconds = parsed.Number(_latency) ?? design.Options.LatencySeconds,
            Band = BandText.Read(parsed.GetValue(_band)) ?? design.Options.Band,
            Scenarios = _scenarios.Read(parsed, design.Options.Scenarios, terminal.Cancellation),
        });
        // A file may hold a longer latency than the options allow, which the flag must replace even when it gives their longest.
        if (parsed.Number(_latency) is { } latency)
            design = design with { Controller = design.Controller with { LatencySeconds = latency } };
        caseFile = _plant.WithFlow(parsed, caseFile, design);
        var dynamics = _plant.Read(parsed, caseFile, design);
        var evidence = _evidence.Read(parsed, caseFile, dynamics);
        var (outages, faults) =
            (PlantFlags.Outages(parsed, _contingencies), parsed.GetValue(_smallSignal) ? 0 : DampFlags.Faults(parsed, _faults));
        var result = DampingStudy.VerifyOn(
            _cluster.Connect(parsed, terminal), caseFile.Grid, dynamics, design, outages, faults, terminal.Job);
        return DampCommand.OutcomeOf("verify.json", caseFile, result, evidence, terminal) with
        {
            ExitCode = result.Secure && result.Stable ? ExitCode.Done : ExitCode.No,
        };
    }

    private Outcome OfAngleDesign(ParseResult parsed, CaseFile caseFile, string text, string path)
    {
        parsed.Refuse(OfDampingOnly, "is only for a damping design. Leave it out.");
        var hasDynamics = parsed.GetValue(_plant.Dynamics) is not null;
        if (!hasDynamics)
            parsed.Refuse([_plant.SkipUnknown, _plant.Swing], "acts only on --dynamics. Add that, or leave it out.");
        caseFile = _plant.WithFlow(parsed, caseFile);
        var options = new VerifyOptions
        {
            SmallSignalOnly = parsed.GetValue(_smallSignal),
            Contingencies = DesignFlags.Contingencies(parsed, _contingencies),
        };
        var (design, dynamics) = (DesignDocument.Read(text, path), hasDynamics ? _plant.Read(parsed, caseFile) : null);
        var result = Study.Verify(caseFile.Grid, design, options, terminal, terminal.Cancellation);
        var outcome = DesignCommand.OutcomeOf("verify.json", caseFile, result, terminal.Cancellation) with
        { ExitCode = result.Verdict.Secure ? ExitCode.Done : ExitCode.No };
        if (dynamics is null) return outcome;
        var harm = AngleHarm.Of(caseFile.Grid, dynamics, design, terminal.Job);
        return outcome with
        {
            Json = () => DesignDocument.WriteWith(caseFile, result, json => AngleHarmOutput.Write(json, harm)),
            Summary = () => AngleHarmSummary.Of(caseFile, harm) + outcome.Summary(),
            Warnings = outcome.Warnings.Union(harm.Plant.Warnings),
            ExitCode = harm.DoesHarm ? ExitCode.No : outcome.ExitCode,
        };
    }
}
