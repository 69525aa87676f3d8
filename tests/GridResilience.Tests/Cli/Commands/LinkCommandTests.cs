using GridResilience.Matpower;
using GridResilience.Reduction;
using GridResilience.Reports;

namespace GridResilience.Tests.Cli;

/// <summary>
/// The lists, the link table and the sweep, as a user meets them. The grid has generators at buses 1, 5, 7, 9 and 11.
/// </summary>
public sealed class LinkCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly string _case;

    public LinkCommandTests() => _case = _folder.Write("made.m", RandomGrids.Meshed(3).CaseText());

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("1,5,2.5\n7,5\n")]
    [InlineData("from,to,cost\r\n1,5,2.5\r\n7,5,\r\n")]
    [InlineData("\uFEFFFibre routes\nCost (k€);To bus;From bus;Owner\n2,5;5;1;North\n1;5;7;South\n")]
    [InlineData("# ours\n1 5 2.5\n\n7 5 1\n")]
    [InlineData("here,there,cost\n1,5,2.5\n7,5,1\n")]
    public void Links_are_read_as_people_save_them(string text) => Assert.Equal(
        [(1, 5, 2.5), (7, 5, 1)], LimitFiles.Links(_folder.Write("links.csv", text))
            .Select(link => (link.FromBus, link.ToBus, link.Cost)));

    [Theory]
    [InlineData("1\n5\n7\n")]
    [InlineData("bus\n1\n5\n7")]
    [InlineData("1, 5, 7\n")]
    [InlineData("index,bus,name\n1,1,North\n2,5,South\n3,7,East\n")]
    public void Controlled_buses_are_read_as_people_save_them(string text) =>
        Assert.Equal([1, 5, 7], LimitFiles.Controlled(_folder.Write("buses.csv", text)).Buses);

    [Theory]
    [InlineData("--links", "from,to\n1,5\n1,99\n", "line 3: bus 99 is not in the case")]
    [InlineData("--links", "1,5\n\n2,5\n", "line 3: bus 2 has no generator")]
    [InlineData("--links", "1,5\n5,5\n", "line 2: the link joins bus 5 to itself")]
    [InlineData("--links", "1,5,-1\n", "line 1: the cost is -1")]
    [InlineData("--links", "1,5\n7\n", "line 2, cell 2")]
    [InlineData("--links", "1,5,2,5\n", "line 1: this row has 4 cells")]
    [InlineData("--links", "id,here,there\n1,5,7\n", "no column is named 'from'")]
    [InlineData("--links", "from,to\n", "no bus numbers")]
    [InlineData("--controlled", "1\n99\n", "line 2: bus 99 is not in the case")]
    [InlineData("--controlled", "bus\n1\n4\n", "line 3: bus 4 has no generator")]
    [InlineData("--controlled", "1\n5.5\n", "line 2, cell 1")]
    [InlineData("--controlled", "bus\nn/a\n5\n", "line 2, cell 1")]
    [InlineData("--controlled", "１\n5\n", "line 1, cell 1")]
    [InlineData("--controlled", "index,node\n1,5\n", "no column is named 'bus'")]
    public void A_fault_in_a_list_is_named_with_its_line(string flag, string text, string expected) =>
        Assert.Contains(expected, Tool.Run("design", _case, flag, _folder.Write("list.csv", text)).Exits(2).Errors);

    [Theory]
    [InlineData("design --max-links -1", 2, "--max-links")]
    [InlineData("design --max-links 2,3", 2, "whole number")]
    [InlineData("design --max-gain 0", 2, "--max-gain")]
    [InlineData("design --max-links 3 --sparsity 0.1", 2, "--sparsity")]
    [InlineData("design --max-gain 0.1", 3, "best margin")]
    [InlineData("sweep", 2, "--max-links is missing")]
    [InlineData("sweep --max-links 2,,3", 2, "whole number")]
    [InlineData("sweep --max-links 2,-3", 2, "--max-links is -3")]
    public void A_bad_limit_is_refused(string words, int exit, string expected) =>
        Assert.Contains(expected, Tool.Run([.. words.Split(' '), _case]).Exits(exit).Errors);

    [Fact]
    public void A_listed_generator_that_is_out_of_service_is_passed_over()
    {
        var snapshot = _folder.Write("later.m", RandomGrids.Meshed(3)
            .With(generator: each => each with { InService = each.Bus != 7 }).CaseText());
        var document = Tool.Json("design", snapshot, "--small-signal", "--links", _folder.Write("links.csv", "1,5\n5,7\n"));
        Assert.Equal(1, document.Number("links.k2"));
        Assert.Contains("listed bus 7", document.At("warnings").ToString());
    }

    [Fact]
    public void The_link_table_gives_the_abscissa_without_each_link_and_reads_back_as_a_list()
    {
        var document = Tool.Json("design", _case, "--small-signal", "--max-links", "4", "--out", _folder.PathOf("out"));
        var k2 = DesignDocument.Read(document.ToString(), "design").K2;
        var expected = new BruteForce(RandomGrids.Meshed(3)).Abscissae(k2, LaplacianModel.Lossless);
        Assert.Equal(4, document.At("linkTable").GetArrayLength());
        foreach (var row in document.At("linkTable").EnumerateArray())
        {
            Assert.Equal(expected[$"link {row.At("from")} {row.At("to")}"], row.Number("abscissaIfLost"), 1e-6);
            Assert.Equal(k2.Between(row.At("from").GetInt64(), row.At("to").GetInt64()), row.Number("k2"));
        }
        var again = Tool.Json("design", _case, "--small-signal", "--links", _folder.PathOf("out/links.csv"));
        Assert.Equal(
            ("link-search", "fixed-pattern"), (document.At("search.method").GetString(), again.At("search.method").GetString()));
        Assert.Equal(document.Number("abscissa.switched"), again.Number("abscissa.switched"), 0.01);
        var verified = Tool.Json("verify", _case, "--small-signal", "--design", _folder.PathOf("out/design.json"));
        Assert.Equal(document.At("linkTable").ToString(), verified.At("linkTable").ToString());
    }

    [Fact]
    public void The_summary_of_a_design_with_many_links_fits_one_screen()
    {
        var lines = Tool.Run("design", _case, "--max-links", "10").Exits(0).Output.TrimEnd().Split('\n');
        Assert.InRange(lines.Length, 1, 24);
        Assert.All(lines, line => Assert.InRange(line.Length, 0, 100));
        Assert.Contains(lines, line => line.Contains("If lost"));
    }

    [Fact]
    public void A_sweep_is_never_worse_with_more_links_and_each_point_verifies()
    {
        var document = Tool.Json("sweep", _case, "--max-links", "6,0,2,3,3,40", "--out", _folder.PathOf("out"));
        var points = document.At("points").EnumerateArray().ToArray();
        Assert.Equal([0, 2, 3, 6, 40], points.Select(point => point.Number("maxLinks")));
        Assert.All(
            points, point => Assert.True(point.At("secure").GetBoolean() && point.Number("links") <= point.Number("maxLinks")));
        var rates = Array.ConvertAll(points, point => point.Number("switched"));
        Assert.Equal(rates.OrderDescending(), rates);
        Assert.Equal(-0.5, rates[0], 1e-3);
        Assert.InRange(rates[^1], document.Number("bound"), rates[1] - 0.1);
        Assert.Equal(Tool.Json("design", _case).Number("abscissa.switched"), document.Number("dense.switched"));
        Assert.Equal(rates[2], Tool.Json("verify", _case, "--design", _folder.PathOf("out/design-3.json"))
            .Number("abscissa.switched"));
        var table = File.ReadAllLines(_folder.PathOf("out/sweep.csv"));
        Assert.Equal(1 + 5 + 2, table.Length);
        Assert.StartsWith(Invariant($"link-search,2,2,{rates[1]},"), table[2]);
    }
}
