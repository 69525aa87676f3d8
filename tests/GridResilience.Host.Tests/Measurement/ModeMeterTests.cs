using GridResilience.Host.Delivery;
using GridResilience.Host.Measurement;
using GridResilience.Pmu.Frames;
using GridResilience.Pmu.Streams;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace GridResilience.Host.Tests;

/// <summary>The mode meter in the fail-safe. The model gives 5% for the fallback throughout.</summary>
public sealed class ModeMeterTests(Browser browser) : IClassFixture<Browser>
{
    [Theory]
    [InlineData(1, 0.06, 0)]
    [InlineData(2, 0.08, 0)]
    [InlineData(6, 0.05, 0)]
    [InlineData(3, 0.08, 20)]
    [InlineData(4, 0.15, 20)]
    public async Task A_grid_two_points_under_the_fallbacks_figure_falls_back_within_15_minutes(
        int seed, double switched, double sound)
    {
        await using var grid = await MeasuredGrid.Started(seed, switched);
        Assert.Null(grid.Run(sound, () => !grid.LinksOn));
        grid.Damping = (0.03, 0.05);
        Assert.NotNull(grid.Run(15, () => !grid.LinksOn));
        Assert.Equal("measured", (await grid.Http.Get("grids/north"))["fallback"]!.Text("cause"));
    }

    [Fact]
    public async Task The_first_ringdown_turns_the_links_off_and_only_an_operator_turns_them_on_again()
    {
        await using var grid = await MeasuredGrid.Started(1, 0.08, "Channels:0=North=@7");
        grid.Damping = (0.03, 0.05);
        grid.Run(0.75);
        grid.Swings.Kick(30);
        Assert.NotNull(grid.Run(1.5, () => !grid.LinksOn));
        var (alarm, estimate) =
            (await grid.Http.Raised("measured"), (await grid.Http.Get("grids/north/estimates")).List("estimates")[0]);
        Assert.Equal(
            ("high", "ringdown", 0.05), (alarm.Text("priority"), estimate.Text("method"), (double)estimate["fallbackDamping"]!));
        Assert.Contains("under the 5.00% that the model gives for the fallback", alarm.Text("message"));
        Assert.Equal(7, (long?)estimate.List("modes")[0].List("shape")
            .Single(part => part.Text("channel") == "North frequency")["bus"]);
        Assert.StartsWith($"Estimate {estimate.Id()}: ", (await grid.Http.Get("audit?action=measure")).List("entries")[0]
            .Text("detail"));

        Assert.Null(grid.Run(35, () => grid.LinksOn, stepSeconds: 30));
        await grid.Restart();
        await grid.Http.Run(Cases.Variant(2));
        Assert.Null(grid.Run(1, () => grid.LinksOn));
        await grid.Http.AssertFallenBack();

        grid.Damping = (0.08, 0.05);
        await grid.Http.Decide("grids/north/release");
        Assert.Equal(["anonymous release"], await grid.Http.Audit("people=true"));
        grid.Run(0.25);
        Assert.Null(grid.Run(10, () => !grid.LinksOn, stepSeconds: 30));
        Assert.Equal("", await grid.Http.Active());
    }

    [Theory]
    [InlineData(0.01)]
    [InlineData(-0.005)]
    public async Task A_grid_that_is_worse_without_its_links_gets_them_back_and_keeps_them(double without)
    {
        await using var grid = await MeasuredGrid.Started(5, 0.08);
        grid.Damping = (0.03, without);
        Assert.NotNull(grid.Run(15, () => !grid.LinksOn));
        await grid.Http.Decide($"alarms/{(await grid.Http.Raised("measured")).Id()}/acknowledge");
        Assert.NotNull(grid.Run(15, () => grid.LinksOn));
        var alarm = await grid.Http.Raised("measured");
        Assert.Equal(("high", "raised"), (alarm.Text("priority"), alarm.Text("status")));
        Assert.StartsWith("The links were helping, and are back on", alarm.Text("message"));
        Assert.Null(grid.Run(20, () => !grid.LinksOn, stepSeconds: 30));
    }

    /// <summary>A service that takes the grid over keeps a hold, and must keep a stand-down too.</summary>
    [Fact]
    public async Task A_stand_down_is_published_as_a_hold_until_it_is_released()
    {
        await using var grid = await MeasuredGrid.Started(2, 0.08);
        var (recipient, held) = (new Recipient(_ => true), new List<bool>());
        Task Send() => grid.Service.Part<BulletinFeed>().SendDueAsync(recipient, bulletin =>
        {
            held.Add(ScheduleMessage.Of(bulletin, new("id", "instance", Service.Noon), 1).Held);
            return Task.FromResult(true);
        });
        await Send();
        grid.Damping = (0.02, 0.05);
        grid.Run(15, () => !grid.LinksOn);
        await Send();
        await grid.Http.Decide("grids/north/release");
        await Send();
        Assert.Equal([false, true, false], held);
    }

