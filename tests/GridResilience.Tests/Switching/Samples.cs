using GridResilience.Numerics;
using GridResilience.Switching;

namespace GridResilience.Tests.Switching;

/// <summary>Seeded matrices whose eigenvalues are known by construction.</summary>
internal static class Samples
{
    public static Job Job => new(null, TestContext.Current.CancellationToken);

    /// <summary>A random matrix, moved left until its abscissa is −0.5.</summary>
    public static Dense Stable(this Random random, int size)
    {
        var m = 2 * random.Matrix(size, size);
        return m.Shifted(-0.5 - m.ToMathNet().RealEigenvalues()[^1]);
    }

    /// <summary>M ↦ V·M·V⁻¹ for one random, fairly well conditioned V.</summary>
    public static Func<Dense, Dense> Similarity(this Random random, int size)
    {
        var v = random.Matrix(size, size).Shifted(1 + Math.Sqrt(size));
        var inverse = Lu.Of(v)!.Inverse();
        return m => v * m * inverse;
    }

    /// <summary>Jordan blocks down the diagonal.</summary>
    public static Dense Jordan(params (double Value, int Size)[] blocks)
    {
        int[] block = [.. blocks.SelectMany((each, index) => Enumerable.Repeat(index, each.Size))];
        return Dense.Of(
            block.Length, block.Length, (i, j) => i == j ? blocks[block[i]].Value : j == i + 1 && block[i] == block[j] ? 1 : 0);
    }

    /// <summary>−(L + 0.5·I) for unit edges.</summary>
    public static Dense Graph(int size, Func<int, int, bool> isEdge)
    {
        var w = Dense.Of(size, size, (i, j) => i != j && (isEdge(i, j) || isEdge(j, i)) ? 1 : 0);
        return Dense.Of(size, size, (i, j) => i == j ? -0.5 - Vectors.SumAbs(w.Row(i)) : w[i, j]);
    }

    /// <summary>Weights up to the given size, with the diagonal's heavier so that a multiple of I is not the answer.</summary>
    public static Dense Weights(this Random random, int size, double most) =>
        Dense.Of(size, size, (i, j) => most * random.NextDouble() * (i == j && i % 2 == 0 ? 20 : 1));

    /// <summary>Pulls B towards a target that does not commute, as a grid's links pull it towards −L.</summary>
    public static CommutingProblem Pulled(this Random random, Dense a, double weight)
    {
        var target = a + 0.2 * random.Matrix(a.Rows, a.Rows);
        return new CommutingProblem(a, CommutantBuilder.Of(a))
        {
            MinShare = 0.1,
            MaxShare = 0.9,
            Margin = 0.25,
            Penalties = [.. Enumerable.Range(0, a.Rows * a.Rows).Where(at => at % (a.Rows + 1) != 0)
                .Select(at => new EntryPenalty(at / a.Rows, at % a.Rows, weight * (0.5 + random.NextDouble()), target.Data[at]))],
        };
    }
}
