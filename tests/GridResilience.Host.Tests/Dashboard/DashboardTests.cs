using System.Collections.Concurrent;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace GridResilience.Host.Tests;

public sealed class DashboardTests(Browser browser) : IClassFixture<Browser>
{
    internal static async Task Upload(IPage page, string name, byte[] content, string? grid = null)
    {
        await page.GetByLabel("Case file")
            .SetInputFilesAsync(new FilePayload { Name = name, MimeType = "text/plain", Buffer = content });
        if (grid is not null) await page.Locator("#grid").FillAsync(grid);
        await page.GetByRole(AriaRole.Button, new() { Name = "Upload" }).ClickAsync();
    }

    internal static async Task LogIn(IPage page, string key)
    {
        await page.GetByLabel("API key").FillAsync(key);
        await page.GetByRole(AriaRole.Button, new() { Name = "Use key" }).ClickAsync();
    }

    /// <summary>The real clock, since the page takes missing heartbeats for a lost server.</summary>
    internal static Service Live(bool realStudies = false) => new() { RealStudies = realStudies, RealClock = true };

    [Fact]
    public async Task It_follows_a_grid_live_and_asks_nothing_of_any_other_server()
    {
        await using var service = Live();
        await service.Start("LeadSeconds=600");
        var (page, faults) = (await browser.NewPage(), new ConcurrentQueue<string>());
        page.Console += (_, message) => faults.Enqueue(message.Text);
        page.PageError += (_, error) => faults.Enqueue(error);
        page.Request += (_, request) =>
        {
            if (!service.Http.BaseAddress!.IsBaseOf(new(request.Url))) faults.Enqueue(request.Url);
        };
        await page.GotoAsync(service.Http.BaseAddress!.ToString());
        await Expect(page.GetByText("No snapshot has arrived yet")).ToBeVisibleAsync();

        await Upload(page, "north.m", Cases.Variant(1));
        await Expect(page.Locator("[data-grid=north] .state")).ToHaveTextAsync("secure");
        await Expect(page.Locator(".next")).ToContainTextAsync("K1 in 0.");
        await Expect(page.Locator(".figure")).ToContainTextAsync("10.0/s");
        await Expect(page.Locator(".timeline rect.k2")).Not.ToHaveCountAsync(0);
        foreach (var (gain, pen) in new[] { ("k1", Reports.Html.Pen.First), ("k2", Reports.Html.Pen.Second) })
        {
            var colour = System.Drawing.ColorTranslator.FromHtml(pen.Colour);
            await Expect(page.Locator($".timeline rect.{gain}").First)
                .ToHaveCSSAsync("fill", $"rgb({colour.R}, {colour.G}, {colour.B})");
        }

        service.Studies.Verdict = _ => ScriptedStudies.Insecure with { Summary = "It fails at <img src=x>." };
        await service.Http.Run(Cases.Variant(2));
        await Expect(page.Locator(".state")).ToHaveTextAsync("insecure");
        await Expect(page.Locator(".now")).ToHaveTextAsync("K1");
        await Expect(page.Locator(".verdict")).ToContainTextAsync("It fails at <img src=x>.");
        await Expect(page.Locator(".verdict")).ToContainTextAsync("K1 lets an angle swing decay at 0.25/s");
        await Expect(page.Locator(".worst .violation")).ToContainTextAsync("branch 7");
        await Expect(page.Locator(".history polyline")).ToHaveCountAsync(1);
        await page.GetByRole(AriaRole.Button, new() { Name = "Acknowledge" }).ClickAsync();
        await Expect(page.Locator("#active-alarms")).ToContainTextAsync("Acknowledged");
        Assert.Equal("acknowledged", Assert.Single(await service.Http.Alarms()).Text("status"));
        Assert.Empty(faults);
        await page.CloseAsync();
    }

    [Fact]
    public async Task An_operator_approves_holds_and_rolls_back()
    {
        await using var service = Live();
        await service.Start("Approval=operator", "LeadSeconds=0");
        await service.Http.Run(Cases.Variant(1));
        var page = await browser.NewPage();
        page.Dialog += (_, question) => question.AcceptAsync();
        await page.GotoAsync(service.Http.BaseAddress!.ToString());
        async Task Press(string button, string part, string text)
        {
            await page.GetByRole(AriaRole.Button, new() { Name = button, Exact = true }).ClickAsync();
            await Expect(page.Locator(part)).ToContainTextAsync(text);
        }
        await Expect(page.Locator(".state")).ToHaveTextAsync("no design");
        await Press("Approve", ".design", "Design 1 since");

        service.Studies.NewDesign = () => ScriptedStudies.Secure with { Switched = -20 };
        await service.Http.Run(Cases.Variant(2));
        await Expect(page.Locator(".proposal table")).ToContainTextAsync("Decay rate (1/s)10.020.0");
        await Expect(page.Locator(".proposal ul")).ToContainTextAsync("Adds K2 links 3 → 1.");
        await Press("Approve", ".design", "Design 2 since");
        await Press("Hold", ".state", "held");
        await service.Http.AssertFallenBack();
        await Press("Release", ".state", "secure");
        await Press("Roll back", ".design", "Design 1 since");
        await page.Locator("#audit summary").ClickAsync();
        await Expect(page.Locator("#audit tr").First).ToContainTextAsync("Design 1, as a rollback");
        await page.CloseAsync();
    }

