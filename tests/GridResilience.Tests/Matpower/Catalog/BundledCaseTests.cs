using GridResilience.Cases;
using GridResilience.Matpower;

namespace GridResilience.Tests.Matpower;

public class BundledCaseTests
{
    [Theory]
    [InlineData("wscc9", 9, 3, 9)]
    [InlineData("two-area", 11, 4, 14)]
    [InlineData("synthetic120", 120, 54, 186)]
    public void A_bundled_case_is_read_by_its_name(string name, int buses, int generators, int branches)
    {
        var file = CaseReader.Read(name);

        Assert.Equal(
            (buses, generators, branches), (file.Grid.Buses.Length, file.Grid.Generators.Length, file.Grid.Branches.Length));
        Assert.Equal(3 * generators, file.Table("gen_dyn")!.Length);
        Assert.Equal(60, file.Table("ref_freq")![0, 0]);
        Assert.Equal(name, file.Name);
        Assert.Empty(file.Warnings);
    }

    [Theory]
    [InlineData("m")]
    [InlineData("dyr")]
    public void The_synthetic_case_is_what_its_code_makes(string extension)
    {
        var path = Checkout.PathOf("cases/synthetic120." + extension);
        var made = extension == "m" ? SyntheticCase.Write() : SyntheticCase.WriteDynamics();
        if (Environment.GetEnvironmentVariable("GRIDRES_WRITE_CASES") is not null) File.WriteAllText(path, made);

        Assert.Equal(made, File.ReadAllText(path));
    }
}
