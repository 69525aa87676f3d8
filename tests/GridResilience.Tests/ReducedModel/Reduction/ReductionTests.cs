using GridResilience.Grids;
using GridResilience.Numerics;
using GridResilience.PowerFlow;
using GridResilience.Reduction;
using GridResilience.Security;
using static GridResilience.Tests.Support.RandomMatrices;

namespace GridResilience.Tests.ReducedModel.Reduction;

public class ReductionTests
{
    public static TheoryData<LaplacianModel> Models => [LaplacianModel.Lossless, LaplacianModel.Lossy, LaplacianModel.Dc];

    [Fact]
    public void The_power_flow_Jacobian_agrees_with_finite_differences()
    {
        var network = new Network(RandomGrids.Meshed(1));
        var (topology, pattern, random) = (new Topology(network, Outage.None), network.Pattern, new Random(1));
        var solver = new NewtonSolver(network, Admittance.Ac(network), new EliminationPlan(pattern));
        double[] magnitudes = Vectors.Of(pattern.Size, _ => 0.9 + 0.2 * random.NextDouble()),
            angles = Vectors.Of(pattern.Size, _ => random.NextDouble());
        var jacobian = solver.Evaluate(topology, magnitudes, angles).Jacobian;
        bool IsFree(int bus, int part) => topology.Types[bus] <= (part == 0 ? BusType.PV : BusType.PQ);
        foreach (var (j, part) in Enumerable.Range(0, 2 * pattern.Size).Select(k => (k / 2, k % 2))
            .Where(unknown => IsFree(unknown.Item1, unknown.Item2)))
        {
            System.Numerics.Complex[] Moved(double by) => solver.Evaluate(topology,
                Vectors.Of(pattern.Size, i => magnitudes[i] * (i == j && part == 1 ? Math.Exp(by) : 1)),
                Vectors.Of(pattern.Size, i => angles[i] + (i == j && part == 0 ? by : 0))).Injections;
            var (up, down) = (Moved(1e-6), Moved(-1e-6));
            for (var i = 0; i < pattern.Size; i++)
            {
                var (slope, block) =
                    ((up[i] - down[i]) / 2e-6, pattern.Slot(i, j) is >= 0 and var slot ? jacobian[slot] : default);
                if (IsFree(i, 0)) Assert.Equal(slope.Real, block[part], 1e-6);
                if (IsFree(i, 1)) Assert.Equal(slope.Imaginary, block[2 + part], 1e-6);
            }
        }
    }

    // The plain grid's lossy Laplacian is the finite-difference derivative of the electrical power.
    [Theory]
    [MemberData(nameof(Models))]
    public void The_Laplacian_agrees_with_the_plain_computation(LaplacianModel model)
    {
        foreach (var grid in new[] { RandomGrids.Meshed(1), RandomGrids.Meshed(2, generators: 19) })
            AssertClose(new PlainGrid(grid).Laplacian(model), grid.Reduced(model).Laplacian, 1e-6);
    }

    // The grid has parallel circuits, two spurs that split off, and a reference bus that trips.
    [Theory]
    [InlineData(LaplacianModel.Lossy)]
    [InlineData(LaplacianModel.Dc)]
    public void Each_outage_has_the_Laplacian_of_the_grid_that_it_leaves(LaplacianModel kind)
    {
        var grid = RandomGrids.Meshed(3);
        var (model, expected) = (grid.Reduced(kind), PlainGrid.Outages(grid).ToDictionary());
        var incidents = ContingencySet.Of(model, null).Cases;
        Assert.Equal(expected.Keys, incidents.Select(lost => lost.Contingency.Name));
        using var workspace = model.Borrow();
        foreach (var lost in incidents)
        {
            var (plain, after) = (new PlainGrid(expected[lost.Contingency.Name]), workspace.Item.Linearise(lost.Outage)!);
            Assert.Equal(plain.Nodes, after.Kept.Select(node => model.Buses[node]));
            AssertClose(plain.Laplacian(kind), after.Laplacian, 1e-6);
        }
    }

