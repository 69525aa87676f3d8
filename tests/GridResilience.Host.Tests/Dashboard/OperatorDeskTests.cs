using System.Collections.Concurrent;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;
using Microsoft.Playwright;
using static GridResilience.Host.Tests.DashboardTests;
using static GridResilience.Host.Tests.Support.ScriptedStudies;
using static Microsoft.Playwright.Assertions;

namespace GridResilience.Host.Tests;

/// <summary>The dashboard as an operator works with it, by mouse, keyboard and finger.</summary>
public sealed class OperatorDeskTests(Browser browser) : IClassFixture<Browser>, IAsyncDisposable
{
    private readonly ConcurrentQueue<string> _questions = [];
    private readonly ConcurrentQueue<string> _faults = [];
    private Service _service = Live();
    private IPage? _page;

    private HttpClient Http => _service.Http;

    private IPage Page => _page!;

    public async ValueTask DisposeAsync()
    {
        if (_page is not null) await _page.CloseAsync();
        await _service.DisposeAsync();
        Assert.Empty(_faults);
    }

    private static Judgement Damped(double ratio)
    {
        LeastDamping fine = new(0.2, 0.6, "intact");
        return Secure with { Damping = new(0.05, ratio >= 0.05, fine, fine, new(ratio, 0.6, "branch 8")) };
    }

    private async Task Open()
    {
        _page = await browser.NewPage();
        Page.PageError += (_, error) => _faults.Enqueue(error);
        Page.Dialog += (_, question) =>
        {
            _questions.Enqueue(question.Message);
            question.AcceptAsync();
        };
        await Page.GotoAsync(Http.BaseAddress!.ToString());
    }

    private ILocator Button(string name, string within = "body") =>
        Page.Locator(within).GetByRole(AriaRole.Button, new() { Name = name, Exact = true });

    [Fact]
    public async Task An_alarm_says_what_would_happen_what_the_service_did_and_what_to_do()
    {
        _service = Live(realStudies: true);
        await _service.Start("LeadSeconds=600", "Approval=operator");
        await Http.Run(Feeds.DemoSource.Angle.At(0));
        await Http.Decide("designs/1/approve");
        await Http.Run(Feeds.DemoSource.Angle.At(3));
        await Open();
        var alarm = Page.Locator("#active-alarms tr", new() { HasText = "high · insecure" });
        await Expect(alarm).ToContainTextAsync(new System.Text.RegularExpressions.Regex(
            @"If .* were lost, an angle swing would .* under K2 \(decay rate .* is required\)\. This is (a|no) what-if"));
        await Expect(alarm).ToContainTextAsync("The service has stopped switching, and holds K1 alone.");
        await Expect(alarm).ToContainTextAsync("Design 2 passes: approve it to resume switching.");
    }

    [Fact]
    public async Task A_double_click_or_a_second_key_press_acknowledges_one_alarm_and_all_alarms_are_in_view()
    {
        await _service.Start();
        for (var i = 0; i < 12; i++) await Http.Run(Cases.Unreadable, Invariant($"grid{i:00}"), expected: "failed");
        await Open();
        await Expect(Button("Acknowledge")).ToHaveCountAsync(12);
        await Expect(Button("Acknowledge").Nth(7)).ToBeInViewportAsync();
        var box = (await Button("Acknowledge").First.BoundingBoxAsync())!;
        await Page.Mouse.MoveAsync(box.X + box.Width / 2, box.Y + box.Height / 2);
        foreach (var click in new[] { 1, 2 })
        {
            await Page.Mouse.DownAsync(new() { ClickCount = click });
            await Page.Mouse.UpAsync(new() { ClickCount = click });
            if (click == 1) await Expect(Button("Acknowledge")).ToHaveCountAsync(11);
        }

        await Button("Acknowledge").Last.PressAsync("Enter");
        await Expect(Page.Locator("#active-alarms tr:focus")).ToContainTextAsync("Acknowledged");
        await Page.Keyboard.PressAsync("Enter");
        await Http.Run(Cases.Unreadable, "last", expected: "failed");
        await Expect(Page.Locator("#alarm-count")).ToHaveTextAsync("13 active, 11 unacknowledged");
    }

