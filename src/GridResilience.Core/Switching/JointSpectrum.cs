using System.Numerics;
using GridResilience.Numerics;

namespace GridResilience.Switching;

/// <summary>The eigenvalues λ of A and μ of B at one place of a common triangular form, in 1/s.</summary>
internal readonly record struct EigenvaluePair(Complex A, Complex B)
{
    public ModePair Rates => new(A.Real, B.Real);
}

/// <summary>
/// The paired eigenvalues of two commuting matrices. A Schur form of A alone need not triangularise B where A's eigenvalues
/// repeat; that of A + θB does, once each multiple eigenvalue is gathered in a block, whose traces then give λ and μ.
/// </summary>
/// <param name="Pairs">One for each row, from the slowest under A.</param>
/// <param name="Residual">What the form leaves below its blocks, as a share of the norms: rounding, if the two commute.</param>
internal sealed record JointSpectrum(EigenvaluePair[] Pairs, double Residual)
{
    private const double Rounding = 1e-13;

    // Any value will do for which no two different pairs have the same λ + θμ.
    private static readonly Complex Theta = new(0.6180339887498949, 0.4142135623730951);

    public ModePair[] Rates => Array.ConvertAll(Pairs, pair => pair.Rates);

    public static JointSpectrum Of(Dense a, Dense b)
    {
        var (normA, normB) = (Math.Max(a.MaxAbs(), 1e-300), Math.Max(b.MaxAbs(), 1e-300));
        var both = Dense.Of(a.Rows, a.Rows, (i, j) => Math.Abs(a[i, j]) / normA + Math.Abs(b[i, j]) / normB);
        var parts = Array.ConvertAll(Structure.IrreducibleParts(both), part =>
        {
            var scales = Structure.Balance(both.Restricted(part));
            var inverse = Array.ConvertAll(scales, scale => 1 / scale);
            return OfIrreducible(a.Restricted(part).Scaled(inverse, scales), b.Restricted(part).Scaled(inverse, scales));
        });
        return new JointSpectrum(
            [.. parts.SelectMany(part => part.Pairs).OrderByDescending(pair => pair.A.Real)], parts.Max(part => part.Residual));
    }

    /// <summary>The eigenvalues of one matrix from the slowest, right also where they are defective.</summary>
    public static Complex[] Eigenvalues(Dense m) =>
        m.IsSymmetric()
            ? [.. SymmetricEigen.ValuesOf(m).Reverse().Select(value => new Complex(value, 0))]
            : Array.ConvertAll(Of(m, new Dense(m.Rows, m.Rows)).Pairs, pair => pair.A);

    /// <summary>α(M), from <see cref="Eigenvalues"/>.</summary>
    public static double Abscissa(Dense m) => Eigenvalues(m)[0].Real;

    private static JointSpectrum OfIrreducible(Dense a, Dense b)
    {
        if (a.Rows == 1) return new JointSpectrum([new(a[0, 0], b[0, 0])], 0);
        var (normA, normB) = (Math.Max(a.FrobeniusNorm(), 1e-300), Math.Max(b.FrobeniusNorm(), 1e-300));
        var (unitA, unitB) = (1 / normA * a, 1 / normB * b);
        var schur = ComplexSchur.Of(ComplexDense.Of(a.Rows, (i, j) => unitA[i, j] + Theta * unitB[i, j]));
        var commutator = (unitA * unitB - unitB * unitA).FrobeniusNorm();
        var groups = MultipleEigenvalues.Groups(schur, Math.Clamp(10 * commutator, Rounding, 1e-9));
        var unitary = schur.Reordered(groups.SelectMany(group => group)).Unitary;
        var (upperA, upperB) = (Transform(unitary, unitA), Transform(unitary, unitB));
        var (pairs, residual) = (new List<EigenvaluePair>(), 0.0);
        foreach (var group in groups)
        {
            var (first, end) = (pairs.Count, pairs.Count + group.Length);
            var pair = new EigenvaluePair(normA * Mean(upperA, first, end), normB * Mean(upperB, first, end));
            pairs.AddRange(Enumerable.Repeat(pair, group.Length));
            for (var i = first; i < end; i++)
            {
                for (var j = 0; j < first; j++) residual = Math.Max(residual, upperA[i, j].Magnitude + upperB[i, j].Magnitude);
            }
        }
        return new JointSpectrum([.. pairs], residual);
    }

    private static ComplexDense Transform(ComplexDense unitary, Dense m) => unitary * ComplexDense.Of(m) * unitary.Adjoint();

    private static Complex Mean(ComplexDense upper, int first, int end)
    {
        var mean = Enumerable.Range(first, end - first).Select(i => upper[i, i]).Aggregate(Complex.Add) / (end - first);
        return Math.Abs(mean.Imaginary) < 1e-11 ? mean.Real : mean;
    }
}
