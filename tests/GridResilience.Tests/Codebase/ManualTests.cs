using System.Text.RegularExpressions;
using GridResilience.Cli;
using GridResilience.Design;
using GridResilience.Matpower;
using GridResilience.Reports;
using GridResilience.Studies;

namespace GridResilience.Tests.Codebase;

/// <summary>The README and the docs stay true to the product.</summary>
public partial class ManualTests
{
    private static readonly string Readme = File.ReadAllText(Checkout.PathOf("README.md"));
    private static readonly string[] Pages =
        [Checkout.PathOf("README.md"), .. Directory.GetFiles(Checkout.PathOf("docs"), "*.md")];

    [Fact]
    public void The_READMEs_library_example_is_this_code_and_makes_a_secure_design()
    {
        var example = Readme.Split("```csharp\n")[1].Split("```")[0].Split('\n', StringSplitOptions.RemoveEmptyEntries);
        var source = File.ReadAllText(Checkout.PathOf("tests/GridResilience.Tests/Codebase/ManualTests.cs"));
        Assert.Contains(string.Concat(example.Select(line => $"        {line}\n")), source, StringComparison.Ordinal);
        using var folder = new TempFolder();
        LibraryExample(folder.PathOf("design.json"));
        Tool.Run("verify", "wscc9", "--design", folder.PathOf("design.json")).Exits(0);
    }

    // The search for K2 may end a little differently on another processor, so the figures are left out of the comparison.
    [Fact]
    public void The_READMEs_output_has_the_tools_words_and_its_decay_rate()
    {
        var printed = Tool.Run("design", "synthetic120").Exits(0).Output;
        var shown = Readme[Readme.IndexOf("synthetic120: ", StringComparison.Ordinal)..];
        static string[] Table(string text) => [.. text.Split('\n').Take(9).Select(line => Figure().Replace(line.Trim(), "#"))];
        static double Rate(string text) =>
            double.Parse(Figure().Match(text.Split("K1 and K2")[1]).Value, System.Globalization.CultureInfo.InvariantCulture);
        Assert.Equal(Table(printed), Table(shown));
        Assert.Equal(Rate(printed), Rate(shown), 0.2);
    }

    [Fact]
    public void Every_link_leads_to_a_file() => Assert.Empty(
        from page in Pages
        from Match link in Link().Matches(File.ReadAllText(page))
        where !Path.Exists(Path.Combine(Path.GetDirectoryName(page)!, link.Groups[1].Value))
        select $"{Path.GetFileName(page)}: {link.Value}");

    [Fact]
    public void Every_command_in_the_manual_parses()
    {
        var root =
            App.Root(new Terminal(TextWriter.Null, TextWriter.Null, showsProgress: false, TestContext.Current.CancellationToken));
        var commands = Pages.SelectMany(page => CommandLine().Matches(File.ReadAllText(page)))
            .Select(match => match.Groups[1].Value).ToList();
        Assert.True(commands.Count > 15);
        Assert.All(commands, command => Assert.Empty(root.Parse(command).Errors));
    }

    private static void LibraryExample(string path)
    {
        var caseFile = CaseReader.Read("wscc9");
        var result = Study.Design(caseFile.Grid, new DesignOptions { Margin = 0.5 });
        Console.WriteLine($"Secure: {result.Verdict.Secure}. Decay rate: {-result.Abscissa.Switched:F2} 1/s.");
        Console.WriteLine($"K2 between buses 1 and 2: {result.Design.K2.Between(1, 2):F3} pu/rad.");
        File.WriteAllText(path, DesignDocument.Write(caseFile, result));
    }

    [GeneratedRegex(@" *-?\d+\.\d+")]
    private static partial Regex Figure();

    [GeneratedRegex(@"\]\((?!https?:)([^)#]+)[^)]*\)")]
    private static partial Regex Link();

    // A synopsis has brackets or bars, and is not a command to run.
    [GeneratedRegex(@"^(?:    |\$ )?gridres ([^#>\[|\n]+)(?:[#>].*)?$", RegexOptions.Multiline)]
    private static partial Regex CommandLine();
}
