using System.Numerics;
using GridResilience.Numerics;
using GridResilience.Switching;
using MathNet.Numerics.LinearAlgebra;

namespace GridResilience.Tests.Switching;

public class JointSpectrumTests
{
    [Fact]
    public void The_Schur_form_is_unitary_and_triangular_in_any_order()
    {
        for (var n = 1; n < 14; n++)
        {
            var (real, imaginary) = (new Random(n).Matrix(n, n), new Random(n + 50).Matrix(n, n));
            var m =
                ComplexDense.Of(n, (i, j) => n % 3 == 0 ? (i + 1) % n == j ? 1 : 0 : new Complex(real[i, j], imaginary[i, j]));
            var schur = ComplexSchur.Of(m).Reordered(Enumerable.Range(0, n).Reverse());
            var (u, t) = (ToMathNet(schur.Unitary), ToMathNet(schur.Triangle));
            Assert.InRange((u.ConjugateTranspose() * t.UpperTriangle() * u - ToMathNet(m)).FrobeniusNorm(), 0, 1e-12);
            Assert.InRange((u * u.ConjugateTranspose() - CreateMatrix.DenseIdentity<Complex>(n)).FrobeniusNorm(), 0, 1e-12);
            Assert.All(t.Diagonal(),
                value => Assert.InRange(ComplexSchur.ValuesOf(m).Min(other => (other - value).Magnitude), 0, 1e-11));
        }
    }

    [Fact]
    public void Singular_values_agree_with_MathNet()
    {
        var m = new Random(1).Matrix(6, 6);
        var z = new Complex(0.3, -0.7);
        var shifted = z * CreateMatrix.DenseIdentity<Complex>(6) - m.ToMathNet().ToComplex();
        var (value, left, right) = Resolvent.Smallest(ComplexDense.Of(m), z)!;
        Assert.Equal(shifted.Svd().S[5].Real, value, 1e-12);
        Assert.InRange((shifted * CreateVector.Dense(right) - value * CreateVector.Dense(left)).L2Norm(), 0, 1e-10);
    }

    [Fact]
    public void Repeated_and_defective_eigenvalues_are_paired_to_full_accuracy()
    {
        for (var seed = 0; seed < 25; seed++)
        {
            // A has −1 in two Jordan blocks, which B tells apart; B has −5 on two eigenvalues of A.
            var turn = new Random(seed).Similarity(10);
            var a = Samples.Jordan((-1, 4), (-1, 2), (-2, 3), (-3, 1));
            var b = Samples.Jordan((-5, 4), (-0.5, 2), (-5, 3), (-2, 1));
            var pairs = JointSpectrum.Of(turn(a), turn(b)).Rates.Select(pair => (Math.Round(pair.A, 8), Math.Round(pair.B, 8)));
            Assert.Equal(Enumerable.Range(0, 10).Select(i => (a[i, i], b[i, i])).Order(), pairs.Order());
        }
    }

    [Fact]
    public void A_multiple_of_the_identity_pairs_with_anything()
    {
        var pairs = JointSpectrum.Of(-2 * Dense.Identity(2), Dense.Of(new double[,] { { -1, 3 }, { -3, -1 } })).Pairs;
        Assert.NotEmpty(pairs);
        Assert.All(pairs, pair => Assert.InRange(
            (pair.A + 2).Magnitude + Math.Abs(pair.B.Real + 1) + Math.Abs(Math.Abs(pair.B.Imaginary) - 3), 0, 1e-12));
    }

    [Fact]
    public void Distinct_eigenvalues_of_a_far_from_normal_matrix_stay_distinct()
    {
        Assert.Equal(-1, JointSpectrum.Abscissa(Dense.Of(new double[,] { { -2, 0 }, { 1e9, -1 } })));
        Assert.Equal(-1, JointSpectrum.Abscissa(Dense.Of(new double[,] { { -2, 1e8 }, { 1e-8, -2 } })), 1e-12);
        Assert.Equal(-1, JointSpectrum.Abscissa(Dense.Of(12, 12, (i, j) => i == j ? -2 : (i + 1) % 12 == j ? 1 : 0)), 1e-12);
    }

    private static Matrix<Complex> ToMathNet(ComplexDense m) => CreateMatrix.Dense(m.Size, m.Size, (i, j) => m[i, j]);
}
