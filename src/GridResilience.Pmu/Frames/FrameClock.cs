namespace GridResilience.Pmu.Frames;

/// <summary>
/// Judges each data frame's time by those before it. A new time is believed only once further frames follow it.
/// </summary>
internal sealed class FrameClock(FaultCounts faults)
{
    /// <summary>
    /// A step of more than this, in seconds beyond the frames' own spacing, is a jump and not a few lost frames.
    /// </summary>
    private const double LongestGapSeconds = 0.5;

    /// <summary>The frames in a row that must keep to a new time.</summary>
    private const int FramesToBelieve = 3;

    private double _believed = double.NaN, _doubted = double.NaN;
    private int _agreeing;

    public StreamFault? Judge(double seconds, double framesPerSecond)
    {
        double Steps(double from) => Math.Round((seconds - from) * framesPerSecond);
        var longest = 1 + LongestGapSeconds * framesPerSecond;
        var steps = double.IsNaN(_believed) ? 1 : Steps(_believed);
        if (steps < 1 && steps >= -longest) return StreamFault.Repeated;
        if (steps < 1 || steps > longest)
        {
            (_agreeing, _doubted) = (Steps(_doubted) >= 1 && Steps(_doubted) <= longest ? _agreeing + 1 : 1, seconds);
            if (_agreeing < FramesToBelieve) return StreamFault.TimeJump;
        }
        else faults.Add(StreamFault.MissingFrames, (long)steps - 1);
        (_believed, _doubted) = (seconds, double.NaN);
        return null;
    }
}
