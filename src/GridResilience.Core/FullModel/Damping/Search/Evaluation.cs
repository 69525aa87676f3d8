using System.Numerics;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// A mode of a loop, and its derivative by each of a candidate's values as if that entry's gain were on all the time.
/// </summary>
internal sealed record Root(Complex Value, Complex[] Slopes);

/// <summary>
/// A figure to raise, to first order, in points of damping. Its slopes are by each value, and last by the share.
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
}

/// <summary>A candidate on the active loops: its weak modes, and a linear row for each thing asked of each.</summary>
internal sealed class Evaluation
{
    /// <summary>Modes up to this far above the weakest are followed.</summary>
    private const double Watched = 0.04;

    /// <summary>Under this damping ratio a mode's growth is held too, and 1/s of it counts as this many points.</summary>
    private const double GrowthWatched = 0.05, PointsPerGrowth = 20;

    private readonly Dictionary<Loop, (Root[] Roots, Complex[] Unmoved, Row[] Rows)> _loops = [];
    private readonly double[] _unknowns;

    /// <param name="problem">The problem.</param>
    /// <param name="candidate">The gains.</param>
    /// <param name="loops">The loops.</param>
    /// <param name="guesses">Tries at where a loop's weak modes are. If none holds, all its modes are solved for.</param>
    private Evaluation(DampingProblem problem, Candidate candidate, Loop[] loops,
        Func<Loop, Channel, Feed[], IEnumerable<Complex[]>> guesses)
    {
        problem.Job.Cancellation.ThrowIfCancellationRequested();
        (Candidate, Loops, _unknowns) = (candidate, loops, candidate.Unknowns);
        var (actuators, asked) = (candidate.Actuators, problem.Asked);
        var gains = loops.Select(loop => loop.Trial).Distinct()
            .ToDictionary(trial => trial, trial => problem.GainOf(candidate, trial).ToArray());
        var (entries, places) = (problem.FullEntries(candidate),
            Array.ConvertAll(candidate.Slots, slot => (Array.IndexOf(actuators, slot.Actuator), slot.Sensor)));
        (Root[], Complex[], Row[]) Evaluate(Loop loop)
        {
            var channel = problem.ChannelOf(loop.Point, actuators);
            var feeds = loop.Loss.Leaves(gains[loop.Trial], loop.Trial.LatencySeconds);
            var tracker = new RootTracker(channel, feeds);
            var scales = Array.ConvertAll(entries, entry => entry.MwPerHz * loop.Loss.Factor(entry.Actuator, entry.Sensor));
            Root? Near(Complex[] all, int which)
            {
                if (tracker.Near(all, which) is not { } value) return null;
                var (slopes, delay) = (tracker.Sensitivities(places), Complex.Exp(-value * loop.Trial.LatencySeconds));
                for (var k = 0; k < slopes.Length; k++) slopes[k] *= entries[k].IsLink ? scales[k] * delay : scales[k];
                if (candidate.CornerSeconds == 0) return new Root(value, slopes);
                var allPass = (value * candidate.CornerSeconds - 1) / (value * candidate.CornerSeconds + 1);
                return new Root(value, [.. slopes, .. Array.ConvertAll(slopes, slope => slope * allPass)]);
            }
            Root Still(Complex value) => new(value, new Complex[candidate.UnknownCount]);
            Root[]? Follow(Complex[] all)
            {
                // A mode that is lost far from the weak ones is let go. The next eigenproblem finds it if it comes back.
                var (found, far) = (new List<Root>(), Limit(all, asked, 2 * Watched));
                foreach (var which in Enumerable.Range(0, all.Length).OrderBy(k => Band.Damping(all[k])).ToArray())
                {
                    var isFar = Band.Damping(all[which]) > far;
                    if (Near(all, which) is { } root && !found.Exists(other => AreSame(other.Value, root.Value))) found.Add(root);
                    else if (!isFar) return null;
                }
                return [.. found];
            }
            Root[] Solve()
            {
                // A mode is worth following if it is weak, or if a modest step could make it so.
                var all = Array.FindAll(ClosedLoop.Eigenvalues(channel with { Unmoved = [] }, feeds),
                    value => value.Imaginary >= 0 && value.Magnitude > 10 * Band.Rigid && Band.Damping(value) < 0.7);
                var limit = Limit(all, asked, Watched);
                return [.. all.Select((value, which) => Near(all, which) ?? Still(value)).Where(root =>
                    Band.Damping(root.Value) - 0.3 * root.Slopes.Take(entries.Length).Sum(slope => slope.Magnitude)
                    / root.Value.Magnitude < limit)];
            }

            var roots = guesses(loop, channel, feeds).Select(Follow).FirstOrDefault(found => found is not null) ?? Solve();
            var watched = roots.Concat(Weak(channel.Unmoved, asked with { Target = loop.Trial.Floor }, Watched).Select(Still));
            return (roots, channel.Unmoved, [.. RowsOf([.. watched], loop, problem)]);
        }
        foreach (var (loop, found) in loops.Zip(Cores.Map(loops.Length, k => Evaluate(loops[k]), problem.Job.Cancellation)))
            _loops[loop] = found;
        Rows = [.. loops.SelectMany(loop => _loops[loop].Rows)];
        Least = Rows.Where(row => row.IsObjective).Select(row => row.Points).DefaultIfEmpty(100).Min();
        Harm = -Rows.Where(row => !row.IsObjective).Select(row => row.Points).Append(0).Min();
    }