    [Fact]
    public async Task The_meter_never_lifts_an_operators_hold()
    {
        await using var grid = await MeasuredGrid.Started(5, 0.08);
        grid.Damping = (0.03, 0.005);
        grid.Run(15, () => !grid.LinksOn);
        await grid.Http.Decide("grids/north/hold");
        Assert.Null(grid.Run(15, () => grid.LinksOn, stepSeconds: 30));
        var view = await grid.Http.Get("grids/north");
        Assert.Equal(("hold", null), (view["fallback"]!.Text("cause"), view["meter"]!["standDown"]));
    }

    [Fact]
    public async Task The_links_go_off_even_if_the_store_takes_nothing()
    {
        await using var grid = await MeasuredGrid.Started(2, 0.08);
        grid.Run(0.25);
        grid.Service.BreakStore();
        grid.Damping = (0.02, 0.05);
        Assert.NotNull(grid.Run(15, () => !grid.LinksOn));
    }

    [Fact]
    public async Task A_setting_leaves_low_damping_to_the_operator()
    {
        await using var grid = await MeasuredGrid.Started(2, 0.08, "OnLowDamping=Alarm");
        grid.Damping = (0.03, 0.05);
        Assert.Null(grid.Run(15, () => !grid.LinksOn, stepSeconds: 30));
        Assert.Equal("measured mismatch", await grid.Http.Active());
        Assert.Contains("The settings leave this to you", (await grid.Http.Raised("measured")).Text("message"));
        Assert.Contains("where the model has 8.00%", (await grid.Http.Raised("mismatch")).Text("message"));
    }

    /// <summary>
    /// The hardest case: the links add nothing, so one interval in forty lies under the fallback's figure by chance. Each window
    /// is looked at once, which keeps the test short.
    /// </summary>
    [Fact]
    public async Task Ten_days_of_a_grid_that_matches_its_model_cause_no_fallback()
    {
        await using var grid = await MeasuredGrid.Started(6, MeasuredGrid.InFallback, "EverySeconds=900");
        Assert.Null(grid.Run(10 * 1440, () => !grid.LinksOn, stepSeconds: 900));
        var weakest = (await grid.Http.Get("grids/north/estimates?count=1000")).List("estimates")
            .ConvertAll(each => each.List("modes")[0]);
        Assert.InRange(weakest.Count, 950, 960);
        Assert.InRange(weakest.Count(mode => (double)mode["dampingHigh"]! < MeasuredGrid.InFallback), 5, 50);
        Assert.DoesNotContain(await grid.Http.Alarms(), alarm => alarm.Text("kind") is "mismatch" or "forced");
    }

    [Fact]
    public async Task A_forced_oscillation_is_an_alarm_while_it_lasts_and_no_cause_for_a_fallback()
    {
        await using var grid = await MeasuredGrid.Started(7, 0.06);
        grid.Swings.Forcing = t => t is > 400 and < 900 ? 0.004 * double.SinPi(2 * 1.3 * t) : 0;
        Assert.Null(grid.Run(12, () => !grid.LinksOn, stepSeconds: 30));
        Assert.Contains("1.30 Hz", (await grid.Http.Raised("forced")).Text("message"));
        Assert.Null(grid.Run(22, () => !grid.LinksOn, stepSeconds: 30));
        Assert.Equal("", await grid.Http.Active());
    }

    [Theory]
    [InlineData("Alarm", "medium", true)]
    [InlineData("Fallback", "high", false)]
    public async Task A_lost_stream_is_an_alarm_and_a_setting_makes_it_a_fallback(string reaction, string priority, bool staysOn)
    {
        await using var grid = await MeasuredGrid.Started(1, 0.08, "OnLostStream=" + reaction);
        Assert.Equal(staysOn, grid.LinksOn);
        grid.Run(1);
        Assert.Equal((true, ""), (grid.LinksOn, await grid.Http.Active()));
        grid.IsSilent = true;
        grid.Run(0.25);
        Assert.Equal((staysOn, priority), (grid.LinksOn, (await grid.Http.Raised("pmu")).Text("priority")));
        grid.IsSilent = false;
        grid.Run(1);
        Assert.Equal((true, ""), (grid.LinksOn, await grid.Http.Active()));
    }

