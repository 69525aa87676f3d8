using System.Numerics;
using System.Runtime.CompilerServices;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// The entries that a candidate's slots stand for. K1's and K2's slots for one actuator and sensor are one entry.
/// </summary>
internal sealed class Wiring
{
    public Wiring(DampingProblem problem, Candidate candidate)
    {
        Slot[] distinct = [.. candidate.Slots.Select(slot => slot with { Gain = 0 }).Distinct()];
        (Slots, Actuators) = (candidate.Slots, candidate.Actuators);
        Full = Array.ConvertAll(distinct, slot => problem.EntryOf(slot, new(1), 0));
        Places = Array.ConvertAll(distinct, slot => (Array.IndexOf(Actuators, slot.Actuator), slot.Sensor));
        IndexOf = Full.Index().ToDictionary(each => (each.Item.Actuator, each.Item.Sensor), each => each.Index);
        EntryOf = Array.ConvertAll(Slots, slot => Array.IndexOf(distinct, slot with { Gain = 0 }));
        ActuatorKey = string.Join(' ', Actuators);
    }

    public Slot[] Slots { get; }

    public int[] Actuators { get; }

    public string ActuatorKey { get; }

    /// <summary>Each entry as a plain gain at its actuator's limit.</summary>
    public GainEntry[] Full { get; }

    /// <summary>Each entry's places in a channel of these actuators.</summary>
    public (int Actuator, int Sensor)[] Places { get; }

    /// <summary>By an entry's buses.</summary>
    public Dictionary<(long, long), int> IndexOf { get; }

    /// <summary>For each slot.</summary>
    public int[] EntryOf { get; }
}

/// <summary>What one loop closes round its channel: a setting for each entry of a wiring.</summary>
internal sealed record LoopGain(Wiring Wiring, Setting[] Settings, double LatencySeconds, double CornerSeconds)
{
    public (int Actuator, int Sensor, Feed Feed)[] Feeds()
    {
        var feeds = new List<(int, int, Feed)>(Settings.Length);
        for (var k = 0; k < Settings.Length; k++)
        {
            var ((mean, lead), (actuator, sensor, limit)) = (Settings[k], Wiring.Full[k]);
            if (mean == 0 && lead == 0) continue;
            feeds.Add((Wiring.Places[k].Actuator, Wiring.Places[k].Sensor,
                Feed.Of(GainEntry.Of(actuator, sensor, (mean - lead) * limit, (mean + lead) * limit, CornerSeconds),
                    LatencySeconds)));
        }
        return [.. feeds];
    }

    /// <summary>What multiplies a lead at a mode, and what multiplies a link.</summary>
    public (Complex AllPass, Complex Delay) FactorsAt(Complex s) => (
        CornerSeconds == 0 ? 0 : (s * CornerSeconds - 1) * ComplexMath.Reciprocal(s * CornerSeconds + 1),
        LatencySeconds == 0 ? 1 : Complex.Exp(-s * LatencySeconds));
}

/// <summary>A mode of a loop.</summary>
/// <param name="Value">Its eigenvalue.</param>
/// <param name="Slopes">Its derivative by each entry's setting, as if that entry had no delay.</param>
/// <param name="Drift">As a part of its size, how far it has been moved to first order since it was last solved for.</param>
internal sealed record Root(Complex Value, Complex[] Slopes, double Drift)
{
    /// <summary>As a part of their frequency, how close the modes of a large grid lie. A move past that is not linear.</summary>
    private const double Spacing = 0.03;

    public double Damping { get; } = Band.Damping(Value);

    /// <summary>How far its damping ratio may be from the true one.</summary>
    public double Error => Drift * Math.Min(1, 0.15 + Drift / Spacing);
}

/// <summary>
/// The weak modes of one loop, followed from gain to gain. A mode is moved to first order, and solved for again only if it may
/// then lie under the damping ratio that matters.
/// </summary>
internal sealed record LoopRoots(Channel Channel, LoopGain Gain, Root[] Roots)
{
    /// <summary>
    /// A mode is followed if it lies within this of the ratio that matters, or if a modest step could bring it there.
    /// </summary>
    public const double Watched = 0.045;

    /// <summary>A real mode is followed if it decays more slowly than this, in 1/s.</summary>
    public const double SlowDecay = 0.25;

    /// <summary>A mode this near the ratio that matters, or that has drifted this far, is solved for.</summary>
    private const double Near = 0.002, MostDrift = 0.06;

    /// <summary>That modest step, as a part of an actuator's limit. No mode that is damped past the second is followed.</summary>
    private const double ModestStep = 0.6, MostDamping = 0.7;

    /// <summary>A change of gain that loses a mode is tried again in this many steps.</summary>
    private const int Steps = 4;

