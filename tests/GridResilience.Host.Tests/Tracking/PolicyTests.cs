using static GridResilience.Host.Tests.Support.ScriptedStudies;

namespace GridResilience.Host.Tests;

/// <summary>Which design is in force when.</summary>
public class PolicyTests
{
    private static async Task<Service> WithDesign(params string[] settings)
    {
        var service = await Service.Started(settings);
        await service.Http.Run(Cases.Variant(1));
        return service;
    }

    private static string Brief(JsonNode interval) =>
        Invariant($"{interval["designId"]} {interval["gain"]} {(interval.Time("start") - Service.Noon).TotalSeconds}");

    [Theory]
    [InlineData(-10.5, false)]
    [InlineData(-10.6, true)]
    public async Task A_secure_design_is_replaced_only_when_it_is_over_five_percent_worse(double candidate, bool replaced)
    {
        await using var service = await WithDesign();
        service.Studies.NewDesign = () => Secure with { Switched = candidate };
        Assert.Equal(replaced, (bool)(await service.Http.Run(Cases.Variant(2)))["outcome"]!["published"]!);
        Assert.Empty(await service.Http.Alarms());
    }

    [Fact]
    public async Task A_change_falls_on_the_first_period_boundary_after_the_lead_time()
    {
        await using var service = await WithDesign("Design:PeriodSeconds=4", "LeadSeconds=6");
        service.Advance(2.5);
        service.Studies.NewDesign = () => Secure with { Switched = -20 };
        await service.Http.Run(Cases.Variant(2));
        Assert.Equal(["1 k2 0.4", "1 k1 4", "1 k2 4.4", "1 k1 8", "1 k2 8.4", "2 k1 12"],
            (await service.Http.Intervals("count=6")).Select(Brief));
        service.Advance(9.4);
        Assert.Equal(1, (int)(await service.Http.Get("grids/north/design"))["number"]!);
        service.Advance(0.1);
        Assert.Equal(2, (int)(await service.Http.Get("grids/north/design"))["number"]!);
    }

    [Fact]
    public async Task An_insecure_design_falls_back_to_K1_before_the_new_one_is_ready()
    {
        await using var service = await WithDesign("LeadSeconds=2");
        service.Advance(0.5);
        service.Studies.Verdict = _ => Insecure;
        service.Studies.Hold();
        var run = await service.Http.Submit(Cases.Variant(2));
        await Wait.Until(() => service.Studies.Designs == 2);
        var grid = await service.Http.Get("grids/north");
        Assert.Equal(("insecure", -0.25), (grid.Text("state"), (double)grid["verdict"]!["worstK1"]!["abscissa"]!));
        Assert.Equal(["1 k1 0.5", "1 k1 1", "1 k1 2"], (await service.Http.Intervals("count=3")).Select(Brief));
        Assert.Contains("misses the margin too", Assert.Single(await service.Http.Alarms("active=true")).Text("message"));

        service.Studies.Release();
        await service.Http.Finished(run);
        Assert.Equal(
            ["1 k1 0.5", "1 k1 1", "1 k1 2", "2 k1 3", "2 k2 3.1"], (await service.Http.Intervals("count=5")).Select(Brief));
        Assert.Equal("insecure", await service.Http.State());
        service.Advance(2.5);
        Assert.Equal("secure", await service.Http.State());
        await service.AdvanceUntil(async () => await service.Http.Alarms("active=true") is []);
    }

    [Fact]
    public async Task An_announced_design_that_turns_insecure_never_starts()
    {
        await using var service = await WithDesign();
        service.Studies.NewDesign = () => Secure with { Switched = -20 };
        await service.Http.Run(Cases.Variant(2));
        (service.Studies.Verdict, service.Studies.NewDesign) = (number => number == 2 ? Insecure : Secure, () => Secure);
        await service.Http.Run(Cases.Variant(3));
        Assert.All(await service.Http.Intervals("count=40"), interval => Assert.Equal(1, (int)interval["designId"]!));
        Assert.Empty(await service.Http.Alarms());
    }

