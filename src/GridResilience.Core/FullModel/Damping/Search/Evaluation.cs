using System.Collections.Concurrent;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>How an evaluation makes sure that it has every weak mode.</summary>
internal enum ModeCheck
{
    /// <summary>It only follows those that it knows.</summary>
    None,

    /// <summary>
    /// It counts them only where a gain or a latency is raised, which is where a mode that the control makes shows first.
    /// </summary>
    CountedInMargins,

    /// <summary>It counts the modes up to a point above each rule's floor, and solves for all if one is missing.</summary>
    Counted,

    /// <summary>Besides, it makes sure of the objective's modes up to the least damping, if that lies above.</summary>
    Solved,
}

/// <summary>A candidate on some loops: their weak modes, and a linear row for each thing asked of each.</summary>
internal sealed class Evaluation
{
    /// <summary>Modes are counted up to this damping ratio above a rule's floor, so that one is known before it binds.</summary>
    private const double CountedAbove = 0.01;

    /// <summary>No damping ratio past this matters to a search.</summary>
    private const double MostLevel = 0.3;

    /// <summary>Past this damping ratio the fitted poles crowd the edge along which modes are counted.</summary>
    private const double MostCounted = 0.12;

    /// <summary>
    /// Up to this many states, an eigenproblem costs little more than counting the modes and finding a lost one.
    /// </summary>
    private const int MostStatesOfSmallPlant = 50;

    private readonly Dictionary<Loop, (TrackedModes Roots, ConstraintRow[] Rows)> _loops = [];
    private readonly GainPattern _pattern;

    /// <param name="problem">The problem.</param>
    /// <param name="candidate">The gains.</param>
    /// <param name="loops">The loops.</param>
    /// <param name="earlier">Whose modes are followed; null to start from those with no control.</param>
    /// <param name="check">What is done about modes that are not followed.</param>
    /// <param name="level">In points, the damping above which the objective's modes need not be exact.</param>
    private Evaluation(DampingProblem problem, Candidate candidate, Loop[] loops, Evaluation? earlier, ModeCheck check,
        double level)
    {
        problem.Job.Cancellation.ThrowIfCancellationRequested();
        (Candidate, Loops) = (candidate, loops);
        _pattern = earlier?._pattern.Slots == candidate.Slots ? earlier._pattern : new GainPattern(problem, candidate);
        var uses = Array.ConvertAll(loops, loop => LoopSensitivity.Of(problem, candidate, _pattern, loop));
        // Most losses of equipment leave most held gains as they are.
        var alike = uses.GroupBy(use => use, LoopSensitivity.SameModes).Select(same => same.ToArray()).ToArray();
        var predictions = Array.ConvertAll(alike, same => earlier?.Nearest(same[0].Loop, problem) is { } from
            ? (From: from, To: from.Predict(problem.ChannelOf(same[0].Loop.Point, _pattern), same[0].Gain)) : default);
        var ceiling = predictions.Where((each, k) => each.To is not null && alike[k][0].Loop.IsObjective)
            .Select(each => LeastAtMost(each.To, problem)).Append(level / 100).Min();

        var nominals = new ConcurrentDictionary<int, Lazy<TrackedModes>>();
        TrackedModes RootsOf(LoopSensitivity use, TrackedModes? from, TrackedModes? predicted, ModeCheck wanted)
        {
            var (loop, channel) = (use.Loop, problem.ChannelOf(use.Loop.Point, _pattern));
            from ??= loop == problem.Nominal(loop.Point) && wanted == ModeCheck.None ? TrackedModes.Open(channel, use.Gain)
                : nominals.GetOrAdd(loop.Point, point => new(() =>
                    RootsOf(LoopSensitivity.Of(problem, candidate, _pattern, problem.Nominal(point)), null, null,
                        ModeCheck.None))).Value;
            predicted ??= from.Predict(channel, use.Gain);
            var floor = problem.SafetyMargins.FloorOf(loop.Trial, isInBand: false);
            var under = loop.IsObjective ? Math.Max(floor, Math.Min(ceiling, LeastAtMost(predicted, problem))) : floor;
            problem.Effort.Add(channel);
            return channel.Size == 0 ? predicted : TrackModes(problem, loop, from, predicted, under, wanted);
        }
        var found = Cores.Map(alike.Length, k =>
        {
            var roots = RootsOf(alike[k][0], predictions[k].From, predictions[k].To, check);
            return Array.ConvertAll(alike[k], use => (use.Loop, Roots: roots, Rows: use.RowsOf(roots, problem, candidate)));
        }, problem.Job.Cancellation);
        foreach (var (loop, roots, rows) in found.SelectMany(same => same)) _loops[loop] = (roots, rows);
        Rows = [.. loops.SelectMany(loop => _loops[loop].Rows), .. problem.Sampling.RowsOf(candidate)];
        Minima = Rows.Aggregate(Minima.None, (least, row) => least.With(row.Kind, row.Points));
        HasSmallPlant = problem.ChannelOf(loops.FirstOrDefault()?.Point ?? 0, _pattern).Size <= MostStatesOfSmallPlant;
    }

