using System.Diagnostics;

namespace GridResilience.Numerics;

/// <summary>When a search should hand in the best that it has. The default never passes.</summary>
internal readonly record struct Deadline(long StartTimestamp, double? Seconds)
{
    public static Deadline After(double? seconds) => new(Stopwatch.GetTimestamp(), seconds);

    /// <summary>When a share of the time will have gone.</summary>
    public Deadline Part(double share) => this with { Seconds = share * Seconds };

    /// <summary>The same moment, with its parts counted from now.</summary>
    public Deadline FromNow() => After(Seconds - Stopwatch.GetElapsedTime(StartTimestamp).TotalSeconds);

    public bool HasPassed => Stopwatch.GetElapsedTime(StartTimestamp).TotalSeconds >= Seconds;
}
