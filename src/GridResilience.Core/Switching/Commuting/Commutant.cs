using GridResilience.Numerics;

namespace GridResilience.Switching;

/// <summary>Weight·v·uᵀ, for a right basis vector v and a left one u.</summary>
internal readonly record struct BasisTerm(int Right, int Left, double Weight);

/// <summary>A mode with Re λ = <paramref name="Rate"/> under A, and Re μ = Σ weight·x[unknown] under B.</summary>
internal sealed record Mode(double Rate, int[] Unknowns, double[] Weights)
{
    public ModePair Under(double[] x)
    {
        var rate = 0.0;
        for (var i = 0; i < Unknowns.Length; i++) rate += Weights[i] * x[Unknowns[i]];
        return new ModePair(Rate, rate);
    }
}

/// <summary>A repeated eigenvalue of a symmetric A, on which B is any symmetric block. Each entry has an unknown.</summary>
internal sealed record SymmetricBlock(double Rate, int[][] Unknowns)
{
    /// <summary>The mode of the unit vector z, with μ = zᵀXz.</summary>
    public Mode Along(double[] z) =>
        new(Rate, [.. Unknowns.SelectMany(row => row)], [.. z.SelectMany(a => z.Select(b => a * b))]);

    public Mode Slowest(double[] x) =>
        Along(SymmetricEigen.Lowest(Dense.Of(Unknowns.Length, Unknowns.Length, (i, j) => -x[Unknowns[i][j]])).Vector);
}

/// <summary>A family B = Σ xⱼ·Eⱼ of matrices that commute with A, whose eigenvalues can be read from the unknowns x.</summary>
/// <param name="Right">Row i is the basis vector vᵢ.</param>
/// <param name="Left">Row i is uᵢ, with uᵢ·vⱼ = δᵢⱼ.</param>
/// <param name="Elements">The terms of each Eⱼ.</param>
/// <param name="CoordinatesOfA">The x for which B = A.</param>
/// <param name="Modes">With the slowest mode of each block, these give every eigenvalue that can be the largest.</param>
/// <param name="Blocks">The repeated eigenvalues whose whole block is free.</param>
/// <param name="IsComplete">Whether the best B of the family is the best of all that commute.</param>
internal sealed record Commutant(
    Dense Right, Dense Left, BasisTerm[][] Elements, double[] CoordinatesOfA, Mode[] Modes, SymmetricBlock[] Blocks,
        bool IsComplete)
{
    public int Count => Elements.Length;

    /// <summary>B.</summary>
    public Dense Matrix(double[] x)
    {
        var mixed = new Dense(Left.Rows, Left.Columns);
        for (var j = 0; j < Count; j++)
        {
            foreach (var term in Elements[j]) Vectors.AddScaled(mixed.Row(term.Right), x[j] * term.Weight, Left.Row(term.Left));
        }
        var b = Product.Of(Right, true, mixed, false);
        return ReferenceEquals(Right, Left) ? b.SymmetricPart() : b;
    }

    /// <summary>Adds the coefficients of pᵀBq, as a function of x, to the row.</summary>
    public void AddBilinear(Span<double> row, double[] p, double[] q)
    {
        var right = Right.Times(p);
        Accumulate(row, right, ReferenceEquals(p, q) && ReferenceEquals(Right, Left) ? right : Left.Times(q));
    }

    /// <summary>The coefficients of the entry Bᵢⱼ.</summary>
    public double[] Entry(int i, int j)
    {
        var row = new double[Count];
        Accumulate(row, Vectors.Of(Right.Rows, r => Right[r, i]), Vectors.Of(Left.Rows, r => Left[r, j]));
        return row;
    }

    /// <summary>The coefficients of Tr B.</summary>
    public double[] Trace() => Vectors.Of(Count, j => Elements[j].Sum(term => term.Right == term.Left ? term.Weight : 0));

    public ModePair[] Pairs(double[] x) =>
        [.. Modes.Concat(Blocks.Select(block => block.Slowest(x))).Select(mode => mode.Under(x))];

    private void Accumulate(Span<double> row, double[] right, double[] left)
    {
        for (var j = 0; j < Count; j++)
        {
            foreach (var term in Elements[j]) row[j] += term.Weight * right[term.Right] * left[term.Left];
        }
    }
}
