using Microsoft.Playwright;

namespace GridResilience.Tests.Support;

/// <summary>The system's Chromium, started once for a class of tests.</summary>
public sealed class Browser : IAsyncDisposable
{
    // Long enough for a busy machine. A test that passes never waits this long.
    private const float PatienceMilliseconds = 180_000;
    private IPlaywright? _playwright;
    private IBrowser? _browser;

    public async Task<IPage> NewPage()
    {
        var path = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, "chromium")).FirstOrDefault(File.Exists);
        Prerequisite.Require(path is not null, "chromium is not on the PATH.");
        Assertions.SetDefaultExpectTimeout(PatienceMilliseconds);
        _playwright ??= await Playwright.CreateAsync();
        _browser ??= await _playwright.Chromium.LaunchAsync(new()
        {
            ExecutablePath = path,
            Args =
            [
                "--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update",
                "--disable-sync"
            ],
        });
        var page = await _browser.NewPageAsync();
        page.SetDefaultTimeout(PatienceMilliseconds);
        return page;
    }

    public async ValueTask DisposeAsync()
    {
        if (_browser is not null) await _browser.DisposeAsync();
        _playwright?.Dispose();
    }
}
