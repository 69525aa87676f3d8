using System.Collections.Concurrent;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>How an evaluation makes sure that it has every weak mode.</summary>
internal enum Assurance
{
    /// <summary>It only follows those that it knows.</summary>
    None,

    /// <summary>It counts the modes up to a point above each rule's floor, and solves for all if one is missing.</summary>
    Counted,

    /// <summary>Besides, it solves for all modes of the objective's loops, if the least damping lies above that.</summary>
    Solved,
}

/// <summary>A candidate on some loops: their weak modes, and a linear row for each thing asked of each.</summary>
internal sealed class Evaluation
{
    /// <summary>Modes are counted up to this far above a rule's floor.</summary>
    private const double CountedAbove = 0.01;

    /// <summary>No damping ratio past this matters to a search.</summary>
    private const double MostLevel = 0.3;

    private readonly Dictionary<Loop, (LoopRoots Roots, Row[] Rows)> _loops = [];
    private readonly Wiring _wiring;

    /// <param name="problem">The problem.</param>
    /// <param name="candidate">The gains.</param>
    /// <param name="loops">The loops.</param>
    /// <param name="earlier">Whose modes are followed; null to start from those with no control.</param>
    /// <param name="assurance">What is done about modes that are not followed.</param>
    /// <param name="level">In points, the damping above which the objective's modes need not be exact.</param>
    private Evaluation(DampingProblem problem, Candidate candidate, Loop[] loops, Evaluation? earlier, Assurance assurance,
        double level)
    {
        problem.Job.Cancellation.ThrowIfCancellationRequested();
        (Candidate, Loops) = (candidate, loops);
        _wiring = earlier?._wiring.Slots == candidate.Slots ? earlier._wiring : new Wiring(problem, candidate);
        var uses = Array.ConvertAll(loops, loop => LoopUse.Of(problem, candidate, _wiring, loop));
        // Most losses of equipment leave most held gains as they are.
        var alike = uses.GroupBy(use => use, LoopUse.SameModes).Select(same => same.ToArray()).ToArray();
        var predictions = Array.ConvertAll(alike, same => earlier?.Nearest(same[0].Loop) is { } from
            ? (From: from, To: from.Predicted(problem.ChannelOf(same[0].Loop.Point, _wiring), same[0].Gain)) : default);
        var ceiling = predictions.Where((each, k) => each.To is not null && alike[k][0].Loop.IsObjective)
            .Select(each => LeastAtMost(each.To, problem)).Append(level / 100).Min();

        var nominals = new ConcurrentDictionary<int, Lazy<LoopRoots>>();
        LoopRoots RootsOf(LoopUse use, LoopRoots? from, LoopRoots? predicted, Assurance wanted)
        {
            var (loop, channel) = (use.Loop, problem.ChannelOf(use.Loop.Point, _wiring));
            from ??= loop == problem.Nominal(loop.Point) && wanted == Assurance.None ? LoopRoots.Open(channel, use.Gain)
                : nominals.GetOrAdd(loop.Point, point => new(() =>
                    RootsOf(LoopUse.Of(problem, candidate, _wiring, problem.Nominal(point)), null, null, Assurance.None))).Value;
            predicted ??= from.Predicted(channel, use.Gain);
            var floor = problem.Reserves.FloorOf(loop.Trial, isInBand: false);
            var under = loop.IsObjective ? Math.Max(floor, Math.Min(ceiling, LeastAtMost(predicted, problem))) : floor;
            ModeCounter Counter() => problem.CounterOf(loop.Point, _wiring, loop.Trial.Floor + CountedAbove);
            var isSolved = wanted == Assurance.Solved && loop.IsObjective && under > loop.Trial.Floor + CountedAbove;
            problem.Effort.Add(channel);
            if (channel.Size == 0) return predicted;
            if (!isSolved && from.FollowedTo(predicted, under) is { } followed
                && (wanted == Assurance.None || followed.IsComplete(Counter())))
                return followed;
            return LoopRoots.Solved(channel, use.Gain, under, Counter());
        }
        var found = Cores.Map(alike.Length, k =>
        {
            var roots = RootsOf(alike[k][0], predictions[k].From, predictions[k].To, assurance);
            return Array.ConvertAll(alike[k], use => (use.Loop, Roots: roots, Rows: use.RowsOf(roots, problem, candidate)));
        }, problem.Job.Cancellation);
        foreach (var (loop, roots, rows) in found.SelectMany(same => same)) _loops[loop] = (roots, rows);
        Rows = [.. loops.SelectMany(loop => _loops[loop].Rows)];
        Least = 100;
        foreach (var row in Rows.Where(row => !row.IsWish))
            (Least, Harm) = row.IsObjective ? (Math.Min(Least, row.Points), Harm) : (Least, Math.Max(Harm, -row.Points));
    }

    public Candidate Candidate { get; }

    public Loop[] Loops { get; }

    public Row[] Rows { get; }

    /// <summary>The least damping over the loops that the target applies to, in points.</summary>
    public double Least { get; }

    /// <summary>The most by which a margin is negative, in points.</summary>
    public double Harm { get; }

    /// <summary>A candidate on the active loops, or on others, with its modes followed from those with no control.</summary>
    public static Evaluation Of(DampingProblem problem, Candidate candidate, Loop[]? loops = null,
        Assurance assurance = Assurance.Counted, double level = 100 * MostLevel) =>
        new(problem, candidate, loops ?? problem.Active.For(candidate), null, assurance, level);

    /// <summary>Another candidate, with its modes followed from these.</summary>
    public Evaluation Next(DampingProblem problem, Candidate candidate, Loop[]? loops = null,
        Assurance assurance = Assurance.Counted, double level = 100 * MostLevel) =>
        new(problem, candidate, loops ?? problem.Active.For(candidate), this, assurance, level);

    /// <summary>
    /// A loop's least margin in points, counting a damping ratio of the objective from a level, and that mode's frequency.
    /// </summary>
    public (double Points, double Hz) Margin(Loop loop, double level) =>
        _loops[loop].Rows.Where(row => !row.IsWish)
            .Select(row => (row.IsObjective ? row.Points - level : row.Points, row.Hz)).Append((100, 0)).Min();

    /// <summary>A damping ratio that a loop's least in the band does not exceed.</summary>
    private static double LeastAtMost(LoopRoots predicted, DampingProblem problem)
    {
        var least = MostLevel;
        foreach (var root in predicted.Roots)
        {
            if (problem.Asked.Band.Holds(root.Value)) least = Math.Min(least, root.Damping + root.Error);
        }
        return least;
    }

    /// <summary>
    /// The modes of the same loop; or for one that is new, such as the loss of a link just added, of one like it.
    /// </summary>
    private LoopRoots? Nearest(Loop loop) =>
        _loops.TryGetValue(loop, out var known) || _loops.TryGetValue(loop with { Loss = Loss.None }, out known) ? known.Roots
            : null;
}
