using System.Text.Json.Nodes;
using GridResilience.Grids;
using GridResilience.Reduction;

namespace GridResilience.Tests.Cli;

public sealed class VerifyCommandTests : IDisposable
{
    private static readonly Grid Meshed = RandomGrids.Meshed(8);
    private readonly TempFolder _folder = new();
    private readonly string _case, _design;

    public VerifyCommandTests()
    {
        _case = _folder.Write("grid.m", Meshed.CaseText());
        _design = _folder.Write("design.json", Tool.Run("design", _case, "--json").Exits(0).Output);
    }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_design_verifies_on_its_own_case_with_the_same_figures()
    {
        var (made, verified) = (JsonNode.Parse(File.ReadAllText(_design))!, Tool.Json("verify", _case, "--design", _design));
        foreach (var name in new[] { "options", "k1", "k2", "schedule", "abscissa", "security" })
            Assert.True(JsonNode.DeepEquals(made[name], JsonNode.Parse(verified.At(name).GetRawText())), name);
    }

    [Fact]
    public void A_later_snapshot_is_matched_by_bus_number_and_each_difference_is_reported()
    {
        var later = new Grid(100, Meshed.Buses,
            [.. Meshed.Generators.Where(generator => generator.Bus != 7), new Generator(2) { PowerMw = 40 }], Meshed.Branches);
        var run = Tool.Run("verify", _folder.Write("later.m", later.CaseText()), "--design", _design, "--json").Exits(3);
        Assert.Contains("No generator runs now at bus 7", run.Errors, StringComparison.Ordinal);
        Assert.Contains("lacks generator bus 2", run.Errors, StringComparison.Ordinal);
        Assert.Equal([1, 2, 5, 9, 11], run.Json.At("generatorBuses").EnumerateArray().Select(bus => bus.GetInt32()));
        // K1 is 0.5 at four of the five nodes, and no longer reaches the margin.
        var plain = new PlainGrid(later).Laplacian(LaplacianModel.Lossless);
        Assert.Equal(-plain.MapIndexed((i, j, l) => l + (i == j && i != 1 ? 0.5 : 0)).RealEigenvalues()[0],
            run.Json.Number("abscissa.k1"), 1e-6);
    }

    [Fact]
    public void The_summary_lists_every_failure()
    {
        var paper = _folder.Write("paper.json", Tool.Run("design", _case, "--no-secure", "--json").Output);
        var (security, summary) = (Tool.Run("verify", _case, "--design", paper, "--json").Exits(3).Json.At("security"),
            Tool.Run("verify", _case, "--design", paper).Output);
        Assert.NotEqual(0, security.At("violations").GetArrayLength());
        Assert.All(security.At("violations").EnumerateArray(), violation =>
            Assert.Contains(violation.At("description").GetString()!, summary, StringComparison.Ordinal));
        Assert.All(security.At("rideThrough.runaways").EnumerateArray(), name =>
            Assert.Contains($"\n  {name}", summary, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("\"formatVersion\": 1", "\"formatVersion\": 2", "newer gridres")]
    [InlineData("\"k2\": [", "\"other\": [", "k2 is missing")]
    [InlineData("[1, 1, 0.5]", "[1, 1, \"x\"]", "k1[0][2] is not a finite number")]
    [InlineData("[1, 1, 0.5]", "[1, 3, 0.5]", "not in generatorBuses")]
    [InlineData("[1, 1, 0.5]", "[1, 5, 0.5]", "k1 is not symmetric")]
    [InlineData("[1, 1, 0.5]", "[5, 5, 0.5]", "repeats")]
    [InlineData("[0.1, 0.9]", "[0.5, 0.5]", "dwellSeconds does not agree")]
    [InlineData("\"margin\": 0.5", "\"margin\": -1", "options")]
    [InlineData("\"lossless\"", "\"exact\"", "options.model")]
    [InlineData("\"warnings\"", "", "is not JSON")]
    public void A_damaged_design_is_exit_2(string original, string damaged, string cause)
    {
        var path = _folder.Write("damaged.json", File.ReadAllText(_design).Replace(original, damaged, StringComparison.Ordinal));
        Assert.Contains(cause, Tool.Run("verify", _case, "--design", path).Exits(2).Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void The_design_of_another_grid_is_exit_2() =>
        Assert.Contains("under half", Tool.Run("verify", "wscc9", "--design", _design).Exits(2).Errors, StringComparison.Ordinal);

    [Fact]
    public void An_operators_list_replaces_the_full_set()
    {
        var list = _folder.Write("list.txt", "# ours\r\n\r\nBranch 3\r\nbranch 4+branch  8 % both\r\nlink 7 1\r\nbranch 3");
        var security = Tool.Run("verify", _case, "--design", _design, "--contingencies", list, "--json").Json.At("security");
        Assert.Equal((3, 2, false),
            (security.Number("checked"), security.Number("rideThrough.checked"), security.At("complete").GetBoolean()));
    }

    [Theory]
    [InlineData("branch 1\nbranch 99", "list.txt:2: there is no branch 99")]
    [InlineData("\ngenerator 2", "list.txt:2: there is no generator 2: bus 2 has no generator")]
    [InlineData("link 1 77", "bus 77 is not in the case")]
    [InlineData("branch 1\n\nline 4", "list.txt:3: 'line 4' is not a contingency")]
    [InlineData("branch 1 +", "list.txt:1:")]
    [InlineData("# none", "the list is empty")]
    public void An_unknown_element_is_an_error_with_its_line(string text, string cause) =>
        Assert.Contains(cause, Tool.Run("design", _case, "--contingencies", _folder.Write("list.txt", text)).Exits(2).Errors,
            StringComparison.Ordinal);
}
