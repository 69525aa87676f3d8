using System.Numerics;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Attacks;

/// <summary>What an attack leaves of a grid's damping.</summary>
/// <param name="Weakest">The least damped mode in the band.</param>
/// <param name="Growth">The fastest growth of any mode in 1/s, or 0.</param>
/// <param name="AddedSeconds">The latency that was added.</param>
internal sealed record Remains(Weakest Weakest, double Growth, double AddedSeconds = 0)
{
    public bool IsUnstable => Growth > NoHarm.GrowthAllowance;

    public double Damping => Weakest.Damping;
}

/// <summary>A design's loop at one operating point, with some of its links scaled or delayed.</summary>
internal sealed class TamperedLoop
{
    public const double MostAddedSeconds = 2;

    /// <summary>A fifth of the period of the band's fastest mode.</summary>
    private const double ScanSeconds = 0.1;

    /// <summary>The worst delay and the least destabilising one are found to these, finer than they are printed.</summary>
    private const double DipSeconds = 0.01, EdgeSeconds = 5e-4;

    /// <summary>A dip that could lower the damping ratio by less than this would not show in a printed figure.</summary>
    private const double DampingTolerance = 2e-5;

    /// <summary>The delays at which a set is ranked. They turn a swing of 2 Hz by a tenth of a cycle each.</summary>
    private const int GuessedDelays = 40;

    private readonly Channel _channel;
    private readonly DampingDesign _design;
    private readonly double[] _linkGains;
    private readonly Lazy<ModePulls[]> _pulls;

    public TamperedLoop(Channel channel, DampingDesign design)
    {
        (_channel, _design) = (channel, design);
        Links = Array.FindAll(design.Links, link => channel.Actuators.Contains(link.Actuator)
            && channel.Sensors.Contains(link.Sensor));
        _linkGains = Array.ConvertAll(Links, link => design.Blend.First(entry => (entry.Actuator, entry.Sensor) == link).MwPerHz);
        _pulls = new(() => ModePulls.Of(channel, Loss.None.Leaves(design.Blend, Latency), Links));
        Untouched = Scaled([], 1);
    }

    public (long Actuator, long Sensor)[] Links { get; }

    public Remains Untouched { get; }

    /// <summary>About how many multiplications one solution takes, to a factor that is the same for all.</summary>
    public double Cost => Math.Pow(_channel.A.Rows, 3) * (_design.Switches ? 6 : 1);

    public static int SolutionsInScan => (int)(MostAddedSeconds / ScanSeconds) + 10;

    public double[] Latencies => Latency == 0 ? [0] : [Latency, 0];

    private double Latency => _design.Controller.LatencySeconds;

    /// <summary>
    /// With some links multiplied by a factor, at the worse of the design's latency and none, as in its verdict.
    /// </summary>
    public Remains Scaled(int[] set, double factor) => Latencies.Select(latency => Scaled(set, factor, latency))
        .Aggregate((a, b) => new Remains(Weakest.Min(a.Weakest, b.Weakest), Math.Max(a.Growth, b.Growth)));

    public Remains Scaled(int[] set, double factor, double latency) => Solve(set, latency, feed => feed.Times(factor));

    /// <summary>The places in <see cref="Links"/> of those of some links that it has.</summary>
    public int[] SetOf(IEnumerable<(long Actuator, long Sensor)> links) =>
        [.. links.Select(link => Array.IndexOf(Links, link)).Where(k => k >= 0)];

    /// <summary>With latency added to the design's on some links.</summary>
    public Remains Delayed(int[] set, double seconds) =>
        Solve(set, Latency, feed => feed with { DelaySeconds = feed.DelaySeconds + seconds }) with { AddedSeconds = seconds };

    /// <summary>The worst added latency, and the least that lets a mode grow, to a millisecond; null if none does.</summary>
    public (Remains Worst, double? DestabilisingSeconds) ScanDelay(int[] set, CancellationToken cancellation)
    {
        var seen = new SortedList<double, Remains>();
        Remains At(double seconds)
        {
            cancellation.ThrowIfCancellationRequested();
            seconds = Math.Round(Math.Clamp(seconds, 0, MostAddedSeconds), 4);
            return seen.TryGetValue(seconds, out var known) ? known : seen[seconds] = Delayed(set, seconds);
        }
        var scan = Enumerable.Range(0, 1 + (int)(MostAddedSeconds / ScanSeconds)).Select(k => At(k * ScanSeconds)).ToArray();
        // A dip is looked into if its sides are steep enough to hide the worst, or a first crossing of zero, between two samples.
        var (least, firstUnstable) = (scan.Min(each => each.Damping), Array.FindIndex(scan, each => each.IsUnstable));
        foreach (var (k, dip) in scan.Index())
        {
            var (before, after) = (scan[Math.Max(k - 1, 0)].Damping, scan[Math.Min(k + 1, scan.Length - 1)].Damping);
            var floor = dip.Damping - (Math.Max(before, after) - dip.Damping) / 2;
            if (dip.Damping > Math.Min(before, after)
                || !(floor < least - DampingTolerance || (floor < 0 && (k < firstUnstable || firstUnstable < 0)))) continue;
            var best = dip;
            for (var step = ScanSeconds / 2; step > DipSeconds; step /= 2)
                best = new[] { best, At(best.AddedSeconds - step), At(best.AddedSeconds + step) }.MinBy(each => each.Damping)!;
        }
        var first = seen.Values.ToList().FindIndex(each => each.IsUnstable);
        double? edge = first < 0 ? null : first == 0 ? 0
            : Roots.Edge(seconds => !At(seconds).IsUnstable, seen.Keys[first - 1], seen.Keys[first], EdgeSeconds);
        return (seen.Values.MinBy(each => each.Damping)!, edge);
    }

    /// <summary>
    /// To first order, each oscillation's damping in the blend when some links are multiplied by a function of the mode.
    /// </summary>
    public Guess Guess(int[] set, params Func<Complex, Complex>[] factors)
    {
        var ratios = Array.ConvertAll(_pulls.Value, each => each.LeastDamping(set, factors));
        // The slow mode in which all machines move together has no useful derivative, but it feels only the sum of the gains. The
        // set that lowers that sum most is put before any mode's.
        var change = factors.Min(factor => set.Sum(link => _linkGains[link])
            * (factor(new Complex(0, 2 * Math.PI * Band.LowestHz)).Real - 1));
        return new Guess(ratios.Where((_, k) => _design.Options.Band.Holds(_pulls.Value[k].Mode)).Append(1).Min(),
            [.. ratios, change - 1]);
    }

    public Guess GuessDelay(int[] set) =>
        Guess(set, [.. Enumerable.Range(1, GuessedDelays)
            .Select(k => (Func<Complex, Complex>)(mode => Complex.Exp(-mode * (k * MostAddedSeconds / GuessedDelays))))]);

    private Remains Solve(int[] set, double latency, Func<Feed, Feed> tamper)
    {
        Feed[] Left(ImmutableArray<GainEntry> gain) =>
        [
            .. Loss.None.Leaves(gain, latency)
                .Select(feed => set.Any(link => Links[link] == (feed.Actuator, feed.Sensor)) ? tamper(feed) : feed)
                .Where(feed => feed.Entry.PeakMwPerHz != 0),
        ];
        var modes = ClosedLoop.Solve(_channel, new Feedback(Left(_design.K1), Left(_design.K2), _design.Schedule));
        return new Remains(_design.Options.Band.WeakestOf(modes.Values), modes.Growth);
    }
}