    [Theory]
    [InlineData("Pmu:Streams:0=tcp://127.0.0.1:4712/1", "belongs to one grid")]
    [InlineData("Grids:north:Pmu:EverySeconds=30", "Pmu:Streams must list from 1 to 64 addresses")]
    [InlineData("Grids:north:Pmu:Streams:0=127.0.0.1:4712", "is not the address of a stream")]
    [InlineData("Grids:north:Pmu:OnLostStream=stop", "must be one of Alarm, Fallback")]
    public async Task A_bad_setting_stops_the_start(string setting, string cause)
    {
        await using var service = new Service();
        Assert.Contains(cause, (await Assert.ThrowsAsync<InputException>(() => service.Start(setting))).Message);
    }

    /// <summary>With real sockets and the real clock. The PMUs' own clock runs fast.</summary>
    [Fact]
    public async Task Two_streams_are_measured_together_and_the_dashboard_shows_and_releases_the_stand_down()
    {
        static PmuServer Station(string name, short rate) => new(
            Transport.Tcp, new(IPAddress.Loopback, 0), 1, new([new(name, 1, NumberFormats.FloatFrequency, 60, [])], rate));
        await using PmuServer north = Station("<b>North", 30), south = Station("South", 10);
        await using var service = DashboardTests.Live();
        service.Studies.NewDesign = () => MeasuredGrid.Verdict(0.08);
        await service.Start($"Grids:north:Pmu:Streams:0={north.Address}", $"Grids:north:Pmu:Streams:1={south.Address}",
            "LeadSeconds=0");
        await service.Http.Run(Cases.Variant(1));
        var swings = new SimulatedSwings(1, [(MeasuredGrid.Hz, 0.015)], channels: 2);
        var feeds = service.Part<Meters>().All[Api.Grid].Feeds;
        long Losses() => feeds.Sum(feed => feed.Client.Faults[StreamFault.ConnectionLost]);
        await Wait.Until(async () =>
        {
            // A client drops a stream that is silent for some seconds, and what is sent just then reaches nobody.
            var losses = Losses();
            await Wait.Until(() => north.Receivers + south.Receivers == 2);
            for (var k = 0; k < 300; k++)
            {
                var (time, hz) = (TimeStamp.Of(Service.Noon.AddSeconds(swings.Seconds), 1_000_000), swings.Next());
                north.Publish(time, [new(default, [], hz[0])]);
                if (k % 3 == 0) south.Publish(time, [new(default, [], hz[1])]);
            }
            // Neither stream may fall so far behind the other that it is left out.
            var sent = Service.Noon.ToUnixTimeSeconds() + swings.Seconds;
            await Wait.Until(() => Losses() > losses || feeds.All(feed => feed.NewestSeconds > sent - 1));
            return await service.Http.State() == "insecure";
        });
        Assert.Equal(2, (int)(await service.Http.Get("grids/north"))["meter"]!["latest"]!["channels"]!);
        Assert.Contains("gridres_measured_damping_ratio{grid=\"north\"} 0.0", await service.Http.GetStringAsync("metrics"));

        var page = await browser.NewPage();
        page.Dialog += (_, dialog) => dialog.AcceptAsync();
        await page.GotoAsync(service.Http.BaseAddress!.ToString());
        await Expect(page.Locator(".state")).ToHaveTextAsync("measured low");
        await Expect(page.Locator(".measured-modes")).ToContainTextAsync("<b>North frequency");
        await Expect(page.Locator(".measured-notes")).ToContainTextAsync("8.00%, and 5.00% for the fallback");
        await Expect(page.Locator(".measured-plot circle.on")).Not.ToHaveCountAsync(1);
        await page.GetByRole(AriaRole.Button, new() { Name = "Release" }).ClickAsync();
        await Expect(page.Locator(".state")).ToContainTextAsync("secure");
    }

    [Fact]
    public void A_stream_that_repeats_its_values_or_has_no_chosen_channel_gives_no_usable_data()
    {
        var stream = new Configuration([new("North", 1, NumberFormats.FloatFrequency, 60, [])], 10);
        string? Trouble(params string[] channels)
        {
            var (clock, settings) = (new Microsoft.Extensions.Time.Testing.FakeTimeProvider(), new Settings.PmuSettings());
            settings.Channels.AddRange(channels);
            var feed = new StreamFeed(new(Transport.Tcp, "127.0.0.1", 4712, 1), settings, clock);
            for (var k = 0; k < 200; k++, clock.Advance(TimeSpan.FromSeconds(0.1)))
                feed.Receive(new(1, TimeStamp.Of(clock.GetUtcNow(), stream.TimeBase), stream, [new(default, [], 60.01)]));
            return feed.Health().Trouble;
        }
        Assert.EndsWith("Its values are frozen.", Trouble());
        Assert.Contains("Pmu:Channels leaves no channel", Trouble("South=frequency"));
    }
}
