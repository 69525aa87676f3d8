using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using System.Text;

namespace GridResilience.Cli;

/// <summary>What <c>--help</c> prints: a line for each option, under its heading, and an example.</summary>
internal static class Help
{
    private const int Width = 100, WidestName = 26;
    private const string FirstExample = "gridres damp two-area --actuators 8:100 --contingencies branches";

    /// <summary>The words that lead to a command, such as "gridres network design".</summary>
    public static string PathOf(CommandResult result) =>
        result.Parent is CommandResult parent ? $"{PathOf(parent)} {result.Command.Name}" : "gridres";

    public static string Of(CommandResult result)
    {
        var (command, text) = (result.Command, new StringBuilder());
        var options = command.Options.Where(option => option is not HelpOption && !option.Hidden).ToArray();
        (string Heading, string Name, string? Text)[] rows =
        [
            .. command.Arguments.Select(argument => ("", argument.Name, argument.Description)),
            .. command.Subcommands.Select(each =>
                ((command as GroupedRootCommand)?.HeadingOf(each) ?? "Commands", each.Name, each.Description)),
            .. options.Select(option =>
                ((command as ExampleCommand)?.HeadingOf(option) ?? "Options", NameOf(option), option.Description)),
        ];
        string[] usage =
        [
            PathOf(result), .. command.Subcommands.Take(1).Select(_ => "COMMAND"),
            .. command.Arguments.Select(argument => argument.Name), .. options.Where(option => option.Required).Select(NameOf),
        ];
        Wrap(text, "", command.Description);
        text.Append("Usage: ").AppendJoin(' ', usage).Append(" [options]\n");
        var column = Math.Min(rows.Select(row => row.Name.Length).DefaultIfEmpty().Max(), WidestName);
        foreach (var group in rows.GroupBy(row => row.Heading))
        {
            if (group.Key != "") text.Append(group.Key).Append(":\n");
            foreach (var row in group)
            {
                var isLong = row.Name.Length > column;
                if (isLong) text.Append("  ").Append(row.Name).Append('\n');
                Wrap(text, $"  {(isLong ? "" : row.Name).PadRight(column)}  ", row.Text);
            }
        }
        return $"{text}\nExample:\n  {(command as ExampleCommand)?.Example ?? FirstExample}\n";
    }

    private static string NameOf(Option option) => $"{option.Name} {option.HelpName}".TrimEnd();

    private static void Wrap(StringBuilder text, string start, string? words)
    {
        var line = start;
        foreach (var word in (words ?? "").Split(' '))
        {
            if (line.Length > start.Length && line.Length + word.Length > Width)
            {
                text.Append(line.TrimEnd()).Append('\n');
                line = new string(' ', start.Length);
            }
            line += word + " ";
        }
        text.Append(line.TrimEnd()).Append('\n');
    }
}
