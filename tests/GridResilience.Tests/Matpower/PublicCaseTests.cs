using GridResilience.Matpower;

namespace GridResilience.Tests.Matpower;

public class PublicCaseTests
{
    [Theory]
    [InlineData("matpower/case118.m", 118, 54, 186, 4242.0)]
    [InlineData("matpower/case1354pegase.m", 1354, 260, 1991, 73059.67)]
    [InlineData("powermodels/case2.m", 2, 1, 1, 184.31)]
    public void Tables_are_those_of_loadcase(string file, int buses, int generators, int branches, double loadMw)
    {
        var grid = CaseReader.Read(Prerequisite.PublicCase(file)).Grid;

        Assert.Equal((buses, generators, branches), (grid.Buses.Length, grid.Generators.Length, grid.Branches.Length));
        Assert.Equal(loadMw, grid.Buses.Sum(bus => bus.LoadMw), 1e-6);
    }
}