    [Fact]
    public async Task All_grids_fit_on_one_screen_with_the_worst_first()
    {
        await using var service = Live();
        await service.Start();
        foreach (var grid in new[] { "a", "b", "d" }) await service.Http.Run(Cases.Variant(1), grid);
        service.Studies.NewDesign = () => ScriptedStudies.Secure with { Complete = false, Passed = 9, Total = 18 };
        await service.Http.Run(Cases.Variant(1), "c");
        await service.Http.Run(Cases.Bundled("two-area"), "d", expected: "failed");
        var page = await browser.NewPage();
        await page.GotoAsync(service.Http.BaseAddress!.ToString());
        await Expect(page.Locator(".grid h2")).ToHaveTextAsync(["d", "c", "a", "b"]);
        await Expect(page.Locator(".state")).ToHaveTextAsync(["foreign data", "secure in part", "secure", "secure"]);
        await Expect(page.Locator("[data-grid=c] .coverage")).ToHaveTextAsync("9 of 18 contingencies first-order model");
        Assert.True(await page.EvaluateAsync<bool>("document.documentElement.scrollHeight <= innerHeight"));

        service.BreakStore();
        await service.Http.Send(Cases.Variant(2), "b").Problem(HttpStatusCode.InsufficientStorage);
        await Expect(page.Locator("[data-grid=b] .state")).ToHaveTextAsync("unverified");
        await Expect(page.Locator("#active-alarms")).ToContainTextAsync("The store refuses writes");
        await page.CloseAsync();
    }

    [Fact]
    public async Task It_says_when_it_has_lost_the_server_and_recovers()
    {
        await using var service = Live();
        service.Url = Invariant($"http://127.0.0.1:{Ports.Free()}");
        await service.Start();
        await service.Http.Run(Cases.Variant(1));
        var page = await browser.NewPage();
        await page.GotoAsync(service.Url);
        await Expect(page.Locator(".state")).ToHaveTextAsync("secure");
        await service.Stop();
        await Expect(page.GetByRole(AriaRole.Alert)).ToContainTextAsync("No connection to the server");
        await Expect(page.Locator(".now")).ToHaveTextAsync("unknown");
        await service.Start();
        await Expect(page.Locator("#lost")).ToBeHiddenAsync();
        await Expect(page.Locator(".now")).ToContainTextAsync("K");
        await page.CloseAsync();
    }

    [Fact]
    public async Task It_notices_a_server_that_goes_silent()
    {
        // On a clock that stands still the server keeps the connection open and sends no heartbeat.
        await using var service = await Service.Started();
        var page = await browser.NewPage();
        await page.GotoAsync(service.Http.BaseAddress!.ToString());
        await Expect(page.Locator("main")).ToBeVisibleAsync();
        await page.Locator("#lost").WaitForAsync();
        await page.CloseAsync();
    }

    [Fact]
    public async Task It_works_with_keys_up_to_the_report()
    {
        await using var service = Live(realStudies: true);
        await service.Start(AccessTests.Keys);
        var (reader, writer) = (await browser.NewPage(), await browser.NewPage());
        foreach (var page in new[] { reader, writer }) await page.GotoAsync(service.Http.BaseAddress!.ToString());
        await LogIn(reader, "wrong");
        await Expect(reader.GetByText("does not know that key")).ToBeVisibleAsync();
        await LogIn(reader, AccessTests.ReadKey);
        await Expect(reader.GetByText("Your key may not send snapshots.")).ToBeVisibleAsync();
        await Expect(reader.GetByRole(AriaRole.Button, new() { Name = "Upload" })).ToBeDisabledAsync();

        await LogIn(writer, AccessTests.WriteKey);
        await Upload(writer, "export 17.m", Cases.Variant(1), "north");
        await Expect(reader.Locator("[data-grid=north] .state")).ToHaveTextAsync("secure");
        var report = await reader.RunAndWaitForPopupAsync(() => reader.Locator(".design a").ClickAsync());
        await Expect(report.Locator("h1")).ToContainTextAsync("north");
        service.Http.DefaultRequestHeaders.Add("X-API-Key", AccessTests.ReadKey);
        await Expect(report.Locator("header")).ToContainTextAsync(
            Invariant($"Design 1 of north, made at {(await service.Http.Finished(1)).Time("finishedAt"):u}"));
        foreach (var page in new[] { reader, writer }) await page.CloseAsync();
    }
}
