using System.Collections.Concurrent;
using System.Text;
using Microsoft.Playwright;

namespace GridResilience.Tests.Reports;

/// <summary>The reports as a reader gets them: files opened in Chromium.</summary>
public sealed class BrowserTests(Browser browser) : IClassFixture<Browser>
{
    private const string Flaws = """
        () => {
          const all = selector => [...document.querySelectorAll(selector)], flaws = [];
          for (const element of all('script, img, iframe, a, [onerror]')) flaws.push(`element ${element.outerHTML}`);
          const ids = all('[id]').map(element => element.id);
          flaws.push(...ids.filter((id, i) => ids.indexOf(id) !== i).map(id => `second id ${id}`));
          if (document.documentElement.scrollWidth > innerWidth) flaws.push('the page scrolls sideways');
          if (/NaN|Infinity|∞|undefined|System\./.test(document.body.innerHTML)) flaws.push('a value that is no number');
          for (const plot of all('svg.plot')) {
            const frame = plot.getBoundingClientRect();
            for (const text of plot.querySelectorAll('text')) {
              const box = text.getBoundingClientRect();
              if (Math.max(frame.left - box.left, box.right - frame.right, frame.top - box.top, box.bottom - frame.bottom) > 1)
                flaws.push(`'${text.textContent}' is cut off in '${plot.ariaLabel}'`);
            }
          }
          return flaws;
        }
        """;

    public static TheoryData<string> Reported =>
        [.. Runs.Commands.Where(command => command.Split(' ')[0] is not ("inspect" or "modes"))];

    [Theory]
    [MemberData(nameof(Reported))]
    public async Task A_report_opens_with_its_verdict_and_needs_nothing_else(string command)
    {
        await using var tab = await Tab.Open(browser, Runs.Of(command).Report);

        Assert.Empty(await tab.Page.EvaluateAsync<string[]>(Flaws));
        Assert.Equal(1, await tab.Page.Locator("header + div > .verdict").CountAsync());
        Assert.Contains("Not checked", await tab.Page.Locator("header + div + div").InnerTextAsync());
        var plots = await tab.Page.Locator("figure svg.plot").CountAsync();
        Assert.True(command.StartsWith("limit", StringComparison.Ordinal) ? plots == 1 : plots >= 2);
        Assert.Empty(tab.Events);
    }

    [Fact]
    public async Task These_tests_notice_a_page_that_logs_or_fetches()
    {
        await using var tab = await Tab.Open(browser, "<script>console.error('noise')</script><img src=absent.png>");

        Assert.Contains("noise", tab.Events);
        Assert.Contains(tab.Events, text => text.EndsWith("absent.png", StringComparison.Ordinal));
        Assert.Equal(2, (await tab.Page.EvaluateAsync<string[]>(Flaws)).Length);
    }

    [Theory]
    [InlineData("design named.m")]
    [InlineData(Runs.Limited)]
    [InlineData("verify named.m --design unstable.json")]
    public async Task A_bus_name_stays_text(string command)
    {
        await using var tab = await Tab.Open(browser, Runs.Of(command).Report);
        var (cells, tips) =
            (await tab.Page.Locator("td").AllInnerTextsAsync(), await tab.Page.Locator(".node title").AllTextContentsAsync());

        string[] labels = [$"1 {Runs.Script}", $"2 {Runs.Formula}", $"3 {Runs.Image}"];
        Assert.All(labels, label => Assert.Contains(label, cells));
        Assert.Equal(labels.Select(label => $"Bus {label}"), tips);
        Assert.Equal(0, await tab.Page.Locator("script, img").CountAsync());
        Assert.Empty(tab.Events);
    }

    [Fact]
    public async Task The_formation_is_drawn_through_its_barrier()
    {
        await using var tab = await Tab.Open(browser, Runs.Of("example formation").Report);

        // For each long line of the plot, whether it runs from the left of both walls to their right, and between them.
        var passes = await tab.Page.Locator("svg[aria-label='Paths: A alone']").EvaluateAsync<bool[]>("""
            plot => {
              const walls = [...plot.querySelectorAll('g rect[style*="fill:rgb(85,97,110)"]')].map(wall => wall.getBBox());
              const [upper, lower] = walls.sort((a, b) => a.y - b.y);
              return [...plot.querySelectorAll('polyline[style*="rgb(0,114,178)"]')].map(line => [...line.points]).map(points =>
                points[0].x < upper.x && points.at(-1).x > upper.x + upper.width && points.every(point =>
                  point.x < upper.x || point.x > upper.x + upper.width
                  || (point.y > upper.y + upper.height && point.y < lower.y)));
            }
            """);

        Assert.Equal([true, true, true, true, true], passes);
    }

    [Fact]
    public async Task A_report_fits_a_phone_and_prints_on_a_few_sheets()
    {
        await using var tab = await Tab.Open(browser, Runs.Of("design wscc9").Report);
        var pdf = Encoding.Latin1.GetString(await tab.Page.PdfAsync(new() { Format = "A4" }));
        await tab.Page.SetViewportSizeAsync(390, 800);

        Assert.InRange(pdf.Split("/Type /Page\n").Length - 1, 2, 5);
        Assert.Empty(await tab.Page.EvaluateAsync<string[]>(Flaws));
    }

    [Theory]
    [InlineData(Runs.Harmful)]
    [InlineData(Runs.Attacked)]
    public async Task A_report_on_the_full_model_fits_a_phone(string command)
    {
        await using var tab = await Tab.Open(browser, Runs.Of(command).Report);
        await tab.Page.SetViewportSizeAsync(390, 800);

        Assert.Empty(await tab.Page.EvaluateAsync<string[]>(Flaws));
    }

    /// <summary>An open file, with each console message, error, dialog and request other than for the file itself.</summary>
    private sealed record Tab(IPage Page, TempFolder Folder, ConcurrentQueue<string> Events) : IAsyncDisposable
    {
        public static async Task<Tab> Open(Browser browser, string html)
        {
            var tab = new Tab(await browser.NewPage(), new TempFolder(), []);
            var address = new Uri(tab.Folder.Write("report.html", html)).AbsoluteUri;
            tab.Page.Console += (_, message) => tab.Events.Enqueue(message.Text);
            tab.Page.PageError += (_, error) => tab.Events.Enqueue(error);
            tab.Page.Dialog += (_, dialog) =>
            {
                tab.Events.Enqueue(dialog.Message);
                _ = dialog.DismissAsync();
            };
            tab.Page.Request += (_, request) =>
            {
                if (request.Url != address) tab.Events.Enqueue(request.Url);
            };
            await tab.Page.GotoAsync(address);
            return tab;
        }

        public async ValueTask DisposeAsync()
        {
            await Page.CloseAsync();
            Folder.Dispose();
        }
    }
}
