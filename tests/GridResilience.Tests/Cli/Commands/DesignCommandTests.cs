using System.Diagnostics;
using System.Globalization;
using GridResilience.Cli;
using GridResilience.Matpower;

namespace GridResilience.Tests.Cli;

public class DesignCommandTests
{
    [Theory]
    [InlineData("--margin 0", "--margin is 0")]
    [InlineData("--margin 0,5", "decimal point")]
    [InlineData("--margin NaN", "--margin")]
    [InlineData("--min-share 0.8 --max-share 0.2", "--min-share 0.8 is above --max-share 0.2")]
    [InlineData("--period -1", "--period")]
    [InlineData("--switches 1.5", "whole number")]
    [InlineData("--min-dwell 0.3 --switches 2", "--period 1 and --switches 2")]
    [InlineData("--min-dwell 0.3 --max-share 0.2", "--max-share 0.2")]
    [InlineData("--min-dwell 0.3 --min-share 0.8", "--min-share 0.8")]
    [InlineData("--model ac", "lossless, lossy or dc")]
    [InlineData("--no-secure --small-signal", "only one")]
    [InlineData("--k1 absent.mtx", "absent.mtx")]
    [InlineData("--margn 1", "Did you mean '--margin'?")]
    [InlineData("--small", "Did you mean '--small-signal'?")]
    [InlineData("--margin", "--margin")]
    [InlineData("two-area", "two-area")]
    public void Bad_usage_is_exit_2_with_its_cause(string flags, string cause)
    {
        var run = Tool.Run(["design", "wscc9", .. flags.Split(' ')]).Exits(2);
        Assert.Contains(cause, run.Errors, StringComparison.Ordinal);
        Assert.Equal("", run.Output);
        Assert.DoesNotContain("   at ", run.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void A_mistyped_command_gets_a_suggestion() =>
        Assert.Contains("Did you mean 'design'?", Tool.Run("desing", "wscc9").Exits(2).Errors, StringComparison.Ordinal);

    [Fact]
    public void Every_commands_help_fits_a_screen_and_has_an_example_that_parses()
    {
        var root =
            App.Root(new Terminal(TextWriter.Null, TextWriter.Null, showsProgress: false, TestContext.Current.CancellationToken));
        static IEnumerable<string[]> Paths(System.CommandLine.Command command) =>
            [[], .. command.Subcommands.SelectMany(child => Paths(child).Select(path => (string[])[child.Name, .. path]))];
        Assert.All(Paths(root), path =>
        {
            var help = Tool.Run([.. path, "--help"]).Exits(0).Output;
            Assert.InRange(help.Count('\n'), 5, 45);
            Assert.All(help.Split('\n')[..^2], line => Assert.InRange(line.Length, 0, 100));
            var example = help.Split("Example:\n")[1].Trim();
            Assert.StartsWith(string.Join(' ', ["gridres", .. path]), example, StringComparison.Ordinal);
            Assert.Empty(root.Parse(example["gridres ".Length..]).Errors);
        });
    }

    [Fact]
    public void The_summary_fits_one_screen_and_an_insecure_design_is_loud()
    {
        var lines = Tool.Run("design", "two-area").Exits(0).Output.Split('\n');
        Assert.InRange(lines.Length, 10, 25);
        Assert.All(lines, line => Assert.InRange(line.Length, 0, 100));
        var paper = Tool.Run("design", "wscc9", "--no-secure").Exits(0);
        Assert.Contains("NOT SECURE", paper.Output, StringComparison.Ordinal);
        Assert.Contains("NOT SECURE", paper.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void The_first_line_names_the_model_and_counts_only_what_passed()
    {
        static string[] Lines(params string[] args) => Tool.Run(["design", .. args]).Exits(0).Output.Split('\n');
        // 9 branches, 3 generators, 3 links and 3 stations.
        Assert.Equal("wscc9: SECURE in the first-order model, against 18 of 18 contingencies", Lines("wscc9")[0]);
        var paper = Tool.Json("design", "wscc9", "--no-secure");
        var failed = paper.At("security.violations").EnumerateArray().DistinctBy(each => each.At("contingency").GetString());
        Assert.Equal($"wscc9: NOT SECURE in the first-order model: it passes {18 - failed.Count()} of 18 contingencies",
            Lines("wscc9", "--no-secure")[0]);
        // With H = 5 s and a droop of 5%, every swing decays at D/2M = 1/(4·H·R).
        var heavy = Lines("wscc9", "--inertia", "5");
        Assert.Matches(@"^ +Switching K1 and K2 +-(1\.0000|0\.\d+) 1/s", heavy[5]);
        Assert.Contains(heavy, line => line.Contains("gridres damp", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("actuator 5")]
    [InlineData("all links")]
    [InlineData("generator 2 1")]
    public void A_contingency_of_a_damping_design_is_refused(string name)
    {
        using var folder = new TempFolder();
        folder.Write("list.txt", name);
        Assert.Contains($"'{name}' is for damping designs",
            Tool.Run("design", "wscc9", "--contingencies", folder.PathOf("list.txt")).Exits(2).Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void A_branch_is_the_same_contingency_by_its_row_and_by_its_buses()
    {
        using var folder = new TempFolder();
        var branch = CaseReader.Read("wscc9").Grid.Branches[5];
        var name = FormattableString.Invariant($"branch {branch.To} {branch.From} 1");
        folder.Write("list.txt", $"branch 6\n{name}\n");
        var design = Tool.Json("design", "wscc9", "--contingencies", folder.PathOf("list.txt"), "--out", folder.Root);
        Assert.Equal(1, design.Number("security.total"));
        string Simulated(string lost) =>
            Tool.Run("simulate", "wscc9", "--design", folder.PathOf("design.json"), "--contingency", lost).Exits(0).Output;
        Assert.Equal(Simulated("branch 6"), Simulated(name));
    }

    [Fact]
    public void The_files_hold_the_documents_gains_and_a_failed_run_leaves_them_as_they_were()
    {
        using var folder = new TempFolder();
        var document = Tool.Json("design", "wscc9", "--out", folder.Root, "--switches", "2");
        var k2 = MatrixFile.Read(folder.PathOf("K2.mtx"));
        Assert.NotEmpty(document.At("k2").EnumerateArray());
        Assert.All(document.At("k2").EnumerateArray(), entry =>
            Assert.Equal(entry[2].GetDouble(), k2[entry[0].GetInt32() - 1, entry[1].GetInt32() - 1]));
        Assert.Equal("gain,start_seconds,end_seconds\nk1,0,0.05\nk2,0.05,0.5\nk1,0.5,0.55\nk2,0.55,1\n",
            File.ReadAllText(folder.PathOf("schedule.csv")));
        Assert.Equal(document.Number("abscissa.switched"),
            Tool.Json("design", "wscc9", "--k1", folder.PathOf("K1.mtx"), "--switches", "2").Number("abscissa.switched"), 1e-6);

        File.Delete(folder.PathOf("schedule.csv"));
        Directory.CreateDirectory(folder.PathOf("schedule.csv"));
        Dictionary<string, string> Contents() => Directory.GetFiles(folder.Root).ToDictionary(path => path, File.ReadAllText);
        var before = Contents();
        Tool.Run("design", "two-area", "--out", folder.Root).Exits(2);
        Tool.Run("design", "absent.m", "--out", folder.Root).Exits(2);
        Assert.Equal(before, Contents());
    }

    [Fact]
    public void The_output_is_the_same_in_every_locale()
    {
        string[][] commands = [["design", "two-area", "--margin", "0.25"], ["design", "two-area", "--json"], ["inspect", "wscc9"],
            ["design", "wscc9", "--period", "-1.5"]];
        var expected = Array.ConvertAll(commands, Tool.Run);
        var culture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (culture.NumberFormat.NumberDecimalSeparator, culture.NumberFormat.NumberGroupSeparator,
            culture.NumberFormat.NegativeSign) = (",", ".", "−");
        CultureInfo.CurrentCulture = culture;
        Assert.Equal(expected, Array.ConvertAll(commands, Tool.Run));
    }

    [Fact]
    public void The_output_is_the_same_for_any_number_of_threads()
    {
        static string WithThreads(string count)
        {
            var start = new ProcessStartInfo("dotnet", [typeof(App).Assembly.Location, "design", "synthetic120", "--json"])
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
                Environment = { ["DOTNET_PROCESSOR_COUNT"] = count },
            };
            using var process = Process.Start(start)!;
            return process.StandardOutput.ReadToEnd();
        }
        var one = WithThreads("1");
        Assert.Contains("\"secure\": true", one, StringComparison.Ordinal);
        Assert.Equal(one, WithThreads("5"));
    }
}
