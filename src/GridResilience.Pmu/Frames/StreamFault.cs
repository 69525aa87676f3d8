namespace GridResilience.Pmu.Frames;

/// <summary>What can be wrong with a stream. <see cref="FaultCounts"/> has the words for each.</summary>
internal enum StreamFault
{
    BadCrc, CutFrame, StrayBytes, Malformed, PastLimit, OtherIdCode, NoConfiguration, ConfigurationChanged, TimeJump, Repeated,
    MissingFrames, BadTime, BadData, Unsynchronised, ConnectionLost,
}

/// <summary>How often a stream has had each fault. One thread counts, and any may read.</summary>
internal sealed class FaultCounts
{
    private readonly long[] _counts = new long[Enum.GetValues<StreamFault>().Length];

    /// <summary>Why a frame was last refused as malformed or too large, or the connection was last lost.</summary>
    public string? LastCause { get; private set; }

    public long this[StreamFault fault] => Interlocked.Read(ref _counts[(int)fault]);

    /// <summary>Those that have happened.</summary>
    public IEnumerable<(StreamFault Fault, long Count)> All =>
        Enum.GetValues<StreamFault>().Select(fault => (Fault: fault, Count: this[fault])).Where(each => each.Count > 0);

    public void Add(StreamFault fault, long count = 1) => Interlocked.Add(ref _counts[(int)fault], count);

    public void Add(StreamFault fault, string cause)
    {
        LastCause = cause;
        Add(fault);
    }

    /// <summary>Such as "frames with a bad CRC: 2; missing frames: 7".</summary>
    public override string ToString() => string.Join("; ", All.Select(each => Invariant($"{Words(each.Fault)}: {each.Count}")));

    private static string Words(StreamFault fault) => fault switch
    {
        StreamFault.BadCrc => "frames with a bad CRC",
        StreamFault.CutFrame => "frames cut short",
        StreamFault.StrayBytes => "bytes outside any sound frame",
        StreamFault.Malformed => "malformed frames",
        StreamFault.PastLimit => "configurations past a limit",
        StreamFault.OtherIdCode => "frames with another id code",
        StreamFault.NoConfiguration => "data frames before any configuration",
        StreamFault.ConfigurationChanged => "data frames after an unread change of configuration",
        StreamFault.TimeJump => "frames at a jump in time",
        StreamFault.Repeated => "repeated or late frames",
        StreamFault.MissingFrames => "missing frames",
        StreamFault.BadTime => "frames with an unreliable time",
        StreamFault.BadData => "samples that the PMU flags as bad",
        StreamFault.Unsynchronised => "samples from a PMU that is not synchronised",
        _ => "failed or lost connections",
    };
}

/// <summary>A frame has a sound CRC, and cannot be taken all the same.</summary>
internal sealed class FrameException(StreamFault fault, string message) : Exception(message)
{
    public StreamFault Fault => fault;
}
