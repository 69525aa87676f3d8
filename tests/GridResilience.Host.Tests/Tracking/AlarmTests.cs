using static GridResilience.Host.Tests.Support.ScriptedStudies;

namespace GridResilience.Host.Tests;

public class AlarmTests
{
    [Fact]
    public async Task An_alarm_is_raised_once_takes_an_acknowledgement_clears_itself_and_stays_in_the_history()
    {
        await using var service = await Service.Started();
        await service.Http.Run(Cases.Unreadable, expected: "failed");
        await service.Http.Run(Cases.Unreadable[..^2], expected: "failed");
        var alarm = Assert.Single(await service.Http.Alarms());
        Assert.Equal(("failed", "raised", "north"), (alarm.Text("kind"), alarm.Text("status"), alarm.Text("grid")));

        foreach (var _ in new[] { "first", "again" })
        {
            service.Advance(10);
            var acknowledged = await (await service.Http.PostAsync($"api/v1/alarms/{alarm.Id()}/acknowledge", null)).Json();
            Assert.Equal(("acknowledged", Service.Noon.AddSeconds(10)),
                (acknowledged.Text("status"), acknowledged.Time("acknowledgedAt")));
        }
        await service.Start();
        Assert.Equal("acknowledged", Assert.Single(await service.Http.Alarms()).Text("status"));

        await service.Http.Run(Cases.Variant(1));
        service.Advance(29);
        Assert.Equal("failed", await service.Http.Active());
        await service.AdvanceUntil(async () => await service.Http.Alarms("inView=true") is []);
        await service.Http.Run(Cases.Unreadable, expected: "failed");
        Assert.Equal(["raised", "cleared"], (await service.Http.Alarms()).Select(one => one.Text("status")));
        Assert.Empty(await service.Http.Alarms("grid=south"));
        await service.Http.PostAsync("api/v1/alarms/99/acknowledge", null).Problem(HttpStatusCode.NotFound);
    }

    [Fact]
    public async Task Data_goes_stale_after_fifteen_minutes_and_bad_snapshots_do_not_keep_it_fresh()
    {
        await using var service = await Service.Started();
        await service.Http.Run(Cases.Variant(1));
        service.Advance(899);
        await service.Http.Run(Cases.Unreadable, expected: "failed");
        Assert.Equal("secure", await service.Http.State());
        service.Advance(1);
        Assert.Equal("stale", (await service.Http.Get("grids/north/schedule")).Text("state"));
        await Wait.Until(async () => (await service.Http.Alarms()).Exists(alarm => alarm.Text("kind") == "stale"));
        await service.Http.Run(Cases.Variant(1));
        await service.AdvanceUntil(async () => await service.Http.Active() is "");
        Assert.Equal("secure", await service.Http.State());
        Assert.Equal(["cleared", "cleared"], (await service.Http.Alarms()).Select(alarm => alarm.Text("status")));
    }

    [Fact]
    public async Task Only_an_outage_that_used_to_converge_raises_an_alarm_when_it_diverges()
    {
        await using var service = await Service.Started("AlarmClearSeconds=0");
        var variant = 0;
        async Task<IEnumerable<string>> ActiveAfter(params string[] diverged)
        {
            var verdict = Secure with { Complete = false, Checked = 9, Diverged = [.. diverged] };
            (service.Studies.Verdict, service.Studies.NewDesign) = (_ => verdict, () => verdict);
            await service.Http.Run(Cases.Variant(++variant));
            return (await service.Http.Alarms("active=true")).Select(alarm => $"{alarm.Id()} {alarm["kind"]} {alarm["subject"]}");
        }

        Assert.Empty(await ActiveAfter("branch 1"));
        Assert.False((bool)(await service.Http.Get("grids/north"))["complete"]!);
        Assert.Equal(["1 diverged branch 2"], await ActiveAfter("branch 1", "branch 2"));
        Assert.Equal(["1 diverged branch 2"], await ActiveAfter("branch 2"));
        Assert.Equal(["1 diverged branch 1, branch 3"], await ActiveAfter("branch 1", "branch 3"));
        Assert.Empty(await ActiveAfter());
    }

    [Fact]
    public async Task One_that_clears_unseen_stays_in_view_and_takes_its_cause_up_again()
    {
        await using var service = await Service.Started("AlarmClearSeconds=0");
        for (var i = 1; i <= 3; i++)
        {
            await service.Http.Run(Cases.Unreadable, expected: "failed");
            await service.Http.Run(Cases.Variant(i));
        }
        var alarm = Assert.Single(await service.Http.Alarms("inView=true"));
        Assert.Equal(("cleared", "medium", 3), (alarm.Text("status"), alarm.Text("priority"), (int)alarm["occurrences"]!));
        await service.Http.Decide($"alarms/{alarm.Id()}/acknowledge");
        Assert.Empty(await service.Http.Alarms("inView=true"));
    }

