using GridResilience.Design;
using GridResilience.Dynamics;
using GridResilience.Matpower;
using GridResilience.Numerics;
using GridResilience.Reduction;
using GridResilience.Security;
using GridResilience.Studies;
using GridResilience.Switching;
using GridResilience.Tests.ReducedModel.Dynamics;

using static GridResilience.Tests.Support.GridStudies;

namespace GridResilience.Tests.ReducedModel.Security;

public class TransientTests
{
    [Fact]
    public void The_verdict_fails_what_a_fixed_step_simulation_fails_and_the_default_design_passes()
    {
        var found = 0;
        for (var seed = 0; seed < 3; seed++)
        {
            var grid = RandomGrids.Meshed(seed, generators: 4);
            var brute = new BruteForce(grid);
            IEnumerable<string> Caused(SwitchingDesign design) =>
                brute.Runaways(design.K1, design.K2, 0).Union(brute.Runaways(design.K1, design.K2, 0.1))
                    .Except(brute.Runaways(design.K1, design.K2, 1));
            var linear = grid.Designed(SmallSignal).Design;
            var runaways = grid.Verified(linear).Verdict.RideThrough!.Runaways;
            Assert.Equal(Caused(linear).Order(), runaways.Select(outage => outage.Name).Order());
            Assert.Empty(Caused(grid.Designed().Design));
            found += runaways.Length;
        }
        Assert.NotEqual(0, found);
    }

    // With no gain at bus 2, 3 pu must cross the line that is left. The pair holds while that is under 1/x.
    [Theory]
    [InlineData(0.30, false)]
    [InlineData(0.36, true)]
    public void A_loss_of_synchronism_that_K1_has_too_is_unavoidable(double reactance, bool runsAway)
    {
        var grid = RandomGrids.Uniform(2, [(1, 2), (1, 2)], reactance)
            .With(generator: generator => generator with { PowerMw = 300 });
        var model = grid.Reduced();
        var (gain, outages) = (Dense.Diagonal([5, 0]), ContingencySet.Of(model, [Contingency.Parse("branch 1")]).Cases);
        var verdict = new TransientTest(model, gain, Plant.Token).Run(outages, gain, new(0.1, 1, 1), new(null, Plant.Token));
        Assert.Equal((0, runsAway ? 1 : 0), (verdict.Runaways.Length, verdict.Unavoidable.Length));
    }

    // Losing 1 pu, the two machines left fall together at about 0.5 rad/s under the weak K1. K2 then pulls bus 1 back alone,
    // which parts them by all that they have fallen: 4 rad after 9 s, and 1 rad after 2 s.
    [Theory]
    [InlineData(0.9, 1)]
    [InlineData(0.2, 0)]
    public void A_loss_of_synchronism_that_neither_gain_has_alone_is_found_under_the_schedule(double share, int runaways)
    {
        var model = RandomGrids.Uniform(3, [(1, 2), (1, 3)], reactance: 0.5).With(
            bus => bus with { LoadMw = bus.Number == 1 ? 100 : 0 },
            generator => generator with { PowerMw = generator.Bus == 3 ? 100 : 0 }).Reduced();
        var outages = ContingencySet.Of(model, [Contingency.Parse("generator 3")]).Cases;
        var verdict = new TransientTest(model, 0.01 * Dense.Identity(3), Plant.Token)
            .Run(outages, Dense.Diagonal([500, 0.01, 0.01]), new Schedule(share, 10, 1), new Job(null, Plant.Token));
        Assert.Equal((runaways, 0), (verdict.Runaways.Length, verdict.Unavoidable.Length));
    }

    // The outage moves almost no power, and K2 is unstable after it. Long implicit steps would hide the growth.
    [Fact]
    public void A_slow_instability_from_a_tiny_step_loses_synchronism()
    {
        var grid = RandomGrids.Uniform(2, [(1, 2), (1, 2)]).With(generator: generator => generator with { PowerMw = 1e-3 });
        var (k1, k2) = (new Gain([1, 2], Dense.Identity(2)), new Gain([1, 2], new Dense(2, 2, [-10, 12, 12, -10])));
        var verdict = grid.Verified(new SwitchingDesign(k1, k2, new Schedule(0.1, 1, 1), new DesignOptions())).Verdict;
        Assert.Contains(Contingency.Parse("branch 1"), verdict.RideThrough!.Runaways);
    }

