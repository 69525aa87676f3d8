using System.Numerics;
using System.Runtime.CompilerServices;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Modes;

/// <summary>The modes of a model within the span of some rough ones, worked out in real form.</summary>
internal static class Projection
{
    /// <summary>Long vectors are taken in pieces of this many entries, which share the cores and spare whole copies.</summary>
    private const int Piece = 1000;

    /// <summary>
    /// With G = YᵀE·X and G⁻¹·YᵀJ·X = Z·Λ·Z⁻¹, the new vectors are X·Z and Y·(G·Z)⁻ᵀ. Null if the old ones are dependent.
    /// </summary>
    public static Mode[]? Of(LinearModel model, StateRates jacobian, Mode[] modes, CancellationToken cancellation)
    {
        var (first, states) = (Mode.ColumnsOf(Mode.ValuesOf(modes)), model.States);
        Complex[][] x = Array.ConvertAll(modes, mode => mode.Right), y = Array.ConvertAll(modes, mode => mode.Left);
        Dense Inner(Complex[][] right, int[] entries)
        {
            var sum = new Dense(first[^1], first[^1]);
            for (var from = 0; from < states.Length; from += Piece)
            {
                var piece = from..Math.Min(from + Piece, states.Length);
                Vectors.AddScaled(sum.Entries, 1, Product.Of(RealRows(y, first, states.AsSpan(piece)), false,
                    RealRows(right, first, entries.AsSpan(piece)), true).Entries);
            }
            return sum;
        }
        Complex[] Rates(Complex[] vector)
        {
            var rates = GC.AllocateUninitializedArray<Complex>(states.Length);
            jacobian.Multiply(vector, rates);
            return rates;
        }
        var inner = Cores.Map(2,
            k => k == 0 ? Inner(x, states) : Inner(Array.ConvertAll(x, Rates), Ranking.Positions(states.Length)), cancellation);
        var gram = inner[0];
        if (Lu.Of(gram)?.Solve(inner[1]) is not { } small || !double.IsFinite(small.MaxAbs())) return null;
        // There can be one of these for every outage, so the library is worth loading even for a small one.
        var (values, rows) = OpenBlas.TryGeneralEigen(small, withVectors: true, leastSize: 20) ?? GeneralEigen.Of(small);
        if (Lu.InPlace(Product.Of(gram, false, rows, true))?.Inverse() is not { } dual) return null;
        // The duals of Re x and Im x are 2·Re y and −2·Im y.
        for (var i = 0; i < values.Length; i++)
        {
            if (values[i].Imaginary != 0) Vectors.Scale(dual.Row(i), Math.CopySign(0.5, values[i].Imaginary));
        }
        var (upper, all) = (Array.FindAll(values, value => value.Imaginary >= 0), Ranking.Positions(model.Equations.Size));
        var found = Array.ConvertAll(upper, value => new Mode(value, GC.AllocateUninitializedArray<Complex>(all.Length),
            GC.AllocateUninitializedArray<Complex>(all.Length)));
        Cores.For((all.Length + Piece - 1) / Piece, k =>
        {
            var piece = (k * Piece)..Math.Min((k + 1) * Piece, all.Length);
            Dense right = rows * RealRows(x, first, all.AsSpan(piece)), left = dual * RealRows(y, first, all.AsSpan(piece));
            foreach (var (mode, row) in found.Zip(Mode.ColumnsOf(upper)))
            {
                Join(right, row, mode.Value.Imaginary != 0, mode.Right.AsSpan(piece));
                Join(left, row, mode.Value.Imaginary != 0, mode.Left.AsSpan(piece));
            }
        }, cancellation);
        return found;
    }

    /// <summary>Some entries of each vector: a row of their real parts, and for a pair one of their imaginary parts.</summary>
    [MethodImpl(Vectors.Hot)]
    private static Dense RealRows(Complex[][] vectors, int[] first, ReadOnlySpan<int> entries)
    {
        var rows = new Dense(first[^1], entries.Length, GC.AllocateUninitializedArray<double>(first[^1] * entries.Length));
        for (var k = 0; k < vectors.Length; k++)
        {
            // A real mode has one row, where its real part is written last.
            Span<double> real = rows.Row(first[k]), imaginary = rows.Row(first[k + 1] - 1);
            for (var i = 0; i < entries.Length; i++)
            {
                var entry = vectors[k][entries[i]];
                (imaginary[i], real[i]) = (entry.Imaginary, entry.Real);
            }
        }
        return rows;
    }

    [MethodImpl(Vectors.Hot)]
    private static void Join(Dense rows, int first, bool isPair, Span<Complex> vector)
    {
        for (var i = 0; i < vector.Length; i++) vector[i] = new Complex(rows[first, i], isPair ? rows[first + 1, i] : 0);
    }
}