    /// <summary>After 1 s the links still wait for their lead time, and after 10 s they are on again.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(10)]
    public async Task A_new_failure_before_the_alarm_has_cleared_needs_its_own_acknowledgement(int seconds)
    {
        await using var service = await Service.Started();
        await service.Http.Run(Cases.Variant(1));
        async Task Verdict(Tracking.Judgement verdict, int variant)
        {
            (service.Studies.Verdict, service.Studies.NewDesign) = (_ => verdict, () => Secure);
            if (!verdict.Secure) service.Studies.Hold();
            var run = await service.Http.Submit(Cases.Variant(variant));
            await Wait.Until(async () => (await service.Http.Get($"runs/{run}"))["verifiedAt"] is not null);
        }
        await Verdict(Insecure, 2);
        await service.Http.Decide("alarms/1/acknowledge");
        await Verdict(Secure, 3);
        service.Advance(seconds);
        service.Part<Tracking.GridRegistry>().CatchUp();
        await Verdict(Insecure, 4);
        var alarm = Assert.Single(await service.Http.Alarms());
        Assert.Equal(("insecure", "raised", 2), (alarm.Text("kind"), alarm.Text("status"), (int)alarm["occurrences"]!));
    }

    [Fact]
    public async Task One_that_comes_to_name_another_outage_needs_acknowledging_again()
    {
        await using var service = await Service.Started();
        var variant = 0;
        async Task<string?> StatusAfter(params string[] diverged)
        {
            var verdict = Secure with { Checked = 9, Diverged = [.. diverged] };
            (service.Studies.Verdict, service.Studies.NewDesign) = (_ => verdict, () => verdict);
            await service.Http.Run(Cases.Variant(++variant));
            return (await service.Http.Alarms()).SingleOrDefault()?.Text("status");
        }
        await StatusAfter();
        await StatusAfter("branch 1", "branch 2");
        await service.Http.Decide("alarms/1/acknowledge");
        Assert.Equal("acknowledged", await StatusAfter("branch 2"));
        Assert.Equal("raised", await StatusAfter("branch 2", "branch 3"));
    }

    [Fact]
    public async Task One_that_has_cleared_still_gives_its_cause()
    {
        await using var service = await Service.Started();
        await service.Http.Run(Cases.Variant(1));
        service.Studies.Verdict = _ => Insecure;
        await service.Http.Run(Cases.Variant(2));
        service.Studies.Verdict = _ => Secure;
        await service.Http.Run(Cases.Variant(3));
        await service.Http.Decide("grids/north/hold");
        await service.Http.Decide("grids/north/release");
        await service.AdvanceUntil(async () => await service.Http.Active() is "", step: 5);
        var causes = (await service.Http.Alarms()).ToDictionary(alarm => alarm.Text("kind"), alarm => alarm.Text("message"));
        Assert.Contains("It fails after branch 7.", causes["insecure"]);
        Assert.StartsWith("Held by anonymous", causes["hold"]);
    }

    [Fact]
    public async Task A_figure_just_under_its_limit_is_not_rounded_to_it()
    {
        await using var service = await Service.Started();
        Tracking.LeastDamping least = new(0.049996, 0.6, "branch 8");
        service.Studies.NewDesign = () => Secure with { Damping = new(0.05, MeetsTarget: false, least, least, least) };
        await service.Http.Run(Cases.Variant(1));
        var message = Assert.Single(await service.Http.Alarms()).Text("message");
        Assert.Contains("4.9996% damping with no control, and the target is 5.0000%. This is a what-if.", message);
        Assert.Contains("its least damping is 4.9996%", message);
    }

    [Fact]
    public async Task A_mode_that_would_grow_after_an_outage_or_grows_in_the_fallback_makes_the_grid_unstable()
    {
        await using var service = await Service.Started();
        Tracking.LeastDamping least = new(0.06, 0.6, "branch 8");
        service.Studies.NewDesign = () => Secure with
        {
            Damping = new(0.05, MeetsTarget: true, least, least, least) { IntactInFallback = -0.01 },
            Instability = new("If branch 8 trips", GrowthPerSecond: Math.Log(2) / 4),
        };
        await service.Http.Run(Cases.Variant(1));
        var alarm = await service.Http.Raised("unstable");
        Assert.Contains("If branch 8 trips, the grid would be unstable: a mode would grow, doubling every 4 s",
            alarm.Text("message"));
        await service.Http.Decide($"alarms/{alarm.Id()}/acknowledge");
        await service.Http.Decide("grids/north/hold");
        alarm = await service.Http.Raised("unstable");
        Assert.Equal("raised", alarm.Text("status"));
        Assert.Contains("as it stands: an oscillation grows while the links are off", alarm.Text("message"));
    }

    [Fact]
    public async Task Stability_that_is_undecided_is_neither_passed_over_nor_called_instability()
    {
        await using var service = await Service.Started();
        service.Studies.NewDesign = () => Secure with { Instability = new(WhatIf: null, GrowthPerSecond: null) };
        await service.Http.Run(Cases.Variant(1));
        Assert.Contains("it is undecided whether every mode decays", (await service.Http.Raised("unstable")).Text("message"));
        Assert.False((bool)(await service.Http.Get("grids/north"))["unstable"]!);
    }

    [Fact]
    public async Task One_that_grows_graver_needs_acknowledging_again()
    {
        await using var service = await Service.Started();
        await service.Http.Run(Cases.Variant(1));
        await service.Http.Run(Cases.Unreadable, expected: "failed");
        await service.Http.Decide("alarms/1/acknowledge");
        service.Studies.Verdict = _ => throw new NoSolutionException("The flow diverges.");
        await service.Http.Run(Cases.Variant(2), expected: "failed");
        var alarm = Assert.Single(await service.Http.Alarms());
        Assert.Equal(("raised", "high"), (alarm.Text("status"), alarm.Text("priority")));
    }
}
