using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace GridResilience.Host.Tests.Support;

/// <summary>Waits for what the service does in the background. The limit only ends a test that has failed.</summary>
internal static class Wait
{
    public static readonly TimeSpan Limit = TimeSpan.FromSeconds(180);

    public static async Task Until(Func<Task<bool>> condition, [CallerArgumentExpression(nameof(condition))] string text = "")
    {
        var watch = Stopwatch.StartNew();
        for (var pause = 2; !await condition(); pause = Math.Min(pause + 2, 100))
        {
            Assert.True(watch.Elapsed < Limit, "Never came true: " + text);
            await Task.Delay(pause);
        }
    }

    public static Task Until(Func<bool> condition, [CallerArgumentExpression(nameof(condition))] string text = "") =>
        Until(() => Task.FromResult(condition()), text);
}
