using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// The linear program of one step. Its unknowns are the positive and the negative part of each value that moves, the share's
/// step, the least figure of each kind of row, and the shortfall. Its rows are those of the modes that a step could make the
/// worst, and the ratings.
/// </summary>
/// <param name="Problem">The problem.</param>
/// <param name="Objective">What is maximised.</param>
/// <param name="At">Where the step starts.</param>
/// <param name="Radius">The most that a value may move.</param>
internal sealed record StepProgram(DampingProblem Problem, Objective Objective, Evaluation At, double Radius)
{
    /// <summary>The shortfall is a sum of many corners, which is approached from below by at most this many cuts.</summary>
    private const int MostCuts = 15;

    /// <summary>In points, what the cuts may leave out of the merit.</summary>
    private const double CutPrecision = 2e-4;

    /// <summary>In points, a move of a figure that no step reaches. The solver needs a bound on every unknown.</summary>
    private const double Unbounded = 1000;

    /// <summary>As a part of an actuator's limit, a value under this is the solver's rounding.</summary>
    private const double LeastValue = 1e-7;

    private static readonly RowKind[] Kinds = Enum.GetValues<RowKind>();

    /// <summary>The entries that may move; null for all.</summary>
    public Func<Slot, bool>? Moves { get; init; }

    /// <summary>The entries that must end at 0.</summary>
    public Slot[] Dropped { get; init; } = [];

    /// <summary>Links that are 0 at the start, and whose loss the evaluation has no loops for.</summary>
    public Slot[] Added { get; init; } = [];

    /// <summary>The best step, and the merit that it has to first order.</summary>
    public (Candidate Candidate, double Merit) Solve()
    {
        var (start, before) = (At.Candidate, At.Candidate.Unknowns);
        int[] free = [.. Enumerable.Range(0, before.Length).Where(k => Moves?.Invoke(start.SlotOf(k)) != false)];
        int share = 2 * free.Length, least = share + 1, shortfall = least + Kinds.Length;
        double[] cost = new double[shortfall + 1], lower = new double[cost.Length], upper = new double[cost.Length];
        var reaches = new double[free.Length];
        foreach (var (i, k) in free.Index())
        {
            var (low, high) =
                Dropped.Contains(start.SlotOf(k)) ? (0, 0) : (Math.Max(-1, before[k] - Radius), Math.Min(1, before[k] + Radius));
            (lower[2 * i], upper[2 * i], lower[2 * i + 1], upper[2 * i + 1]) =
                (Math.Max(0, low), Math.Max(0, high), Math.Max(0, -high), Math.Max(0, -low));
            (cost[2 * i], cost[2 * i + 1], reaches[i]) =
                (Objective.GainPrice, Objective.GainPrice, Math.Max(high - before[k], before[k] - low));
        }
        if (start.GainCount == 2)
        {
            (lower[share], upper[share]) = (Math.Max(Problem.Options.MinShare - start.Share, -Radius / 2),
                Math.Min(Problem.Options.MaxShare - start.Share, Radius / 2));
        }
        foreach (var kind in Kinds)
        {
            (lower[least + (int)kind], upper[least + (int)kind], cost[least + (int)kind]) =
                (At.Minima[kind] - Unbounded, kind == RowKind.Damping ? Objective.Ceiling : 0, -Objective.PriceOf(kind));
        }
        (upper[shortfall], cost[shortfall]) = (100 * Unbounded, Objective.ShortfallPrice);

        var rows = RowsThatCanBind(free, reaches, Math.Max(upper[share], -lower[share]));
        // Each row says that its figure is Constant − A·x.
        var lines = Array.ConvertAll(rows, row =>
        {
            var (a, constant) = (new double[cost.Length], row.Points);
            for (var i = 0; i < free.Length; i++)
                (a[2 * i], a[2 * i + 1], constant) =
                    (-row.Slopes[free[i]], row.Slopes[free[i]], constant - row.Slopes[free[i]] * before[free[i]]);
            a[share] = -row.Slopes[^1];
            return (Row: row, A: a, Constant: constant);
        });
        using var program = new LinearProgram(cost, lower, upper);
        foreach (var (row, a, constant) in lines)
        {
            a[least + (int)row.Kind] = 1;
            program.AddLimit(a, constant);
            a[least + (int)row.Kind] = 0;
        }
        foreach (var row in Enumerable.Range(0, before.Length).GroupBy(k => (start.SlotOf(k).Gain, start.SlotOf(k).Actuator)))
        {
            program.AddLimit(Vectors.Of(share, column => row.Contains(free[column / 2]) ? 1 : 0),
                Math.Max(0, Problem.SafetyMargins.MostGain - row.Except(free).Sum(k => Math.Abs(before[k]))));
        }
        if (Solve(program, Array.FindAll(lines, line => line.Row.IsOfGrid), shortfall) is not { } x)
            return (start, double.MinValue);

        double[] values = [.. before];
        foreach (var (i, k) in free.Index())
            values[k] = x[2 * i] - x[2 * i + 1] is var value && Math.Abs(value) > LeastValue ? value : 0;
        return (start.WithUnknowns(values) with { Share = start.Share + Math.Clamp(x[share], lower[share], upper[share]) },
            Objective.Merit(lines.Select(line => (line.Row, line.Constant - Vectors.Dot(line.A, x))), values));
    }

