using GridResilience.Design;
using GridResilience.Grids;
using GridResilience.Reduction;
using GridResilience.Security;
using GridResilience.Studies;

namespace GridResilience.Tests.ReducedModel.Design;

/// <summary>The four limits, alone, together, and with the other options.</summary>
public class LimitTests
{
    private static readonly DesignOptions FourLinks = GridStudies.SmallSignal with { Limits = new GainLimits { MaxLinks = 4 } };

    /// <summary>Each of the 15 combinations of limits, in each model.</summary>
    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 45)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void No_entry_lies_outside_the_limits_and_the_design_is_secure(int seed)
    {
        var (random, model, chosen) = (new Random(seed), (LaplacianModel)(seed / 15), seed % 15 + 1);
        var grid = RandomGrids.Meshed(seed, random.Next(4, 8));
        var buses = new Network(grid).NodeBuses;
        var limits = new GainLimits
        {
            MaxLinks = (chosen & 1) == 0 ? null : random.Next(2, 6),
            Links = (chosen & 2) == 0
                ? null
                : [.. from a in buses from b in buses where a > b && (a == buses[^1] || random.Next(2) == 0)
                select new AllowedLink(a, b, random.Next(9))],
            Controlled = (chosen & 4) == 0 ? null : [.. buses.Except([buses[random.Next(buses.Length - 1)]])],
            MaxGain = (chosen & 8) == 0 ? null : 2 + 3 * random.NextDouble(),
        };
        var result = grid.Designed(GridStudies.SmallSignal with { Model = model, Limits = limits });
        AssertWithin(limits, result);
        var (k1, k2) = (BruteForce.On(result.Design.K1, buses), BruteForce.On(result.Design.K2, buses));
        Assert.Equal(k1.Trace(), k2.Trace(), 1e-6);
        Assert.True(result.Abscissa.Switched < result.Abscissa.K1 - 0.01);
        var brute = new BruteForce(grid);
        foreach (var gain in new[] { result.Design.K1, result.Design.K2 })
        {
            Assert.True(brute.Abscissae(gain, model).Values.Max() <= -0.499);
            if (model == LaplacianModel.Lossless) Assert.True(brute.BoundsWithLosses(gain).Values.Max() <= -0.249);
        }
    }

    /// <summary>
    /// A leaf with no controller hangs on a hub by 10, and a hub with g and three such leaves has (3·10 + g − m)(10 − m) = 3·10².
    /// </summary>
    [Fact]
    public void K1_on_some_generators_has_the_least_gain_that_keeps_the_margin()
    {
        var result = RandomGrids.Star(4).Designed(GridStudies.NoSecure with { Limits = new GainLimits { Controlled = [1] } });
        Assert.Equal(300 / 9.5 - 29.5, result.Design.K1.Between(1, 1), 3e-3);
        Assert.Equal(0, result.Design.K1.Between(2, 2));
    }

    /// <summary>
    /// With bus 1 held still and a line next to it open, the other three of a ring of four have 10·(2 − 2·cos(π/7)).
    /// </summary>
    [Fact]
    public void Too_few_controllers_are_refused_with_the_best_margin()
    {
        var list = new[] { Contingency.Parse("branch 1") };
        var fault = Assert.Throws<NoSolutionException>(() =>
            RandomGrids.Ring(4).Designed(
                GridStudies.SmallSignal with { Margin = 3, Contingencies = list, Limits = new GainLimits { Controlled = [1] } }));
        Assert.Contains("best margin reached is 1.98", fault.Message);
        Assert.Contains("`Controlled`, starting with bus 2", fault.Message);
    }

    [Fact]
    public void Too_little_gain_is_refused_with_the_gain_that_would_do()
    {
        DesignOptions Limit(double most) => GridStudies.SmallSignal with { Limits = new GainLimits { MaxGain = most } };
        var fault = Assert.Throws<NoSolutionException>(() => RandomGrids.Ring(4).Designed(Limit(0.2)));
        Assert.Contains("best margin reached is 0.2 1/s", fault.Message);
        Assert.Contains("Raise `MaxGain` to 0.5,", fault.Message);
        var least = RandomGrids.Ring(4).Designed(Limit(0.5));
        Assert.InRange(least.Design.K2.Peak, 0.49, 0.5 + 1e-12);
    }

    [Fact]
    public void The_budget_covers_the_links_of_the_given_K1()
    {
        var options = FourLinks with { K1 = LinkedK1(), Limits = new GainLimits { MaxLinks = 2 } };
        var result = RandomGrids.Ring(5).Designed(options);
        AssertWithin(options.Limits, result);
        Assert.Equal(2, result.Links!.Length);
        Assert.Contains(result.Links, row => row is { FromBus: 1, ToBus: 3, K1: 0.2 });
    }

    [Theory]
    [InlineData("`MaxLinks`")]
    [InlineData("`Links`")]
    [InlineData("`Controlled`")]
    [InlineData("`MaxGain`")]
    public void A_given_K1_outside_a_limit_is_refused_by_the_name_of_that_limit(string option)
    {
        var limits = option switch
        {
            "`MaxLinks`" => new GainLimits { MaxLinks = 0 },
            "`Links`" => new GainLimits { Links = [new AllowedLink(1, 2)] },
            "`Controlled`" => new GainLimits { Controlled = [1, 2, 3, 4] },
            _ => new GainLimits { MaxGain = 1.1 },
        };
        Assert.Contains(option, Assert.Throws<NoSolutionException>(() => RandomGrids.Ring(5)
            .Designed(FourLinks with { K1 = LinkedK1(), Limits = limits })).Message);
    }

    [Fact]
    public void A_K1_too_weak_for_the_margin_is_refused_with_no_security_too()
    {
        var options = GridStudies.NoSecure with { Margin = 5, K1 = LinkedK1(), Limits = new GainLimits { MaxLinks = 1 } };
        Assert.Contains("Allow more links", Assert.Throws<NoSolutionException>(() => RandomGrids.Ring(5).Designed(options))
            .Message);
    }

    [Fact]
    public void The_default_design_rides_through_every_outage()
    {
        var grid = RandomGrids.Meshed(3);
        var result = grid.Designed(FourLinks with { Security = SecurityLevel.RideThrough });
        AssertWithin(FourLinks.Limits!, result);
        Assert.Empty(new BruteForce(grid).Runaways(result.Design.K1, result.Design.K2, share: 0));
        Assert.True(result.Abscissa.Switched < 0.5 * result.Search!.SmallSignalAbscissa);
    }

    [Fact]
    public void Headroom_is_kept_or_the_nearest_is_reported()
    {
        var (grid, options) = (RandomGrids.Meshed(3), FourLinks with { Limits = new GainLimits { MaxLinks = 7 } });
        foreach (var asked in new[] { 0.2, 50 })
        {
            var result = grid.Designed(options with { Headroom = asked });
            Assert.InRange(result.Search!.Headroom, 0.199, Math.Min(asked, 20));
            Assert.True(new BruteForce(grid).Abscissae(result.Design.K2, LaplacianModel.Lossless)
                .Values.Max() <= -0.499 - result.Search.Headroom);
            Assert.Equal(asked > 1, result.Warnings.Any(warning => warning.Contains("headroom")));
        }
    }

    [Fact]
    public void Fewer_conditions_give_more_decay()
    {
        var grid = RandomGrids.Meshed(3);
        var listed = grid.Designed(FourLinks with { Contingencies = [Contingency.Parse("branch 1 + station 5")] });
        Assert.True(listed.Verdict is { Secure: true, Checked: 1 });
        Assert.InRange(listed.Abscissa.Switched, grid.Designed(FourLinks with { Security = SecurityLevel.None })
            .Abscissa.Switched * 1.002,
            grid.Designed(FourLinks).Abscissa.Switched - 0.1);
    }

    [Fact]
    public void A_time_limit_that_has_passed_still_gives_a_secure_design_within_the_budget()
    {
        var result = RandomGrids.Meshed(3, 12).Designed(FourLinks with { TimeLimitSeconds = 0.001 });
        Assert.True(result.Search!.TimedOut && result.Verdict.Secure);
        AssertWithin(FourLinks.Limits!, result);
    }

    [Fact]
    public void No_link_joins_two_islands()
    {
        var grid = RandomGrids.Meshed(1, 4).Beside(RandomGrids.Meshed(2, 4, firstBus: 101));
        var result = grid.Designed(FourLinks);
        Assert.Equal([false, true], result.Links!.Select(row => row.FromBus > 100).Distinct().Order());
        Assert.All(result.Links!, row => Assert.Equal(row.FromBus > 100, row.ToBus > 100));
        var listed =
            grid.Designed(FourLinks with { Limits = new GainLimits { Links = [new(1, 101), new(1, 5), new(105, 101)] } });
        Assert.Equal(2, listed.Links!.Length);
        Assert.Contains(listed.Warnings, warning => warning.Contains("between islands"));
    }

    [Fact]
    public void With_unequal_damping_the_trace_is_weighted_and_the_gain_limit_is_not()
    {
        var grid = RandomGrids.Meshed(3);
        ImmutableArray<NodeMachine> machines =
            [.. new Network(grid).NodeBuses.Select((bus, i) => new NodeMachine(bus, 0.02, 0.5 + 0.4 * i, 0))];
        var limits = new GainLimits { MaxLinks = 4, MaxGain = 3 };
        var result = grid.Designed(FourLinks with { Machines = machines, Limits = limits });
        AssertWithin(limits, result);
        Assert.Equal(3, result.Design.K2.Peak, 0.01);
        Assert.Equal(5 * 0.5, machines.Sum(machine => result.Design.K2.Between(machine.Bus, machine.Bus) / machine.Damping),
            1e-6);
        Assert.True(result.Verdict.Secure && result.Abscissa.Switched < -1);
    }

    [Fact]
    public void A_latency_is_allowed_for_on_the_same_budget()
    {
        var grid = RandomGrids.Meshed(3);
        var latency = grid.Designed(FourLinks).DelayMargin.Seconds;
        var result = grid.Designed(FourLinks with { LatencySeconds = latency });
        AssertWithin(FourLinks.Limits!, result);
        Assert.InRange(result.DelayMargin.Seconds, 1.5 * latency, 1.6 * latency);
    }

    [Fact]
    public void A_grid_past_the_size_limit_is_refused() =>
        Assert.Contains("takes up to 500", Assert.Throws<InputException>(() => RandomGrids.Ring(501).Designed(FourLinks))
            .Message);

    private static double[,] LinkedK1()
    {
        var k1 = new double[5, 5];
        for (var i = 0; i < 5; i++) k1[i, i] = 1;
        k1[0, 2] = k1[2, 0] = 0.2;
        return k1;
    }

    private static void AssertWithin(GainLimits limits, StudyResult result)
    {
        var (design, buses) = (result.Design, result.Design.K1.Buses.ToArray());
        var used = (from a in buses
                    from b in buses
                    where design.K1.Between(a, b) != 0 || design.K2.Between(a, b) != 0
                    select (a, b)).ToArray();
        var links = used.Where(entry => entry.a != entry.b)
            .Select(entry => (Math.Max(entry.a, entry.b), Math.Min(entry.a, entry.b))).ToHashSet();
        Assert.InRange(links.Count, 0, limits.MaxLinks ?? int.MaxValue);
        if (limits.Links is { } allowed) Assert.Subset(allowed.Select(link => (link.FromBus, link.ToBus)).ToHashSet(), links);
        Assert.Subset((limits.Controlled ?? buses).ToHashSet(), used.SelectMany(entry => new[] { entry.a, entry.b }).ToHashSet());
        Assert.All([design.K1, design.K2], gain => Assert.InRange(BruteForce.On(gain, buses).L2Norm(), 0, limits.MaxGain ?? 1e9));
    }
}
