using System.Text;
using GridResilience.Matpower;

namespace GridResilience.Tests.Matpower;

public class TableFileTests
{
    private const string Market = "%%MatrixMarket matrix ";

    [Theory]
    [InlineData("1.5,-2\n30,0.25\n")]
    [InlineData("1.5, -2,\r\n\r\n30, .25,")]
    [InlineData("1,5;-2\r30;0,25\r;\r")]
    [InlineData("sep=;\n1.5;-2\n30;0.25")]
    [InlineData("1,5\t\u22122\n3d1\t0,25\n")]
    [InlineData("1.5\t\t-2\n30\t0.25\n")]
    [InlineData("   1.5000000e+00  -2.0000000e+00\n   3.0000000e+01   2.5000000e-01\n")]
    [InlineData("1.5 -2;\n30 0.25;\n")]
    [InlineData("\"1,5\",\"-2\"\n\"30\",\"0,25\"\n")]
    [InlineData("Gain K1; draft, not final\na,b\n# rows\n1.5,-2 # first\n30,0.25\n")]
    [InlineData(",1,4\n1,1.5,-2\n4,30,0.25\n")]
    [InlineData("bus;G1;G2\nG1;1,5;-2\nG2;30;0,25\n")]
    [InlineData("%%MatrixMarket\u00A0matrix array real general\n2 2\n1.5\n30\n-2\n0.25\n")]
    [InlineData(Market + "array real general\n% by columns\n2 2\n1.5\n30\n-2\n0.25\n")]
    [InlineData(Market + "coordinate real general\n2 2 4\n2 2 0.25\n1 1 1.5\n1 2 -2\n2\t1\t30\n")]
    public void A_matrix_reads_the_same_however_it_is_saved(string text) =>
        Assert.Equal(new[,] { { 1.5, -2 }, { 30, 0.25 } }, Matrix(text));

    [Theory]
    [InlineData("coordinate integer symmetric\n2 2 2\n1 1 4\n2 1 3", 4, 3, 3, 0)]
    [InlineData("coordinate real skew-symmetric\n2 2 1\n2 1 3", 0, -3, 3, 0)]
    [InlineData("coordinate pattern general\n2 2 1\n1 2", 0, 1, 0, 0)]
    [InlineData("array real symmetric\n2 2\n1\n2\n3", 1, 2, 2, 3)]
    [InlineData("array real skew-symmetric\n2 2\n5", 0, -5, 5, 0)]
    public void Matrix_Market_symmetry_fills_the_other_triangle(string text, double a, double b, double c, double d) =>
        Assert.Equal(new[,] { { a, b }, { c, d } }, Matrix(Market + text));

