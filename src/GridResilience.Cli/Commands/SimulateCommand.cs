using System.CommandLine;
using GridResilience.FullModel;
using GridResilience.Matpower;
using GridResilience.Reports;
using GridResilience.Security;
using GridResilience.Studies;

namespace GridResilience.Cli;

/// <summary>Simulates an angle design in its own model, and anything else in the full machine model.</summary>
internal sealed class SimulateCommand(Terminal terminal)
{
    private readonly Argument<string> _case = Flags.Case();
    private readonly Option<string> _design =
        Flags.Value("--design", "FILE", "The design.json of 'damp' or 'design'. [no control]");
    private readonly Option<string> _duration =
        Flags.Value("--duration", "S", "Simulated time. [20; live 600; angle design 10, or four rounds]");
    private readonly Option<string> _latency =
        Flags.Value("--latency", "S", "Delay on every link. [the design's; for an angle design 0]");
    private readonly PlantFlags _plant = new();
    private readonly TransientFlags _transient = new();
    private readonly LiveFlags _live = new();
    private readonly Option<string> _contingency =
        Flags.Value("--contingency", "NAME", "What is lost at the start, such as 'branch 78 + link 4 6'.");
    private readonly Option<string> _disturbance =
        Flags.Value("--disturbance", "DEGREES", "Largest displacement at the start. [5; 0 with an outage]");
    private readonly Option<string> _bus = Flags.Value("--bus", "N", "Displace only the generator at this bus.");
    private readonly Option<string> _samples =
        Flags.Value("--samples", "N", "Equal intervals between the rows of traces.csv. [1000]");
    private readonly Option<bool> _firstOrder =
        Flags.Switch("--first-order", "Leave out the inertia of a design with machine data.");

    private Option[] FullFlags => [.. _plant.All, .. _transient.All, .. _live.All];

    private Option[] AngleFlags => [_contingency, _disturbance, _bus, _samples, _firstOrder];

    public static Command Create(Terminal terminal)
    {
        var flags = new SimulateCommand(terminal);
        return new ExampleCommand("simulate", "Follow the nonlinear grid in time, with or without a design.",
            "gridres simulate two-area --design results/design.json --fault 8 --trip \"branch 8\" --out run") { flags._case }
            .With([flags._design, flags._duration, flags._latency]).With("Full machine model", flags.FullFlags)
            .With("Angle designs", flags.AngleFlags).Showing(terminal, flags.Run);
    }

    private Outcome Run(ParseResult parsed)
    {
        var path = parsed.GetValue(_design);
        var text = path is null ? null : TextFile.Read(path);
        if (text is null || DampingDocument.Holds(text, path!))
        {
            parsed.Refuse(AngleFlags, "is only for an angle design. On the full machine model, use --trip, --fault or --step.");
            return OnFullModel(parsed, text is null ? null : DampingDocument.Read(text, path!));
        }
        parsed.Refuse(FullFlags, "is not for an angle design. 'gridres verify --dynamics' tests one on the full machine model.");
        return OfAngleDesign(parsed, text, path!);
    }

    private Outcome OnFullModel(ParseResult parsed, DampingDesign? design)
    {
        var isLive = _live.IsLive(parsed);
        if (isLive) parsed.Refuse([_latency],
            "does not go with --live, where the controllers keep the latency. To add a delay, use --link.");
        if (design is null)
            parsed.Refuse([_latency], "is the delay on a design's links. Give one with --design, or leave it out.");
        else if (parsed.Number(_latency) is { } latency)
        {
            OptionNames.Require(_latency.Name, latency, 0, 10, "a time in seconds");
            design = design with { Controller = design.Controller with { LatencySeconds = latency } };
        }
        var (options, caseFile) = (_transient.Read(parsed, parsed.Number(_duration) ?? (isLive ? LiveFlags.UsualSeconds : null)),
            CaseReader.Read(parsed.GetRequiredValue(_case)));
        caseFile = _plant.WithFlow(parsed, caseFile, design);
        var dynamics = _plant.Read(parsed, caseFile, design);
        TransientResult Simulate(TransientOptions chosen) =>
            TransientStudy.Run(caseFile.Grid, dynamics, chosen, design, terminal, terminal.Cancellation);
        var (result, warnings) = isLive ? _live.Run(parsed, options, design, terminal, Simulate) : (Simulate(options), []);
        return new Outcome("simulate.json", () => TransientDocument.Write(caseFile, result), () =>
            TransientSummary.Of(caseFile, result),
            () => [TransientDocument.Trace(result)], [.. caseFile.Warnings, .. result.Warnings, .. warnings])
        { Report = json => HtmlReport.OfTransient(json, result) };
    }

    private Outcome OfAngleDesign(ParseResult parsed, string text, string path)
    {
        var (options, caseFile) = (AngleOptions(parsed), CaseReader.Read(parsed.GetRequiredValue(_case)));
        var simulation = Simulation.Run(caseFile.Grid, DesignDocument.Read(text, path), options, terminal.Job);
        return new Outcome("simulate.json", () => SimulationDocument.Write(caseFile, simulation),
            () => SimulationSummary.Of(caseFile, simulation),
            () => [SimulationDocument.Traces(simulation), GridFiles.Buses(simulation.Model)],
            [.. caseFile.Warnings, .. simulation.Warnings])
        { Report = HtmlReport.OfSimulation };
    }

    private SimulationOptions AngleOptions(ParseResult parsed) => new()
    {
        Contingency = parsed.GetValue(_contingency) is { } name ? Contingency.Parse(name, _contingency.Name) : null,
        DisturbanceDegrees = parsed.Number(_disturbance),
        Bus = parsed.Number(_bus) is not { } bus ? null
            : double.IsInteger(bus) ? (long)bus
            : throw new InputException($"--bus is '{parsed.GetValue(_bus)}'. Give the number of a generator bus."),
        LatencySeconds = parsed.Number(_latency) ?? 0,
        DurationSeconds = parsed.Number(_duration),
        Samples = parsed.Whole(_samples) ?? new SimulationOptions().Samples,
        FirstOrder = parsed.GetValue(_firstOrder),
    };
}