    public Candidate Candidate { get; }

    public Loop[] Loops { get; }

    public Row[] Rows { get; }

    /// <summary>The average gain's least damping over the loops that the target applies to, in points.</summary>
    public double Least { get; }

    /// <summary>The most by which a margin is negative, in points.</summary>
    public double Harm { get; }

    /// <summary>Solves for every mode of each loop, which also finds those that the gain itself has made.</summary>
    public static Evaluation Solved(DampingProblem problem, Candidate candidate, Loop[]? loops = null) =>
        new(problem, candidate, loops ?? problem.Active.For(candidate), (_, _, _) => []);

    /// <summary>Follows the plant's own weak modes from where they are with no control.</summary>
    public static Evaluation FromOpenLoop(DampingProblem problem, Candidate candidate, Loop[] loops) =>
        new(problem, candidate, loops, (_, channel, feeds) => Moved(channel, feeds, problem.Asked, Watched));

    /// <summary>Another candidate, with its modes followed from these.</summary>
    public Evaluation Next(DampingProblem problem, Candidate candidate, Loop[]? loops = null)
    {
        var (before, entries, asked) = (Candidate.Unknowns, problem.FullEntries(Candidate), problem.Asked);
        var after = (Candidate with { Settings = Array.ConvertAll(Candidate.Slots, candidate.SettingOf) }).Unknowns;
        IEnumerable<Complex[]> Guesses(Loop loop, Channel channel, Feed[] feeds)
        {
            // A loop that is new, such as the loss of a link just added, starts from the intact grid's.
            var from = _loops.ContainsKey(loop) ? loop : loop with { Loss = Loss.None };
            if (_loops.TryGetValue(from, out var known))
            {
                double Left(GainEntry entry) => from == loop ? 1 : loop.Loss.Factor(entry.Actuator, entry.Sensor);
                var moves = Vectors.Of(before.Length, k =>
                    Left(entries[k % entries.Length]) * problem.Weight(candidate, Candidate.SlotOf(k), loop.Trial) * after[k]
                    - problem.Weight(Candidate, Candidate.SlotOf(k), loop.Trial) * before[k]);
                Complex Shifted(Root root)
                {
                    var value = root.Value;
                    for (var k = 0; k < moves.Length; k++) value += moves[k] * root.Slopes[k];
                    return value;
                }
                // A further actuator can reach modes that the others could not.
                Complex[] reached = known.Unmoved == channel.Unmoved ? [] : [.. known.Unmoved.Except(channel.Unmoved)];
                yield return [.. known.Roots.Select(Shifted), .. Weak(reached, asked, Watched)];
            }
            if (_loops.ContainsKey(loop)) yield break;
            foreach (var guess in Moved(channel, feeds, asked, Watched)) yield return guess;
        }
        return new(problem, candidate, loops ?? problem.Active.For(candidate), Guesses);
    }

    /// <summary>
    /// A loop's least margin in points, counting a damping ratio of the objective from a level, and that mode's frequency.
    /// </summary>
    public (double Points, double Hz) Margin(Loop loop, double level) =>
        _loops[loop].Rows.Select(row => (row.IsObjective ? row.Points - level : row.Points, row.Hz)).Append((100, 0)).Min();

    /// <summary>
    /// The plant's modes under a gain: to first order, and failing that, followed as the gain is raised in steps.
    /// </summary>
    private static IEnumerable<Complex[]> Moved(Channel channel, Feed[] feeds, Requirements asked, double watched)
    {
        const int steps = 5;
        var modes = channel.Poles.Zip(channel.Moves(feeds), (pole, move) => (Value: pole, Move: move / steps))
            .Where(mode => Band.Damping(mode.Value) < channel.GuardedDamping + 0.1).ToArray();
        yield return Weak(Array.ConvertAll(modes, mode => mode.Value + steps * mode.Move), asked, watched);
        for (var step = 1; step < steps; step++)
        {
            modes = Array.FindAll(modes, mode => Band.Damping(mode.Value + mode.Move) < channel.GuardedDamping + 0.05);
            var tracker = new RootTracker(channel, Feedback.Times((double)step / steps, feeds));
            var next = Array.ConvertAll(modes, mode => mode.Value + mode.Move);
            if (next.Where((_, which) => tracker.Near(next, which) is null).Any() || !AreDistinct(next)) yield break;
            modes = [.. next.Zip(modes, (value, before) => (value, value - before.Value))];
        }
        yield return Weak(Array.ConvertAll(modes, mode => mode.Value + mode.Move), asked, watched);
    }

