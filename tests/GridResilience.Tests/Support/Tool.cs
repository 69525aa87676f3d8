using System.Text.Json;
using GridResilience.Cli;

namespace GridResilience.Tests.Support;

/// <summary>What one run of <c>gridres</c> did.</summary>
internal sealed record ToolRun(int ExitCode, string Output, string Errors)
{
    public JsonElement Json => JsonDocument.Parse(Output).RootElement;

    /// <summary>Fails, with the tool's message, unless it exited as expected.</summary>
    public ToolRun Exits(int expected)
    {
        Assert.True(ExitCode == expected, $"Exit {ExitCode}, not {expected}: {Errors}");
        return this;
    }
}

/// <summary>Runs the command line in this process.</summary>
internal static class Tool
{
    public static ToolRun Run(params string[] args)
    {
        using StringWriter output = new(), errors = new();
        var code = App.Run(args, new Terminal(output, errors, showsProgress: false, TestContext.Current.CancellationToken));
        return new ToolRun(code, output.ToString(), errors.ToString());
    }

    /// <summary>The document of a run that succeeds.</summary>
    public static JsonElement Json(params string[] args) => Run([.. args, "--json"]).Exits(0).Json;

    /// <summary>The member at a path such as <c>abscissa.switched</c>.</summary>
    public static JsonElement At(this JsonElement element, string path) =>
        path.Split('.').Aggregate(element, (parent, name) => parent.GetProperty(name));

    public static double Number(this JsonElement element, string path) => element.At(path).GetDouble();
}
