using System.CommandLine;

namespace GridResilience.Cli;

internal static class MeasureCommand
{
    public static Command Create(Terminal _) => new("measure") { Hidden = true };
}
