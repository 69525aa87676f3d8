using System.Runtime.CompilerServices;

namespace GridResilience.Numerics;

// Real factors with a complex right-hand side in each lane, which read an eighth of the memory that complex factors take.
internal sealed unsafe partial class PatternLu<T>
{
    /// <summary>
    /// Overwrites each lane of b with A⁻¹b. The factors must be real. Any number of threads may solve with them at once.
    /// </summary>
    /// <param name="b">By places of the plan.</param>
    [MethodImpl(Vectors.Hot)]
    public void SolveLanes(Span<ComplexLanes> b)
    {
        fixed (Square* lower = _lower, upper = _upper, inverses = _inverses)
        fixed (int* after = _blocks.UpperColumns, starts = _blocks.UpperStarts)
        fixed (ComplexLanes* x = b[.._plan.Rows.Length])
        {
            for (var i = 0; i < _everyStep.Length; i++)
                Scatter(x + 2 * i, x, lower + starts[i], after + starts[i], after + starts[i + 1]);
            for (var i = _everyStep.Length - 1; i >= 0; i--)
            {
                Gather(x + 2 * i, x, upper + starts[i], after + starts[i], after + starts[i + 1]);
                ComplexLanes first = x[2 * i], second = x[2 * i + 1];
                x[2 * i] = (first * Real(inverses[i].A)).Plus(Real(inverses[i].B), second);
                x[2 * i + 1] = (first * Real(inverses[i].C)).Plus(Real(inverses[i].D), second);
            }
        }
    }

    /// <summary>The same with A⁻ᵀb.</summary>
    [MethodImpl(Vectors.Hot)]
    public void SolveTransposedLanes(Span<ComplexLanes> b)
    {
        fixed (Square* lower = _lower, upper = _upper, inverses = _inverses)
        fixed (int* after = _blocks.UpperColumns, starts = _blocks.UpperStarts)
        fixed (ComplexLanes* x = b[.._plan.Rows.Length])
        {
            for (var i = 0; i < _everyStep.Length; i++)
            {
                ComplexLanes top = x[2 * i], bottom = x[2 * i + 1];
                x[2 * i] = (top * Real(inverses[i].A)).Plus(Real(inverses[i].C), bottom);
                x[2 * i + 1] = (top * Real(inverses[i].B)).Plus(Real(inverses[i].D), bottom);
                Scatter(x + 2 * i, x, upper + starts[i], after + starts[i], after + starts[i + 1]);
            }
            for (var i = _everyStep.Length - 1; i >= 0; i--)
                Gather(x + 2 * i, x, lower + starts[i], after + starts[i], after + starts[i + 1]);
        }
    }

    /// <summary>pair −= block·xₖ, for each block of a row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Gather(ComplexLanes* pair, ComplexLanes* x, Square* block, int* columns, int* end)
    {
        ComplexLanes first = default, second = default;
        for (; columns < end; columns++, block++)
        {
            var known = x + 2 * *columns;
            first = first.Plus(Real(block->A), known[0]).Plus(Real(block->B), known[1]);
            second = second.Plus(Real(block->C), known[0]).Plus(Real(block->D), known[1]);
        }
        pair[0] -= first;
        pair[1] -= second;
    }

    /// <summary>xₖ −= blockᵀ·pair, for each block of a row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Scatter(ComplexLanes* pair, ComplexLanes* x, Square* block, int* columns, int* end)
    {
        ComplexLanes first = pair[0] * -1, second = pair[1] * -1;
        for (; columns < end; columns++, block++)
        {
            var target = x + 2 * *columns;
            target[0] = target[0].Plus(Real(block->A), first).Plus(Real(block->C), second);
            target[1] = target[1].Plus(Real(block->B), first).Plus(Real(block->D), second);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Real(T value) => (double)(object)value;
}
