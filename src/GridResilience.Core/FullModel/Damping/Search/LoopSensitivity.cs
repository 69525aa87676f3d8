using System.Numerics;
using System.Runtime.CompilerServices;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>How one loop uses a candidate.</summary>
/// <param name="Loop">The loop.</param>
/// <param name="Gain">What acts in it, on average.</param>
/// <param name="Weights">For each slot, how much of it that has.</param>
/// <param name="ShareSlopes">For each slot, the derivative of that by the share.</param>
internal sealed record LoopSensitivity(Loop Loop, LoopGain Gain, double[] Weights, double[] ShareSlopes)
{
    /// <summary>Under this damping ratio a mode's growth is held too, and 1/s of it counts as this many points.</summary>
    private const double GrowthWatched = 0.03, PointsPerGrowth = 20;

    /// <summary>Equal for two loops that have the same modes, to the same depth.</summary>
    public static EqualityComparer<LoopSensitivity> SameModes { get; } = EqualityComparer<LoopSensitivity>.Create(
        (a, b) => a!.Key == b!.Key && a.Gain.Settings.AsSpan().SequenceEqual(b.Gain.Settings),
        use => HashCode.Combine(use.Key, use.Gain.Settings.Sum(setting => setting.Mean * setting.Mean)));

    private (int, double, double, bool) Key => (Loop.Point, Gain.LatencySeconds, Loop.Trial.Floor, Loop.IsObjective);

    [MethodImpl(Vectors.Hot)]
    public static LoopSensitivity Of(DampingProblem problem, Candidate candidate, GainPattern pattern, Loop loop)
    {
        var (trial, slots, hasLinks) = (loop.Trial, candidate.Slots, false);
        var (settings, weights, shareSlopes) =
            (new Setting[pattern.Full.Length], new double[slots.Length], new double[slots.Length]);
        for (var k = 0; k < slots.Length; k++)
        {
            var entry = pattern.Full[pattern.EntryOf[k]];
            var followed = trial.Holder is { } holder && holder.Bus == entry.Actuator ? holder.Gain : trial.Control;
            var factor = trial.GainFactor * loop.Loss.Factor(entry.Actuator, entry.Sensor);
            weights[k] = factor * candidate.Weight(slots[k].Gain, followed);
            shareSlopes[k] = followed != Control.Switched ? 0 : slots[k].Gain == 0 ? factor : -factor;
            settings[pattern.EntryOf[k]] += weights[k] * candidate.Settings[k];
            if (followed == Control.Local && slots[k].Gain == 0)
                settings[pattern.EntryOf[k]] += factor * problem.Fallback!.Gain.SettingOf(slots[k]);
            hasLinks |= entry.IsLink && weights[k] != 0;
        }
        return new(loop, new LoopGain(pattern, settings, hasLinks ? trial.LatencySeconds : 0, candidate.CornerSeconds), weights,
            shareSlopes);
    }