    /// <summary>The rows that can bind within some moves of the free values, and of the share.</summary>
    private ConstraintRow[] RowsThatCanBind(int[] free, double[] reaches, double shareReach)
    {
        double Reach(ConstraintRow row)
        {
            var sum = shareReach * Math.Abs(row.Slopes[^1]);
            for (var i = 0; i < free.Length; i++) sum += reaches[i] * Math.Abs(row.Slopes[free[i]]);
            return sum;
        }
        var candidate = At.Candidate;
        var withoutAdded = from link in Added
                           from row in At.Rows
                           where row.IsIntact
                           select new ConstraintRow(RowKind.Damping, row.Points,
                               [.. row.Slopes.Select((slope, k) => k < candidate.UnknownCount && candidate.SlotOf(k) == link ? 0
                                   : slope)], row.Hz);
        (ConstraintRow Row, double Reach)[] all =
            [.. At.Rows.Concat(withoutAdded).Where(row => Objective.PriceOf(row.Kind) > 0).Select(row => (row, Reach(row)))];
        var ceilings = all.Aggregate(Minima.None with { Damping = Objective.Ceiling },
            (least, each) => least.With(each.Row.Kind, each.Row.Points + each.Reach));
        double Ceiling(ConstraintRow row) => row.IsOfGrid ? Math.Max(ceilings.Damping, Objective.Goal) : ceilings[row.Kind];
        return [.. all.Where(each => each.Row.Points - each.Reach <= Ceiling(each.Row)).Select(each => each.Row)];
    }

    /// <summary>
    /// Kelley's cutting planes: the shortfall is at least the sum of what the modes that are short at a solution lack.
    /// </summary>
    private double[]? Solve(LinearProgram program, (ConstraintRow Row, double[] A, double Constant)[] summed, int shortfall)
    {
        for (var cuts = 0; ; cuts++)
        {
            if (program.Solve(Problem.Job.Cancellation) is not { Status: LinearStatus.Optimal, X: var x }) return null;
            var (cut, limit) = (new double[x.Length], 0.0);
            foreach (var (_, a, constant) in summed.Where(line => line.Constant - Vectors.Dot(line.A, x) < Objective.Goal))
            {
                Vectors.AddScaled(cut, 1, a);
                limit += constant - Objective.Goal;
            }
            cut[shortfall] = -1;
            if (cuts == MostCuts || Objective.ShortfallPrice * (Vectors.Dot(cut, x) - limit) < CutPrecision) return x;
            program.AddLimit(cut, limit);
        }
    }
}
