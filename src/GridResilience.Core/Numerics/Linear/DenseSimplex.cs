using System.Runtime.CompilerServices;

namespace GridResilience.Numerics;

/// <summary>
/// The dual simplex method for dense rows. It keeps n active rows and their inverse, whose columns are the edges eᵢ with
/// aⱼ·eᵢ = δᵢⱼ. The vertex is x = Σ bᵢeᵢ, and the multipliers yᵢ = −c·eᵢ stay non-negative while violated rows come in.
/// </summary>
internal sealed class DenseSimplex : ILinearSolver
{
    private const double Feasibility = 1e-11, LeastPivot = 1e-9, MultiplierSlack = 1e-12;
    private readonly int _n;
    private readonly double[] _cost, _perturbedCost, _x, _multipliers, _weights;
    private readonly List<LinearRow> _rows = [];
    private readonly LinearRow[] _active;
    private Dense _edges;
    private int _pivotsSinceInversion;

    public DenseSimplex(double[] cost, double[] lower, double[] upper)
    {
        (_n, _cost) = (cost.Length, cost);
        // Most costs are zero. Tiny distinct ones break the ties that would let the method cycle.
        _perturbedCost = Vectors.Of(_n, j => cost[j] + 1e-9 * (1 + j * 0.6180339887498949 % 1));
        (_x, _multipliers, _weights, _active) = (new double[_n], new double[_n], new double[_n], new LinearRow[_n]);
        for (var j = 0; j < _n; j++)
        {
            _rows.Add(new LinearRow(Vectors.Of(_n, i => i == j ? -1 : 0), -lower[j]));
            _rows.Add(new LinearRow(Vectors.Of(_n, i => i == j ? 1 : 0), upper[j]));
            _active[j] = _perturbedCost[j] > 0 ? _rows[^2] : _rows[^1];
        }
        _edges = Dense.Of(_n, _n, (i, j) => _active[i].Coefficients[j]);
    }

    public void Add(LinearRow row) => _rows.Add(row);

    public LinearSolution Solve(CancellationToken cancellation)
    {
        for (var budget = 50 * (_n + _rows.Count); ;)
        {
            if (!TryRefresh()) return LinearSolution.Without(LinearStatus.Failed);
            var tolerance = Feasibility * (1 + Vectors.MaxAbs(_x));
            // Pivots look only at the rows that are violated now, or were active; the rest wait for the next pass.
            var candidates = _rows.FindAll(row => row.Excess(_x) > tolerance);
            if (candidates.Count == 0) return Optimum();
            for (var step = 0; step < _n && MostViolated(candidates, tolerance) is >= 0 and var entering; step++)
            {
                cancellation.ThrowIfCancellationRequested();
                if (--budget < 0) return LinearSolution.Without(LinearStatus.Failed);
                if (Pivot(candidates[entering]) is not { } left) return LinearSolution.Without(LinearStatus.Infeasible);
                candidates[entering] = left;
            }
        }
    }

    public void Dispose()
    {
    }

    /// <summary>Optimal if the multipliers, computed afresh, are non-negative and balance the cost.</summary>
    private LinearSolution Optimum()
    {
        double[] imbalance = [.. _perturbedCost];
        for (var i = 0; i < _n; i++) Vectors.AddScaled(imbalance, _multipliers[i], _active[i].Coefficients);
        var tagSum = Vectors.Dot(_multipliers, Vectors.Of(_n, i => _active[i].Tag));
        return Vectors.MaxAbs(imbalance) <= 1e-7 * (1 + Vectors.MaxAbs(_cost))
            ? new LinearSolution(LinearStatus.Optimal, [.. _x], Vectors.Dot(_cost, _x)) { TagSum = tagSum }
            : LinearSolution.Without(LinearStatus.Failed);
    }

    /// <summary>Clears the rounding that pivots leave in the edges, the vertex and the multipliers.</summary>
    private bool TryRefresh()
    {
        if (_pivotsSinceInversion >= _n)
        {
            if (Lu.InPlace(Dense.Of(_n, _n, (j, i) => _active[i].Coefficients[j])) is not { } lu) return false;
            (_edges, _pivotsSinceInversion) = (lu.Inverse(), 0);
        }
        for (var pass = 0; pass < 2; pass++)
        {
            for (var i = 0; i < _n; i++) _weights[i] = _active[i].Excess(_x);
            for (var i = 0; i < _n; i++) Vectors.AddScaled(_x, -_weights[i], _edges.Row(i));
        }
        for (var i = 0; i < _n; i++) _multipliers[i] = Math.Max(0, -Vectors.Dot(_perturbedCost, _edges.Row(i)));
        return true;
    }

    [MethodImpl(Vectors.Hot)]
    private int MostViolated(List<LinearRow> candidates, double tolerance)
    {
        var (best, largest) = (-1, tolerance);
        for (var i = 0; i < candidates.Count; i++)
        {
            if (candidates[i].Excess(_x) is var excess && excess > largest) (best, largest) = (i, excess);
        }
        return best;
    }

    /// <summary>
    /// Makes the row active, and returns the one that it replaces; null if none can go, so that no point is feasible.
    /// </summary>
    [MethodImpl(Vectors.Hot)]
    private LinearRow? Pivot(LinearRow entering)
    {
        Vectors.RowProducts(_edges.Entries, entering.Coefficients, _weights);
        var leaving = Leaving();
        if (leaving < 0) return null;
        var step = _multipliers[leaving] / _weights[leaving];
        var edge = _edges.Row(leaving);
        Vectors.Scale(edge, 1 / _weights[leaving]);
        for (var i = 0; i < _n; i++)
        {
            if (i == leaving || _weights[i] == 0) continue;
            Vectors.AddScaled(_edges.Row(i), -_weights[i], edge);
            _multipliers[i] = Math.Max(0, _multipliers[i] - step * _weights[i]);
        }
        Vectors.AddScaled(_x, -entering.Excess(_x), edge);
        var left = _active[leaving];
        (_active[leaving], _multipliers[leaving]) = (entering, step);
        _pivotsSinceInversion++;
        return left;
    }

    /// <summary>
    /// Harris's ratio test: of the multipliers that reach zero at about the same step, the one with the largest pivot.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Leaving()
    {
        var (longest, best) = (double.PositiveInfinity, -1);
        for (var i = 0; i < _n; i++)
        {
            if (_weights[i] > LeastPivot) longest = Math.Min(longest, (_multipliers[i] + MultiplierSlack) / _weights[i]);
        }
        for (var i = 0; i < _n; i++)
        {
            if (_weights[i] > LeastPivot && _multipliers[i] <= longest * _weights[i]
                && (best < 0 || _weights[i] > _weights[best]))
                best = i;
        }
        return best;
    }
}
