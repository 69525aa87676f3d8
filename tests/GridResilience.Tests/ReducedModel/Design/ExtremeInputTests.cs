using GridResilience.Design;
using GridResilience.Dynamics;
using GridResilience.Grids;
using GridResilience.Numerics;
using GridResilience.Reduction;
using GridResilience.Security;
using GridResilience.Switching;
using static GridResilience.Tests.Support.GridStudies;

namespace GridResilience.Tests.ReducedModel.Design;

/// <summary>Allowed inputs at which rounding, an early stop or a library's corner case could change an answer.</summary>
public class ExtremeInputTests
{
    // The trace bound needs no exponential, and a commuting pair that meets it does so at every period.
    [Theory]
    [InlineData(LaplacianModel.Lossy, 2)]
    [InlineData(LaplacianModel.Lossy, 86_400)]
    [InlineData(LaplacianModel.Lossless, 86_400)]
    public void A_commuting_design_meets_the_trace_bound_however_long_the_period(LaplacianModel model, double period)
    {
        var abscissa = RandomGrids.Meshed(1, 4).With(branch: (branch, _) => branch with { ReactancePu = branch.ReactancePu / 20 })
            .Designed(NoSecure with { Model = model, PeriodSeconds = period }).Abscissa;
        Assert.Equal(abscissa.Bound, abscissa.Switched, 1e-5);
    }

    // Buses 1 and 2 settle in milliseconds. Buses 3 and 4 are left with 0.2 pu on a line that carries 0.01, and part in 8 s.
    [Theory]
    [InlineData(0.1, 1e-3)]
    [InlineData(1e-18, 1)]
    [InlineData(1e-320, 1)]
    public void A_slow_pole_slip_behind_a_fast_mode_is_found_however_short_the_dwell(double share, double period)
    {
        var model = new Grid(100,
            [new Bus(1, BusType.Reference), new Bus(2, BusType.PV), new Bus(3, BusType.Reference), new Bus(4, BusType.PV)],
            [new Generator(1), new Generator(2) { PowerMw = 90_000 }, new Generator(3), new Generator(4) { PowerMw = 20 }],
            [new Branch(1, 2, 0, 0.001), new Branch(1, 2, 0, 0.001), new Branch(3, 4, 0, 0.1), new Branch(3, 4, 0, 100)])
                .Reduced();
        var outage = ContingencySet.Resolve(model, Contingency.Parse("branch 1 + branch 3"), []).Outage;
        using var workspace = model.Borrow();
        using var run = new OutageRun(
            new(model, workspace.Item.Reduce(outage)!), SwingModel.FirstOrder, TestContext.Current.CancellationToken);
        var schedule = new Schedule(share, period, 1);
        var outcome = run.Decide(Cycle.Of(new(4, 4), new(4, 4), schedule));
        Assert.InRange(outcome.OutOfStepSeconds!.Value, Math.PI / 0.4, Math.PI / 0.38 + 0.04);
    }

    // Without the third branch the reactances at bus 2 cancel, so that Yll is the zero matrix.
    [Fact]
    public void An_outage_that_leaves_nothing_to_factor_makes_the_verdict_incomplete()
    {
        var grid = new Grid(100,
            [new Bus(1, BusType.Reference), new Bus(2, BusType.PQ), new Bus(3, BusType.PV)], [new Generator(1), new Generator(3)],
            [new Branch(1, 2, 0, 0.1), new Branch(2, 3, 0, -0.1), new Branch(2, 3, 0, 0.2), new Branch(1, 3, 0, 0.2)]);
        Assert.Equal([Contingency.Parse("branch 3")],
            grid.Designed(new DesignOptions { Model = LaplacianModel.Dc }).Verdict.Diverged);
    }

    // The companion matrix of (λ − 1)(λ − 2)(λ − 3).
    [Theory]
    [InlineData(0)]
    [InlineData(1e-200)]
    [InlineData(1e-160)]
    [InlineData(1e200)]
    public void Unsymmetric_eigenvalues_scale_with_the_matrix(double scale)
    {
        var (values, vectors) = GeneralEigen.Of(scale * new Dense(3, 3, [0, 1, 0, 0, 0, 1, 6, -11, 6]));
        Assert.All(values.Select(value => value.Real).Order(), (value, i) => Assert.Equal((i + 1) * scale, value, 1e-12 * scale));
        Assert.NotNull(Lu.Of(vectors));
    }
}
