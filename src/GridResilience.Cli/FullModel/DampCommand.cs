using System.CommandLine;
using GridResilience.Matpower;
using GridResilience.Reports;
using GridResilience.Studies;

namespace GridResilience.Cli;

internal static class DampCommand
{
    public static Command Create(Terminal terminal)
    {
        var (caseName, plant, flags, evidence) = (Flags.Case(), new PlantFlags(), new DampFlags(), new EvidenceFlags());
        var cluster = new ClusterFlag();
        var command =
            new ExampleCommand("damp", "Design switched gains that damp a grid's oscillations, on the full machine model.",
            "gridres damp grid.raw --dynamics grid.dyr --actuators 7:100 --out results") { caseName };
        return flags.AddTo(command.With("Model and equipment", plant.All)).With("Schedule and search", cluster.Option)
            .With("Output", evidence.All).Showing(terminal, parsed =>
        {
            var (options, caseFile) =
                (flags.Read(parsed, terminal.Cancellation), CaseReader.Read(parsed.GetRequiredValue(caseName)));
            caseFile = plant.WithFlow(parsed, caseFile);
            var dynamics = plant.Read(parsed, caseFile);
            var wanted = evidence.Read(parsed, caseFile, dynamics);
            var result =
                DampingStudy.DesignOn(cluster.Connect(parsed, terminal), caseFile.Grid, dynamics, options, null, terminal.Job);
            var outcome = OutcomeOf("design.json", caseFile, result, wanted, terminal);
            return outcome with
            {
                Summary = () => outcome.Summary() + (DampingComparison.AlternativeTo(result) is not { } other ? ""
                    : new Screen().Line().Line($"To have {other.Gain} verified and delivered:")
                        .Line("  " + flags.CommandFor(other, result.Design, parsed))),
                ExitCode = result.Secure && result.MeetsTarget ? ExitCode.Done : ExitCode.No,
            };
        });
    }

    /// <summary>What is shown of a result. Its evidence is gathered here, if a report is to be written.</summary>
    public static Outcome OutcomeOf(
        string jsonName, CaseFile caseFile, DampingResult result, EvidenceOptions? wanted, Terminal terminal)
    {
        var evidence = wanted is null ? null : DampingEvidence.Of(result, caseFile.Grid, wanted, terminal.Job);
        return new(jsonName, () => DampingDocument.Write(caseFile, result, evidence), () => DampingSummary.Of(caseFile, result),
            () => [.. PlantOutput.ModelFiles(result.Plant),
                .. LoopFiles.Of(result.Design, [.. LoopExport.Of(result, terminal.Job)])],
            [.. caseFile.Warnings, .. result.Warnings])
        { Report = json => HtmlReport.OfDamping(json, caseFile.Grid) };
    }
}
