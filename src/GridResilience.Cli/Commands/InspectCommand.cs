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
            "Describe a case: its size, its power flow and its generator Laplacian.",
            "gridres inspect wscc9 --machines case --json") { caseName, modelFlag };
        var flow = PlantFlags.FlowFlag();
        return command.With([flow, .. machineFlags.All]).Showing(terminal, parsed =>
        {
            var model = parsed.Choice(modelFlag, Names.Models) ?? LaplacianModel.Lossless;
            var caseFile = CaseReader.Read(parsed.GetRequiredValue(caseName))
                .WithFlow(parsed.Choice(flow, FlowOutput.Methods) ?? FlowMethod.Auto);
            var data = machineFlags.Read(parsed, caseFile);
            var inspection = Inspection.Of(new Network(caseFile.Grid), model, data.Machines, terminal.Job);
            inspection = inspection with { Warnings = [.. data.Source?.Warnings ?? [], .. inspection.Warnings] };
            return new Outcome("inspect.json", () => InspectionDocument.Write(caseFile, inspection), () =>
                InspectionSummary.Of(caseFile, inspection),
                () =>
                [
                    .. inspection.Model is { } reduced ? GridFiles.Of(reduced) : [],
                    .. inspection.Point is { } point ? [FlowOutput.Voltages(point)] : Array.Empty<OutputFile>(),
                ], [.. caseFile.Warnings, .. inspection.Warnings]);
        });
    }
}
