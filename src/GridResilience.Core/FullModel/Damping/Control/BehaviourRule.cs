namespace GridResilience.FullModel.Damping;

/// <summary>
/// The guard's rule for links whose data looks sound. It needs no model: when the actuator works hard on a swing that does not
/// die, it drops one gain's links, then the other's, then all. It returns to the schedule once that would be quiet. Decay is
/// judged by the local frequency, which no link carries and no rating clips.
/// </summary>
internal sealed class BehaviourRule
{
    /// <summary>
    /// An RMS above this share of the rating is high. Ambient noise stays far under it, and a forger must pass it.
    /// </summary>
    public const double Threshold = 0.25;

    /// <summary>An RMS under this share is quiet. The gap to the threshold keeps the guard from going to and fro.</summary>
    private const double Quiet = Threshold / 2;

    /// <summary>
    /// A link's own swing persists if its RMS keeps this share from one window to the next, which no damped mode does.
    /// </summary>
    private const double Persistence = 0.95;

    /// <summary>No mode's shape explains a link that swings this many times as far as the actuator's own bus, for long.</summary>
    private const double MostLinkRatio = 4;

    /// <summary>
    /// A swing dies if its RMS falls to this part from one window to the next. Less is asked once links have been dropped.
    /// </summary>
    private const double Decay = 0.7, DecayWithout = 0.85;

    /// <summary>
    /// A high output for this long counts whatever the swing does. A pause takes half as much off, so bursts add up.
    /// </summary>
    private const double LongestHighSeconds = 40;

    /// <summary>A swing that comes back within this time of the return latches the guard.</summary>
    private const double ProbationSeconds = 600;

    private const double BothWindows = 2 * MovingRms.WindowSeconds - MovingRms.BinSeconds;

    private readonly MovingRms _output = new(), _local = new(), _k1 = new(), _k2 = new();
    private readonly Dictionary<long, LinkWatch> _links = [];
    private readonly HashSet<long> _latched = [];
    private readonly Queue<long[]> _untried = [];
    private long[] _suspected = [], _lastSuspected = [];
    private double _binSeconds, _highSeconds, _totalHighSeconds, _sinceAction, _sinceReturn = double.PositiveInfinity;
    private bool _isRepeat;

    /// <summary>The set-point's RMS over the last window, as a part of the rating.</summary>
    public double OutputRms => _output.Latest;

    public Distrust? Of(long sensor) =>
        _latched.Contains(sensor) ? Distrust.Latched : _suspected.Contains(sensor) ? Distrust.Suspected : null;

    /// <summary>Trusts every link again.</summary>
    public void Reset()
    {
        _latched.Clear();
        (_suspected, _sinceReturn, _highSeconds, _totalHighSeconds) = ([], double.PositiveInfinity, 0, 0);
    }

    /// <summary>Learns of one frame.</summary>
    /// <param name="stepSeconds">The time since the last.</param>
    /// <param name="gains">The actuator's gains.</param>
    /// <param name="outputMw">Its set-point.</param>
    /// <param name="read">What each PMU gives, whether or not the gain that is on uses it; null for one with bad data.</param>
    /// <param name="usesLinks">Whether the schedule has the links on. If not, they cannot be the cause of a swing.</param>
    public void Observe(double stepSeconds, ActuatorGains gains, double outputMw, Func<long, Reading?> read, bool usesLinks)
    {
        var ratingMw = gains.Actuator.RatingMw;
        foreach (var (gain, rms) in (ReadOnlySpan<(AppliedGain, MovingRms)>)[(AppliedGain.K1, _k1), (AppliedGain.K2, _k2)])
        {
            var total = 0.0;
            foreach (var entry in gains[gain])
            {
                var reading = _latched.Contains(entry.Sensor) ? default : read(entry.Sensor) ?? default;
                total += reading.DemandOf(entry) / ratingMw;
                if (!entry.IsLink) continue;
                if (!_links.TryGetValue(entry.Sensor, out var link)) _links[entry.Sensor] = link = new();
                link.Demand.Add(reading.DemandOf(entry) / ratingMw, stepSeconds);
                link.Hz.Add(reading.Hz, stepSeconds);
            }
            rms.Add(total, stepSeconds);
        }
        _output.Add(outputMw / ratingMw, stepSeconds);
        _local.Add((read(gains.Actuator.Bus)?.Hz ?? 0) / gains.Controller.FullScaleHz, stepSeconds);
        for (_binSeconds += stepSeconds; _binSeconds >= MovingRms.BinSeconds - 1e-6; _binSeconds -= MovingRms.BinSeconds)
        {
            foreach (var rms in (ReadOnlySpan<MovingRms>)[_output, _local, _k1, _k2]) rms.CloseBin();
            foreach (var link in _links.Values) link.CloseBin();
            Decide(gains, read, usesLinks);
        }
    }

