using GridResilience.Host.Tracking;
using static GridResilience.Host.Tests.Support.ScriptedStudies;

namespace GridResilience.Host.Tests;

public class ApprovalTests
{
    private const string Operator = "Grids:north:Approval=operator";

    /// <summary>Design 1 is in force, and design 2 is proposed.</summary>
    private static async Task<Service> WithProposal()
    {
        var service = await Service.Started(Operator);
        await service.Http.Run(Cases.Variant(1));
        Assert.Equal(("none", "approval"), (await service.Http.State(), await service.Http.Active()));
        Assert.Equal("secure", (await service.Http.Decide("designs/1/approve")).Text("state"));
        Assert.Empty(await service.Http.Alarms("inView=true"));
        (service.Studies.NewDesign, service.Studies.Verdict) = (() => Better, number => number == 1 ? Secure : Better);
        Assert.True((bool)(await service.Http.Run(Cases.Variant(2)))["outcome"]!["proposed"]!);
        return service;
    }

    private static Judgement Better => Secure with { Switched = -20 };

    private static async Task<string> Switching(Service service) => string.Join(' ',
        (await service.Http.Intervals("count=100")).Where(one => one.Text("gain") == "k2")
            .Select(one => one["designId"]!.ToString())
            .Distinct());

    [Fact]
    public async Task A_proposal_waits_through_snapshots_and_a_restart_and_goes_live_after_the_lead_time()
    {
        await using var service = await WithProposal();
        await service.Http.Run(Cases.Variant(3));
        await service.Start(Operator);
        await service.Http.Settled();
        service.Advance(100);
        var proposal = (await service.Http.Get("grids/north"))["proposal"]!;
        Assert.Equal((2, "1"), (proposal.Id(), await Switching(service)));
        Assert.Equal(["Adds K2 links 3 → 1.", "Drops K2 links 2 → 1."],
            proposal.List("changes").Take(2).Select(line => (string?)line));

        var verifications = service.Studies.Verifications;
        Assert.Equal(Service.Noon.AddSeconds(105), (await service.Http.Decide("designs/2/approve"))["pending"]!.Time("from"));
        Assert.Equal((verifications + 1, "1 2"), (service.Studies.Verifications, await Switching(service)));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_proposal_that_fails_on_a_snapshot_or_at_its_approval_lapses(bool onSnapshot)
    {
        await using var service = await WithProposal();
        (service.Studies.Verdict, service.Studies.NewDesign) = (number => number == 2 ? Insecure : Secure, () => Secure);
        if (onSnapshot) await service.Http.Run(Cases.Variant(3));
        else Assert.Contains("branch 7", await service.Http.Post("designs/2/approve").Problem(HttpStatusCode.Conflict));
        Assert.Equal("1", await Switching(service));
        Assert.Equal(["lapsed", "adopted"],
            (await service.Http.Get("grids/north/designs")).List("designs").Select(one => one.Text("status")));
    }

    [Fact]
    public async Task A_fallback_waits_for_nobody_and_a_rejected_design_never_returns()
    {
        await using var service = await WithProposal();
        await service.Http.Post("designs/1/reject").Problem(HttpStatusCode.Conflict);
        Assert.Null((await service.Http.Decide("designs/2/reject"))["proposal"]);
        Assert.Contains("rejected", await service.Http.Post("designs/2/approve").Problem(HttpStatusCode.Conflict));
        service.Studies.Verdict = number => number == 1 ? Insecure : Secure;
        await service.Http.Run(Cases.Variant(3));
        await service.Http.AssertFallenBack();
        Assert.Equal(3, (await service.Http.Get("grids/north"))["proposal"]!.Id());
    }

    /// <summary>With the real mathematics, a slightly different load gives slightly different gains.</summary>
    [Fact]
    public async Task Nor_does_it_return_under_a_new_id_or_after_its_retention_until_it_is_reconsidered()
    {
        await using var service = new Service { RealStudies = true };
        await service.Start(Operator, "Retention:Days=0.01");
        var (http, snapshot) = (service.Http, Cases.Bundled("wscc9"));
        await http.Run(snapshot);
        await http.Decide("designs/1/reject");
        foreach (var load in new[] { 1, 1.01, 1.02 })
        {
            var run = await http.Finished(await http.Submit(Cases.WithLoad(snapshot, load)));
            Assert.Null((await http.Get("grids/north"))["proposal"]);
            Assert.Contains("nearly the gains of design 1, which was rejected", run.Text("reason"));
            service.Advance(4000);
            if (load == 1.02) await Wait.Until(async () => (await http.Get("grids/north/runs")).List("runs").Count == 2);
        }
        await http.Decide("designs/1/reconsider");
        await http.Run(snapshot);
        Assert.Equal(1, (await http.Get("grids/north"))["proposal"]!.Id());
    }

    [Fact]
    public async Task A_second_approval_changes_nothing_and_is_no_rollback()
    {
        await using var service = await WithProposal();
        Assert.Equal(2, (await service.Http.Decide("designs/1/approve"))["proposal"]?.Id());
        foreach (var id in new[] { 2, 2, 1 }) await service.Http.Decide($"designs/{id}/approve");
        var approvals = (await service.Http.Get("audit")).List("entries").Where(entry => entry.Text("action") == "approve");
        Assert.Equal([true, false, false, false, false], approvals.Select(entry => entry.Text("detail").Contains("rollback")));
    }

    [Fact]
    public async Task A_design_that_is_approved_during_a_hold_is_named_as_what_the_release_will_start()
    {
        await using var service = await WithProposal();
        await service.Http.Decide("grids/north/hold");
        Assert.Equal(2, (long?)(await service.Http.Decide("designs/2/approve"))["waitingDesignId"]);
        Assert.Contains("A release will put design 2 in force", (await service.Http.Raised("hold")).Text("message"));
        Assert.Null((await service.Http.Decide("grids/north/release"))["waitingDesignId"]);
        Assert.EndsWith("Design 2 is to go into force.", (await service.Http.Get("audit")).List("entries")[0].Text("detail"));
    }

    [Fact]
    public async Task A_proposal_that_misses_the_target_says_so_in_its_alarm_and_its_report_even_once_it_is_rejected()
    {
        await using var service = new Service { RealStudies = true };
        await service.Start([Operator, .. DampingGridTests.Settings("9:50"), "Grids:north:Damping:Target=0.2"]);
        await service.Http.Run(Cases.Bundled("two-area"));
        async Task<string> Verdict() => (await service.Http.GetStringAsync("api/v1/designs/1/report"))
            .Split("<section class=\"verdict")[1].Split("</section>")[0];
        Assert.Contains("It misses the target", await Verdict());
        Assert.Contains("It misses the target", (await service.Http.Raised("approval")).Text("message"));
        await service.Http.Decide("designs/1/reject");
        Assert.Matches(@"Rejected</h2><p>It misses the target: .* the target is 20\.00%", await Verdict());
    }

    [Fact]
    public async Task Nothing_is_approved_without_a_current_snapshot()
    {
        await using var service = await WithProposal();
        service.Advance(900);
        Assert.Contains("no current snapshot", await service.Http.Post("designs/2/approve").Problem(HttpStatusCode.Conflict));
        await service.Http.Run(Cases.Bundled("two-area"), expected: "failed");
        Assert.Contains("another network", await service.Http.Post("designs/2/approve").Problem(HttpStatusCode.Conflict));
        await service.Http.Post("designs/9/approve").Problem(HttpStatusCode.NotFound);
    }

    [Fact]
    public async Task A_rollback_needs_a_pass_and_is_not_undone_by_the_next_snapshot()
    {
        await using var service = await Service.Started();
        await service.Http.Run(Cases.Variant(1));
        (service.Studies.NewDesign, service.Studies.Verdict) = (() => Better, number => number == 1 ? Insecure : Better);
        await service.Http.Run(Cases.Variant(2));
        service.Advance(10);
        await service.Http.Post("designs/1/approve").Problem(HttpStatusCode.Conflict);
        service.Studies.Verdict = number => number == 1 ? Secure : Better;
        await service.Http.Decide("designs/1/approve");
        await service.Http.Run(Cases.Variant(3));
        service.Advance(10);
        Assert.Equal("1", await Switching(service));
    }

    [Fact]
    public async Task A_hold_is_immediate_survives_a_restart_and_keeps_an_approval_for_its_release()
    {
        await using var service = await WithProposal();
        service.Advance(0.5);
        Assert.Equal("hold", (await service.Http.Decide("grids/north/hold"))["fallback"]!.Text("cause"));
        await service.Http.Decide("designs/2/approve");
        await service.Start(Operator);
        await service.Http.Settled();
        await service.Http.Run(Cases.Variant(3));
        await service.Http.AssertFallenBack();
        await service.Http.Decide("grids/north/release");
        Assert.Equal("2", await Switching(service));
    }

    [Fact]
    public async Task A_proposal_does_not_outlast_the_setting_that_asked_for_it()
    {
        await using var service = await WithProposal();
        await service.Start();
        await service.Http.Settled();
        Assert.Equal("2", await Switching(service));
    }

    [Fact]
    public async Task A_hold_needs_no_store()
    {
        await using var service = await WithProposal();
        service.BreakStore();
        Assert.Contains("is in force", await service.Http.Post("grids/north/hold").Problem(HttpStatusCode.ServiceUnavailable));
        await service.Http.Post("grids/north/release").Problem(HttpStatusCode.ServiceUnavailable);
        await service.Http.AssertFallenBack();
    }
}
