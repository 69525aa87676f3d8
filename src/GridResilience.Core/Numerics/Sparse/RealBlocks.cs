using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace GridResilience.Numerics;

/// <summary>The inner loops of sparse real factors, where one register holds a 2×2 block by rows.</summary>
internal static unsafe class RealBlocks
{
    // The block product X·Y is Diagonals(X)∘Y + Corners(X)∘SwapRows(Y).
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Diagonals(Vector256<double> x) => Vector256.Shuffle(x, Vector256.Create(0, 0, 3, 3));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Corners(Vector256<double> x) => Vector256.Shuffle(x, Vector256.Create(1, 1, 2, 2));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> SwapRows(Vector256<double> x) => Vector256.Shuffle(x, Vector256.Create(2, 3, 0, 1));

    /// <summary>Clears the pivot's column with its row, and keeps each multiplier, transposed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Eliminate(in FrontStep step, void* inverse, void* upper, void* lower)
    {
        int* changed = step.Changed, end = changed + step.Count;
        var multipliers = (Vector256<double>*)lower;
        for (var i = changed; i < end; i++)
        {
            var row = (Vector256<double>*)step.Front + step.Width * *i;
            var (entry, pivot) = (row[step.Own], *(Vector256<double>*)inverse);
            var multiplier = Diagonals(entry) * pivot + Corners(entry) * SwapRows(pivot);
            *multipliers++ = Vector256.Shuffle(multiplier, Vector256.Create(0, 2, 1, 3));
            row[step.Own] = default;
            Vector256<double> straight = -Diagonals(multiplier), crossed = -Corners(multiplier);
            var block = (Vector256<double>*)upper;
            for (var j = changed; j < end; j++, block++)
            {
                row[*j] = Vector256.MultiplyAddEstimate(straight, *block,
                    Vector256.MultiplyAddEstimate(crossed, SwapRows(*block), row[*j]));
            }
        }
    }

    /// <summary>xₖ −= blockᵀ·(first, second), for each block of a row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Spread(double first, double second, double* x, double* blocks, int* columns, int* end)
    {
        Vector128<double> above = Vector128.Create(-first), below = Vector128.Create(-second);
        for (var block = (Vector128<double>*)blocks; columns < end; columns++, block += 2)
        {
            var target = (Vector128<double>*)x + *columns;
            *target += Vector128.MultiplyAddEstimate(above, block[0], below * block[1]);
        }
    }

    /// <summary>The sum of block·xₖ over the blocks of a row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (double First, double Second) Sum(double* x, double* blocks, int* columns, int* end)
    {
        Vector128<double> above = default, below = default;
        for (var block = (Vector128<double>*)blocks; columns < end; columns++, block += 2)
        {
            var known = ((Vector128<double>*)x)[*columns];
            above = Vector128.MultiplyAddEstimate(block[0], known, above);
            below = Vector128.MultiplyAddEstimate(block[1], known, below);
        }
        return (Vector128.Sum(above), Vector128.Sum(below));
    }
}
