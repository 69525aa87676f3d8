using System.IO.Compression;
using GridResilience.Matpower;

namespace GridResilience.Tests.Matpower;

public class ReadLimitTests
{
    [Theory]
    [InlineData("x = zeros(1e5);", "limit of 10,000,000 elements")]
    [InlineData("x = 1:1e300;", "limit of 10,000,000 elements")]
    [InlineData("mpc.bus(1e9, 1) = 1;", "limit of 10,000,000 elements")]
    [InlineData("a = zeros(3000); b = a + 1; c = b + 1;", "together are past the limit")]
    [InlineData("while true, end", "steps")]
    [InlineData("for i = 1:1e6, x = unknown; end", "steps")]
    [InlineData("x = ones(1000) * ones(1000);", "steps")]
    [InlineData("x = f(1);\nfunction y = f(n)\ny = f(n + 1);", "nesting")]
    public void A_program_past_a_limit_is_refused(string statements, string limit) =>
        Assert.Contains(limit, Samples.Refusal(Samples.Plain + statements));

    [Theory]
    [InlineData("(")]
    [InlineData("[")]
    [InlineData("~")]
    [InlineData("1; if 1, x = ")]
    public void Deep_nesting_is_refused(string opening) =>
        Assert.Contains(
            "nesting is past the limit", Samples.Refusal("x = " + string.Concat(Enumerable.Repeat(opening, 100_000))));

    [Fact]
    public void Row_by_row_work_on_a_table_the_size_of_the_largest_case_is_within_the_limits()
    {
        var file = Samples.Parse(Samples.Plain + """
            row = mpc.bus(3, :);
            for i = 8:82004
                mpc.bus(end + 1, :) = row;
                mpc.bus(end, 1) = i;
                mpc.bus(end, 3) = mpc.bus(end, 3) / 150;
            end
            """);

        Assert.Equal((82_000, 170.0 + 81_997), (file.Grid.Buses.Length, file.Grid.Buses.Sum(bus => bus.LoadMw)));
    }

    [Fact]
    public void Arrays_that_are_no_longer_held_do_not_count() =>
        Samples.AssertPlain(Samples.Parse(Samples.Plain + "for i = 1:30, x = zeros(1000); end"));

    [Fact]
    public void A_file_past_the_size_limit_is_refused_unread()
    {
        using var folder = new TempFolder();
        using (var file = File.Create(folder.PathOf("large.m"))) file.SetLength(ReadLimits.FileBytes + 1);

        Assert.Contains(
            "limit of 100 MB", Assert.Throws<InputException>(() => CaseReader.Read(folder.PathOf("large.m"))).Message);
    }

    [Fact]
    public void Data_that_would_decompress_past_the_limit_is_refused()
    {
        using var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Fastest, leaveOpen: true))
            zlib.Write([14, 0, 0, 0, 0, 0, 0, 0x70]);
        byte[] content = [.. File.ReadAllBytes(Samples.PathOf("matrix.mat"))[..128], 15, 0, 0, 0, (byte)packed.Length, 0, 0, 0,
            .. packed.ToArray()];

        Assert.Contains("limit of 150 MB", Assert.Throws<InputException>(() => Samples.Parse(content)).Message);
    }

    [Theory]
    [InlineData("function mpc = a\nmpc = loadcase('a');")]
    [InlineData("function mpc = a\nmpc = a;")]
    public void Cases_that_start_from_each_other_in_a_circle_are_refused(string text)
    {
        using var folder = new TempFolder();

        Assert.Contains("in a circle", Assert.Throws<InputException>(() => CaseReader.Read(folder.Write("a.m", text))).Message);
    }

    [Fact]
    public void Reading_can_be_cancelled() => Assert.Throws<OperationCanceledException>(
        () => CaseReader.Parse("while 1, end"u8.ToArray(), "case.m", null, new CancellationToken(canceled: true)));
}