    /// <summary>The delays of a second eigenproblem are true up to this, in rad/s, for a mode that only a delay makes.</summary>
    private const double FastRadiansPerSecond = 60;

    /// <summary>Whether a count has disagreed with an eigenproblem here, so that it is no use until the next one.</summary>
    public bool IsUncountable { get; private init; }

    /// <summary>With no gain. A mode's slope is then minus its residue.</summary>
    public static LoopRoots Open(Channel channel, LoopGain gain)
    {
        var (rows, wiring) = (Mode.ColumnsOf(channel.Poles), gain.Wiring);
        var roots = new List<Root>();
        foreach (var (block, pole) in channel.Poles.Index().Where(each => Band.Damping(each.Item) < channel.GuardedDamping + 0.1))
        {
            var slopes = new Complex[wiring.Full.Length];
            for (var k = 0; k < slopes.Length; k++)
                slopes[k] = -wiring.Full[k].MwPerHz * channel.Residue(rows[block], pole, wiring.Places[k]);
            roots.Add(new(pole, slopes, 0));
        }
        return new(channel, gain with { Settings = new Setting[gain.Settings.Length] }, [.. roots]);
    }

    /// <summary>By an eigenproblem, which also finds the modes that the gain itself has made.</summary>
    public static LoopRoots Solved(Channel channel, LoopGain gain, double under, ModeCounter counter)
    {
        var placed = gain.Feeds();
        var feeds = Array.ConvertAll(placed, each => each.Feed);
        LoopRoots Solve(double radiansPerSecond)
        {
            var all = Array.FindAll(ClosedLoop.Eigenvalues(channel with { Unmoved = [] }, feeds, radiansPerSecond),
                value => value.Imaginary >= 0 && value.Magnitude > 10 * Band.Rigid
                    && (Band.Damping(value) < MostDamping || value.Real > -SlowDecay));
            var tracker = new RootTracker(channel, placed);
            var roots = Ranking.Positions(all.Length).Select(k =>
                Corrected(tracker, all, k, gain.Wiring) ?? new Root(all[k], new Complex[gain.Settings.Length], 0));
            var found = new LoopRoots(channel, gain, [.. roots.Where(root => IsWorthFollowing(root, under))]);
            return found with { IsUncountable = !found.IsComplete(counter) };
        }
        return Solve(LoopMatrices.UsualRadiansPerSecond) is var usual && usual.IsUncountable
            && feeds.Any(feed => feed.DelaySeconds > 0)
            ? Solve(FastRadiansPerSecond) : usual;
    }

    public bool IsComplete(ModeCounter counter) =>
        IsUncountable || counter.HasOnly(Array.ConvertAll(Roots, root => root.Value), Gain.Feeds());

    /// <summary>To first order, under another gain on the same operating point. Its channel may have other actuators.</summary>
    [MethodImpl(Vectors.Hot)]
    public LoopRoots Predicted(Channel channel, LoopGain gain)
    {
        var (old, wiring) = (Gain.Wiring, gain.Wiring);
        int[]? sources = old == wiring ? null
            : Array.ConvertAll(wiring.Full, entry => old.IndexOf.GetValueOrDefault((entry.Actuator, entry.Sensor), -1));
        var after = sources is null ? gain.Settings : new Setting[old.Full.Length];
        foreach (var (k, source) in (sources ?? []).Index().Where(each => each.Item >= 0)) after[source] = gain.Settings[k];
        var roots = new Root[Roots.Length];
        for (var i = 0; i < roots.Length; i++)
        {
            var (value, slopes, drift) = Roots[i];
            var (from, to) = (Gain.FactorsAt(value), gain.FactorsAt(value));
            var (move, size) = (Complex.Zero, 0.0);
            for (var k = 0; k < slopes.Length; k++)
            {
                if (after[k] == default && Gain.Settings[k] == default) continue;
                Complex next = after[k].Mean + after[k].Lead * to.AllPass,
                last = Gain.Settings[k].Mean + Gain.Settings[k].Lead * from.AllPass;
                var part = slopes[k] * (old.Full[k].IsLink ? next * to.Delay - last * from.Delay : next - last);
                (move, size) = (move + part, size + ComplexMath.Size(part));
            }
            // An entry that is new has no slope yet, so every mode must be solved for.
            roots[i] = new Root(value + (value.Imaginary == 0 ? move.Real : move),
                sources is null ? slopes : Array.ConvertAll(sources, source => source < 0 ? 0 : slopes[source]),
                sources?.Contains(-1) == true ? 1
                    : drift + (size + ComplexMath.Size(move)) / 2 / Math.Max(value.Magnitude, 0.05));
        }
        if (channel.Unmoved == Channel.Unmoved) return this with { Channel = channel, Gain = gain, Roots = roots };
        // Other actuators can move other modes.
        var (reached, left) = (Channel.Unmoved.Except(channel.Unmoved), channel.Unmoved.Except(Channel.Unmoved).ToArray());
        return new(channel, gain,
        [
            .. roots.Where((_, i) => !left.Any(still => AreSame(still, Roots[i].Value, 1e-4))),
            .. reached.Where(value => Band.Damping(value) < channel.GuardedDamping)
                .Select(value => new Root(value, new Complex[wiring.Full.Length], 1)),
        ]);
    }