    [Fact]
    public void An_outage_that_the_energy_bound_clears_stays_small_in_a_careful_run()
    {
        var result = CaseReader.Read("synthetic120").Grid.Designed(SmallSignal);
        var (model, schedule, cleared) = (result.Model, result.Design.Schedule, 0);
        using var workspace = model.Borrow();
        foreach (var lost in ContingencySet.Of(model, null).Cases.Where((_, i) => i % 5 == 0))
        {
            var network = new SwingNetwork(model, workspace.Item.Reduce(lost.Outage)!);
            var (k1, k2) = (result.Design.K1.Matrix.Restricted(network.Reduced.Kept),
                result.Design.K2.Matrix.Restricted(network.Reduced.Kept));
            if (EnergyScreen.Reach(network, Cycle.Of(k1, k2, schedule)) is not { } reach) continue;
            using var run = new OutageRun(network, SwingModel.FirstOrder, TestContext.Current.CancellationToken);
            var outcome = run.Run(Cycle.Of(k1, k2, schedule), Accuracy.Careful);
            Assert.InRange(outcome.Path.Max(state => Vectors.Norm(state)), 0, Math.Min(reach, 1));
            cleared++;
        }
        Assert.InRange(cleared, 20, 48);
    }

    // After generator 3 trips, the gains must at last supply its 100 MW, in proportion to their entries. Nothing overshoots.
    [Fact]
    public void The_peak_power_of_two_local_gains_is_the_larger_share_of_the_lost_generation()
    {
        var model = RandomGrids.Uniform(3, [(1, 2), (1, 3)], reactance: 0.001).With(
            bus => bus with { LoadMw = bus.Number == 1 ? 100 : 0 },
            generator => generator with { PowerMw = generator.Bus == 3 ? 100 : 0 }).Reduced();
        var (outages, gain) = (ContingencySet.Of(model, [Contingency.Parse("generator 3")]).Cases, Dense.Diagonal([6, 2, 2]));
        var peak = new TransientTest(model, gain, Plant.Token)
            .Run(outages, gain, new(0.1, 1, 1), new(null, Plant.Token)).PeakPower!;
        Assert.Equal(75, peak.Mw, 0.3);
        Assert.Equal(75, peak.MwOfK1!.Value, 0.3);
    }

    [Theory]
    [InlineData("wscc9")]
    [InlineData("two-area")]
    public void The_peak_power_is_the_largest_that_simulating_every_outage_finds(string name)
    {
        var grid = CaseReader.Read(name).Grid;
        var result = grid.Designed();
        var (verdict, job) = (result.Verdict, new Job(null, Plant.Token));
        var peaks = ContingencySet.Of(result.Model, null).Cases.Select(each => each.Contingency)
            .Except([.. verdict.Diverged, .. verdict.RideThrough!.Unavoidable])
            .Select(outage => Simulation.Run(grid, result.Design, new() { Contingency = outage, Samples = 10 }, job))
            .Select(run => grid.BaseMva * run.Responses.Skip(1).Max(response => response.PeakEffort));
        Assert.Equal(1, verdict.RideThrough.PeakPower!.Mw / peaks.Max(), 0.02);
    }

    [Fact]
    public void A_verdict_does_not_depend_on_the_order_of_the_rows()
    {
        var (grid, design) = (PublicGrid("case300"), PublicDesign("case300", SecurityLevel.SmallSignal).Design);
        var reversed = new Grids.Grid(
            grid.BaseMva, [.. grid.Buses.Reverse()], [.. grid.Generators.Reverse()], [.. grid.Branches.Reverse()]);
        string Renamed(Contingency outage) => outage.Elements is [{ Kind: ElementKind.Branch, Number: var row }]
            ? new Element(ElementKind.Branch, grid.Branches.Length + 1 - row).ToString()
            : outage.Name;
        var (first, second) = (grid.Verified(design).Verdict, reversed.Verified(design).Verdict);
        Assert.Equal((first.Passed, first.Total), (second.Passed, second.Total));
        Assert.Equal(first.Worst.Abscissa, second.Worst.Abscissa, 1e-6);
        Assert.Equal(first.Diverged.Select(outage => outage.Name).Order(), second.Diverged.Select(Renamed).Order());
        Assert.NotEmpty(first.RideThrough!.Runaways);
        Assert.Equal(first.RideThrough.Runaways.Select(outage => outage.Name).Order(),
            second.RideThrough!.Runaways.Select(Renamed).Order());
    }

    [Fact]
    public void The_small_signal_design_of_case118_loses_synchronism_as_NumPy_finds()
    {
        var verdict = PublicGrid("case118").Verified(PublicDesign("case118", SecurityLevel.SmallSignal).Design).Verdict;
        Assert.True(
            verdict is { Secure: false, Violations: [], RideThrough: { Checked: 240, Runaways.Length: 13, Unavoidable: [] } });
        Assert.All([3, 32, 141, 163, 168], row =>
            Assert.Contains(Contingency.Parse($"branch {row}"), verdict.RideThrough!.Runaways));
    }
}
