using System.Diagnostics;

namespace GridResilience.Numerics;

/// <summary>When a search should hand in the best that it has. The default never passes.</summary>
internal readonly record struct Deadline(long StartTimestamp, double? Seconds)
{
    public static Deadline After(double? seconds) => new(Stopwatch.GetTimestamp(), seconds);

    public bool HasPassed => Stopwatch.GetElapsedTime(StartTimestamp).TotalSeconds >= Seconds;
}
