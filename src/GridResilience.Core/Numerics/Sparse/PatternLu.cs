using System.Numerics;
using System.Runtime.CompilerServices;

namespace GridResilience.Numerics;

/// <summary>
/// The sparse LU of many matrices A = s·E − J with one pattern, pivoting on the diagonal blocks in the plan's order. It repeats
/// neither the ordering nor the symbolic work, and with <see cref="ComplexLanes"/> it factors at several s at once. Blocks of 2×2
/// halve the loads for each product, which is what limits the speed. With no row exchanges a small pivot spoils the factors,
/// which <see cref="FillProbeErrors"/> shows. An instance serves one thread.
/// </summary>
/// <typeparam name="T">Either <see cref="double"/> or <see cref="ComplexLanes"/>.</typeparam>
internal sealed unsafe partial class PatternLu<T>
    where T : unmanaged, IMultiplyOperators<T, T, T>, ISubtractionOperators<T, T, T>, IDivisionOperators<T, T, T>,
    IMultiplicativeIdentity<T, T>, IMultiplyOperators<T, double, T>, IAdditionOperators<T, T, T>
{
    private readonly PairedPlan _plan;
    private readonly EliminationPlan _blocks;

    // A step's column of L stands beside its row of U, with each block transposed.
    private readonly Aligned<Square> _lower, _upper, _inverses, _front, _unkept;
    private readonly Aligned<T> _work;
    private readonly int[] _everyStep;

    public PatternLu(PairedPlan plan)
    {
        var (steps, entries) = (plan.Blocks.Order.Length, plan.Blocks.LowerColumns.Length);
        (_plan, _blocks, _everyStep, InverseDeterminants) = (plan, plan.Blocks, Ranking.Positions(steps), new T[steps]);
        (_lower, _upper, _inverses, _work) = (new(entries), new(entries), new(steps), new(2 * steps));
        (_front, _unkept) = (new(plan.Front.Width * plan.Front.Width), new(2 * plan.Front.Width));
    }

    /// <summary>Of each pivot. Their product is the reciprocal of the determinant.</summary>
    public T[] InverseDeterminants { get; }

    /// <summary>At step k, lᵢₖ = aᵢₖ·aₖₖ⁻¹ and aᵢⱼ −= lᵢₖ·aₖⱼ. A singular pivot leaves entries that are not finite.</summary>
    /// <param name="shift">s.</param>
    /// <param name="isShifted">The diagonal of E.</param>
    /// <param name="jacobian">J: one entry for each slot of the pattern.</param>
    public void Factor(T shift, bool[] isShifted, double[] jacobian) => Factor(shift, isShifted, jacobian, _everyStep);

    /// <summary>
    /// The same for solves of some steps alone. No other step's factors are stored, since on a large grid memory sets the speed.
    /// </summary>
    [MethodImpl(Vectors.Hot)]
    public void Factor(T shift, bool[] isShifted, double[] jacobian, int[] solvedSteps)
    {
        var (plan, rows, width) = (_plan.Front, _plan.Rows, _plan.Front.Width);
        fixed (Square* front = _front, lower = _lower, upper = _upper, inverses = _inverses, unkept = _unkept)
        fixed (int* changedRows = plan.ChangedRows, starts = _blocks.UpperStarts, entryStarts = plan.EntryStarts)
        fixed ((int Slot, int Target)* entries = plan.Entries)
        fixed (double* values = jacobian.AsSpan(0, _plan.Pattern.Columns.Length))
        {
            for (int k = 0, solved = 0; k < _everyStep.Length; k++)
            {
                var isSolved = solved < solvedSteps.Length && solvedSteps[solved] == k;
                if (isSolved) solved++;
                for (int at = entryStarts[k], end = entryStarts[k + 1]; at < end; at++)
                    ((T*)front)[entries[at].Target] -= T.MultiplicativeIdentity * values[entries[at].Slot];
                int own = plan.PivotRows[k], first = starts[k], count = starts[k + 1] - first;
                var pivotRow = front + own * width;
                if (isShifted[rows[2 * k]]) pivotRow[own].A += shift;
                if (rows[2 * k + 1] < 0) pivotRow[own].D = T.MultiplicativeIdentity;
                else if (isShifted[rows[2 * k + 1]]) pivotRow[own].D += shift;

                Square* inverse = isSolved ? inverses + k : unkept, kept = isSolved ? upper + first : unkept + 1,
                    column = isSolved ? lower + first : unkept + width;
                InverseDeterminants[k] = Invert(pivotRow + own, inverse);
                var changed = changedRows + first;
                for (var j = 0; j < count; j++) Move(pivotRow + changed[j], kept + j);
                var step = new FrontStep(front, width, own, changed, count);
                if (typeof(T) == typeof(double)) RealBlocks.Eliminate(step, inverse, kept, column);
                else LaneBlocks.Eliminate(step, inverse, kept, column);
            }
        }
    }

    /// <summary>
    /// Tests the factors of the matrix with these arguments on a known x of size 1 to 2, and gives A⁻¹(A·x) − x.
    /// </summary>
    [MethodImpl(Vectors.Hot)]
    public void FillProbeErrors(T shift, bool[] isShifted, double[] jacobian, Span<T> errors)
    {
        var (starts, columns, places) = (_plan.Pattern.Starts, _plan.Pattern.Columns, _plan.Places);
        double Known(int row) => places[row] < 0 ? 0 : 1 + (row & 7) / 8.0;
        for (var row = 0; row < errors.Length; row++)
        {
            if (places[row] < 0) continue;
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
        fixed (int* after = _blocks.UpperColumns, starts = _blocks.UpperStarts, rows = _plan.Rows)
        fixed (T* x = _work, result = b[.._plan.Places.Length])
        {
            foreach (var i in steps)
            {
                x[2 * i] += result[rows[2 * i]];
                if (rows[2 * i + 1] >= 0) x[2 * i + 1] += result[rows[2 * i + 1]];
                Spread(x[2 * i], x[2 * i + 1], x, lower + starts[i], after + starts[i], after + starts[i + 1]);
            }
            for (var k = steps.Length - 1; k >= 0; k--)
            {
                var i = steps[k];
                T first = x[2 * i], second = x[2 * i + 1];
                Collect(ref first, ref second, x, upper + starts[i], after + starts[i], after + starts[i + 1]);
                result[rows[2 * i]] = x[2 * i] = inverses[i].A * first + inverses[i].B * second;
                x[2 * i + 1] = inverses[i].C * first + inverses[i].D * second;
                if (rows[2 * i + 1] >= 0) result[rows[2 * i + 1]] = x[2 * i + 1];
            }
            // The next solve adds to these.
            foreach (var i in steps) x[2 * i] = x[2 * i + 1] = default;
        }
    }

    /// <summary>Overwrites b with A⁻ᵀb, with no conjugation.</summary>
    [MethodImpl(Vectors.Hot)]
    public void SolveTransposed(Span<T> b)
    {
        fixed (Square* lower = _lower, upper = _upper, inverses = _inverses)
        fixed (int* after = _blocks.UpperColumns, starts = _blocks.UpperStarts, rows = _plan.Rows)
        fixed (T* x = _work, result = b[.._plan.Places.Length])
        {
            for (var i = 0; i < _everyStep.Length; i++)
            {
                T top = x[2 * i] + result[rows[2 * i]], bottom = x[2 * i + 1];
                if (rows[2 * i + 1] >= 0) bottom += result[rows[2 * i + 1]];
                T first = inverses[i].A * top + inverses[i].C * bottom, second = inverses[i].B * top + inverses[i].D * bottom;
                x[2 * i] = first;
                x[2 * i + 1] = second;
                Spread(first, second, x, upper + starts[i], after + starts[i], after + starts[i + 1]);
            }
            for (var i = _everyStep.Length - 1; i >= 0; i--)
            {
                T first = x[2 * i], second = x[2 * i + 1];
                Collect(ref first, ref second, x, lower + starts[i], after + starts[i], after + starts[i + 1]);
                result[rows[2 * i]] = x[2 * i] = first;
                x[2 * i + 1] = second;
                if (rows[2 * i + 1] >= 0) result[rows[2 * i + 1]] = second;
            }
            new Span<T>(x, _plan.Rows.Length).Clear();
        }
    }

    /// <summary>xₖ −= blockᵀ·(first, second), for each block of a row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Spread(T first, T second, T* x, Square* block, int* columns, int* end)
    {
        if (typeof(T) == typeof(double))
        {
            RealBlocks.Spread(Real(first), Real(second), (double*)x, (double*)block, columns, end);
            return;
        }
        for (; columns < end; columns++, block++)
        {
            var target = x + 2 * *columns;
            target[0] = Less(target[0], block->A, first, block->C, second);
            target[1] = Less(target[1], block->B, first, block->D, second);
        }
    }

    /// <summary>(first, second) −= block·xₖ, for each block of a row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Collect(ref T first, ref T second, T* x, Square* block, int* columns, int* end)
    {
        if (typeof(T) == typeof(double))
        {
            var sum = RealBlocks.Sum((double*)x, (double*)block, columns, end);
            (first, second) = (first - (T)(object)sum.First, second - (T)(object)sum.Second);
            return;
        }
        for (; columns < end; columns++, block++)
        {
            var known = x + 2 * *columns;
            first = Less(first, block->A, known[0], block->B, known[1]);
            second = Less(second, block->C, known[0], block->D, known[1]);
        }
    }

    /// <summary>sum − a·x − b·y for complex lanes, in fused operations, which the compiler does not make of operators.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Less(T sum, T a, T x, T b, T y) => (T)(object)((ComplexLanes)(object)sum)
        .Less((ComplexLanes)(object)a, (ComplexLanes)(object)x).Less((ComplexLanes)(object)b, (ComplexLanes)(object)y);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Move(Square* from, Square* to)
    {
        to->A = from->A;
        to->B = from->B;
        to->C = from->C;
        to->D = from->D;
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