    [Fact]
    public void A_double_outage_of_both_parallel_circuits_and_their_detour_splits_the_grid()
    {
        var model = RandomGrids.Uniform(5, [(1, 2), (1, 2), (2, 3), (3, 4), (4, 5), (5, 3)]).Reduced();
        using var workspace = model.Borrow();
        int[] Kept(string name) =>
            workspace.Item.Linearise(ContingencySet.Resolve(model, Contingency.Parse(name), []).Outage)!.Kept;
        Assert.Equal([0, 1, 2, 3, 4], Kept("branch 1"));
        Assert.Equal([1, 2, 3, 4], Kept("branch 1 + branch 2"));
        Assert.Equal([2, 3, 4], Kept("branch 3"));
        Assert.Equal([0, 1, 2], Kept("branch 4 + branch 6"));
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void Renumbering_buses_and_reordering_rows_changes_no_result(LaplacianModel model)
    {
        var grid = RandomGrids.Meshed(4);
        static long Renumbered(long bus) => 9_000_000_000 - 17 * bus;
        var shuffled = new Grid(100,
            grid.Buses.Select(bus => bus with { Number = Renumbered(bus.Number) }).OrderBy(bus => bus.LoadMw),
            grid.Generators.Select(generator => generator with { Bus = Renumbered(generator.Bus) })
                .OrderBy(generator => generator.PowerMw),
            grid.Branches.Select(branch => branch with { From = Renumbered(branch.From), To = Renumbered(branch.To) }).Reverse());
        var options = GridStudies.NoSecure with { Model = model };
        var (first, second) = (grid.Designed(options), shuffled.Designed(options));
        Assert.Equal(first.Abscissa.Switched, second.Abscissa.Switched, 1e-7);
        foreach (var (a, b) in first.Design.K2.Buses.SelectMany(a => first.Design.K2.Buses.Select(b => (a, b))))
            Assert.Equal(first.Design.K2.Between(a, b), second.Design.K2.Between(Renumbered(a), Renumbered(b)), 1e-6);
    }

    // Bus 3 lies between a series capacitor and an equal reactor, so its diagonal is zero and only pivoting gets past it.
    [Fact]
    public void A_zero_pivot_falls_back_to_the_pivoted_factorisation()
    {
        var grid = new Grid(100,
            Enumerable.Range(1, 4).Select(i => new Bus(i, i == 1 ? BusType.Reference : i == 2 ? BusType.PV : BusType.PQ)),
            [new Generator(1), new Generator(2)],
            [new Branch(1, 3, 0, 0.1), new Branch(3, 4, 0, -0.1), new Branch(4, 2, 0, 0.1)]);
        foreach (var model in new[] { LaplacianModel.Dc, LaplacianModel.Lossless })
            Assert.Equal(-1 / 0.1, grid.Reduced(model).Laplacian[0, 1], 1e-9);
    }

    [Theory]
    [InlineData(LaplacianModel.Lossless)]
    [InlineData(LaplacianModel.Lossy)]
    public void The_ends_of_a_large_spectrum_agree_with_the_dense_solver(LaplacianModel model)
    {
        // Shifted so that the least eigenvalue is negative, as where a grid has negative weights.
        var l = RandomGrids.Meshed(5, generators: 5).Reduced(model).Laplacian;
        var large = Dense.Of(160, 160, (i, j) =>
            (i / 5 == j / 5 ? (1 + i / 5 / 7.0) * l[i % 5, j % 5] : 0) + (i == j ? i / 5 * 0.37 - 3 : 0));
        var expected = large.ToMathNet().RealEigenvalues();
        var ends = LaplacianSpectrum.Ends(large, model != LaplacianModel.Lossy, TestContext.Current.CancellationToken);
        Assert.Equal([expected[0], expected[1], expected[^1]], ends!, (a, b) => Math.Abs(a - b) < 1e-8);
    }
}
