using System.CommandLine;
using GridResilience.FullModel;
using GridResilience.Matpower;
using GridResilience.Reports;
using GridResilience.Studies;

namespace GridResilience.Cli;

internal static class ModesCommand
{
    public static Command Create(Terminal terminal)
    {
        var (caseName, plant, contingencies) = (Flags.Case(), new PlantFlags(), PlantFlags.ContingenciesFlag("none"));
        var designFlag = Flags.Value("--design", "FILE", "Give the modes under the schedule of a design of 'damp'.");
        var (scenarioFlags, bandFlag) = (new ScenarioFlags(), DampFlags.BandFlag("a design's, else 0.1,2"));
        var clusterFlag = new ClusterFlag();
        var command = new ExampleCommand("modes", "List a grid's oscillations on the full machine model, and who swings in them.",
            "gridres modes grid.raw --dynamics grid.dyr --contingencies branches") { caseName };
        return command.With([.. plant.All, contingencies, bandFlag, designFlag, clusterFlag.Option])
            .With("Scenarios", scenarioFlags.All).Showing(terminal, parsed =>
        {
            var caseFile = CaseReader.Read(parsed.GetRequiredValue(caseName));
            var design = parsed.GetValue(designFlag) is { } path ? DampingDocument.Read(TextFile.Read(path), path) : null;
            caseFile = plant.WithFlow(parsed, caseFile, design);
            var (dynamics, outages) = (plant.Read(parsed, caseFile, design), PlantFlags.Outages(parsed, contingencies));
            var scenarios = scenarioFlags.Read(parsed, ScenarioSet.Base, terminal.Cancellation);
            var band = BandText.Read(parsed.GetValue(bandFlag)) ?? design?.Options.Band ?? FrequencyBand.Usual;
            if (outages is null)
                parsed.Refuse([clusterFlag.Option], "shares out contingencies, and there are none. Add --contingencies all.");
            var cluster = clusterFlag.Connect(parsed, terminal);
            var results = design is null
                ? ModalStudy.InBand(caseFile.Grid, dynamics, scenarios, outages, band, terminal.Job, cluster)
                : ModalStudy.Under(caseFile.Grid, dynamics, design.WithOptions(design.Options with { Band = band }), scenarios,
                    outages, terminal.Job, cluster);
            return new Outcome("modes.json", () => ModesDocument.Write(caseFile, results),
                () => ModesSummary.Of(caseFile, results),
                () => [.. PlantOutput.ModelFiles(results[0].Plant), .. PlantOutput.LinearFiles(results[0].Plant)],
                ModesDocument.Warnings(caseFile, results));
        });
    }
}
