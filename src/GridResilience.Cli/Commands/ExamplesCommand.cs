using System.CommandLine;
using GridResilience.Networks;
using GridResilience.Reports;

namespace GridResilience.Cli;

/// <summary><c>gridres example</c>.</summary>
internal static class ExamplesCommand
{
    public static Command Create(Terminal terminal)
    {
        var gust =
            Flags.Value("--gust", "SIZE", "How far each gust moves the agents, where the pentagon's radius is 2 to 5. [0.02]");
        var period = Flags.Value("--period", "S", "Period of the third flight, in seconds. The second has the paper's 40 s. [1]");
        var seed = Flags.Value("--seed", "N", "Seed of the matrix. [1]");
        return new ExampleCommand(
            "example", "Run one of the paper's examples, and print the results beside the paper's.", "gridres example five-node")
        {
            One(terminal, "five-node", "The five-node network, by all three methods.", [], _ => FiveNode.Run(terminal.Job)),
            One(terminal, "formation", "Five agents pass a barrier in gusts, with and without switching.", [gust, period],
                parsed => Formation.Run(parsed.Number(gust) ?? Formation.DefaultGust, parsed.Number(period) ?? 1, terminal.Job)),
            One(terminal, "hundred-node", "A seeded network of 100 nodes and 140 entries.", [seed],
                parsed => HundredNode.Run(parsed.Whole(seed) ?? 1, terminal.Job)),
        };
    }

    private static Command One(
        Terminal terminal, string name, string description, Option[] options, Func<ParseResult, Example> run) =>
        new ExampleCommand(name, description, $"gridres example {name} --out results").With(options).Showing(terminal, parsed =>
        {
            var example = run(parsed);
            return new Outcome("example.json", () => NetworkDocuments.Of(example), () => ExampleSummary.Of(example),
                () => NetworkFiles.Of(example), example.Design.Warnings)
            { Report = json => HtmlReport.OfNetwork(json, example.Design.Schedule.Profile(terminal.Cancellation)) };
        });
}