    [Fact]
    public async Task A_proposal_shows_its_missed_target_its_verification_and_that_it_waits_for_a_release()
    {
        await _service.Start("Approval=operator", "LeadSeconds=0");
        _service.Studies.Verdict = number => Damped(number == 1 ? 0.03 : 0.04);
        _service.Studies.NewDesign = () => Damped(0.03);
        await Http.Run(Cases.Variant(1));
        await Http.Decide("designs/1/approve");
        _service.Studies.NewDesign = () => Damped(0.04);
        await Http.Run(Cases.Variant(2));
        await Http.Decide("grids/north/hold");
        await Open();
        await Expect(Page.Locator(".proposal table")).ToContainTextAsync("Target of 5.00%misses itmisses it");

        _service.Studies.HoldVerdicts();
        await Button("Approve").PressAsync("Enter");
        await Expect(Button("Verifying…")).ToBeFocusedAsync();
        Assert.Contains("It misses the target. The grid is held", Assert.Single(_questions));
        _service.Studies.Release();
        await Expect(Page.Locator(".designs tr").First).ToContainTextAsync("starts on release");
        await Button("Release").ClickAsync();
        await Expect(Page.Locator(".design")).ToContainTextAsync("Design 2 since");
        Assert.Contains("That puts design 2 in force, in place of design 1.", _questions.Last());
    }

    [Fact]
    public async Task The_audit_opens_on_what_people_did_and_it_and_the_designs_come_in_pages()
    {
        await _service.Start("LeadSeconds=0");
        for (var i = 1; i <= 8; i++)
        {
            _service.Studies.NewDesign = () => Secure with { Switched = -20 * i };
            await Http.Run(Cases.Variant(i));
        }
        await Http.Decide("grids/north/hold");
        for (var i = 0; i < 40; i++)
            _service.Part<Store>().Audit.Add(DateTimeOffset.UtcNow, new("estimator"), AuditAction.Upload, "south", "A run.");
        await Open();
        var (designs, entries) = (Page.Locator(".designs a"), Page.Locator("#audit tr"));
        await Expect(designs).ToHaveCountAsync(6);
        await Button("Older", ".grid").ClickAsync();
        await Expect(designs).ToHaveTextAsync(["Design 2", "Design 1"]);
        await Button("Newer", ".grid").ClickAsync();
        await Expect(designs.First).ToHaveTextAsync("Design 8");

        await Page.Locator("#audit summary").ClickAsync();
        await Expect(entries).ToContainTextAsync(["The links are held off."]);
        await Expect(entries).ToHaveCountAsync(1);
        await Page.GetByLabel("Show").SelectOptionAsync("all");
        await Expect(entries).ToHaveCountAsync(30);
        await Button("Older", "#audit").ClickAsync();
        await Expect(entries).ToHaveCountAsync(27);
        await Page.GetByLabel("Of grid").FillAsync("north");
        await Expect(entries).ToHaveCountAsync(17);
        await Page.GetByLabel("By", new() { Exact = true }).FillAsync("service");
        await Expect(entries).ToHaveCountAsync(8);
        Assert.Equal(Enum.GetValues<AuditAction>().Select(ServiceJson.NameOf).Order(),
            (await Page.Locator("#audit option").AllTextContentsAsync()).Skip(2));
    }

    [Fact]
    public async Task Each_key_sees_who_it_is_can_do_only_what_it_may_and_can_sign_out()
    {
        await _service.Start(AuditTests.Keys);
        await AuditTests.As(_service, "Write").Run(Cases.Variant(1));
        await Http.Run(Cases.Unreadable, expected: "failed");
        await Open();
        async Task SignIn(string role)
        {
            await LogIn(Page, role + "-0123456789abcdef");
            await Expect(Page.Locator("#caller")).ToContainTextAsync("Signed in as " + role);
        }
        await SignIn("Feed");
        await Expect(Page.GetByText("This key may only send snapshots.")).ToBeVisibleAsync();
        await Upload(Page, "north.m", Cases.Unreadable);
        await Expect(Page.GetByRole(AriaRole.Status)).ToContainTextAsync("Stored as run 3");
        foreach (var (role, allowed) in new[] { ("Read", ""), ("Write", "Acknowledge Upload"), ("Operator", "Acknowledge Hold") })
        {
            await Button("Sign out").ClickAsync();
            await Expect(Page.Locator("#login")).ToBeVisibleAsync();
            await Expect(Page.Locator(".grid")).ToHaveCountAsync(0);
            await SignIn(role);
            foreach (var name in new[] { "Acknowledge", "Hold", "Upload" })
                await Expect(Button(name)).ToBeEnabledAsync(new() { Enabled = allowed.Contains(name) });
        }
    }