    [Theory]
    [InlineData("", "holds no numbers")]
    [InlineData("1,2\n3\n", "line 2: this row has 1 values")]
    [InlineData("1x,2\n3,4\n", "line 1, cell 1: the entry is '1x'")]
    [InlineData("1,2\nNaN,4\n", "line 2, cell 1: the entry is 'NaN'")]
    [InlineData("#DIV/0!,2\n3,4\n", "line 1, cell 1: the entry is '#DIV/0!'")]
    [InlineData("1,,2\n3,4,5\n", "line 1, cell 2: the entry is missing")]
    [InlineData("1.200;0,5\n0;1\n", "may group thousands")]
    [InlineData("\"1,200\",0.5\n0,1\n", "may group thousands")]
    [InlineData("\"1,2\n3,4\n", "line 1: a quote is never closed")]
    [InlineData(",4,1\n4,1,0\n1,0,2\n", "not in ascending order")]
    [InlineData(",0.5,1.25\n0.5,-3.5,0.75\n1.25,0.75,-4\n", "line 1, cell 1: the entry is missing")]
    [InlineData(",2,3\n2,-7,1\n3,1,-4\n", "line 1, cell 1: the entry is missing")]
    [InlineData(",1\n1,-2.5\n", "line 1, cell 1: the entry is missing")]
    [InlineData("x;-1;0\n-1;2;-1\n0;-1;1\n", "line 1, cell 1: the entry is 'x'")]
    [InlineData("#N/A,1,2\n1,-3,0\n2,0,-4\n", "line 1, cell 1: the entry is '#N/A'")]
    [InlineData("NA,1,2\n1,-3,0\n2,0,-4\n", "line 1, cell 1: the entry is 'NA'")]
    [InlineData("-3x,1,2\n1,-3,0\n2,0,-4\n", "line 1, cell 1: the entry is '-3x'")]
    [InlineData(Market + "coordinate complex general\n1 1 1\n1 1 1 0", "not supported")]
    [InlineData(Market + "coordinate real general\n2 2 2\n1 1 1", "line 2: this line promises 2 entries, and 1 follow")]
    [InlineData(Market + "coordinate real general\n2 2 1\n0 1 1", "line 3: the row is 0")]
    [InlineData(Market + "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1", "line 4: entry (2, 1) is given twice")]
    [InlineData(Market + "coordinate real general\n900000 900000 0", "1 to 5000 rows")]
    public void A_faulty_matrix_is_refused_with_its_place(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Matrix(text)).Message);

    [Theory]
    [InlineData("Machines of 2024\nName,Bus #,X'd (pu),H [s]\n\"North, \"\"A\"\"\",7,,6.4\n")]
    [InlineData("name;bus;xd;h\n;;pu;s\n\"North, \"\"A\"\"\";7,0;;6,4\n")]
    [InlineData("name\tbus\txd\th\n\nNorth, \"A\"\t7\t\t6.4\n")]
    [InlineData("# saved by NumPy\n# name,bus,xd,h\n\"North, \"\"A\"\"\",7,,6.4\n")]
    public void Columns_are_found_by_name(string text)
    {
        var table = CsvTable.Parse(Encoding.UTF8.GetBytes(text), "machines.csv");

        var row = Assert.Single(table.Rows);
        Assert.Equal(("North, \"A\"", 7, 3),
            (row[table.RequireColumn("name")], row.Whole(table.RequireColumn("bus"), "the bus"), row.Line));
        Assert.Equal(6.4, row.Number(table.RequireColumn("h"), "H"));
        Assert.Null(row.OptionalNumber(table.RequireColumn("xd"), "x'd"));
        Assert.Null(table.Column("mva"));
    }

    [Fact]
    public void A_decimal_comma_between_commas_is_not_read_as_two_cells()
    {
        var table = CsvTable.Parse("bus,h\n1,6,4\n"u8.ToArray(), "machines.csv");

        Assert.Contains("line 2: this row has 3 cells", Assert.Throws<InputException>(() => table.Column("h")).Message);
    }

    [Fact]
    public void A_header_of_spaced_words_must_match_its_rows()
    {
        var titled = CsvTable.Parse("The machines of the northern grid\nbus h d\n1 6.4 2\n"u8.ToArray(), "machines.txt");
        var shifted = CsvTable.Parse("bus number h d\n1 6.4 2\n"u8.ToArray(), "machines.txt");

        Assert.Equal(1, titled.Column("h"));
        Assert.Contains("line 1: the header has more words", Assert.Throws<InputException>(() => shifted.Column("h")).Message);
    }

    [Theory]
    [InlineData("Outages to check\nbranch 78\nlink 1 4\n")]
    [InlineData("kind,first,second\nbranch,78,\nlink,1,4\n")]
    public void A_list_gives_its_words_whatever_separates_them(string text) => Assert.Equal(
        ["branch 78", "link 1 4"],
            CsvTable.Parse(Encoding.UTF8.GetBytes(text), "list").Rows.Select(row => string.Join(' ', row.Words)));

    private static double[,] Matrix(string text) => MatrixFile.Parse(Encoding.UTF8.GetBytes(text), "k1.csv");
}
