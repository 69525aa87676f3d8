using System.Numerics;
using System.Runtime.CompilerServices;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// A figure to raise, to first order, in points of damping. Its slopes are by each of a candidate's unknowns, and last by the
/// share.
/// </summary>
/// <param name="IsObjective">
/// Whether it is a damping ratio of the objective; otherwise it is a margin that must not be negative.
/// </param>
/// <param name="Points">Its value.</param>
/// <param name="Slopes">Its derivatives.</param>
/// <param name="Hz">The frequency of its mode.</param>
internal sealed record Row(bool IsObjective, double Points, double[] Slopes, double Hz)
{
    /// <summary>Whether it is an objective that every candidate has, whatever its links.</summary>
    public bool IsOfGrid { get; init; }

    /// <summary>
    /// Whether its loop is an intact grid's with nothing lost, so that a new link brings a like row without that link.
    /// </summary>
    public bool IsIntact { get; init; }

    /// <summary>
    /// Whether it is neither of those, but the least damping of K1 or K2 alone, which is raised where that is free.
    /// </summary>
    public bool IsWish { get; init; }
}

/// <summary>How one loop uses a candidate.</summary>
/// <param name="Loop">The loop.</param>
/// <param name="Gain">What acts in it, on average.</param>
/// <param name="Weights">For each slot, how much of it that has.</param>
/// <param name="ShareSlopes">For each slot, the derivative of that by the share.</param>
internal sealed record LoopUse(Loop Loop, LoopGain Gain, double[] Weights, double[] ShareSlopes)
{
    /// <summary>Under this damping ratio a mode's growth is held too, and 1/s of it counts as this many points.</summary>
    private const double GrowthWatched = 0.03, PointsPerGrowth = 20;

    /// <summary>Equal for two loops that have the same modes, to the same depth.</summary>
    public static EqualityComparer<LoopUse> SameModes { get; } = EqualityComparer<LoopUse>.Create(
        (a, b) => a!.Key == b!.Key && a.Gain.Settings.AsSpan().SequenceEqual(b.Gain.Settings),
        use => HashCode.Combine(use.Key, use.Gain.Settings.Sum(setting => setting.Mean * setting.Mean)));

    private (int, double, double, bool) Key => (Loop.Point, Gain.LatencySeconds, Loop.Trial.Floor, Loop.IsObjective);

    [MethodImpl(Vectors.Hot)]
    public static LoopUse Of(DampingProblem problem, Candidate candidate, Wiring wiring, Loop loop)
    {
        var (trial, slots, hasLinks) = (loop.Trial, candidate.Slots, false);
        var (settings, weights, shareSlopes) =
            (new Setting[wiring.Full.Length], new double[slots.Length], new double[slots.Length]);
        for (var k = 0; k < slots.Length; k++)
        {
            var entry = wiring.Full[wiring.EntryOf[k]];
            var followed = trial.Holder is { } holder && holder.Bus == entry.Actuator ? holder.Gain : trial.Control;
            var factor = trial.GainFactor * loop.Loss.Factor(entry.Actuator, entry.Sensor);
            weights[k] = factor * candidate.Weight(slots[k].Gain, followed);
            shareSlopes[k] = followed != Control.Switched ? 0 : slots[k].Gain == 0 ? factor : -factor;
            settings[wiring.EntryOf[k]] += weights[k] * candidate.Settings[k];
            if (followed == Control.Local && slots[k].Gain == 0)
                settings[wiring.EntryOf[k]] += factor * problem.Fallback!.Gain.SettingOf(slots[k]);
            hasLinks |= entry.IsLink && weights[k] != 0;
        }
        return new(loop, new LoopGain(wiring, settings, hasLinks ? trial.LatencySeconds : 0, candidate.CornerSeconds), weights,
            shareSlopes);
    }

