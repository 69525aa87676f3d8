using GridResilience.Design;
using GridResilience.Grids;
using GridResilience.Studies;

namespace GridResilience.Tests.ReducedModel.Design;

/// <summary>How good the chosen links are.</summary>
public class LinkChoiceTests
{
    private static StudyResult Designed(Grid grid, GainLimits limits, double period = 1) =>
        grid.Designed(GridStudies.SmallSignal with { Limits = limits, PeriodSeconds = period });

    [Theory]
    [InlineData(1, 3, 1)]
    [InlineData(2, 4, 2)]
    [InlineData(3, 4, 4)]
    [InlineData(4, 5, 3)]
    [InlineData(5, 5, 8)]
    public void On_a_small_grid_no_pattern_is_better_by_one_percent(int seed, int generators, int count)
    {
        var (grid, limits) = (RandomGrids.Meshed(seed, generators), new GainLimits { MaxLinks = count });
        var (usual, fast) = (-Designed(grid, limits).Abscissa.Switched, -Designed(grid, limits, 0.001).Abscissa.Switched);
        var optima = new ExhaustiveSearch(grid).Optima(count, floor: 0.98 * usual, period: 1).ToArray();
        var best = optima.Max(optimum => optimum.Blend);
        // Fast switching has the blend's rate, and no period has more.
        Assert.InRange(fast, 0.99 * best, 1.01 * best);
        Assert.InRange(usual, 0.99 * optima.Max(optimum => optimum.Switched), 1.01 * best);
    }

    /// <summary>The rates to beat are those of the largest entries of a design on L's own pattern, computed with SciPy.</summary>
    [Theory]
    [InlineData("case39", 3, -9.57)]
    [InlineData("case39", 5, -16.50)]
    [InlineData("case39", 10, -21.05)]
    [InlineData("case118", 25, -15.38)]
    public void Public_cases_beat_a_plain_choice_of_links(string name, int count, double plain)
    {
        var result = Designed(GridStudies.PublicGrid(name), new GainLimits { MaxLinks = count });
        Assert.InRange(result.Abscissa.Switched, result.Abscissa.Bound, plain);
        Assert.InRange(result.Design.K2.Links, 1, count);
        Assert.True(result.Verdict.Secure);
    }

    /// <summary>All pairs of a star's leaves are as good. The largest star has too many to try them all.</summary>
    [Theory]
    [InlineData(5, 2)]
    [InlineData(5, 4)]
    [InlineData(27, 17)]
    public void Of_links_that_are_as_good_the_cheapest_is_chosen(int n, long cheap)
    {
        AllowedLink[] links = [.. from j in Enumerable.Range(2, n - 1) from i in Enumerable.Range(2, j - 2)
            select new AllowedLink(i, j, (i, j) == (cheap, cheap + 1) ? 1 : 3)];
        var row = Assert.Single(Designed(RandomGrids.Star(n), new GainLimits { MaxLinks = 1, Links = links }).Links!);
        Assert.Equal((cheap, cheap + 1, 1.0), (row.FromBus, row.ToBus, row.Cost));
    }

    /// <summary>
    /// A link's gain may reach twice the conductance between its ends after any outage. On a ring of five lines of 10, that is
    /// 2·10/4 along a line and 2·10/3 across a chord. So the chord wins, though the line looks better on the intact grid.
    /// </summary>
    [Fact]
    public void The_outage_of_a_line_makes_a_chord_the_better_link()
    {
        var row = Assert.Single(Designed(RandomGrids.Ring(5), new GainLimits { MaxLinks = 1 }).Links!);
        Assert.InRange(row.ToBus - row.FromBus, 2, 3);
        Assert.Equal(20.0 / 3, row.K2, 0.1);
    }

    [Fact]
    public void A_cheap_link_that_is_worse_is_not_chosen()
    {
        var grid = RandomGrids.Meshed(2);
        var best = Assert.Single(Designed(grid, new GainLimits { MaxLinks = 1 }).Links!);
        AllowedLink[] links = [.. from a in new Network(grid).NodeBuses from b in new Network(grid).NodeBuses where a < b
            select new AllowedLink(a, b, (a, b) == (best.FromBus, best.ToBus) ? 1e6 : 1)];
        Assert.Equal(1e6, Assert.Single(Designed(grid, new GainLimits { MaxLinks = 1, Links = links }).Links!).Cost);
    }

    [Fact]
    public void Links_that_add_nothing_are_left_out()
    {
        // With no security, cancelling the three lines of a star reaches the trace bound.
        var options = GridStudies.NoSecure with { Limits = new GainLimits { MaxLinks = 6 }, MinShare = 0 };
        var result = RandomGrids.Star(4).Designed(options);
        Assert.Equal(result.Abscissa.Bound, result.Abscissa.Switched, 1e-3);
        Assert.Equal([(1, 2), (1, 3), (1, 4)], result.Links!.Select(row => (row.FromBus, row.ToBus)).Order());
    }

    [Fact]
    public void The_same_seed_gives_the_same_design()
    {
        var (grid, limits) = (RandomGrids.Meshed(7, 8), new GainLimits { MaxLinks = 4 });
        Assert.Equal(Designed(grid, limits).Design.K2.ToArray(), Designed(grid, limits).Design.K2.ToArray());
    }
}
