using System.CommandLine;
using GridResilience.Grids;
using GridResilience.Matpower;
using GridResilience.Reduction;
using GridResilience.Reports;
using GridResilience.Studies;

namespace GridResilience.Cli;

internal static class InspectCommand
{
    public static Command Create(Terminal terminal)
    {
        var (caseName, modelFlag) = (Flags.Case(), DesignFlags.ModelFlag());
        var command = new ExampleCommand("inspect", "Describe a case: its size, its power flow (MW, pu) and its generator Laplacian (pu/rad).",
            "gridres inspect wscc9 --model lossy --json") { caseName, modelFlag };
        return command.Showing(terminal, parsed =>
        {
            var model = parsed.Choice(modelFlag, Names.Models) ?? LaplacianModel.Lossless;
            var caseFile = CaseReader.Read(parsed.GetRequiredValue(caseName));
            var inspection = Inspection.Of(new Network(caseFile.Grid), model, [], terminal.Job);
            return new Outcome("inspect.json", () => InspectionDocument.Write(caseFile, inspection), () => InspectionSummary.Of(caseFile, inspection),
                () => inspection.Model is { } reduced ? GridFiles.Of(reduced) : [], [.. caseFile.Warnings, .. inspection.Warnings]);
        });
    }
}
