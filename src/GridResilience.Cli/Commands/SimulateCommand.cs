using System.CommandLine;
using GridResilience.Matpower;
using GridResilience.Reports;
using GridResilience.Security;
using GridResilience.Studies;

namespace GridResilience.Cli;

internal sealed class SimulateCommand
{
    private readonly Option<string> _contingency =
        Flags.Value("--contingency", "NAME", "What is lost at the start, such as 'branch 78' or 'generator 10 + link 4 6'.");
    private readonly Option<string> _disturbance =
        Flags.Value("--disturbance", "DEGREES",
            "Largest angle by which generators are displaced at the start. [5; 0 with an outage]");
    private readonly Option<string> _bus = Flags.Value("--bus", "N", "Displace only the generator at this bus.");
    private readonly Option<string> _latency = Flags.Value("--latency", "S", "Delay on every link, in seconds. [0]");
    private readonly Option<string> _duration =
        Flags.Value("--duration", "S", "Simulated time, in seconds. [10, or four rounds]");
    private readonly Option<string> _samples =
        Flags.Value("--samples", "N", "Equal intervals between the rows of traces.csv. [1000]");
    private readonly Option<bool> _firstOrder =
        Flags.Switch("--first-order", "Leave out the inertia of a design with machine data.");

    public static Command Create(Terminal terminal)
    {
        var (caseName, design, flags) = (Flags.Case(), VerifyCommand.DesignFlag(), new SimulateCommand());
        var command = new ExampleCommand("simulate",
            "Follow the nonlinear grid in time under K1 alone, the schedule and K2 alone. Results are in degrees, Hz and MW.",
            "gridres simulate wscc9 --design results/design.json --contingency \"branch 6\" --out run") { caseName, design };
        return command.With(flags.All).Showing(terminal, parsed =>
        {
            var (options, caseFile) = (flags.Read(parsed), CaseReader.Read(parsed.GetRequiredValue(caseName)));
            var simulation = Simulation.Run(caseFile.Grid, VerifyCommand.ReadDesign(parsed, design), options, terminal.Job);
            return new Outcome("simulate.json", () => SimulationDocument.Write(caseFile, simulation),
                () => SimulationSummary.Of(caseFile, simulation),
                () => [SimulationDocument.Traces(simulation), GridFiles.Buses(simulation.Model)],
                [.. caseFile.Warnings, .. simulation.Warnings])
            { Report = HtmlReport.OfSimulation };
        });
    }

    private IEnumerable<Option> All => [_contingency, _disturbance, _bus, _latency, _duration, _samples, _firstOrder];

    private SimulationOptions Read(ParseResult parsed) => new()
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
