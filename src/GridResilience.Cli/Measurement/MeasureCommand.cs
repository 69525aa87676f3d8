using System.CommandLine;
using GridResilience.Matpower;
using GridResilience.Pmu;
using GridResilience.Reports;

namespace GridResilience.Cli;

internal static class MeasureCommand
{
    public static Command Create(Terminal terminal)
    {
        var source = new Argument<string>("DATA")
        {
            Description = "A table, a saved C37.118 stream, tcp://HOST:PORT/IDCODE or udp://HOST:PORT/IDCODE.",
        };
        Option<string> from = Flags.Value("--from", "S", "Where to start, in the data's seconds. [its start]"),
            to = Flags.Value("--to", "S", "Where to end. [its end; 600 s of a live stream]"),
            kind = Flags.Value("--kind", "KIND", "auto, ringdown or ambient. [auto]"),
            caseName = Flags.Value("--case", "CASE", "Set the modes beside those of this case's model."),
            designFlag = Flags.Value("--design", "FILE", "The design of 'damp' whose schedule was running. [no control]");
        var columns = new Option<string[]>("--columns")
        {
            HelpName = "NAME=MEANING",
            Description = "What a column holds, such as \"North*=degrees@7\" for bus 7. Repeat it for more.",
        };
        var plant = new PlantFlags();
        var command = new ExampleCommand("measure", "Measure a grid's modes and forced oscillations from PMU data.",
            "gridres measure event.csv --case grid.raw --dynamics grid.dyr --out measured") { source };
        command.With([from, to, kind, columns]).With("Model", [caseName, designFlag, .. plant.All]);
        return command.Showing(terminal, parsed =>
        {
            var caseFile = parsed.GetValue(caseName) is { } name ? CaseReader.Read(name) : null;
            if (caseFile is null) parsed.Refuse([designFlag, .. plant.All], "is for a comparison with a model. Give --case too.");
            var design = parsed.GetValue(designFlag) is { } path ? DampingDocument.Read(TextFile.Read(path), path) : null;
            var options = new MeasurementOptions
            {
                Kind = (MeasurementKind)(parsed.Choice(kind, MeasurementDocument.Kinds) ?? default),
                FromSeconds = parsed.Number(from),
                ToSeconds = parsed.Number(to),
                Columns = [.. parsed.GetValue(columns) ?? []],
                Model = caseFile is null ? null : new(caseFile.Grid, plant.Read(parsed, caseFile, design), design),
            };
            var result = ModeMeter.Measure(parsed.GetRequiredValue(source), options, terminal, terminal.Cancellation).Result;
            string[] warnings = [.. caseFile?.Warnings ?? [], .. result.Warnings];
            return new Outcome("measurement.json", () => MeasurementDocument.Write(result, caseFile),
                () => MeasurementSummary.Of(result), () => [], warnings)
            {
                ExitCode = result.Comparison?.Agrees == false ? ExitCode.No : ExitCode.Done,
                Report = _ => MeasurementReport.Of(result, caseFile, warnings.Select(terminal.Spell)),
            };
        });
    }
}
