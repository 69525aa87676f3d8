using GridResilience.Cli;

namespace GridResilience.Tests.Cli;

public class HelpTests
{
    [Fact]
    public void Every_command_is_listed_under_a_job_of_the_manual_and_in_that_part_of_its_index()
    {
        var root =
            App.Root(new Terminal(TextWriter.Null, TextWriter.Null, showsProgress: false, TestContext.Current.CancellationToken));
        var help = Tool.Run("--help").Exits(0).Output.Split('\n');
        var jobs = File.ReadAllText(Checkout.PathOf("docs/README.md")).Split("\n## ")[1..]
            .ToDictionary(section => section.Split('\n')[0]);
        Assert.All(root.Subcommands, command =>
        {
            var row = Array.FindIndex(help, line => line.StartsWith($"  {command.Name} ", StringComparison.Ordinal));
            var heading = help[..row].Last(line => !line.StartsWith(' ')).Split([':', '('])[0].Trim();
            Assert.True(jobs.TryGetValue(heading, out var section), $"Put '{command.Name}' under one of the jobs in App.Root.");
            Assert.True(section.Contains($"`{command.Name}`", StringComparison.Ordinal),
                $"Name `{command.Name}` under '{heading}' in docs/README.md.");
        });
    }
}