    private void Decide(ActuatorGains gains, Func<long, Reading?> read, bool usesLinks)
    {
        const double bin = MovingRms.BinSeconds;
        var isHigh = usesLinks && _output.Latest > Threshold;
        (_highSeconds, _totalHighSeconds) = isHigh ? (_highSeconds + bin, _totalHighSeconds + bin)
            : (0, Math.Max(0, _totalHighSeconds - bin / 2));
        (_sinceAction, _sinceReturn) = (_sinceAction + bin, _sinceReturn + bin);
        var isCalm = !isHigh && (_local.Latest < Quiet || _local.Latest < DecayWithout * _local.Earlier);
        foreach (var link in _links.Values)
        {
            var persists = isCalm && link.Demand.Latest > Threshold && link.Demand.Latest > Persistence * link.Demand.Earlier
                && link.Hz.Latest > MostLinkRatio * _local.Latest * gains.Controller.FullScaleHz;
            link.AloneSeconds = persists ? link.AloneSeconds + bin : 0;
        }

        if ((_highSeconds >= BothWindows && _local.Latest > (_suspected is [] ? Decay : DecayWithout) * _local.Earlier)
            || _totalHighSeconds >= LongestHighSeconds)
        {
            if (_suspected is []) Plan(gains, read);
            // A link that has come into use since the plan was made is dropped last, with all the others.
            (_suspected, _sinceAction) = (_untried.TryDequeue(out var next) ? next : [.. gains.Links.Except(_latched)], 0);
            (_highSeconds, _totalHighSeconds) = (0, 0);
        }
        else if (_suspected is [] || _sinceAction < BothWindows) return;
        // A link that goes on swinging while the grid calms down does not tell of the grid.
        else if (Array.FindAll(_suspected, sensor => _links[sensor].AloneSeconds >= BothWindows) is [_, ..] forged) Latch(forged);
        else if (Math.Max(_k1.Latest, _k2.Latest) < Quiet)
        {
            if (_isRepeat) Latch(_suspected);
            else (_lastSuspected, _suspected, _sinceReturn, _totalHighSeconds) = (_suspected, [], 0, 0);
        }
    }

    private void Latch(long[] sensors)
    {
        _latched.UnionWith(sensors);
        (_suspected, _sinceReturn, _totalHighSeconds) = ([], double.PositiveInfinity, 0);
    }

    /// <summary>
    /// The sets of links to go without, in turn: what helped last time, the gain whose links swing most, the other, and all. Sets
    /// that lead to the same gain are tried once.
    /// </summary>
    private void Plan(ActuatorGains gains, Func<long, Reading?> read)
    {
        bool IsOut(long sensor) => read(sensor) is null || _latched.Contains(sensor);
        _isRepeat = _sinceReturn < ProbationSeconds;
        var halves = new[] { AppliedGain.K1, AppliedGain.K2 }.Select(gains.LinksOf)
            .OrderByDescending(links => links.Select(sensor => _links[sensor].Hz.Latest).DefaultIfEmpty().Max());
        AppliedGain? Held(long[] links) => gains.Without(sensor => IsOut(sensor) || links.Contains(sensor));
        _untried.Clear();
        foreach (var same in halves.Prepend(_isRepeat ? _lastSuspected : []).Append(gains.Links).GroupBy(Held)
            .Where(same => same.Key != Held([])).OrderBy(same => same.Key == AppliedGain.Local))
        {
            // The local gain shows nothing of which link was the cause.
            _untried.Enqueue([.. (same.Key == AppliedGain.Local ? gains.Links : same.First()).Where(sensor => !IsOut(sensor))]);
        }
    }

    private sealed class LinkWatch
    {
        /// <summary>What it would ask for, as a part of the rating.</summary>
        public MovingRms Demand { get; } = new();

        public MovingRms Hz { get; } = new();

        /// <summary>For how long it has kept up a swing that the actuator's own bus does not have.</summary>
        public double AloneSeconds { get; set; }

        public void CloseBin()
        {
            Demand.CloseBin();
            Hz.CloseBin();
        }
    }
}
