using System.Numerics;
using System.Runtime.CompilerServices;

namespace GridResilience.Numerics;

/// <summary>
/// The sparse LU of many matrices A = s·E − J with one pattern, pivoting on the diagonal blocks in the plan's order. It repeats
/// neither the ordering nor the symbolic work, and with <see cref="ComplexLanes"/> it factors at several s at once. Blocks of 2×2
/// halve the loads for each product, which is what limits the speed. With no row exchanges a small pivot spoils the factors,
/// which <see cref="FillProbeErrors"/> shows. An instance serves one thread.
/// </summary>
internal sealed unsafe partial class PatternLu<T>
    where T : unmanaged, IMultiplyOperators<T, T, T>, ISubtractionOperators<T, T, T>, IDivisionOperators<T, T, T>,
    IMultiplicativeIdentity<T, T>, IMultiplyOperators<T, double, T>, IAdditionOperators<T, T, T>
{
    private readonly PairedPlan _plan;
    private readonly EliminationPlan _blocks;
    private readonly Aligned<Square> _lower, _upper, _inverses, _row;
    private readonly Aligned<T> _work;
    private readonly int[] _everyStep;

    public PatternLu(PairedPlan plan)
    {
        var (steps, entries) = (plan.Blocks.Order.Length, plan.Blocks.LowerColumns.Length);
        (_plan, _blocks, _everyStep, InverseDeterminants) = (plan, plan.Blocks, Ranking.Positions(steps), new T[steps]);
        (_lower, _upper, _inverses, _row, _work) = (new(entries), new(entries), new(steps), new(steps), new(2 * steps));
    }

    /// <summary>Of each pivot. Their product is the reciprocal of the determinant.</summary>
    public T[] InverseDeterminants { get; }

    /// <summary>Row by row: lᵢₖ = rowₖ·uₖₖ⁻¹, then row −= lᵢₖ·uₖ. A singular pivot leaves entries that are not finite.</summary>
    /// <param name="shift">s.</param>
    /// <param name="isShifted">The diagonal of E.</param>
    /// <param name="jacobian">J: one entry for each slot of the pattern.</param>
    public void Factor(T shift, bool[] isShifted, double[] jacobian) => Factor(shift, isShifted, jacobian, _everyStep);

    /// <summary>
    /// The same for solves of some steps alone. The other rows of L are not stored, since on a large grid memory sets the speed.
    /// </summary>
    [MethodImpl(Vectors.Hot)]
    public void Factor(T shift, bool[] isShifted, double[] jacobian, int[] solvedSteps)
    {
        var (starts, lowerStarts, rows) = (_plan.Pattern.Starts, _blocks.LowerStarts, _plan.Rows);
        fixed (Square* row = _row, lower = _lower, upper = _upper, inverses = _inverses)
        fixed (int* before = _blocks.LowerColumns, after = _blocks.UpperColumns, upperStarts = _blocks.UpperStarts)
        fixed (int* targets = _plan.Targets)
        {
            for (int i = 0, solved = 0; i < _everyStep.Length; i++)
            {
                var isSolved = solved < solvedSteps.Length && solvedSteps[solved] == i;
                if (isSolved) solved++;
                for (var half = 0; half < 2; half++)
                {
                    var diagonal = (T*)(row + i) + 3 * half;
                    if (rows[2 * i + half] is var own && own < 0)
                    {
                        *diagonal = T.MultiplicativeIdentity;
                        continue;
                    }
                    for (int slot = starts[own], end = starts[own + 1]; slot < end; slot++)
                        ((T*)row)[targets[slot]] = T.MultiplicativeIdentity * -jacobian[slot];
                    if (isShifted[own]) *diagonal += shift;
                }
                for (int at = lowerStarts[i], last = lowerStarts[i + 1]; at < last; at++)
                {
                    // A multiplier that is not kept passes through the place of this row's pivot, which is written last.
                    var k = before[at];
                    Eliminate(row + k, inverses + k, isSolved ? lower + at : inverses + i, row, upper + upperStarts[k],
                        after + upperStarts[k], after + upperStarts[k + 1]);
                }
                for (int u = upperStarts[i], end = upperStarts[i + 1]; u < end; u++) Move(row + after[u], upper + u);
                InverseDeterminants[i] = Invert(row + i, inverses + i);
            }
        }
    }

    /// <summary>
    /// Tests the factors of the matrix with these arguments on a known x of size 1 to 2, and gives A⁻¹(A·x) − x.
    /// </summary>
    [MethodImpl(Vectors.Hot)]
    public void FillProbeErrors(T shift, bool[] isShifted, double[] jacobian, Span<T> errors)
    {
        static double Known(int row) => 1 + (row & 7) / 8.0;
        var (starts, columns) = (_plan.Pattern.Starts, _plan.Pattern.Columns);
        for (var row = 0; row < errors.Length; row++)
        {
            var sum = 0.0;
            for (var slot = starts[row]; slot < starts[row + 1]; slot++) sum -= jacobian[slot] * Known(columns[slot]);
            errors[row] = T.MultiplicativeIdentity * sum + shift * (isShifted[row] ? Known(row) : 0);
        }
        Solve(errors);
        for (var row = 0; row < errors.Length; row++) errors[row] -= T.MultiplicativeIdentity * Known(row);
    }

    /// <summary>Overwrites b with A⁻¹b.</summary>
    public void Solve(Span<T> b) => Solve(b, _everyStep);

    /// <summary>
    /// The same for a b that is 0 but in a few rows, and only for those rows. The steps are theirs, from
    /// <see cref="PairedPlan.StepsOf"/>.
    /// </summary>
    [MethodImpl(Vectors.Hot)]
    public void Solve(Span<T> b, int[] steps)
    {
        fixed (Square* lower = _lower, upper = _upper, inverses = _inverses)
        fixed (int* before = _blocks.LowerColumns, after = _blocks.UpperColumns, rows = _plan.Rows)
        fixed (int* lowerStarts = _blocks.LowerStarts, upperStarts = _blocks.UpperStarts)
        fixed (T* x = _work, result = b[.._plan.Places.Length])
        {
            foreach (var i in steps)
            {
                T first = result[rows[2 * i]], second = rows[2 * i + 1] < 0 ? default : result[rows[2 * i + 1]];
                for (int at = lowerStarts[i], end = lowerStarts[i + 1]; at < end; at++)
                {
                    var known = x + 2 * before[at];
                    first = Less(first, lower[at].A, known[0], lower[at].B, known[1]);
                    second = Less(second, lower[at].C, known[0], lower[at].D, known[1]);
                }
                x[2 * i] = first;
                x[2 * i + 1] = second;
            }
            for (var k = steps.Length - 1; k >= 0; k--)
            {
                var i = steps[k];
                T first = x[2 * i], second = x[2 * i + 1];
                for (int at = upperStarts[i], end = upperStarts[i + 1]; at < end; at++)
                {
                    var known = x + 2 * after[at];
                    first = Less(first, upper[at].A, known[0], upper[at].B, known[1]);
                    second = Less(second, upper[at].C, known[0], upper[at].D, known[1]);
                }
                result[rows[2 * i]] = x[2 * i] = inverses[i].A * first + inverses[i].B * second;
                x[2 * i + 1] = inverses[i].C * first + inverses[i].D * second;
                if (rows[2 * i + 1] >= 0) result[rows[2 * i + 1]] = x[2 * i + 1];
            }
            // The steps that a later solve skips must read as 0.
            foreach (var i in steps) x[2 * i] = x[2 * i + 1] = default;
        }
    }

    /// <summary>Overwrites b with A⁻ᵀb, with no conjugation.</summary>
    [MethodImpl(Vectors.Hot)]
    public void SolveTransposed(Span<T> b)
    {
        fixed (Square* lower = _lower, upper = _upper, inverses = _inverses)
        fixed (int* before = _blocks.LowerColumns, after = _blocks.UpperColumns, rows = _plan.Rows)
        fixed (int* lowerStarts = _blocks.LowerStarts, upperStarts = _blocks.UpperStarts)
        fixed (T* x = _work, result = b[.._plan.Places.Length])
        {
            for (var i = 0; i < _everyStep.Length; i++)
            {
                T top = x[2 * i] + result[rows[2 * i]], bottom = x[2 * i + 1];
                if (rows[2 * i + 1] >= 0) bottom += result[rows[2 * i + 1]];
                T first = inverses[i].A * top + inverses[i].C * bottom, second = inverses[i].B * top + inverses[i].D * bottom;
                x[2 * i] = first;
                x[2 * i + 1] = second;
                Spread(first, second, x, upper + upperStarts[i], after + upperStarts[i], after + upperStarts[i + 1]);
            }
            for (var i = _everyStep.Length - 1; i >= 0; i--)
            {
                T first = x[2 * i], second = x[2 * i + 1];
                result[rows[2 * i]] = first;
                if (rows[2 * i + 1] >= 0) result[rows[2 * i + 1]] = second;
                x[2 * i] = x[2 * i + 1] = default;
                Spread(first, second, x, lower + lowerStarts[i], before + lowerStarts[i], before + lowerStarts[i + 1]);
            }
        }
    }

    /// <summary>Clears one entry of the row with a row of U, and keeps the multiplier.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Eliminate(Square* entry, Square* inverse, Square* multiplier, Square* row, Square* upper, int* columns,
        int* end)
    {
        T a = entry->A * inverse->A + entry->B * inverse->C, b = entry->A * inverse->B + entry->B * inverse->D;
        T c = entry->C * inverse->A + entry->D * inverse->C, d = entry->C * inverse->B + entry->D * inverse->D;
        multiplier->A = a;
        multiplier->B = b;
        multiplier->C = c;
        multiplier->D = d;
        entry->A = entry->B = entry->C = entry->D = default;
        if (typeof(T) == typeof(ComplexLanes) && WideLanes.IsSupported)
        {
            WideLanes.SubtractProducts((double*)row, (double*)multiplier, (double*)upper, columns, end);
            return;
        }
        for (; columns < end; columns++, upper++)
        {
            var target = row + *columns;
            T above = upper->A, below = upper->C;
            target->A = Less(target->A, a, above, b, below);
            target->C = Less(target->C, c, above, d, below);
            above = upper->B;
            below = upper->D;
            target->B = Less(target->B, a, above, b, below);
            target->D = Less(target->D, c, above, d, below);
        }
    }

    /// <summary>xₖ −= blockᵀ·(first, second), for each block of a row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Spread(T first, T second, T* x, Square* block, int* columns, int* end)
    {
        for (; columns < end; columns++, block++)
        {
            var target = x + 2 * *columns;
            target[0] = Less(target[0], block->A, first, block->C, second);
            target[1] = Less(target[1], block->B, first, block->D, second);
        }
    }

    /// <summary>sum − a·x − b·y. The compiler fuses no operators, and picks one of these branches for each type.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Less(T sum, T a, T x, T b, T y) => typeof(T) == typeof(ComplexLanes)
        ? (T)(object)((ComplexLanes)(object)sum)
            .Less((ComplexLanes)(object)a, (ComplexLanes)(object)x, (ComplexLanes)(object)b, (ComplexLanes)(object)y)
        : sum - (a * x + b * y);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Move(Square* from, Square* to)
    {
        *to = *from;
        from->A = from->B = from->C = from->D = default;
    }

    /// <summary>Clears the pivot, and returns the reciprocal of its determinant.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Invert(Square* pivot, Square* inverse)
    {
        var scale = T.MultiplicativeIdentity / (pivot->A * pivot->D - pivot->B * pivot->C);
        inverse->A = pivot->D * scale;
        inverse->B = pivot->B * scale * -1;
        inverse->C = pivot->C * scale * -1;
        inverse->D = pivot->A * scale;
        pivot->A = pivot->B = pivot->C = pivot->D = default;
        return scale;
    }

    /// <summary>[A B; C D].</summary>
    private struct Square
    {
        public T A, B, C, D;
    }
}
