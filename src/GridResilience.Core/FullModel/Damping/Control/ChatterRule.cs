namespace GridResilience.FullModel.Damping;

/// <summary>
/// The guard's rule for the local loop. An actuator's power turns its own bus's angle at once, so a large local entry, which is
/// stable in continuous time, can oscillate at the PMU's frame rate or with its delay. Each time that it does, the entry is
/// limited to half its size.
/// </summary>
internal sealed class ChatterRule
{
    /// <summary>Reversals in one second, each to this part of the rating. Eight are 4 Hz, twice the fastest swing.</summary>
    private const int MostReversals = 8;
    private const double PartOfRating = 0.8;

    private readonly Queue<double> _reversals = [];
    private int _sign;

    /// <summary>The most that a local entry may be, in MW/Hz; null if there is no limit.</summary>
    public double? LimitMwPerHz { get; private set; }

    public static GainEntry Limited(GainEntry entry, double? limitMwPerHz) =>
        !entry.IsLink && entry.PeakMwPerHz > limitMwPerHz ? entry.Times(limitMwPerHz.Value / entry.PeakMwPerHz) : entry;

    public void Reset() => LimitMwPerHz = null;

    /// <summary>Learns what a local entry, already limited, asks for as a part of the rating.</summary>
    public void Observe(double seconds, GainEntry entry, double demand)
    {
        if (Math.Abs(demand) < PartOfRating || Math.Sign(demand) == _sign) return;
        _sign = Math.Sign(demand);
        _reversals.Enqueue(seconds);
        while (Math.Abs(seconds - _reversals.Peek()) > 1) _reversals.Dequeue();
        if (_reversals.Count < MostReversals) return;
        LimitMwPerHz = entry.PeakMwPerHz / 2;
        _reversals.Clear();
    }
}
