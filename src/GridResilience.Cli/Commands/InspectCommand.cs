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
        var (caseName, modelFlag, machineFlags) = (Flags.Case(), DesignFlags.ModelFlag(), new MachineFlags());
        var command = new ExampleCommand("inspect",
            "Describe a case: its size, its power flow (MW, pu) and its generator Laplacian (pu/rad).",
            "gridres inspect wscc9 --machines case --json") { caseName, modelFlag };
        return command.With(machineFlags.All).Showing(terminal, parsed =>
        {
            var model = parsed.Choice(modelFlag, Names.Models) ?? LaplacianModel.Lossless;
            var caseFile = CaseReader.Read(parsed.GetRequiredValue(caseName));
            var data = machineFlags.Read(parsed, caseFile);
            var inspection = Inspection.Of(new Network(caseFile.Grid), model, data.Machines, terminal.Job);
            inspection = inspection with { Warnings = [.. data.Source?.Warnings ?? [], .. inspection.Warnings] };
            return new Outcome("inspect.json", () => InspectionDocument.Write(caseFile, inspection), () =>
                InspectionSummary.Of(caseFile, inspection),
                () => inspection.Model is { } reduced
                    ? GridFiles.Of(reduced)
                    : [], [.. caseFile.Warnings, .. inspection.Warnings]);
        });
    }
}