    /// <summary>
    /// Under another gain, with every mode that may lie under a damping ratio solved for. Null if one of those is lost.
    /// </summary>
    /// <param name="predicted">What <see cref="Predicted"/> gave for that gain.</param>
    /// <param name="under">That ratio.</param>
    public LoopRoots? FollowedTo(LoopRoots predicted, double under)
    {
        if (predicted.Corrected(under) is { } direct) return direct;
        var (target, wiring) = (predicted.Gain, predicted.Gain.Wiring);
        var start = Array.ConvertAll(wiring.Full, entry =>
            Gain.Wiring.IndexOf.TryGetValue((entry.Actuator, entry.Sensor), out var k) ? Gain.Settings[k] : default);
        var at = this;
        for (var step = 1; step <= Steps && at is not null; step++)
        {
            var part = (double)step / Steps;
            at = at.Predicted(predicted.Channel, target with
            {
                Settings = [.. start.Zip(target.Settings, (from, to) => (1 - part) * from + part * to)],
                LatencySeconds = double.Lerp(Gain.LatencySeconds, target.LatencySeconds, part),
            }).Corrected(under);
        }
        return at;
    }

    private static bool AreSame(Complex a, Complex b, double part) => ComplexMath.Size(a - b) < part * ComplexMath.Size(a);

    private static bool IsWorthFollowing(Root root, double under)
    {
        if (root.Value.Imaginary == 0) return root.Value.Real > -SlowDecay && root.Value.Magnitude > 10 * Band.Rigid;
        var reach = 0.0;
        foreach (var slope in root.Slopes) reach = Math.Max(reach, ComplexMath.Size(slope));
        return root.Value.Imaginary > 0 && (root.Damping < MostDamping || root.Value.Real > -SlowDecay)
            && root.Damping - ModestStep * reach / root.Value.Magnitude < under + Watched;
    }

    private static Root? Corrected(RootTracker tracker, Complex[] guesses, int which, Wiring wiring)
    {
        var isReal = guesses[which].Imaginary == 0;
        if (tracker.Near(guesses, which) is not { } value) return null;
        var slopes = tracker.Sensitivities(wiring.Places);
        for (var k = 0; k < slopes.Length; k++) slopes[k] *= wiring.Full[k].MwPerHz;
        // Rounding leaves a real mode a little off its axis, and a pair that has turned real ends there too.
        return new Root(isReal || Math.Abs(value.Imaginary) < 1e-6 ? value.Real : value, slopes, 0);
    }

    /// <summary>A mode's own error; or if it lies in the path of another that has moved, what that one can drag it by.</summary>
    [MethodImpl(Vectors.Hot)]
    private double ErrorOf(Root root)
    {
        var (error, size) = (root.Error, ComplexMath.Size(root.Value));
        foreach (var other in Roots)
        {
            if (other.Value != root.Value && ComplexMath.Size(other.Value - root.Value) < 2 * other.Drift * size)
                error = Math.Max(error, Math.Min(other.Drift, Watched) / 2 + root.Error);
        }
        return error;
    }

    [MethodImpl(Vectors.Hot)]
    private LoopRoots? Corrected(double under)
    {
        var (guesses, kept, tracker) =
            (Array.ConvertAll(Roots, root => root.Value), new List<Root>(Roots.Length), (RootTracker?)null);
        for (var k = 0; k < Roots.Length; k++)
        {
            var (root, isReal) = (Roots[k], Roots[k].Value.Imaginary == 0);
            var slack = isReal ? -root.Value.Real / Math.Max(root.Value.Magnitude, 0.05) : root.Damping - under;
            if (root.Drift > 0 && (slack - ErrorOf(root) < Near || root.Drift > Math.Max(MostDrift, slack / 2)))
            {
                var solved = Corrected(tracker ??= new RootTracker(Channel, Gain.Feeds()), guesses, k, Gain.Wiring);
                if (solved is null || kept.Exists(other => other.Drift == 0 && AreSame(other.Value, solved.Value, 1e-5)))
                {
                    // A mode that is lost far from the weak ones is let go. The count finds it if it comes back.
                    if (slack < 2 * Watched) return null;
                    continue;
                }
                root = solved;
            }
            if (IsWorthFollowing(root, under)) kept.Add(root);
        }
        return this with { Roots = [.. kept] };
    }
}
