using GridResilience.Numerics;

namespace GridResilience.Switching;

/// <summary>
/// The linear program in B at a fixed k, with cuts added until none is violated. Cuts do not depend on k, so they are kept
/// from one solve to the next. The unknowns are x, the abscissa t, the headroom h, and a distance for each idle unknown.
/// </summary>
internal sealed class MatrixStep(CommutingProblem problem) : IDisposable
{
    private const double HeadroomReward = 1e3, IdleCost = 1e-6;
    private const int MostRounds = 400;
    private readonly Commutant _commutant = problem.Commutant;
    private readonly int _abscissa = problem.Commutant.Count, _headroom = problem.Commutant.Count + 1;
    private readonly List<LinearRow> _cuts = [];
    private readonly List<Mode> _modes = [.. problem.Commutant.Modes];
    private LinearRow[]? _penalties;
    private LinearProgram? _program;
    private double _share;
    private int _sharesTried;

    /// <summary>The cuts so far, as rows over x, t and h.</summary>
    public IReadOnlyList<LinearRow> Cuts => _cuts;

    /// <summary>The best B at this share; null if no B meets the conditions.</summary>
    public CommutingPoint? Solve(double share, CancellationToken cancellation)
    {
        if (_program is null || share != _share) Build(share);
        for (var round = 1; ; round++)
        {
            var solution = _program!.Solve(cancellation);
            if (solution.Status == LinearStatus.Infeasible) return null;
            var (x, headroom) = (solution.X[.._commutant.Count], Math.Clamp(solution.X[_headroom], 0, problem.Headroom));
            var point = CommutingPoint.Of(problem, share, x);
            point = point with
            {
                LowerBound = solution.X[_abscissa] + problem.Penalty(point.B),
                Headroom = headroom,
                MeanRate = solution.TagSum,
                Slope = share < 1 ? (solution.TagSum - solution.X[_abscissa]) / (1 - share) : double.NaN,
            };
            if (problem.Deadline.HasPassed && problem.Separator is not null) return point with { IsAccepted = false };
            var blocksMoved = AddBlockCuts(x, solution.X[_abscissa], headroom) && round < MostRounds;
            var cuts = problem.Separator?.Invoke(point.B, headroom) ?? [];
            if (cuts.Count == 0 && !blocksMoved) return point;
            if (round >= MostRounds) return point with { IsAccepted = false };
            Add(cuts, cancellation);
        }
    }

    /// <summary>What no B with the given headroom beats at the k of a solved point.</summary>
    public static double BoundAt(CommutingPoint point, double headroom) =>
        point.LowerBound + HeadroomReward * Math.Min(0, headroom - point.Headroom);

    /// <summary>Imposes cuts from now on.</summary>
    public void Add(IReadOnlyList<Cut> cuts, CancellationToken cancellation)
    {
        foreach (var row in Cores.Map(cuts.Count, i => Row(cuts[i]), cancellation))
        {
            _cuts.Add(row);
            _program?.AddLimit(row.Coefficients, row.Limit);
        }
    }

    public void Dispose() => _program?.Dispose();

    private void Build(double share)
    {
        problem.Progress?.Invoke(++_sharesTried);
        // Imaginary parts and a block's off-diagonal do not show in the objective, and would drift to the box.
        var trace = _commutant.Trace();
        int[] idle = problem.Penalties.IsEmpty
            ? Array.FindAll(Ranking.Positions(_commutant.Count), j => Math.Abs(trace[j]) < 1e-12)
            : [];
        var (size, box) = (_headroom + 1 + idle.Length, problem.Box);
        _program?.Dispose();
        (_share, _program) = (share, new LinearProgram(
            Vectors.Of(size, j => j == _abscissa ? 1 : j == _headroom ? -HeadroomReward : j > _headroom ? IdleCost : 0),
            Vectors.Of(size, j => j < _headroom ? -box : 0),
            Vectors.Of(size, j => j == _headroom ? problem.Headroom : j > _headroom ? 1e3 * box : box)));
        _program.AddEquality(trace, problem.A.Trace());
        foreach (var mode in _modes) AddMode(mode);
        foreach (var cut in _cuts) _program.AddLimit(cut.Coefficients, cut.Limit);
        foreach (var row in _penalties ??= PenaltyRows()) _program.AddPenalty(row.Coefficients, row.Limit, row.Weight);
        for (var i = 0; i < idle.Length; i++) AddDistance(idle[i], _headroom + 1 + i, size);
    }

    /// <summary>An entry that is zero throughout the commutant costs a constant, and needs no row.</summary>
    private LinearRow[] PenaltyRows() =>
    [
        .. problem.Penalties.Select(each => new LinearRow(_commutant.Entry(each.Row, each.Column), each.Target, each.Weight))
            .Where(row => Vectors.MaxAbs(row.Coefficients) > 1e-14),
    ];

    /// <summary>k·λ + (1−k)·μ ≤ t, and μ + h ≤ −margin.</summary>
    private void AddMode(Mode mode)
    {
        var row = new double[_headroom + 1];
        for (var i = 0; i < mode.Unknowns.Length; i++) row[mode.Unknowns[i]] += mode.Weights[i];
        row[_headroom] = 1;
        if (problem.Margin is { } margin) _program!.AddLimit(row, -margin);
        Vectors.Scale(row, 1 - _share);
        (row[_abscissa], row[_headroom]) = (-1, 0);
        _program!.AddLimit(row, -_share * mode.Rate, tag: mode.Rate);
    }

    /// <summary>The distance from the value in B = (c·I − kA)/(1−k), which meets the trace bound and has A's pattern.</summary>
    private void AddDistance(int unknown, int distance, int size)
    {
        var natural = _share < 1 ? -_share / (1 - _share) * _commutant.CoordinatesOfA[unknown] : 0;
        foreach (var sign in (ReadOnlySpan<int>)[1, -1])
        {
            var row = new double[size];
            (row[unknown], row[distance]) = (sign, -1);
            _program!.AddLimit(row, sign * natural);
        }
    }

    private bool AddBlockCuts(double[] x, double abscissa, double headroom)
    {
        var (count, tolerance) = (_modes.Count, 1e-7 * (1 + Math.Abs(abscissa)));
        foreach (var block in _commutant.Blocks)
        {
            var mode = block.Slowest(x);
            var pair = mode.Under(x);
            if (pair.At(_share) <= abscissa + tolerance && !(pair.B + headroom > tolerance - problem.Margin)) continue;
            _modes.Add(mode);
            AddMode(mode);
        }
        return _modes.Count > count;
    }

    private LinearRow Row(Cut cut)
    {
        var row = new double[_headroom + 1];
        foreach (var term in cut.Terms) _commutant.AddBilinear(row, term.Left, term.Right);
        row[_headroom] = cut.HeadroomWeight;
        return new LinearRow(row, cut.Limit);
    }
}
