using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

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
        catch (InputException fault)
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

    public static RootCommand Root(Terminal terminal) =>
        new("Finds a power grid's weak oscillations, and designs switched wide-area control that damps them.")
    {
        DampCommand.Create(terminal),
        ModesCommand.Create(terminal),
        LimitCommand.Create(terminal),
        AttackCommand.Create(terminal),
        MeasureCommand.Create(terminal),
        DesignCommand.Create(terminal),
        VerifyCommand.Create(terminal),
        SweepCommand.Create(terminal),
        SimulateCommand.Create(terminal),
        InspectCommand.Create(terminal),
        NetworkCommand.Create(terminal),
        ExamplesCommand.Create(terminal),
        CasesCommand.Create(terminal),
        ServeCommand.Create(terminal),
        ControlCommand.Create(terminal),
    };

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