    public Candidate Candidate { get; }

    public Loop[] Loops { get; }

    public ConstraintRow[] Rows { get; }

    public Minima Minima { get; }

    /// <summary>Whether the reduced plant is so small that it costs little to be sure of every mode.</summary>
    public bool HasSmallPlant { get; }

    /// <summary>The least damping over the loops that the target applies to, in points.</summary>
    public double Least => Minima.Damping;

    /// <summary>The most by which a margin is negative, in points.</summary>
    public double Harm => -Minima.Margin;

    /// <summary>A candidate on the active loops, or on others, with its modes followed from those with no control.</summary>
    public static Evaluation Of(DampingProblem problem, Candidate candidate, Loop[]? loops = null,
        ModeCheck check = ModeCheck.Counted, double level = 100 * MostLevel) =>
        new(problem, candidate, loops ?? problem.Active.For(candidate), null, check, level);

    /// <summary>Another candidate, with its modes followed from these.</summary>
    public Evaluation Next(DampingProblem problem, Candidate candidate, Loop[]? loops = null,
        ModeCheck check = ModeCheck.Counted, double level = 100 * MostLevel) =>
        new(problem, candidate, loops ?? problem.Active.For(candidate), this, check, level);

    /// <summary>
    /// How far a loop is from changing a merit, in points, and the frequency of the mode that is nearest to doing so.
    /// </summary>
    public (double Points, double Hz) Slack(Loop loop, Objective objective, Minima levels) =>
        _loops[loop].Rows.Select(row => (objective.Slack(row, levels), row.Hz)).Append((100, 0)).Min();

    /// <summary>One loop's least damping in points; 100 if the target does not apply to it.</summary>
    public double LeastOf(Loop loop) =>
        _loops[loop].Rows.Where(row => row.Kind == RowKind.Damping).Select(row => row.Points).Append(100).Min();

    /// <summary>A damping ratio that a loop's least in the band does not exceed.</summary>
    private static double LeastAtMost(TrackedModes predicted, DampingProblem problem)
    {
        var least = MostLevel;
        foreach (var root in predicted.Roots)
        {
            if (problem.Asked.Band.Holds(root.Value)) least = Math.Min(least, root.Damping + root.Error);
        }
        return least;
    }

    /// <summary>
    /// A loop's modes under a new gain, with those under a damping ratio exact, by the cheapest means that works.
    /// </summary>
    private TrackedModes TrackModes(DampingProblem problem, Loop loop, TrackedModes from, TrackedModes predicted, double under,
        ModeCheck wanted)
    {
        var (usual, isSmall) = (loop.Trial.Floor + CountedAbove, predicted.Channel.Size <= MostStatesOfSmallPlant);
        // Whole steps, so that a counter serves again.
        var deep = usual + CountedAbove * Math.Max(0, Math.Ceiling((under - usual) / CountedAbove));
        var needsDeep = wanted == ModeCheck.Solved && loop.IsObjective && under > usual;
        var mayCountDeep = !isSmall && deep <= Math.Max(usual, MostCounted);
        ModeCounter Counter(double damping) => problem.CounterOf(loop.Point, _pattern, damping);
        var found = needsDeep && !mayCountDeep ? null : from.TrackTo(predicted, under) switch
        {
            { } followed when wanted == ModeCheck.None
                || (wanted == ModeCheck.CountedInMargins && loop.Trial.Rule is Rule.NoHarm or Rule.Mixtures) => followed,
            { } followed => followed.WithMissingModes(Counter(needsDeep ? deep : usual), under, recovers: !isSmall),
            null when mayCountDeep && !from.IsUncountable =>
                predicted.Corrected(under, dropsLost: true)!.WithMissingModes(Counter(deep), under, recovers: true),
            null => null,
        };
        return found ?? TrackedModes.Solved(predicted.Channel, predicted.Gain, under, Counter(usual));
    }

    /// <summary>
    /// The modes of the same loop; or for one that is new, such as the loss of a link just added, of one like it.
    /// </summary>
    private TrackedModes? Nearest(Loop loop, DampingProblem problem) =>
        _loops.TryGetValue(loop, out var known) || _loops.TryGetValue(loop with { Loss = Loss.None }, out known)
            || _loops.TryGetValue(problem.Nominal(loop.Point), out known) ? known.Roots : null;
}
