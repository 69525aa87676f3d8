using System.Numerics;
using System.Runtime.CompilerServices;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>A mode of a loop.</summary>
/// <param name="Value">Its eigenvalue.</param>
/// <param name="Slopes">Its derivative by each entry's setting, as if that entry had no delay.</param>
/// <param name="Drift">As a part of its size, how far it has been moved to first order since it was last solved for.</param>
internal sealed record TrackedMode(Complex Value, Complex[] Slopes, double Drift)
{
    /// <summary>As a part of their frequency, how close the modes of a large grid lie. A move past that is not linear.</summary>
    private const double Spacing = 0.03;

    /// <summary>The part of a small move that a slope misses, since the other gains have changed since it was found.</summary>
    private const double SlopeError = 0.15;

    /// <summary>In 1/s. The move of a mode that is nearer to the origin is measured against this.</summary>
    private const double LeastSize = 0.05;

    public double Damping { get; } = Band.Damping(Value);

    /// <summary>How far its damping ratio may be from the true one.</summary>
    public double Error => Drift * Math.Min(1, SlopeError + Drift / Spacing);

    /// <summary>What a mode's moves are measured against, in 1/s.</summary>
    public static double SizeOf(Complex mode) => Math.Max(mode.Magnitude, LeastSize);

    /// <summary>Whether an eigenvalue is clear of the free rotation, which a reduced plant has only roughly at 0.</summary>
    public static bool IsMode(Complex value) => value.Imaginary >= 0 && value.Magnitude > 10 * Band.Rigid;
}

/// <summary>
/// The weak modes of one loop, followed from gain to gain. A mode is moved to first order, and solved for again only if it may
/// then lie under the damping ratio that matters.
/// </summary>
internal sealed record TrackedModes(Channel Channel, LoopGain Gain, TrackedMode[] Roots)
{
    /// <summary>
    /// A mode is followed if it lies within this of the ratio that matters, or if a modest step could bring it there.
    /// </summary>
    public const double WatchedDamping = 0.045;

    /// <summary>A real mode is followed if it decays more slowly than this, in 1/s.</summary>
    public const double SlowDecay = 0.25;

    /// <summary>A mode is solved for if it may be within this of the damping ratio that matters.</summary>
    private const double NearDamping = 0.002;

    /// <summary>It is also solved for when it has moved by this part of its size, past which its slopes say little.</summary>
    private const double MostDrift = 0.06;

    /// <summary>
    /// An error in a damping ratio that no step can tell from none. A large grid has hundreds of weak modes that the actuators
    /// hardly move, and these are then left to their slopes.
    /// </summary>
    private const double NegligibleError = 5e-6;

    /// <summary>A pole may be this much better damped than a reduced plant is exact, and still be moved into range.</summary>
    private const double StartingDepth = 0.1;

    /// <summary>
    /// As parts of their size, the distance within which two poles are one, and two modes that were solved for.
    /// </summary>
    private const double SamePole = 1e-4, SameMode = 3e-5;

    /// <summary>How often missing modes are looked for near the count's guesses, before an eigenproblem is cheaper.</summary>
    private const int MostRecoveries = 3;

    /// <summary>That modest step, as a part of an actuator's limit. No mode that is damped past the second is followed.</summary>
    private const double ModestStep = 0.6, MostDamping = 0.7;

    /// <summary>A change of gain that loses a mode is tried again in this many steps, which is cheaper than finding it.</summary>
    private const int Steps = 4;

    /// <summary>The delays of a second eigenproblem are true up to this, in rad/s, for a mode that only a delay makes.</summary>
    private const double FastRadiansPerSecond = 60;

    /// <summary>Whether a count has disagreed with an eigenproblem here, so that it is no use until the next one.</summary>
    public bool IsUncountable { get; private init; }

    /// <summary>With no gain. A mode's slope is then minus its residue.</summary>
    public static TrackedModes Open(Channel channel, LoopGain gain)
    {
        var (rows, pattern) = (Mode.ColumnsOf(channel.Poles), gain.Pattern);
        var roots = new List<TrackedMode>();
        var deepest = channel.GuardedDamping + StartingDepth;
        foreach (var (block, pole) in channel.Poles.Index().Where(each => Band.Damping(each.Item) < deepest))
        {
            var slopes = new Complex[pattern.Full.Length];
            for (var k = 0; k < slopes.Length; k++)
                slopes[k] = -pattern.Full[k].MwPerHz * channel.Residue(rows[block], pole, pattern.Places[k]);
            roots.Add(new(pole, slopes, 0));
        }
        return new(channel, gain with { Settings = new Setting[gain.Settings.Length] }, [.. roots]);
    }

