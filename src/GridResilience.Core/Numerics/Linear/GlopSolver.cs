using Google.OrTools.LinearSolver;

namespace GridResilience.Numerics;

/// <summary>
/// OR-Tools' GLOP on the dual, min Σ yᵢbᵢ subject to Σ yᵢaᵢ = −c. The dual has one row for each unknown: a new limit is a
/// new column with y ≥ 0, and a penalty is a column with |y| ≤ w. The prices of its rows are x.
/// </summary>
internal sealed class GlopSolver : ILinearSolver
{
    // Presolve would lose the last basis, and calls an unbounded program infeasible.
    private static readonly string[] Settings =
    [
        "use_preprocessing:false use_scaling:false primal_feasibility_tolerance:1e-10 dual_feasibility_tolerance:1e-10",
        "use_preprocessing:false use_scaling:false use_dual_simplex:true",
        "use_preprocessing:false",
    ];

    private readonly Solver _solver = new("dual", Solver.OptimizationProblemType.GLOP_LINEAR_PROGRAMMING);
    private readonly Constraint[] _balances;
    private readonly List<(Variable Column, double Tag)> _tagged = [];
    private readonly int _setting;
    private bool _hasNewPenalties;

    public GlopSolver(double[] cost, double[] lower, double[] upper, int setting)
    {
        _setting = setting;
        _balances = Array.ConvertAll(cost, c => _solver.MakeConstraint(-c, -c));
        _solver.Objective().SetMinimization();
        for (var j = 0; j < cost.Length; j++)
        {
            _balances[j].SetCoefficient(Column(0, double.PositiveInfinity, upper[j]), 1);
            _balances[j].SetCoefficient(Column(0, double.PositiveInfinity, -lower[j]), -1);
        }
    }

    public static int SettingCount => Settings.Length;

    public void Add(LinearRow row)
    {
        var column = Column(row.IsPenalty ? -row.Weight : 0, row.Weight, row.Limit);
        _hasNewPenalties |= row.IsPenalty;
        if (row.Tag != 0) _tagged.Add((column, row.Tag));
        for (var j = 0; j < _balances.Length; j++)
        {
            if (row.Coefficients[j] != 0) _balances[j].SetCoefficient(column, row.Coefficients[j]);
        }
    }

    public LinearSolution Solve(CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        // From a cold start the primal method would move the penalties to their bounds one pivot at a time, where the dual
        // flips many at once. New limits leave the basis feasible, and then the primal method is the one to go on with.
        var method = _hasNewPenalties && _setting == 0 ? " use_dual_simplex:true" : "";
        if (!_solver.SetSolverSpecificParametersAsString(Settings[_setting] + method))
            throw new InvalidOperationException("OR-Tools refused its settings.");
        _hasNewPenalties = false;
        Solver.ResultStatus status;
        using (cancellation.Register(() => _solver.InterruptSolve())) status = _solver.Solve();
        cancellation.ThrowIfCancellationRequested();
        return status switch
        {
            Solver.ResultStatus.OPTIMAL =>
                new(LinearStatus.Optimal, Array.ConvertAll(_balances, row => row.DualValue()), -_solver.Objective().Value())
                {
                    TagSum = _tagged.Sum(each => each.Column.SolutionValue() * each.Tag),
                },
            // The box keeps the dual feasible, so it is unbounded exactly when the program is infeasible.
            Solver.ResultStatus.UNBOUNDED => LinearSolution.Without(LinearStatus.Infeasible),
            _ => LinearSolution.Without(LinearStatus.Failed),
        };
    }

    public void Dispose() => _solver.Dispose();

    private Variable Column(double lower, double upper, double cost)
    {
        var column = _solver.MakeNumVar(lower, upper, "");
        _solver.Objective().SetCoefficient(column, cost);
        return column;
    }
}