    /// <summary>The rows of the loop's weak modes, each with the limit that its rank among them gives it.</summary>
    [MethodImpl(Vectors.Hot)]
    public ConstraintRow[] RowsOf(TrackedModes modes, DampingProblem problem, Candidate candidate)
    {
        var (point, safety, rows) = (problem.Points[Loop.Point], problem.SafetyMargins, new List<ConstraintRow>());
        var (roots, isOfGrid) = (WithShifts(modes, problem, candidate), Loop == problem.Nominal(Loop.Point));
        var leastBesideFallback = problem.Fallback is { } fallback && Array.Exists(Gain.Pattern.Full, entry => entry.IsLink)
            ? Rules.LeastBesideFallback(problem.Options.Target, fallback.Least[point.Scenario]) : -1;
        var (inside, outside) = (safety.FloorOf(Loop.Trial, isInBand: true), safety.FloorOf(Loop.Trial, isInBand: false));
        void AddGrowth(TrackedMode root, double most) => rows.Add(new ConstraintRow(RowKind.Margin,
            PointsPerGrowth * (most - SafetyMargins.OfGrowthAllowance - root.Value.Real),
                Slopes(root, candidate, -PointsPerGrowth),
            Band.Hz(root.Value)));
        var wantedAlone = candidate.GainCount == 2 ? problem.DampingWantedAlone(Loop) : null;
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
                rows.Add(new ConstraintRow(RowKind.Damping, 100 * root.Damping, slopes, hz)
                {
                    IsOfGrid = isOfGrid,
                    IsIntact = Loop.Loss == Loss.None,
                });
            }
            else if (wantedAlone is { } wanted && point.IsOfBand(value, problem.Asked.Band))
            {
                rows.Add(new ConstraintRow(Loop.Trial.Control == Control.K1 ? RowKind.K1Alone : RowKind.K2Alone,
                    100 * (root.Damping - wanted), slopes, hz));
            }
            rows.Add(new ConstraintRow(RowKind.Margin, 100 * (root.Damping - least - SafetyMargins.OfAllowance), slopes, hz));
            // A mode that does not decay by itself may not be helped on at all, which is stricter than its ratio's allowance.
            if (root.Damping < GrowthWatched) AddGrowth(root, point.Rule.MostGrowth);
        }
        if (rank == roots.Count) return [.. rows];
        foreach (var (place, root) in NoHarm.Slow(roots, root => root.Value).OrderByDescending(root => root.Value.Real).Index())
            AddGrowth(root, point.Rule.MostSlowGrowth(place, -safety.SlowDecay(Loop.Trial, root.Value)));
        return [.. rows];
    }

    /// <summary>With the weak modes that no gain moves, and what switching and verdicts add to each; the weakest first.</summary>
    private List<TrackedMode> WithShifts(TrackedModes modes, DampingProblem problem, Candidate candidate)
    {
        List<TrackedMode> roots = [.. modes.Roots];
        var limit = Loop.Trial.Floor + TrackedModes.WatchedDamping;
        if (Loop.IsObjective)
            limit = Math.Max(limit, roots.Min(root => problem.Asked.Band.Holds(root.Value) ? root.Damping : (double?)null) ?? 1);
        foreach (var value in modes.Channel.Unmoved)
        {
            if (Band.Damping(value) < limit && TrackedMode.IsMode(value)) roots.Add(new(value, [], 0));
        }
        if (problem.SafetyMargins.ShiftsOf(Loop, candidate) is { } shiftOf)
            roots = roots.ConvertAll(root => new TrackedMode(root.Value + shiftOf(root.Value), root.Slopes, root.Drift));
        roots.Sort((a, b) => a.Damping.CompareTo(b.Damping));
        return roots;
    }

    /// <summary>The slopes of Re λ·weights.Real + Im λ·weights.Imaginary.</summary>
    [MethodImpl(Vectors.Hot)]
    private double[] Slopes(TrackedMode root, Candidate candidate, Complex weights)
    {
        var (slopes, pattern, count) = (new double[candidate.UnknownCount + 1], Gain.Pattern, Weights.Length);
        if (root.Slopes.Length == 0) return slopes;
        var (allPass, delay) = (Gain with { LatencySeconds = Loop.Trial.LatencySeconds }).FactorsAt(root.Value);
        Complex own = Complex.Conjugate(weights), linked = own * delay;
        for (var k = 0; k < count; k++)
        {
            var entry = pattern.EntryOf[k];
            var slope = root.Slopes[entry] * (pattern.Full[entry].IsLink ? linked : own);
            slopes[k] = Weights[k] * slope.Real;
            slopes[^1] += ShareSlopes[k] * candidate.Settings[k].Mean * slope.Real;
            if (candidate.CornerSeconds == 0) continue;
            slopes[count + k] = Weights[k] * (slope * allPass).Real;
            slopes[^1] += ShareSlopes[k] * candidate.Settings[k].Lead * (slope * allPass).Real;
        }
        return slopes;
    }
}
