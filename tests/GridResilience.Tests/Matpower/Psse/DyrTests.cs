using GridResilience.Grids;
using GridResilience.Matpower;
using GridResilience.Matpower.Psse;

namespace GridResilience.Tests.Matpower;

public class DyrTests
{
    public const string Sample = """
        // An invented plant
        1 'GENROU' 'g1' 8 0.03 0.4 0.05 6.5 1
            1.8, 1.7, .3, 0.55D0, 2.5E-1, 0.06, 0, 0 / the first, 'old
        1,"sexs  ",G1,0.1,10,100,0.1,-5,6/
        Line 'Toggle' Line_8 2.0 /
        @! bus model id
        2 'GENCLS' 1 3 0 /
        2 'USRMDL' 1 'MYGOV' 5 0 1 1 0 0
            7 'BUS' 0.5 /
        """;

    [Fact]
    public void Every_record_is_read_whatever_its_model()
    {
        var records = DyrFile.Parse(Sample, "a.dyr");

        Assert.Equal([(1, "GENROU", "G1", 2), (1, "SEXS", "G1", 4), (2, "GENCLS", "1", 7), (2, "MYGOV", "1", 8)],
            records.Select(record => (record.Bus, record.Model, record.Id, record.Place[^1] - '0')));
        Assert.Equal([8, 0.03, 0.4, 0.05, 6.5, 1, 1.8, 1.7, 0.3, 0.55, 0.25, 0.06, 0, 0], records[0].Values);
        Assert.Equal([5, 0, 1, 1, 0, 0, 7, double.NaN, 0.5], records[3].Values);
    }

    [Fact]
    public void Written_records_read_back_to_the_last_digit()
    {
        DynamicRecord[] records =
            [.. DyrFile.Parse(Sample, "a.dyr")[..3], new(7, "TGOV1", "A 1", [1.0 / 3, -1e-12, 1e21, 0, 1, 2, 3], "")];

        Assert.Equal(records, DyrFile.Parse(DyrFile.Write(records), "b.dyr"),
            (a, b) => (a.Bus, a.Model, a.Id) == (b.Bus, b.Model, b.Id) && a.Values.SequenceEqual(b.Values));
    }

    [Theory]
    [InlineData("1 'SEXS' 1 0.1 10\n1 'TGOV1' 1 0.05 /", "line 1: this record runs into one of TGOV1")]
    [InlineData("1 'SEXS' 1 0.1 /\n10 100 0.1 -5 6 /", "line 2: this record starts with '10 100 0.1'")]
    [InlineData("1 'SEXS' 1 0.1 / 1 'TGOV1' 1 0.05 /", "line 1: a record of TGOV1 follows the '/'")]
    [InlineData("The units of 2024\n1 'SEXS' 1 0.1 /", "line 1: this record runs into one of SEXS")]
    [InlineData("1 'USRMDL' 1 'MINE' 5 0\n2 'GENCLS' 1 3 0 /", "line 1: this record runs into one of GENCLS")]
    [InlineData("1O1 'SEXS' 1 0.1 /", "line 1: the bus is '1O1'")]
    [InlineData("1.5 'SEXS' 1 0.1 /", "line 1: the bus is '1.5'")]
    public void No_record_is_lost_without_a_word(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => DyrFile.Parse(text, "a.dyr")).Message);

    [Fact]
    public void A_file_past_a_limit_is_refused()
    {
        Assert.Contains("over 5000 values",
            Assert.Throws<InputException>(() => DyrFile.Parse(string.Concat(Enumerable.Repeat("1\n", 6000)), "a.dyr")).Message);
        Assert.Contains("limit of 1,000,000 lines",
            Assert.Throws<InputException>(() => DyrFile.Parse(new string('\n', ReadLimits.PsseLines + 1), "a.dyr")).Message);
    }
}
