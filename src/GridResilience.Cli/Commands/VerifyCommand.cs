using System.CommandLine;
using GridResilience.Matpower;
using GridResilience.Reports;
using GridResilience.Studies;

namespace GridResilience.Cli;

internal static class VerifyCommand
{
    public static Command Create(Terminal terminal)
    {
        var (caseName, design) = (Flags.Case(), DesignFlag());
        var (smallSignal, contingencies) = (DesignFlags.SmallSignalFlag(), DesignFlags.ContingenciesFlag());
        var command = new ExampleCommand("verify",
            "Test a design on its case or a later snapshot. Rates are in 1/s. Exit 3 if it is not secure.",
            "gridres verify snapshot.m --design results/design.json") { caseName, design, smallSignal, contingencies };
        return command.Showing(terminal, parsed =>
        {
            var options = new VerifyOptions
            {
                SmallSignalOnly = parsed.GetValue(smallSignal),
                Contingencies = DesignFlags.Contingencies(parsed, contingencies),
            };
            var (caseFile, gains) = (CaseReader.Read(parsed.GetRequiredValue(caseName)), ReadDesign(parsed, design));
            var result = Study.Verify(caseFile.Grid, gains, options, terminal, terminal.Cancellation);
            return DesignCommand.OutcomeOf("verify.json", caseFile,
                result) with
            { ExitCode = result.Verdict.Secure ? ExitCode.Done : ExitCode.No };
        });
    }

    public static Option<string> DesignFlag() =>
        new("--design") { HelpName = "FILE", Description = "The design.json that 'gridres design' wrote.", Required = true };

    public static SwitchingDesign ReadDesign(ParseResult parsed, Option<string> flag) =>
        DesignDocument.Read(TextFile.Read(parsed.GetRequiredValue(flag)), parsed.GetRequiredValue(flag));
}
