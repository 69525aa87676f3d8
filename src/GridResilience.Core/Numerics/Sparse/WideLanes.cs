using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.Intrinsics.Vector512;

namespace GridResilience.Numerics;

/// <summary>
/// The inner loop of <see cref="PatternLu{T}"/> where one register holds all of a <see cref="ComplexLanes"/>, which takes half
/// the operations: t − a·x = t + (−Re a, −Re a)∘(Re x, Im x) + (Im a, −Im a)∘(Im x, Re x).
/// </summary>
internal static unsafe class WideLanes
{
    public static bool IsSupported => IsHardwareAccelerated && ComplexLanes.Count == 4;

    /// <summary>For each of some 2×2 blocks, takes multiplier·block from the row's block in its column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void SubtractProducts(double* row, double* multiplier, double* blocks, int* columns, int* end)
    {
        var m = (Vector512<double>*)multiplier;
        Vector512<double> ar = Real(m[0]), ai = Imaginary(m[0]), br = Real(m[1]), bi = Imaginary(m[1]);
        Vector512<double> cr = Real(m[2]), ci = Imaginary(m[2]), dr = Real(m[3]), di = Imaginary(m[3]);
        for (var block = (Vector512<double>*)blocks; columns < end; columns++, block += 4)
        {
            var target = (Vector512<double>*)row + 4 * (nint)(*columns);
            Vector512<double> above = block[0], below = block[2];
            target[0] = Less(Less(target[0], ar, ai, above), br, bi, below);
            target[2] = Less(Less(target[2], cr, ci, above), dr, di, below);
            (above, below) = (block[1], block[3]);
            target[1] = Less(Less(target[1], ar, ai, above), br, bi, below);
            target[3] = Less(Less(target[3], cr, ci, above), dr, di, below);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Real(Vector512<double> a) => -Shuffle(a, Create(0, 1, 2, 3, 0, 1, 2, 3));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Imaginary(Vector512<double> a) =>
        Shuffle(a, Create(4, 5, 6, 7, 4, 5, 6, 7)) * Create(1.0, 1, 1, 1, -1, -1, -1, -1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Less(Vector512<double> sum, Vector512<double> real, Vector512<double> imaginary,
        Vector512<double> x) =>
        MultiplyAddEstimate(imaginary, Shuffle(x, Create(4, 5, 6, 7, 0, 1, 2, 3)), MultiplyAddEstimate(real, x, sum));
}