    /// <summary>By an eigenproblem, which also finds the modes that the gain itself has made.</summary>
    public static TrackedModes Solved(Channel channel, LoopGain gain, double under, ModeCounter counter)
    {
        var placed = gain.Feeds();
        var feeds = Array.ConvertAll(placed, each => each.Feed);
        TrackedModes Solve(double radiansPerSecond)
        {
            var all = Array.FindAll(ClosedLoop.Eigenvalues(channel with { Unmoved = [] }, feeds, radiansPerSecond),
                value => TrackedMode.IsMode(value) && (Band.Damping(value) < MostDamping || value.Real > -SlowDecay));
            var tracker = new RootTracker(channel, placed);
            var roots = Ranking.Positions(all.Length).Select(k =>
                Corrected(tracker, all, k, gain.Pattern) ?? new TrackedMode(all[k], new Complex[gain.Settings.Length], 0));
            var found = new TrackedModes(channel, gain, [.. roots.Where(root => IsWorthFollowing(root, under))]);
            return found with { IsUncountable = found.GuessMissing(counter).Length > 0 };
        }
        return Solve(LoopMatrices.UsualRadiansPerSecond) is var usual && usual.IsUncountable
            && feeds.Any(feed => feed.DelaySeconds > 0)
            ? Solve(FastRadiansPerSecond) : usual;
    }

    /// <summary>
    /// With every mode that a count finds missing, by Newton's method from where the count suggests. Null if that fails, so that
    /// an eigenproblem is needed.
    /// </summary>
    /// <param name="counter">It counts the modes under some damping ratio.</param>
    /// <param name="under">The damping ratio that matters.</param>
    /// <param name="recovers">Whether to look for them at all, which does not pay on a small plant.</param>
    public TrackedModes? WithMissingModes(ModeCounter counter, double under, bool recovers)
    {
        var at = this;
        for (var round = 0; !IsUncountable && at.GuessMissing(counter) is [_, ..] guesses; round++)
        {
            if (!recovers || round == MostRecoveries) return null;
            // A mode that has only been moved to first order can upset the count as well.
            var (known, tracker) =
                (at.Corrected(under + WatchedDamping, dropsLost: true)!.Roots, new RootTracker(Channel, Gain.Feeds()));
            foreach (var guess in guesses)
            {
                if (Corrected(tracker, [.. known.Select(root => root.Value), guess], known.Length, Gain.Pattern) is { } found
                    && IsWorthFollowing(found, under) && !known.Any(root => AreSame(root.Value, found.Value, SameMode)))
                    known = [.. known, found];
            }
            if (round > 0 && known.Length == at.Roots.Length) return null;
            at = at with { Roots = known };
        }
        return at;
    }

