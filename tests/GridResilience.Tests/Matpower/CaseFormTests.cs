using System.Text;
using GridResilience.Matpower;

namespace GridResilience.Tests.Matpower;

public class CaseFormTests
{
    public static TheoryData<string> Files() => [.. Samples.In("forms", "*.m"), .. Samples.In("mat", "*.mat")];

    [Theory]
    [MemberData(nameof(Files))]
    public void Every_form_gives_the_same_grid(string name)
    {
        var file = CaseReader.Read(Samples.PathOf(name));

        Samples.AssertPlain(file, tolerance: name == "mat/big_endian.mat" ? 1e-7 : 1e-15);
        Assert.Empty(file.Warnings);
    }

    [Theory]
    [InlineData("level5")]
    [InlineData("compressed")]
    [InlineData("text")]
    [InlineData("version73")]
    public void A_MAT_file_is_known_by_its_content_and_keeps_names_and_sparse_tables(string name)
    {
        var file = Samples.Parse(File.ReadAllBytes(Samples.PathOf($"mat/{name}.mat")));

        Assert.Equal(Samples.Names, file.Grid.Buses.Select(bus => bus.Name));
        Assert.Equal(new[,] { { 0.1, 5, 0 }, { 0.2, 4, 0 } }, file.Table("gen_dyn"));
    }

    [Theory]
    [InlineData("utf-8", false, "\n")]
    [InlineData("utf-8", true, "\r\n")]
    [InlineData("utf-8", false, "\r")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("utf-16", false, "\n")]
    [InlineData("utf-16BE", true, "\n")]
    [InlineData("utf-32", true, "\n")]
    [InlineData("latin1", false, "\r\n")]
    public void Text_is_read_however_it_was_saved(string encodingName, bool mark, string lineEnd)
    {
        using var folder = new TempFolder();
        var (encoding, path) = (Encoding.GetEncoding(encodingName), folder.PathOf("réseau d'été.txt"));
        File.WriteAllBytes(path,
            [.. mark ? encoding.GetPreamble() : [], .. encoding.GetBytes(Samples.Plain.TrimEnd().ReplaceLineEndings(lineEnd))]);

        var file = CaseReader.Read(path);

        Samples.AssertPlain(file);
        Assert.Equal(Samples.Names, file.Grid.Buses.Select(bus => bus.Name));
        Assert.Equal(encodingName == "latin1", file.Warnings.Any(warning => warning.Contains("Windows-1252")));
    }

    [Fact]
    public void A_comment_in_a_code_page_does_not_spoil_names_in_UTF8() => Assert.Equal(
        Samples.Names, Samples.Parse([(byte)'%', 0xE9, (byte)'\n', .. Encoding.UTF8.GetBytes(Samples.Plain)])
            .Grid.Buses.Select(bus => bus.Name));

    [Theory]
    [InlineData("mpc.dcline = [1 2 1 10 9];", "DC lines (dcline)")]
    [InlineData("mpc.storage = [1 0; 2 0];", "storage units")]
    [InlineData("mpc.switch = [1 2 0];", "switches")]
    [InlineData("mpc.convdc = [1 1];", "converters")]
    [InlineData("mpc.bus_name = {'one'};", "there are 1 in bus_name, for 3 buses")]
    [InlineData("mpc.bus_name = strsplit('a b c');", "bus names are left out")]
    [InlineData("mpc.gencost = [2 0 1,5; 2 0 2,5];", "line 20, column 21: this comma separates two numbers")]
    public void What_is_left_out_gets_one_warning(string statement, string warning)
    {
        var file = Samples.Parse(Samples.Plain + statement);

        Samples.AssertPlain(file);
        Assert.Contains(warning, Assert.Single(file.Warnings));
    }

    [Theory]
    [InlineData("mpc.gencost = [2 0 0 3 1 1 0; 1 0 0 2 0 0 9 9];")]
    [InlineData("mpc.if.map = [1 -2]; mpc = toggle_iflims(mpc, 'on');")]
    [InlineData("mpc.dcline = []; mpc.bus3p = []; mpc.bus(:, 10) = 0;")]
    [InlineData("mpc.bus = mpc.bus(:, 1:9); mpc.gen = mpc.gen(:, 1:8); mpc.branch(:, 30) = NaN;")]
    public void Columns_and_tables_that_are_not_used_may_be_odd(string statements) =>
        Samples.AssertPlain(Samples.Parse(Samples.Plain + statements));

    [Theory]
    [InlineData("mpc.bus_name = ['a  '; 'b\u001bc'; '   '];", "a", "b c", null)]
    [InlineData("mpc.bus_name = [\"a\"; \"bb\"; \"c\"];", "a", "bb", "c")]
    [InlineData("for i = 1:3, mpc.bus_name{i} = sprintf('Bus %d', mpc.bus(i, 1)); end", "Bus 1", "Bus 2", "Bus 7")]
    public void Bus_names_come_in_several_forms(string statement, string first, string second, string? third) =>
        Assert.Equal([first, second, third], Samples.Parse(Samples.Plain + statement).Grid.Buses.Select(bus => bus.Name));

    [Fact]
    public void Bus_numbers_may_be_large_and_unordered()
    {
        var grid = Samples.Parse(Samples.Plain + "mpc.bus = [123456789012 4 zeros(1, 11); flipud(mpc.bus)];").Grid;

        Assert.Equal([123456789012, 7, 2, 1], grid.Buses.Select(bus => bus.Number));
    }

    [Theory]
    [InlineData("matrix.mat")]
    [InlineData("matrices.mat:A")]
    public void A_matrix_comes_from_a_MAT_variable(string name) =>
        Assert.Equal(new[,] { { 1.5, -2 }, { 30, 0.25 } }, MatrixFile.Read(Samples.PathOf(name)));

    [Theory]
    [InlineData("matrices.mat")]
    [InlineData("matrices.mat:C")]
    public void A_MAT_file_of_several_matrices_lists_them(string name) =>
        Assert.Contains(
            "holds A, B. Name one", Assert.Throws<InputException>(() => MatrixFile.Read(Samples.PathOf(name))).Message);
}
