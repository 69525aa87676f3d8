using System.CommandLine;
using GridResilience.FullModel;
using GridResilience.Matpower;
using GridResilience.Reports;
using GridResilience.Studies;

namespace GridResilience.Cli;

internal static class AttackCommand
{
    public static Command Create(Terminal terminal)
    {
        var (caseName, plant) = (Flags.Case(), new PlantFlags());
        Option<string> designFlag =
            new("--design") { HelpName = "FILE", Description = "The design.json of 'damp'.", Required = true },
            kind = Flags.Value("--kind", "KIND", "cut, invert, delay or forge. [all four]"),
            budget = Flags.Value("--budget", "N", "The most links that the attacker reaches, 1 to 3. [1]"),
            outages = Flags.Value("--outages", "N", "Also attack after each of the design's N worst outages. [0]"),
            timeLimit = Flags.Value("--time-limit", "S", "For designing the static gain with all the links. [45]");
        var guard = Flags.Switch("--guard", "Also attack each design with a guard at every actuator.");
        var command = new ExampleCommand("attack",
            "Compare a schedule with static gains under the worst modelled attack on a few links.",
            "gridres attack two-area --design results/design.json --budget 2 --out attacks") { caseName };
        return command.With([designFlag, .. plant.All, kind, budget, outages, guard, timeLimit]).Showing(terminal, parsed =>
        {
            var usual = new AttackOptions();
            var options = new AttackOptions
            {
                Kind = parsed.Choice(kind, AttackDocument.Kinds),
                Budget = parsed.Whole(budget) ?? usual.Budget,
                Outages = parsed.Whole(outages) ?? usual.Outages,
                Guard = parsed.GetValue(guard),
                TimeLimitSeconds = parsed.Number(timeLimit) ?? usual.TimeLimitSeconds,
            };
            var (caseFile, path) = (CaseReader.Read(parsed.GetRequiredValue(caseName)), parsed.GetRequiredValue(designFlag));
            var design = DampingDocument.Read(TextFile.Read(path), path);
            caseFile = plant.WithFlow(parsed, caseFile, design);
            var result = AttackStudy.Run(caseFile.Grid, plant.Read(parsed, caseFile, design), design, options, terminal,
                terminal.Cancellation);
            return new Outcome("attack.json", () => AttackDocument.Write(caseFile, result), () =>
                AttackSummary.Of(caseFile, result),
                () => [], [.. caseFile.Warnings, .. result.Warnings])
            { Report = json => HtmlReport.OfAttack(json, caseFile.Grid) };
        });
    }
}
