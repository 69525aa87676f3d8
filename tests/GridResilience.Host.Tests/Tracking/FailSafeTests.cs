namespace GridResilience.Host.Tests;

/// <summary>What a pilot meets, with the real mathematics: in none of it may controllers be given K2 unverified.</summary>
public class FailSafeTests
{
    private static byte[] Base => Cases.Bundled("two-area");

    private static byte[] Gen4Out => Cases.Edited("two-area", "mpc.gen(4,8)=0;");

    private static async Task<Service> WithDesign(params string[] settings)
    {
        var service = new Service { RealStudies = true };
        await service.Start(settings);
        await service.Http.Run(Base);
        service.Advance(0.5);
        return service;
    }

    private static Task<HttpResponseMessage> SendTaken(Service service, byte[] snapshot, string time) =>
        service.Http.PostAsync("api/v1/grids/north/snapshots?takenAt=" + time, new ByteArrayContent(snapshot));

    [Fact]
    public async Task A_flow_that_diverges_brings_a_fallback_with_one_alarm_until_a_snapshot_passes()
    {
        await using var service = await WithDesign();
        var tripled = Cases.Edited("two-area", "mpc.bus(:,3:4)=3*mpc.bus(:,3:4); mpc.gen(:,2)=3*mpc.gen(:,2);");
        Assert.DoesNotContain("--", (await service.Http.Run(tripled, expected: "failed")).Text("reason"));
        await service.Http.AssertFallenBack();
        Assert.Equal("failed", await service.Http.Active());
        await service.Http.Run(Cases.Unreadable, expected: "failed");
        await service.Start();
        await service.Http.Settled();
        await service.Http.AssertFallenBack();
        await service.Http.Run(Base);
        await service.AdvanceUntil(async () => await service.Http.State() == "secure");
    }

    [Theory]
    [InlineData("RunLimitSeconds=20", "failed")]
    [InlineData("VerifySeconds=20", "unverified")]
    public async Task A_verdict_that_takes_too_long_brings_a_fallback(string limit, string alarm)
    {
        await using var service = await Service.Started(limit);
        await service.Http.Run(Cases.Variant(1));
        service.Studies.HoldVerdicts();
        await service.Http.Submit(Cases.Variant(2));
        await Wait.Until(() => service.Studies.Verifications == 1);
        service.Advance(19);
        Assert.Equal("secure", await service.Http.State());
        service.Advance(1);
        await Wait.Until(async () => await service.Http.Active() == alarm);
        await service.Http.AssertFallenBack();
    }

    [Fact]
    public async Task A_stale_grid_falls_back_and_no_lease_outlasts_its_data()
    {
        await using var service = await WithDesign();
        Assert.Equal(Service.Noon.AddSeconds(60.5), (await service.Http.Get("grids/north/schedule")).Time("validUntil"));
        service.Advance(890);
        Assert.Equal(Service.Noon.AddSeconds(900), (await service.Http.Get("grids/north/schedule")).Time("validUntil"));
        service.Advance(9.5);
        await service.Http.AssertFallenBack("stale");
        await service.Http.Submit(Base);
        await service.AdvanceUntil(async () => await service.Http.State() == "secure");
    }

    [Fact]
    public async Task A_setting_lets_a_stale_grid_switch_on()
    {
        await using var service = await WithDesign("SwitchWhenStale=true");
        service.Advance(1000);
        Assert.Equal("stale", await service.Http.State());
        Assert.Contains(await service.Http.Intervals(), interval => interval.Text("gain") == "k2");
    }

    [Fact]
    public async Task A_snapshot_that_the_store_refuses_is_not_forgotten_by_a_restart()
    {
        await using var service = await WithDesign();
        service.BreakStore();
        await service.Http.Send(Gen4Out).Problem(HttpStatusCode.InsufficientStorage);
        await service.Http.AssertFallenBack();
        Assert.Equal("store unverified", await service.Http.Active());
        await service.Start();
        await service.Http.Settled();
        await service.Http.AssertFallenBack();
    }