    /// <summary>To first order, under another gain on the same operating point. Its channel may have other actuators.</summary>
    [MethodImpl(Vectors.Hot)]
    public TrackedModes Predict(Channel channel, LoopGain gain)
    {
        var (old, pattern) = (Gain.Pattern, gain.Pattern);
        int[]? sources = old == pattern ? null
            : Array.ConvertAll(pattern.Full, entry => old.IndexOf.GetValueOrDefault((entry.Actuator, entry.Sensor), -1));
        var after = sources is null ? gain.Settings : new Setting[old.Full.Length];
        foreach (var (k, source) in (sources ?? []).Index().Where(each => each.Item >= 0)) after[source] = gain.Settings[k];
        var roots = new TrackedMode[Roots.Length];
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
            roots[i] = new TrackedMode(value + (value.Imaginary == 0 ? move.Real : move),
                sources is null ? slopes : Array.ConvertAll(sources, source => source < 0 ? 0 : slopes[source]),
                sources?.Contains(-1) == true ? 1
                    : drift + (size + ComplexMath.Size(move)) / 2 / TrackedMode.SizeOf(value));
        }
        if (channel.Unmoved == Channel.Unmoved) return this with { Channel = channel, Gain = gain, Roots = roots };
        // Other actuators can move other modes.
        var (reached, left) = (Channel.Unmoved.Except(channel.Unmoved), channel.Unmoved.Except(Channel.Unmoved).ToArray());
        return new(channel, gain,
        [
            .. roots.Where((_, i) => !left.Any(still => AreSame(still, Roots[i].Value, SamePole))),
            .. reached.Where(value => Band.Damping(value) < channel.GuardedDamping)
                .Select(value => new TrackedMode(value, new Complex[pattern.Full.Length], 1)),
        ]);
    }

    /// <summary>
    /// Under another gain, with every mode that may lie under a damping ratio solved for. Null if one of those is lost.
    /// </summary>
    /// <param name="predicted">What <see cref="Predict"/> gave for that gain.</param>
    /// <param name="under">That ratio.</param>
    public TrackedModes? TrackTo(TrackedModes predicted, double under)
    {
        if (predicted.Corrected(under) is { } direct) return direct;
        var (target, pattern) = (predicted.Gain, predicted.Gain.Pattern);
        var start = Array.ConvertAll(pattern.Full, entry =>
            Gain.Pattern.IndexOf.TryGetValue((entry.Actuator, entry.Sensor), out var k) ? Gain.Settings[k] : default);
        var at = this;
        for (var step = 1; step <= Steps && at is not null; step++)
        {
            var part = (double)step / Steps;
            at = at.Predict(predicted.Channel, target with
            {
                Settings = [.. start.Zip(target.Settings, (from, to) => (1 - part) * from + part * to)],
                LatencySeconds = double.Lerp(Gain.LatencySeconds, target.LatencySeconds, part),
            }).Corrected(under);
        }
        return at;
    }

    private static bool AreSame(Complex a, Complex b, double part) => ComplexMath.Size(a - b) < part * ComplexMath.Size(a);

    private static bool IsWorthFollowing(TrackedMode root, double under)
    {
        if (root.Value.Imaginary == 0) return root.Value.Real > -SlowDecay && TrackedMode.IsMode(root.Value);
        var reach = 0.0;
        foreach (var slope in root.Slopes) reach = Math.Max(reach, ComplexMath.Size(slope));
        return root.Value.Imaginary > 0 && (root.Damping < MostDamping || root.Value.Real > -SlowDecay)
            && root.Damping - ModestStep * reach / root.Value.Magnitude < under + WatchedDamping;
    }

    private static TrackedMode? Corrected(RootTracker tracker, Complex[] guesses, int which, GainPattern pattern)
    {
        var isReal = guesses[which].Imaginary == 0;
        if (tracker.Near(guesses, which) is not { } value) return null;
        var slopes = tracker.Sensitivities(pattern.Places);
        for (var k = 0; k < slopes.Length; k++) slopes[k] *= pattern.Full[k].MwPerHz;
        // Rounding leaves a real mode a little off its axis, and a pair that has turned real ends there too.
        return new TrackedMode(isReal || Math.Abs(value.Imaginary) < 1e-6 ? value.Real : value, slopes, 0);
    }

    /// <summary>A mode's own error; or if it lies in the path of another that has moved, what that one can drag it by.</summary>
    [MethodImpl(Vectors.Hot)]
    private double ErrorOf(TrackedMode root)
    {
        var (error, size) = (root.Error, ComplexMath.Size(root.Value));
        foreach (var other in Roots)
        {
            if (other.Value != root.Value && ComplexMath.Size(other.Value - root.Value) < 2 * other.Drift * size)
                error = Math.Max(error, Math.Min(other.Drift, WatchedDamping) / 2 + root.Error);
        }
        return error;
    }

    private Complex[] GuessMissing(ModeCounter counter) =>
        counter.GuessMissing(Array.ConvertAll(Roots, root => root.Value), Gain.Feeds());

    /// <summary>With every mode solved for that may lie under a damping ratio.</summary>
    /// <param name="under">That ratio.</param>
    /// <param name="dropsLost">Whether a weak mode that is not found is left out. Otherwise the result is then null.</param>
    [MethodImpl(Vectors.Hot)]
    public TrackedModes? Corrected(double under, bool dropsLost = false)
    {
        var (guesses, kept, tracker) =
            (Array.ConvertAll(Roots, root => root.Value), new List<TrackedMode>(Roots.Length), (RootTracker?)null);
        for (var k = 0; k < Roots.Length; k++)
        {
            var (root, isReal) = (Roots[k], Roots[k].Value.Imaginary == 0);
            var slack = isReal ? -root.Value.Real / TrackedMode.SizeOf(root.Value) : root.Damping - under;
            if (root.Drift > Math.Max(MostDrift, slack / 2) || (root.Drift > 0 && slack - root.Error < WatchedDamping
                && ErrorOf(root) is var error && error > NegligibleError && slack - error < NearDamping))
            {
                var solved = Corrected(tracker ??= new RootTracker(Channel, Gain.Feeds()), guesses, k, Gain.Pattern);
                if (solved is null || kept.Exists(other => other.Drift == 0 && AreSame(other.Value, solved.Value, SameMode)))
                {
                    // A mode that is lost far from the weak ones is let go. The count finds it if it comes back.
                    if (slack < 2 * WatchedDamping && !dropsLost) return null;
                    continue;
                }
                root = solved;
            }
            if (IsWorthFollowing(root, under)) kept.Add(root);
        }
        return this with { Roots = [.. kept] };
    }
}