    [Fact]
    public async Task An_insecure_candidate_is_never_published_and_a_design_that_passes_again_resumes()
    {
        await using var service = await WithDesign("LeadSeconds=1");
        (service.Studies.Verdict, service.Studies.NewDesign) = (_ => Insecure, () => Insecure);
        await service.Http.Run(Cases.Variant(2), expected: "failed");
        service.Advance(60);
        Assert.Equal(["1 k1 60", "1 k1 61"], (await service.Http.Intervals("count=2")).Select(Brief));
        await service.Http.GetAsync("api/v1/designs/2").Problem(HttpStatusCode.NotFound);

        (service.Studies.Verdict, service.Studies.NewDesign) = (_ => Secure, () => Secure);
        await service.Http.Run(Cases.Variant(3));
        Assert.Equal(["1 k1 60", "1 k1 61", "1 k2 61.1"], (await service.Http.Intervals("count=3")).Select(Brief));
    }

    [Fact]
    public async Task A_bad_snapshot_fails_with_the_readers_message_and_changes_nothing()
    {
        await using var service = await WithDesign();
        var schedule = await service.Http.Get("grids/north/schedule");
        var expected = Assert.Throws<InputException>(() => Matpower.CaseReader.Parse(Cases.Unreadable, "north.m")).Message;
        Assert.Equal(expected, (await service.Http.Run(Cases.Unreadable, expected: "failed")).Text("reason"));
        Assert.True(JsonNode.DeepEquals(schedule, await service.Http.Get("grids/north/schedule")));
    }

    [Fact]
    public async Task A_restart_verifies_the_design_again_and_keeps_its_phase()
    {
        await using var service = await WithDesign("Design:PeriodSeconds=0.7");
        const string query = "from=2030-01-01T12:10:00Z&count=100";
        var before = await service.Http.Intervals(query);
        await service.Stop();
        service.Advance(123.45);
        service.Studies.HoldVerdicts();
        await service.Start("Design:PeriodSeconds=0.7");
        await service.Http.AssertFallenBack();
        service.Studies.Release();
        await service.Http.Settled();
        Assert.Equal(before.Select(Brief), (await service.Http.Intervals(query)).Select(Brief));
        Assert.Equal((1, 1), (service.Studies.Designs, service.Studies.Verifications));
    }

    [Theory]
    [InlineData(-20, -1, false)]
    [InlineData(-5, -2, true)]
    public async Task With_machine_data_the_rate_with_inertia_decides(double firstOrder, double withInertia, bool replaced)
    {
        await using var service = await WithDesign();
        service.Studies.Verdict = _ => Secure with { SwitchedWithInertia = -1 };
        service.Studies.NewDesign = () => Secure with { Switched = firstOrder, SwitchedWithInertia = withInertia };
        Assert.Equal(replaced, (bool)(await service.Http.Run(Cases.Variant(2)))["outcome"]!["published"]!);
    }

    [Fact]
    public async Task Options_differ_by_grid_and_a_change_of_them_brings_a_new_design()
    {
        await using var service = await WithDesign("Design:Margin=0.7");
        await service.Http.Run(Cases.Variant(1), "south");
        service.Advance(100);
        await service.Start("Design:Margin=0.7", "Grids:SOUTH:Design:Headroom=2");
        Assert.Contains("other options", (await service.Http.Settled("south")).Text("reason"));
        service.Advance(10);
        var (north, south) = (await service.Http.Get("grids/north/design"), await service.Http.Get("grids/south/design"));
        Assert.Equal([0.7, 0.5, 0.7, 2],
            new[] { north["margin"], north["headroom"], south["margin"], south["headroom"] }.Select(x => (double)x!));
        Assert.Equal(110, (double)(await service.Http.Get("grids/south"))["ageSeconds"]!);
    }
}
