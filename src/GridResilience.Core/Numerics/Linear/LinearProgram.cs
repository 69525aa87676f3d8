namespace GridResilience.Numerics;

internal enum LinearStatus
{
    Optimal,
    Infeasible,

    /// <summary>The solver gave up, or its answer did not pass the check.</summary>
    Failed,
}

/// <summary>The outcome of a solve. The point and value mean something only when it is optimal.</summary>
internal sealed record LinearSolution(LinearStatus Status, double[] X, double Value)
{
    /// <summary>Σ multiplier·tag over the limits.</summary>
    public double TagSum { get; init; }

    public static LinearSolution Without(LinearStatus status) => new(status, [], double.NaN);
}

/// <summary>a·x ≤ Limit; or with a finite weight, the cost Weight·|a·x − Limit|.</summary>
internal sealed record LinearRow(double[] Coefficients, double Limit, double Weight = double.PositiveInfinity)
{
    /// <summary>A figure of the caller's, to be weighted by this row's multiplier.</summary>
    public double Tag { get; init; }

    public bool IsPenalty => double.IsFinite(Weight);

    public double Excess(ReadOnlySpan<double> x) => Vectors.Dot(Coefficients, x) - Limit;
}

/// <summary>A solver that starts from its last basis when rows have been added.</summary>
internal interface ILinearSolver : IDisposable
{
    void Add(LinearRow row);

    LinearSolution Solve(CancellationToken cancellation);
}

/// <summary>
/// Minimise c·x + Σ w·|a·x − b| over a finite box, under rows that can be added between solves. OR-Tools solves it, but for
/// programs of dense rows with no penalty, where the dense simplex is tried first. Every answer is checked against the rows.
/// </summary>
internal sealed class LinearProgram(double[] cost, double[] lower, double[] upper) : IDisposable
{
    private const double Tolerance = 1e-6;
    private readonly List<LinearRow> _rows = [];
    private ILinearSolver? _solver;
    private int _rowsInSolver;

    /// <summary>Leaves out the dense simplex, to compare the two.</summary>
    public bool OrToolsOnly { get; init; }

    /// <summary>a·x ≤ limit. Coefficients past the end of a are zero.</summary>
    public void AddLimit(ReadOnlySpan<double> a, double limit, double tag = 0) => Add(a, limit, double.PositiveInfinity, tag);

    public void AddEquality(ReadOnlySpan<double> a, double value)
    {
        AddLimit(a, value);
        var negated = a.ToArray();
        Vectors.Scale(negated, -1);
        AddLimit(negated, -value);
    }

    /// <summary>Adds weight·|a·x − target| to the objective. Penalties come before the first solve.</summary>
    public void AddPenalty(ReadOnlySpan<double> a, double target, double weight) => Add(a, target, weight, 0);

    /// <summary>An optimal or infeasible outcome.</summary>
    /// <exception cref="InvalidOperationException">No solver gave an answer that passed the check.</exception>
    public LinearSolution Solve(CancellationToken cancellation)
    {
        _solver ??= OrToolsOnly || _rows.Exists(row => row.IsPenalty) ? OrTools(0) : new DenseSimplex(cost, lower, upper);
        for (var attempt = 0; ; attempt++)
        {
            while (_rowsInSolver < _rows.Count) _solver.Add(_rows[_rowsInSolver++]);
            var solution = _solver.Solve(cancellation);
            if (solution.Status == LinearStatus.Optimal && Holds(solution)) return solution;
            if (solution.Status == LinearStatus.Infeasible && _solver is not DenseSimplex) return solution;
            if (attempt == GlopSolver.SettingCount)
                throw new InvalidOperationException("No solver could solve a linear program.");
            _solver.Dispose();
            (_solver, _rowsInSolver) = (OrTools(attempt), 0);
        }
    }

    public void Dispose() => _solver?.Dispose();

    // A method of its own, so that OR-Tools is loaded only when it is used.
    private GlopSolver OrTools(int setting) => new(cost, lower, upper, setting);

    /// <summary>
    /// Scales the row to unit length. Localised eigenvectors give entries near 1e-30, which only upset a solver.
    /// </summary>
    private void Add(ReadOnlySpan<double> a, double limit, double weight, double tag)
    {
        var unit = new double[cost.Length];
        a.CopyTo(unit);
        var norm = Vectors.Normalise(unit);
        if (norm < 1e-14) (unit, norm) = (new double[cost.Length], 1);
        for (var j = 0; j < unit.Length; j++)
        {
            if (Math.Abs(unit[j]) < 1e-15) unit[j] = 0;
        }
        _rows.Add(new LinearRow(unit, limit / norm, weight * norm) { Tag = tag / norm });
    }

    /// <summary>The point meets every row, and its objective is the value that the solver claims.</summary>
    private bool Holds(LinearSolution solution)
    {
        var x = solution.X;
        double slack = Tolerance * (1 + Vectors.MaxAbs(x)), objective = Vectors.Dot(cost, x);
        foreach (var row in _rows)
        {
            if (row.IsPenalty) objective += row.Weight * Math.Abs(row.Excess(x));
            else if (!(row.Excess(x) <= slack)) return false;
        }
        for (var j = 0; j < x.Length; j++)
        {
            if (x[j] < lower[j] - slack || x[j] > upper[j] + slack) return false;
        }
        return Math.Abs(objective - solution.Value) <= slack + Tolerance * Math.Abs(objective);
    }
}