    private static double Limit(Complex[] modes, Requirements asked, double watched) =>
        Math.Min(0.3, Math.Max(asked.Target, asked.Band.WeakestOf(modes).Damping)) + watched;

    private static Complex[] Weak(Complex[] modes, Requirements asked, double watched)
    {
        var limit = Limit(modes, asked, watched);
        return Array.FindAll(modes, value => value.Imaginary >= 0 && value.Magnitude > 10 * Band.Rigid
            && Band.Damping(value) < limit);
    }

    private static bool AreSame(Complex a, Complex b) => (a - b).Magnitude < 1e-5 * a.Magnitude;

    private static bool AreDistinct(Complex[] roots) =>
        !roots.Where((root, k) => roots.Take(k).Any(other => AreSame(root, other))).Any();

    /// <summary>The rows of a loop's weak modes, each with the limit that its rank among them gives it.</summary>
    private IEnumerable<Row> RowsOf(Root[] roots, Loop loop, DampingProblem problem)
    {
        var (point, reserves) = (problem.Points[loop.Point], problem.Reserves);
        roots = Array.ConvertAll(roots, root => root with { Value = root.Value + reserves.ShiftOf(loop, Band.Hz(root.Value)) });
        var isOfGrid = loop == problem.Nominal(loop.Point);
        var leastBesideFallback = Candidate.Slots.Any(problem.IsLink) && problem.Fallback is { } fallback
            ? Rules.LeastBesideFallback(problem.Options.Target, fallback.Least[point.Scenario]) : (double?)null;
        foreach (var (rank, root) in roots.Where(root => Band.Oscillates(root.Value))
            .OrderBy(root => Band.Damping(root.Value)).Index())
        {
            var (value, damping, isInBand) = (root.Value, Band.Damping(root.Value), Band.Holds(root.Value));
            // ∂ζ = ω·(σ·∂ω − ω·∂σ)/|λ|³.
            var slopes = Slopes(root, loop, problem,
                100 * value.Imaginary / Math.Pow(value.Magnitude, 3) * new Complex(-value.Imaginary, value.Real));
            var least = point.Rule.LeastRatio(rank, reserves.FloorOf(loop.Trial, isInBand));
            if (loop.IsObjective && point.IsOfBand(value, problem.Asked.Band))
            {
                least = Math.Max(least, leastBesideFallback ?? least);
                yield return new Row(true, 100 * damping, slopes, Band.Hz(value)) { IsOfGrid = isOfGrid };
            }
            yield return new Row(false, 100 * (damping - least - Reserves.OfAllowance), slopes, Band.Hz(value));
        }
        // A mode that does not decay by itself may not be helped on at all, which is stricter than its ratio's allowance.
        var slow = NoHarm.Slow(roots, root => root.Value).OrderByDescending(root => root.Value.Real)
            .Select((root, rank) =>
                (Root: root, Most: point.Rule.MostSlowGrowth(rank, -reserves.SlowDamping(loop.Trial) * root.Value.Magnitude)));
        foreach (var (root, most) in roots.Where(root => Band.Oscillates(root.Value))
            .Select(root => (root, point.Rule.MostGrowth))
            .Concat(slow).Where(each => Band.Damping(each.Item1.Value) < GrowthWatched))
        {
            yield return new Row(false, PointsPerGrowth * (most - Reserves.OfGrowthAllowance - root.Value.Real),
                Slopes(root, loop, problem, -PointsPerGrowth), Band.Hz(root.Value));
        }
    }

    /// <summary>The slopes of Re λ·weights.Real + Im λ·weights.Imaginary.</summary>
    private double[] Slopes(Root root, Loop loop, DampingProblem problem, Complex weights)
    {
        var slopes = new double[root.Slopes.Length + 1];
        for (var k = 0; k < root.Slopes.Length; k++)
        {
            var (slope, slot) =
                (root.Slopes[k].Real * weights.Real + root.Slopes[k].Imaginary * weights.Imaginary, Candidate.SlotOf(k));
            slopes[k] = problem.Weight(Candidate, slot, loop.Trial) * slope;
            if (problem.Followed(slot, loop.Trial) == Control.Switched)
                slopes[^1] += (slot.Gain == 0 ? 1 : -1) * _unknowns[k] * slope;
        }
        return slopes;
    }
}
