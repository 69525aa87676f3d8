using System.Numerics;
using System.Runtime.CompilerServices;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Modes;

/// <summary>The modes of a model within the span of some rough ones, worked out in real form.</summary>
internal static class Projection
{
    /// <summary>
    /// With G = YᵀE·X and G⁻¹·YᵀJ·X = Z·Λ·Z⁻¹, the new vectors are X·Z and Y·(G·Z)⁻ᵀ. Null if the old ones are dependent.
    /// </summary>
    public static Mode[]? Of(LinearModel model, StateRates jacobian, Mode[] modes)
    {
        var (all, rates) = (Ranking.Positions(model.Equations.Size), new Complex[model.States.Length]);
        Complex[] RatesOf(Mode mode)
        {
            jacobian.Multiply(mode.Right, rates);
            return rates;
        }
        var left = RealRows(modes, mode => mode.Left, model.States);
        var gram = Product.Of(left, false, RealRows(modes, mode => mode.Right, model.States), true);
        if (Lu.Of(gram)?.Solve(Product.Of(left, false, RealRows(modes, RatesOf, all.AsSpan(..rates.Length)), true))
            is not { } small || !double.IsFinite(small.MaxAbs()))
            return null;
        // There can be one of these for every outage, so the library is worth loading even for a small one.
        var (values, rows) = OpenBlas.TryGeneralEigen(small, withVectors: true, leastSize: 20) ?? GeneralEigen.Of(small);
        if (Lu.InPlace(Product.Of(gram, false, rows, true))?.Inverse() is not { } dual) return null;
        // The duals of Re x and Im x are 2·Re y and −2·Im y.
        for (var i = 0; i < values.Length; i++)
        {
            if (values[i].Imaginary != 0) Vectors.Scale(dual.Row(i), Math.CopySign(0.5, values[i].Imaginary));
        }
        Dense x = rows * RealRows(modes, mode => mode.Right, all), y = dual * RealRows(modes, mode => mode.Left, all);
        return [.. values.Index().Where(each => each.Item.Imaginary >= 0).Select(each => new Mode(each.Item,
            Joined(x, each.Index, each.Item.Imaginary != 0), Joined(y, each.Index, each.Item.Imaginary != 0)))];
    }

    /// <summary>Some entries of each mode's vector: a row of their real parts, and for a pair one of their imaginary parts.</summary>
    [MethodImpl(Vectors.Hot)]
    private static Dense RealRows(Mode[] modes, Func<Mode, Complex[]> vectorOf, ReadOnlySpan<int> entries)
    {
        var first = Mode.ColumnsOf(Mode.ValuesOf(modes));
        var rows = new Dense(first[^1], entries.Length, GC.AllocateUninitializedArray<double>(first[^1] * entries.Length));
        for (var k = 0; k < modes.Length; k++)
        {
            // A real mode has one row, where its real part comes last.
            Span<double> real = rows.Row(first[k]), imaginary = rows.Row(first[k + 1] - 1);
            var vector = vectorOf(modes[k]);
            for (var i = 0; i < entries.Length; i++) (imaginary[i], real[i]) = (vector[entries[i]].Imaginary, vector[entries[i]].Real);
        }
        return rows;
    }

    [MethodImpl(Vectors.Hot)]
    private static Complex[] Joined(Dense rows, int first, bool isPair)
    {
        var vector = GC.AllocateUninitializedArray<Complex>(rows.Columns);
        for (var i = 0; i < vector.Length; i++) vector[i] = new Complex(rows[first, i], isPair ? rows[first + 1, i] : 0);
        return vector;
    }
}