    [Fact]
    public async Task Grids_in_one_state_are_ranked_by_damping_and_the_focus_stays_when_they_move_or_are_redrawn()
    {
        await _service.Start();
        foreach (var (grid, ratio) in new[] { ("a", 0.09), ("b", 0.06), ("c", 0.07) })
        {
            _service.Studies.NewDesign = () => Damped(ratio);
            await Http.Run(Cases.Variant(1), grid);
        }
        await Http.Run(Cases.Unreadable, "d", expected: "failed");
        await Open();
        await Expect(Page.Locator(".grid h2")).ToHaveTextAsync(["d", "b", "c", "a"]);
        await Page.Locator("[data-grid=a] > summary").PressAsync("Enter");
        await Button("Hold", "[data-grid=a]").FocusAsync();
        _service.Studies.Verdict = _ => Damped(0.055) with { Instability = new(WhatIf: null, GrowthPerSecond: 1) };
        await Http.Run(Cases.Variant(2), "a");
        await Expect(Page.Locator(".state").First).ToHaveTextAsync("unstable");
        await Expect(Button("Hold", "[data-grid=a]")).ToBeFocusedAsync();

        var acknowledge = Page.Locator("[data-post='/alarms/1/acknowledge']");
        await acknowledge.FocusAsync();
        await Http.Run(Cases.Unreadable, "e", expected: "failed");
        await Expect(Button("Acknowledge")).ToHaveCountAsync(3);
        await Expect(acknowledge).ToBeFocusedAsync();
    }

    [Fact]
    public async Task On_a_phone_nothing_is_too_wide_and_all_that_can_be_touched_has_44_pixels()
    {
        await _service.Start([.. AuditTests.Keys, "Approval=operator"]);
        await AuditTests.As(_service, "Write").Run(Cases.Variant(1));
        await AuditTests.As(_service, "Operator").Decide("designs/1/approve");
        _service.Studies.NewDesign = () => Secure with { Switched = -20 };
        await AuditTests.As(_service, "Write").Run(Cases.Variant(2));
        await Open();
        await Page.SetViewportSizeAsync(360, 740);
        await LogIn(Page, "Operator-0123456789abcdef");
        await Expect(Button("Approve")).ToBeVisibleAsync();
        await Page.Locator("#audit summary").ClickAsync();
        await Expect(Page.Locator("#audit tr")).ToContainTextAsync(["approve"]);
        var sizes = await Page.EvaluateAsync<double[]>("""
            [...document.querySelectorAll('a, button, input, select, summary')].filter(node => node.checkVisibility())
              .map(node => node.getBoundingClientRect()).map(box => Math.min(box.width, box.height))
            """);
        Assert.True(sizes.Length > 15 && sizes.Min() >= 44, string.Join(' ', sizes));
        Assert.True(await Page.EvaluateAsync<bool>("document.documentElement.scrollWidth <= innerWidth"));
    }

    [Fact]
    public async Task The_table_of_actuators_shows_who_has_answered_and_lets_a_dropped_one_be_retired()
    {
        using var broker = new Broker();
        await broker.Start();
        await _service.Start([.. broker.Settings, "LeadSeconds=2", "LeaseSeconds=6"]);
        using var actuators = await Subscriber.Of(broker, "north", 1);
        await Http.Run(Cases.Variant(1));
        await Open();
        var rows = Page.Locator(".actuators tr");
        await Expect(rows).ToContainTextAsync(["never heard", "Bus 1acknowledgedheard"]);
        actuators.Actuators[2] = Subscriber.Change;
        await Expect(Page.Locator(".state")).ToHaveTextAsync("secure");
        await Expect(rows).ToContainTextAsync(["Bus 1acknowledged", "Bus 2acknowledged"]);

        actuators.Actuators.TryRemove(2, out _);
        _service.Studies.NewDesign = () => Secure with { Switched = -20, Actuators = [1] };
        await Http.Run(Cases.Variant(2));
        await Expect(rows.First).ToContainTextAsync("Bus 2silent (dropped)");

        // The click counts even if the table's contents change while the button is down.
        await Button("Retire").HoverAsync();
        await Page.Mouse.DownAsync();
        async Task<string> Loaded() => await (await Page.WaitForResponseAsync("**/north/actuators")).TextAsync();
        var before = await Loaded();
        await Wait.Until(async () => await Loaded() != before);
        await Loaded();
        await Page.Mouse.UpAsync();
        await Expect(Page.Locator(".design")).ToContainTextAsync("Design 2 since");
        await Expect(rows).ToHaveCountAsync(1);
    }
}
