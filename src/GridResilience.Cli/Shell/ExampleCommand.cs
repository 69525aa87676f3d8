using System.CommandLine;

namespace GridResilience.Cli;

/// <summary>A command whose help ends with an example.</summary>
internal sealed class ExampleCommand(string name, string description, string example) : Command(name, description)
{
    public string Example => example;

    public ExampleCommand With(IEnumerable<Option> options)
    {
        foreach (var option in options) Add(option);
        return this;
    }
}
