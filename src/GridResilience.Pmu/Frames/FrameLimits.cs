namespace GridResilience.Pmu.Frames;

/// <summary>What a stream may ask for.</summary>
internal static class FrameLimits
{
    /// <summary>SYNC, FRAMESIZE, IDCODE, SOC and FRACSEC.</summary>
    public const int PrefixBytes = 14;

    /// <summary>The prefix and the check word.</summary>
    public const int EmptyFrameBytes = PrefixBytes + 2;

    /// <summary>The most that FRAMESIZE can say.</summary>
    public const int FrameBytes = ushort.MaxValue;

    /// <summary>The most that one UDP datagram holds over IPv4.</summary>
    public const int DatagramBytes = 65_507;

    /// <summary>All the fragments of one configuration 3.</summary>
    public const int ConfigurationBytes = 1_000_000;

    public const int Pmus = 1000;

    /// <summary>Phasors, analog values and digital words, over all PMUs of a stream.</summary>
    public const int Channels = 8000;

    public const int FramesPerSecond = 1000;
}
