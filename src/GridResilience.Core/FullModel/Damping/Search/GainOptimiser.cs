using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>What an optimiser is after.</summary>
internal enum Aim
{
    /// <summary>The highest least damping.</summary>
    Weakest,

    /// <summary>
    /// The same up to the target, less the sum of what all modes lack of it, which rewards help to any of them.
    /// </summary>
    Shortfall,
}

/// <summary>
/// Sequential linear programming with an exact penalty: one program in K1, one in K2, one in the share, and then in
/// all together, which gets past the corners where the others stall. Each moves within a trust region, and is kept only if
/// the true figure improves.
/// </summary>
/// <param name="problem">The problem.</param>
/// <param name="aim">What it is after.</param>
/// <param name="harmPrice">What a point by which a rule is broken costs, in points of damping.</param>
internal sealed class GainOptimiser(DampingProblem problem, Aim aim, double harmPrice = 50)
{
    /// <summary>In points. The reserves cover a rule that is broken by less.</summary>
    public const double NoHarmPoints = 5e-4;

    /// <summary>Where it pays to break a rule, the price of that is raised by the first of these, up to the second.</summary>
    private const double PriceStep = 20, MostHarmPrice = 20_000;

    /// <summary>What a whole row of gain costs, in points, which leaves idle entries at 0.</summary>
    private const double GainPrice = 0.002;

    /// <summary>
    /// What a point short of the goal costs besides the least damping. Where no gain moves the weakest mode, the price of gain
    /// would let all the others sink to it, with nothing in hand for the switching.
    /// </summary>
    private const double SlackPrice = 0.003;

    private const double FirstRadius = 0.3, LeastRadius = 2e-3, Headroom = 0.1;
    private const int ShareOnly = 2, Everything = 3;

    private double Goal => 100 * problem.Options.Target + Headroom;

    /// <summary>The damping past which nothing more is gained.</summary>
    private double Ceiling => aim == Aim.Weakest ? 100 : Goal;

    private double ShortfallPrice => aim == Aim.Weakest ? SlackPrice : 1;

    public double Merit(Evaluation at) => Merit(at.Rows, row => row.Points, at.Candidate.Unknowns);

    /// <summary>Steps from a start until nothing is gained, following the modes that it has.</summary>
    public Evaluation Improve(Evaluation at, int mostSteps)
    {
        var radius = FirstRadius;
        if (at.Candidate.GainCount == 2)
        {
            for (var part = 0; part < Everything; part++) at = Step(at, part, radius).At;
        }
        for (var step = 0; step < mostSteps && radius > LeastRadius && !problem.Time.HasPassed; step++)
            (at, radius) = Step(at, Everything, radius);
        return at;
    }

    /// <summary>Improves, then solves for every mode, and goes on if one has come up that was not being followed.</summary>
    public Evaluation Converge(Evaluation at)
    {
        for (var round = 0; round < 4; round++)
        {
            var followed = Improve(at, 40);
            at = Evaluation.Solved(problem, followed.Candidate);
            if (Merit(at) > Merit(followed) - 0.002) break;
        }
        return at;
    }

    /// <summary>
    /// Converges, and screens every contingency, until the screen has nothing to add, or the merit has fallen under one that it
    /// would have to beat.
    /// </summary>
    public Evaluation Settle(Evaluation at, Screening screening, double toBeat = double.NegativeInfinity)
    {
        for (var round = 1; round <= 15 && Merit(at) > toBeat && !problem.Time.HasPassed; round++)
        {
            var level = Math.Min(at.Least, Ceiling);
            if (!problem.Active.Screen(at, level, Screening.Quick)
                && (screening == Screening.Quick || !problem.Active.Screen(at, level, screening))) break;
            at = Converge(at.Next(problem, at.Candidate));
        }
        return at;
    }

    /// <summary>The same for a start that has not been optimised.</summary>
    public Evaluation Settle(Candidate start, Screening screening) =>
        Settle(Converge(Evaluation.Solved(problem, start)), screening);

    /// <summary>
    /// Settles until no rule is broken. A penalty is exact only above a price that is not known beforehand, so that is raised
    /// for as long as one is. A start that stays caught between two rules gives way to one of no gain, which breaks none.
    /// </summary>
    public Evaluation Finish(Evaluation at, Screening screening)
    {
        at = Settle(at, screening);
        if (at.Harm <= NoHarmPoints || problem.Time.HasPassed) return at;
        var stricter = new GainOptimiser(problem, aim, Math.Min(PriceStep * harmPrice, MostHarmPrice));
        if (harmPrice < MostHarmPrice) return stricter.Finish(stricter.Converge(at), screening);
        var again = Settle(at.Candidate.Times(0), screening);
        return Merit(again) > Merit(at) ? again : at;
    }

    /// <summary>What one linear program expects to gain, if only some of the entries may move.</summary>
    public double Promise(Evaluation at, Func<Slot, bool> moves, double radius) =>
        Solve(at, k => k < at.Candidate.UnknownCount && moves(at.Candidate.SlotOf(k)), radius).Merit - Merit(at);