    [Fact]
    public async Task Snapshots_are_ordered_by_their_own_time()
    {
        await using var service = await WithDesign();
        service.Advance(600);
        await service.Http.Finished((await (await SendTaken(service, Gen4Out, "2030-01-01T12:05:00Z")).Json()).Id());
        var late = await (await SendTaken(service, Base, "2030-01-01T13:04:00%2B01:00")).Json();
        Assert.Equal("superseded", (await service.Http.Finished(late.Id())).Text("status"));
        service.Advance(10);
        var grid = await service.Http.Get("grids/north");
        Assert.Equal((2, Service.Noon.AddMinutes(5)), (grid["design"]!.Id(), grid.Time("snapshotAt")));

        Assert.Contains("future", await SendTaken(service, Base, "2030-01-01T13:10:00Z").Problem(HttpStatusCode.BadRequest));
        await service.Http.AssertFallenBack();
        await SendTaken(service, Base, "yesterday").Problem(HttpStatusCode.BadRequest);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Snapshots_from_a_clock_that_runs_ahead_keep_their_order(bool stored)
    {
        await using var service = await Service.Started();
        await service.Http.Run(Cases.Variant(1));
        service.Studies.Verdict = _ => throw new NoSolutionException("The flow diverges.");
        service.BreakStore(!stored);
        using var ahead = await SendTaken(service, Cases.Variant(2), "2030-01-01T12:00:50Z");
        service.BreakStore(broken: false);
        await service.Http.Settled();
        service.Studies.Verdict = _ => ScriptedStudies.Secure;
        service.Advance(1);
        await service.Http.Finished((await (await SendTaken(service, Cases.Variant(3), "2030-01-01T12:00:20Z")).Json()).Id());
        await service.Http.AssertFallenBack();

        // One with no time of its own was taken after both had arrived.
        await service.Http.Run(Cases.Variant(4));
        service.Advance(7);
        var grid = await service.Http.Get("grids/north");
        Assert.Equal(("secure", 7), (grid.Text("state"), (double)grid["ageSeconds"]!));
    }

    [Fact]
    public async Task Another_grids_file_is_held_until_it_is_accepted()
    {
        await using var service = await WithDesign();
        await service.Http.Post("grids/north/rebuild").Problem(HttpStatusCode.Conflict);
        Assert.Contains("another network", (await service.Http.Run(Cases.Bundled("wscc9"), expected: "failed")).Text("reason"));
        await service.Http.AssertFallenBack();
        Assert.Equal("foreign", await service.Http.Active());

        Assert.Equal("succeeded",
            (await service.Http.Finished((await service.Http.Decide("grids/north/rebuild")).Id())).Text("status"));
        await service.AdvanceUntil(async () => await service.Http.State() == "secure");
        Assert.Equal(3, (await service.Http.Get("grids/north/design"))["generatorBuses"]!.AsArray().Count);
        await service.Http.Run(Base, expected: "failed");
    }

    [Fact]
    public async Task A_setting_takes_another_grids_file_for_the_rebuilt_grid()
    {
        await using var service = await WithDesign("AcceptRebuilt=true");
        await service.Http.Run(Cases.Edited("wscc9", "mpc.bus(:,1)=mpc.bus(:,1)+100; mpc.gen(:,1)=mpc.gen(:,1)+100;"
            + "mpc.branch(:,1:2)=mpc.branch(:,1:2)+100;"));
        Assert.Equal("insecure", await service.Http.State());
        service.Advance(6);
        Assert.Equal(101, (int)(await service.Http.Get("grids/north/design"))["generatorBuses"]![0]!);
    }

    [Fact]
    public async Task A_split_into_islands_is_announced()
    {
        await using var service = await WithDesign();
        await service.Http.Finished(await service.Http.Submit(Cases.Edited("two-area", "mpc.branch(10:11,11)=0;")));
        Assert.Contains(await service.Http.Alarms(), alarm => alarm.Text("message").Contains("split into 2 islands"));
    }

    [Fact]
    public async Task Neither_the_design_in_force_nor_its_report_says_secure_during_a_fallback()
    {
        await using var service = await WithDesign();
        async Task<(bool, bool)> SaysSecure() => (
            (bool)(await service.Http.Get("grids/north/design"))["security"]!["secure"]!,
            (await service.Http.GetStringAsync("api/v1/designs/1/report"))
                .Contains("<h2>Secure", StringComparison.OrdinalIgnoreCase));
        Assert.Equal((true, true), await SaysSecure());
        await service.Http.Run(Gen4Out);
        Assert.Equal((false, false), await SaysSecure());
        var served = Reports.DesignDocument.Read(await service.Http.GetStringAsync("api/v1/grids/north/design"), "design");
        Assert.Equal(4, served.K1.Buses.Length);
    }

    [Fact]
    public async Task A_unit_that_comes_and_goes_makes_two_designs_and_one_alarm_for_each_cause()
    {
        await using var service = await WithDesign();
        for (var toggle = 0; toggle < 10; toggle++)
        {
            await service.Http.Run(toggle % 2 == 0 ? Gen4Out : Base);
            service.Advance(60);
        }
        await service.Http.GetAsync("api/v1/designs/3").Problem(HttpStatusCode.NotFound);
        await service.AdvanceUntil(async () => await service.Http.Active() is "");
        var alarms = await service.Http.Alarms("inView=true");
        Assert.Equal(["diverged", "insecure"], alarms.Select(alarm => alarm.Text("kind")).Order());
        Assert.Equal(alarms.Count, (await service.Http.Alarms()).Count);
    }
}
