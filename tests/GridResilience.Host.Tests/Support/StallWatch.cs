using System.Diagnostics;

namespace GridResilience.Host.Tests.Support;

/// <summary>Measures how long the machine leaves a waking thread without a processor. It sees nothing of the product.</summary>
internal sealed class StallWatch : IDisposable
{
    private readonly Thread _thread;
    private volatile bool _isEnded;
    private long _longestTicks;

    public StallWatch()
    {
        _thread = new Thread(() =>
        {
            for (var last = Stopwatch.GetTimestamp(); !_isEnded;)
            {
                Thread.Sleep(10);
                var now = Stopwatch.GetTimestamp();
                Volatile.Write(ref _longestTicks, Math.Max(_longestTicks, Stopwatch.GetElapsedTime(last, now).Ticks));
                last = now;
            }
        });
        _thread.Start();
    }

    public TimeSpan Longest => TimeSpan.FromTicks(Volatile.Read(ref _longestTicks));

    public void Dispose()
    {
        _isEnded = true;
        _thread.Join();
    }
}
