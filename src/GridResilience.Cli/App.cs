using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using GridResilience.Cluster;

namespace GridResilience.Cli;

/// <summary>The <c>gridres</c> command line: parse, call, and turn what happened into an exit code.</summary>
internal static class App
{
    public static int Run(string[] args, Terminal terminal)
    {
        try
        {
            var root = Root(terminal);
            terminal.FlagNames = new FlagNames(root);
            return Invoke(root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null }), terminal);
        }
        catch (Exception fault) when (fault is InputException or ClusterException)
        {
            return terminal.Fail(ExitCode.BadInput, fault.Message);
        }
        catch (NoSolutionException fault)
        {
            return terminal.Fail(ExitCode.No, fault.Message);
        }
        catch (OperationCanceledException) when (terminal.Cancellation.IsCancellationRequested)
        {
            return terminal.Fail(ExitCode.Interrupted, "Stopped before the work was done.");
        }
        catch (Exception fault)
        {
            return terminal.Fail(ExitCode.Defect,
                $"This is a defect in gridres. Please report it, with the command and the lines below.\n{fault}");
        }
        finally
        {
            terminal.Finish();
        }
    }

    /// <summary>The commands, under the jobs by which the manual is arranged.</summary>
    public static RootCommand Root(Terminal terminal) =>
        new GroupedRootCommand("Finds a power grid's poorly damped oscillations, and designs wide-area control that damps them.")
            .With("Study a grid",
                CasesCommand.Create(terminal),
                InspectCommand.Create(terminal),
                ModesCommand.Create(terminal),
                SimulateCommand.Create(terminal))
            .With("Design",
                DampCommand.Create(terminal))
            .With("Review",
                VerifyCommand.Create(terminal),
                LimitCommand.Create(terminal),
                AttackCommand.Create(terminal))
            .With("Operate",
                ServeCommand.Create(terminal),
                ControlCommand.Create(terminal),
                MeasureCommand.Create(terminal),
                WorkerCommand.Create(terminal))
            .With("The angle design and its paper (a first-order model, not for synchronous machines)",
                DesignCommand.Create(terminal),
                SweepCommand.Create(terminal),
                NetworkCommand.Create(terminal),
                ExamplesCommand.Create(terminal));

    private static int Invoke(ParseResult parsed, Terminal terminal)
    {
        var streams = new InvocationConfiguration
        {
            Output = terminal.Output,
            Error = terminal.Errors,
            EnableDefaultExceptionHandler = false
        };
        if (parsed.Action is ParseErrorAction) throw new InputException(UsageErrors.Describe(parsed));
        if (parsed.Action is not HelpAction) return parsed.Invoke(streams);
        terminal.Print(Help.Of(parsed.CommandResult));
        return ExitCode.Done;
    }
}
