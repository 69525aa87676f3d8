using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.Intrinsics.Vector512;

namespace GridResilience.Numerics;

/// <summary>The inner loops of <see cref="PatternLu{T}"/> for complex lanes.</summary>
internal static unsafe class LaneBlocks
{
    /// <summary>Clears the pivot's column with its row, and keeps each multiplier, transposed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Eliminate(in FrontStep step, void* inverse, void* upper, void* lower)
    {
        if (Avx512F.IsSupported && sizeof(ComplexLanes) == sizeof(Vector512<double>))
            EliminateWide(step, (Vector512<double>*)inverse, (Vector512<double>*)upper, (Vector512<double>*)lower);
        else EliminateNarrow(step, (ComplexLanes*)inverse, (ComplexLanes*)upper, (ComplexLanes*)lower);
    }

    /// <summary>One row of each block at a time, which takes no more registers than every processor has.</summary>
    [MethodImpl(Vectors.Hot | MethodImplOptions.NoInlining)]
    private static void EliminateNarrow(in FrontStep step, ComplexLanes* inverse, ComplexLanes* upper, ComplexLanes* lower)
    {
        int* changed = step.Changed, end = changed + step.Count;
        for (var i = changed; i < end; i++, lower += 4)
        {
            for (var half = 0; half < 2; half++)
            {
                var row = (ComplexLanes*)step.Front + 4 * step.Width * *i + 2 * half;
                var entry = row + 4 * step.Own;
                ComplexLanes a = entry[0] * inverse[0] + entry[1] * inverse[2], b = entry[0] * inverse[1] + entry[1] * inverse[3];
                lower[half] = a;
                lower[2 + half] = b;
                entry[0] = entry[1] = default;
                var block = upper;
                for (var j = changed; j < end; j++, block += 4)
                {
                    var target = row + 4 * (nint)(*j);
                    target[0] = target[0].Less(a, block[0]).Less(b, block[2]);
                    target[1] = target[1].Less(a, block[1]).Less(b, block[3]);
                }
            }
        }
    }

    /// <summary>
    /// Where one register holds all of a <see cref="ComplexLanes"/>, it takes half the operations:
    /// t − a·x = t + (−Re a, −Re a)∘(Re x, Im x) + (Im a, −Im a)∘(Im x, Re x).
    /// </summary>
    [MethodImpl(Vectors.Hot | MethodImplOptions.NoInlining)]
    private static void EliminateWide(in FrontStep step, Vector512<double>* inverse, Vector512<double>* upper,
        Vector512<double>* lower)
    {
        int* changed = step.Changed, end = changed + step.Count;
        Vector512<double> pr = Real(-inverse[0]), pi = Imaginary(-inverse[0]),
            qr = Real(-inverse[1]), qi = Imaginary(-inverse[1]), rr = Real(-inverse[2]), ri = Imaginary(-inverse[2]),
            sr = Real(-inverse[3]), si = Imaginary(-inverse[3]);
        for (var i = changed; i < end; i++, lower += 4)
        {
            var row = (Vector512<double>*)step.Front + 4 * step.Width * *i;
            var entry = row + 4 * step.Own;
            Vector512<double> a = Less(Less(default, pr, pi, entry[0]), rr, ri, entry[1]),
                b = Less(Less(default, qr, qi, entry[0]), sr, si, entry[1]),
                c = Less(Less(default, pr, pi, entry[2]), rr, ri, entry[3]),
                d = Less(Less(default, qr, qi, entry[2]), sr, si, entry[3]);
            (lower[0], lower[1], lower[2], lower[3]) = (a, c, b, d);
            entry[0] = entry[1] = entry[2] = entry[3] = default;
            Vector512<double> ar = Real(a), ai = Imaginary(a), br = Real(b), bi = Imaginary(b);
            Vector512<double> cr = Real(c), ci = Imaginary(c), dr = Real(d), di = Imaginary(d);
            var block = upper;
            for (var j = changed; j < end; j++, block += 4)
            {
                var target = row + 4 * (nint)(*j);
                Vector512<double> above = block[0], below = block[2];
                target[0] = Less(Less(target[0], ar, ai, above), br, bi, below);
                target[2] = Less(Less(target[2], cr, ci, above), dr, di, below);
                (above, below) = (block[1], block[3]);
                target[1] = Less(Less(target[1], ar, ai, above), br, bi, below);
                target[3] = Less(Less(target[3], cr, ci, above), dr, di, below);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Real(Vector512<double> a) => -Avx512F.Shuffle4x128(a, a, 0b01_00_01_00);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Imaginary(Vector512<double> a) =>
        Avx512F.Shuffle4x128(a, a, 0b11_10_11_10) * Create(1.0, 1, 1, 1, -1, -1, -1, -1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Less(Vector512<double> sum, Vector512<double> real, Vector512<double> imaginary,
        Vector512<double> x) => Avx512F.FusedMultiplyAdd(imaginary, Avx512F.Shuffle4x128(x, x, 0b01_00_11_10),
        Avx512F.FusedMultiplyAdd(real, x, sum));
}
