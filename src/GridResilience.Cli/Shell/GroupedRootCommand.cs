using System.CommandLine;

namespace GridResilience.Cli;

/// <summary>The root command, whose help lists the commands under the job that each serves.</summary>
internal sealed class GroupedRootCommand(string description) : RootCommand(description)
{
    private readonly Dictionary<Command, string> _headings = [];

    public string? HeadingOf(Command command) => _headings.GetValueOrDefault(command);

    public GroupedRootCommand With(string heading, params IEnumerable<Command> commands)
    {
        foreach (var command in commands)
        {
            Add(command);
            _headings[command] = heading;
        }
        return this;
    }
}