    private double Merit(Row[] rows, Func<Row, double> points, double[] values)
    {
        double least = Ceiling, shortfall = 0, harm = 0;
        foreach (var row in rows)
        {
            var value = points(row);
            if (row.IsObjective) least = Math.Min(least, value);
            else harm = Math.Max(harm, -value);
            if (row.IsOfGrid) shortfall += Math.Max(0, Goal - value);
        }
        return least - ShortfallPrice * shortfall - harmPrice * harm - GainPrice * Vectors.SumAbs(values);
    }

    private (Evaluation At, double Radius) Step(Evaluation at, int part, double radius)
    {
        var (candidate, expected) = Solve(at, k => part == Everything
            || (k < at.Candidate.UnknownCount ? at.Candidate.SlotOf(k).Gain : ShareOnly) == part, radius);
        var promised = expected - Merit(at);
        if (promised < 3e-4) return (at, 0);
        var next = at.Next(problem, candidate, at.Loops);
        var kept = (Merit(next) - Merit(at)) / promised;
        return (kept > 0 ? next : at, kept > 0.7 ? Math.Min(2 * radius, 1) : kept > 0.2 ? radius : radius / 3);
    }

    /// <summary>
    /// The unknowns are the positive and the negative part of each value that moves, the share's step, the least damping and the
    /// harm. The rows are those of the modes that a step could make the worst, and each actuator's rating.
    /// </summary>
    private (Candidate Candidate, double Merit) Solve(Evaluation at, Func<int, bool> moves, double radius)
    {
        var (start, before, options) = (at.Candidate, at.Candidate.Unknowns, problem.Options);
        int[] free = [.. Enumerable.Range(0, before.Length).Where(moves)];
        int share = 2 * free.Length, least = share + 1, harm = share + 2;
        double[] cost = new double[harm + 1], lower = new double[harm + 1], upper = new double[harm + 1];
        foreach (var (i, k) in free.Index())
        {
            double low = Math.Max(-1, before[k] - radius), high = Math.Min(1, before[k] + radius);
            (lower[2 * i], upper[2 * i], lower[2 * i + 1], upper[2 * i + 1]) =
                (Math.Max(0, low), Math.Max(0, high), Math.Max(0, -high), Math.Max(0, -low));
            cost[2 * i] = cost[2 * i + 1] = GainPrice;
        }
        if (start.GainCount == 2 && moves(before.Length))
            (lower[share], upper[share]) = (Math.Max(options.MinShare - start.Share, -radius / 2),
                Math.Min(options.MaxShare - start.Share, radius / 2));
        (lower[least], upper[least], upper[harm]) = (Math.Min(at.Least, Ceiling) - 50, Math.Min(at.Least + 50, Ceiling),
            at.Harm + 1);
        (cost[least], cost[harm]) = (-1, harmPrice);

        double Reach(Row row) =>
            radius * free.Sum(k => Math.Abs(row.Slopes[k])) + (upper[share] - lower[share]) * Math.Abs(row.Slopes[^1]);
        var ceiling = aim == Aim.Shortfall ? Goal : at.Rows.Where(row => row.IsObjective).Select(row => row.Points + Reach(row))
            .Append(100).Min();
        bool IsSummed(Row row) => row.IsOfGrid && row.Points - Reach(row) <= Goal;
        // Each row says that −slopes·x is at most a constant.
        var rows = at.Rows.Where(row => IsSummed(row) || row.Points - Reach(row) <= (row.IsObjective ? ceiling : 0)).Select(row =>
        {
            var a = new double[cost.Length];
            foreach (var (i, k) in free.Index()) (a[2 * i], a[2 * i + 1]) = (-row.Slopes[k], row.Slopes[k]);
            a[share] = -row.Slopes[^1];
            return (Row: row, A: a, Limit: row.Points - free.Sum(k => row.Slopes[k] * before[k]));
        }).ToArray();
        // max(0, z) = (z + |z|)/2.
        foreach (var row in rows.Where(each => IsSummed(each.Row))) Vectors.AddScaled(cost, ShortfallPrice / 2, row.A);

        using var program = new LinearProgram(cost, lower, upper) { OrToolsOnly = true };
        foreach (var (row, a, limit) in rows)
        {
            if (IsSummed(row)) program.AddPenalty(a, limit - Goal, ShortfallPrice / 2);
            a[row.IsObjective ? least : harm] = row.IsObjective ? 1 : -1;
            program.AddLimit(a, limit);
        }
        foreach (var row in Enumerable.Range(0, before.Length).GroupBy(k => (start.SlotOf(k).Gain, start.SlotOf(k).Actuator)))
        {
            program.AddLimit(Vectors.Of(share, column => row.Contains(free[column / 2]) ? 1 : 0),
                Math.Max(0, problem.Reserves.MostGain - row.Except(free).Sum(k => Math.Abs(before[k]))));
        }
        if (program.Solve(problem.Job.Cancellation) is not { Status: LinearStatus.Optimal, X: var x }) return (start, Merit(at));

        double[] values = [.. before];
        foreach (var (i, k) in free.Index())
            values[k] = x[2 * i] - x[2 * i + 1] is var value && Math.Abs(value) > 1e-7 ? value : 0;
        double[] step = [.. values.Zip(before, (after, before) => after - before),
            Math.Clamp(x[share], lower[share], upper[share])];
        return (start.WithUnknowns(values) with { Share = start.Share + step[^1] },
            Merit(at.Rows, row => row.Points + Vectors.Dot(row.Slopes, step), values));
    }
}