    /// <summary>The rows of the loop's weak modes, each with the limit that its rank among them gives it.</summary>
    [MethodImpl(Vectors.Hot)]
    public Row[] RowsOf(LoopRoots modes, DampingProblem problem, Candidate candidate)
    {
        var (point, reserves, rows) = (problem.Points[Loop.Point], problem.Reserves, new List<Row>());
        var (roots, isOfGrid) = (Shifted(modes, problem, candidate), Loop == problem.Nominal(Loop.Point));
        var leastBesideFallback = problem.Fallback is { } fallback && Array.Exists(Gain.Wiring.Full, entry => entry.IsLink)
            ? Rules.LeastBesideFallback(problem.Options.Target, fallback.Least[point.Scenario]) : -1;
        var (inside, outside) = (reserves.FloorOf(Loop.Trial, isInBand: true), reserves.FloorOf(Loop.Trial, isInBand: false));
        void AddGrowth(Root root, double most) => rows.Add(new Row(false,
            PointsPerGrowth * (most - Reserves.OfGrowthAllowance - root.Value.Real), Slopes(root, candidate, -PointsPerGrowth),
            Band.Hz(root.Value)));
        // An operator, or a guard after an attack, may hold either gain of a pair, so each should be worth having.
        var isWished = candidate.GainCount == 2 && Loop.Trial.Control is Control.K1 or Control.K2
            && Loop with { Trial = Loop.Trial with { Control = Control.Switched } } == problem.Nominal(Loop.Point);
        var rank = 0;
        foreach (var root in roots)
        {
            var (value, hz) = (root.Value, Band.Hz(root.Value));
            if (!Band.Oscillates(value)) continue;
            // ∂ζ = ω·(σ·∂ω − ω·∂σ)/|λ|³.
            var size = value.Magnitude;
            var slopes =
                Slopes(root, candidate, 100 * value.Imaginary / (size * size * size) * new Complex(-value.Imaginary, value.Real));
            var least = point.Rule.LeastRatio(rank++, Band.Holds(value) ? inside : outside);
            if (Loop.IsObjective && point.IsOfBand(value, problem.Asked.Band))
            {
                least = Math.Max(least, leastBesideFallback);
                rows.Add(new Row(true, 100 * root.Damping, slopes, hz)
                {
                    IsOfGrid = isOfGrid,
                    IsIntact = Loop.Loss == Loss.None,
                });
            }
            else if (isWished && point.IsOfBand(value, problem.Asked.Band))
            {
                rows.Add(new Row(false, 100 * root.Damping, slopes, hz) { IsWish = true });
                isWished = false;
            }
            rows.Add(new Row(false, 100 * (root.Damping - least - Reserves.OfAllowance), slopes, hz));
            // A mode that does not decay by itself may not be helped on at all, which is stricter than its ratio's allowance.
            if (root.Damping < GrowthWatched) AddGrowth(root, point.Rule.MostGrowth);
        }
        if (rank == roots.Count) return [.. rows];
        foreach (var (place, root) in NoHarm.Slow(roots, root => root.Value).OrderByDescending(root => root.Value.Real).Index())
            AddGrowth(root, point.Rule.MostSlowGrowth(place, -reserves.SlowDecay(Loop.Trial, root.Value)));
        return [.. rows];
    }

    /// <summary>With the weak modes that no gain moves, and what switching and verdicts add to each; the weakest first.</summary>
    private List<Root> Shifted(LoopRoots modes, DampingProblem problem, Candidate candidate)
    {
        List<Root> roots = [.. modes.Roots];
        var limit = Loop.Trial.Floor + LoopRoots.Watched;
        if (Loop.IsObjective)
            limit = Math.Max(limit, roots.Min(root => problem.Asked.Band.Holds(root.Value) ? root.Damping : (double?)null) ?? 1);
        foreach (var value in modes.Channel.Unmoved)
        {
            if (Band.Damping(value) < limit && value.Imaginary >= 0 && value.Magnitude > 10 * Band.Rigid)
                roots.Add(new(value, [], 0));
        }
        if (problem.Reserves.ShiftsOf(Loop, candidate) is { } shiftOf)
            roots = roots.ConvertAll(root => new Root(root.Value + shiftOf(root.Value), root.Slopes, root.Drift));
        roots.Sort((a, b) => a.Damping.CompareTo(b.Damping));
        return roots;
    }

    /// <summary>The slopes of Re λ·weights.Real + Im λ·weights.Imaginary.</summary>
    [MethodImpl(Vectors.Hot)]
    private double[] Slopes(Root root, Candidate candidate, Complex weights)
    {
        var (slopes, wiring, count) = (new double[candidate.UnknownCount + 1], Gain.Wiring, Weights.Length);
        if (root.Slopes.Length == 0) return slopes;
        var (allPass, delay) = (Gain with { LatencySeconds = Loop.Trial.LatencySeconds }).FactorsAt(root.Value);
        Complex own = Complex.Conjugate(weights), linked = own * delay;
        for (var k = 0; k < count; k++)
        {
            var entry = wiring.EntryOf[k];
            var slope = root.Slopes[entry] * (wiring.Full[entry].IsLink ? linked : own);
            slopes[k] = Weights[k] * slope.Real;
            slopes[^1] += ShareSlopes[k] * candidate.Settings[k].Mean * slope.Real;
            if (candidate.CornerSeconds == 0) continue;
            slopes[count + k] = Weights[k] * (slope * allPass).Real;
            slopes[^1] += ShareSlopes[k] * candidate.Settings[k].Lead * (slope * allPass).Real;
        }
        return slopes;
    }
}
