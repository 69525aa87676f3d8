using GridResilience.Design;
using GridResilience.Switching;

namespace GridResilience.Tests.ReducedModel.Design;

/// <summary>Figures computed with NumPy, SciPy and HiGHS, for the lossless model at margin 0.5 and k = 0.1.</summary>
public class PublicDesignTests
{
    [Theory]
    [InlineData("case9", -5.6670, -5.6670)]
    [InlineData("case14", -14.0409, -14.0409)]
    [InlineData("case24_ieee_rts", -73.1770, -73.1770)]
    [InlineData("case30", -9.9810, -9.9810)]
    [InlineData("case39", -27.4785, -27.4785)]
    [InlineData("case57", -32.9155, -32.9155)]
    [InlineData("case118", -41.4509, -41.4509)]
    [InlineData("case300", -37.0103, -36.8418)]
    public void The_papers_design_reaches_its_optimum(string name, double bound, double switched)
    {
        var result = GridStudies.PublicDesign(name, SecurityLevel.None);
        Assert.Equal(bound, result.Abscissa.Bound, 1e-4);
        Assert.Equal(switched, result.Abscissa.Switched, 1e-4);
        Assert.Equal(0.1, result.Design.Schedule.Share);
        var (a, b) = (result.Model.ClosedLoop(result.Design.K1.Matrix), result.Model.ClosedLoop(result.Design.K2.Matrix));
        Assert.InRange((a.ToMathNet() * b.ToMathNet() - b.ToMathNet() * a.ToMathNet()).L2Norm(), 0,
            1e-8 * a.ToMathNet().L2Norm() * b.ToMathNet().L2Norm());
        Assert.Equal(a.Trace(), b.Trace(), 1e-7);
    }

    [Fact]
    public void The_papers_design_of_case118_has_the_links_of_L_and_the_same_decay_at_a_long_period()
    {
        var result = GridStudies.PublicDesign("case118", SecurityLevel.None);
        Assert.Equal((0, 157), (result.Design.K1.Links, result.Design.K2.Links));
        Assert.Equal(-41.4509, Floquet.Exponent(result.Model.ClosedLoop(result.Design.K1.Matrix),
            result.Model.ClosedLoop(result.Design.K2.Matrix), 0.1, 40), 1e-4);
    }

    [Theory]
    [InlineData("case9", 0, -5.4689)]
    [InlineData("case14", 0, -6.6787)]
    [InlineData("case24_ieee_rts", 1, -45.7523)]
    [InlineData("case30", 0, -5.6380)]
    [InlineData("case39", 1, -27.4785)]
    [InlineData("case57", 1, -22.7929)]
    [InlineData("case118", 0, -30.1421)]
    [InlineData("case300", 26, -21.4589)]
    [InlineData("case_ACTIVSg200", null, -7.7156)]
    [InlineData("case_ACTIVSg500", null, -25.8308)]
    public void The_small_signal_design_reaches_its_optimum(string name, int? diverged, double switched)
    {
        var result = GridStudies.PublicDesign(name, SecurityLevel.SmallSignal);
        Assert.Equal(switched, result.Abscissa.Switched, 1e-4 * -switched);
        Assert.True(result.Verdict.Secure);
        Assert.Equal(0.5, result.Design.K1.Peak, 1e-12);
        if (diverged is not null)
            Assert.Equal((diverged, diverged == 0), (result.Verdict.Diverged.Length, result.Verdict.Complete));
    }

    // The floor is the best blend toward K1, in steps of 5%.
    [Theory]
    [InlineData("case9", -4.23, -5.4689)]
    [InlineData("case14", -4.52, -6.6787)]
    [InlineData("case24_ieee_rts", -41.23, -45.7523)]
    [InlineData("case30", -5.63, -5.6380)]
    [InlineData("case39", -23.43, -27.4785)]
    [InlineData("case57", -16.11, -22.7929)]
    [InlineData("case118", -24.21, -30.1421)]
    [InlineData("case300", -10.98, -21.4589)]
    public void The_default_design_closes_half_of_the_gap_from_blending_to_the_small_signal_optimum(
        string name, double floor, double optimum)
    {
        var result = GridStudies.PublicDesign(name, SecurityLevel.RideThrough);
        Assert.True(result.Verdict is { Secure: true, RideThrough.Checked: > 0 });
        Assert.InRange(result.Abscissa.Switched, optimum - 1e-3, (floor + optimum) / 2);
    }

    [Fact]
    public void A_design_with_headroom_stays_secure_as_the_load_changes()
    {
        var grid = GridStudies.PublicGrid("case118");
        var tight = grid.WithLoadsTimes(1.01)
            .Verified(GridStudies.PublicDesign("case118", SecurityLevel.SmallSignal).Design, new() { SmallSignalOnly = true });
        Assert.False(tight.Verdict.Secure);
        foreach (var designedAt in new[] { 0.95, 1.05 })
        {
            var roomy = grid.WithLoadsTimes(designedAt).Designed(new DesignOptions { Headroom = 0.5 }).Design;
            Assert.All([0.95, 1, 1.05], load =>
                Assert.True(grid.WithLoadsTimes(load).Verified(roomy).Verdict.Secure, $"{designedAt} at {load}"));
        }
    }
}
