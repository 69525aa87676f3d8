using System.CommandLine;
using GridResilience.Matpower;
using GridResilience.Reports;
using GridResilience.Studies;

namespace GridResilience.Cli;

internal static class DampCommand
{
    public static Command Create(Terminal terminal)
    {
        var (caseName, plant, flags) = (Flags.Case(), new PlantFlags(), new DampFlags());
        var command =
            new ExampleCommand("damp", "Design switched gains that damp a grid's oscillations, on the full machine model.",
            "gridres damp grid.raw --dynamics grid.dyr --actuators 7:100 --out results") { caseName };
        return flags.AddTo(command.With(plant.All)).Showing(terminal, parsed =>
        {
            var (options, caseFile) =
                (flags.Read(parsed, terminal.Cancellation), CaseReader.Read(parsed.GetRequiredValue(caseName)));
            var result = DampingStudy.Design(caseFile.Grid, plant.Read(parsed, caseFile), options, null, terminal,
                terminal.Cancellation);
            return OutcomeOf("design.json", caseFile, result) with
            {
                ExitCode = result.Secure && result.MeetsTarget ? ExitCode.Done : ExitCode.No,
            };
        });
    }

    public static Outcome OutcomeOf(string jsonName, CaseFile caseFile, DampingResult result) => new(
        jsonName, () => DampingDocument.Write(caseFile, result), () => DampingSummary.Of(caseFile, result),
        () => PlantOutput.ModelFiles(result.Plant), [.. caseFile.Warnings, .. result.Warnings])
    { Report = json => HtmlReport.OfDamping(json, caseFile.Grid) };
}
