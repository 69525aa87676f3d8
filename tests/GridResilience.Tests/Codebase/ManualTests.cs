using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using GridResilience.Cli;
using GridResilience.FullModel;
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
        Tool.Run("verify", "two-area", "--design", folder.PathOf("design.json")).Exits(0);
    }

    // The search may end a little differently on another processor, so the figures are left out of the comparison.
    [Fact]
    public void The_READMEs_output_has_the_tools_words_and_its_damping()
    {
        var printed = Tool.Run(Readme.Split("Release -- ")[1].Split('\n')[0].Split(' ')).Exits(0).Output;
        var shown = Readme[Readme.IndexOf("two-area: ", StringComparison.Ordinal)..];
        static string[] Table(string text) => [.. text.Split('\n').Take(8).Select(line => Figure().Replace(line.Trim(), "#"))];
        static double Damping(string text) => double.Parse(Figure().Match(text).Value, CultureInfo.InvariantCulture);
        Assert.Equal(Table(printed), Table(shown));
        Assert.Equal(Damping(printed), Damping(shown), 0.05);
    }

    [Fact]
    public void The_Python_example_loads_the_gain_and_finds_the_weakest_mode()
    {
        const string python = "/usr/bin/python3";
        Prerequisite.Require(File.Exists(python) && Directory.Exists("/usr/lib/python3/dist-packages/scipy"),
            "Debian's python3-scipy is not installed.");
        using var folder = new TempFolder();
        var design = Tool.Json("damp", "two-area", "--actuators", "8:100", "--contingencies", "branches",
            "--out", folder.PathOf("results"));
        Tool.Run("modes", "two-area", "--out", folder.PathOf("model")).Exits(0);
        var script = File.ReadAllText(Checkout.PathOf("docs/output.md")).Split("```python\n")[1].Split("```")[0];
        using var process = Process.Start(new ProcessStartInfo(python, ["-c", script + "print(K1[buses.index(8)].sum())"])
        {
            WorkingDirectory = folder.Root,
            RedirectStandardOutput = true,
        })!;
        Assert.Equal(
            [design.Number("damping.open.intact"), design.At("gainsMwPerHz.k1").EnumerateArray().Sum(row => row[2].GetDouble())],
            process.StandardOutput.ReadToEnd().Trim().Split('\n')
                .Select(line => double.Parse(line, CultureInfo.InvariantCulture)),
            (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Fact]
    public void The_example_of_a_device_model_is_the_real_one() => Assert.EndsWith(
        File.ReadAllText(Checkout.PathOf("docs/architecture.md")).Split("```csharp\n")[1].Split("```")[0],
        File.ReadAllText(Checkout.PathOf("src/GridResilience.Core/FullModel/Devices/Exciters/Sexs.cs")),
        StringComparison.Ordinal);

    [Fact]
    public void Every_link_leads_to_a_file_and_to_its_heading() => Assert.Empty(
        from page in Pages
        from Match link in Link().Matches(File.ReadAllText(page))
        let file = link.Groups[1].Value is "" ? page : Path.Combine(Path.GetDirectoryName(page)!, link.Groups[1].Value)
        where !Path.Exists(file) || (link.Groups[2].Success && !Anchors(file).Contains(link.Groups[2].Value))
        select $"{Path.GetFileName(page)}: {link.Value}");

    [Fact]
    public void The_index_lists_every_page() => Assert.Empty(Pages.Select(Path.GetFileName).Where(name => name != "README.md")
        .Except(Link().Matches(File.ReadAllText(Checkout.PathOf("docs/README.md"))).Select(link => link.Groups[1].Value)));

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

    /// <summary>A page's headings, as GitHub spells them in links.</summary>
    private static IEnumerable<string> Anchors(string page) => File.ReadLines(page).Where(line => line.StartsWith('#'))
        .Select(line => string.Concat(line.TrimStart('#', ' ').ToLowerInvariant().Replace(' ', '-')
            .Where(letter => char.IsLetterOrDigit(letter) || letter is '-' or '_')));

    private static void LibraryExample(string path)
    {
        var caseFile = CaseReader.Read("two-area");
        var options = new DampingOptions { Actuators = [new Actuator(8, 100)], Contingencies = OutageList.Branches };
        var result = DampingStudy.Design(caseFile.Grid, DynamicsReader.Read(caseFile), options);
        Console.WriteLine($"Secure: {result.Secure}. Damping: {result.Switched.Worst:P2}, from {result.Open.Worst:P2}.");
        File.WriteAllText(path, DampingDocument.Write(caseFile, result));
    }

    [GeneratedRegex(@" *-?\d+\.\d+")]
    private static partial Regex Figure();

    [GeneratedRegex(@"\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)")]
    private static partial Regex Link();

    // A synopsis has brackets or bars, and is not a command to run.
    [GeneratedRegex(@"^(?:    |\$ )?gridres ([^#>\[|\n]+)(?:[#>].*)?$", RegexOptions.Multiline)]
    private static partial Regex CommandLine();
}
