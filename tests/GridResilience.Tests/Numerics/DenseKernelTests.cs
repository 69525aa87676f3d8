using GridResilience.Numerics;
using static GridResilience.Tests.Support.RandomMatrices;

namespace GridResilience.Tests.Numerics;

public class DenseKernelTests
{
    public static TheoryData<int> Sizes => [1, 2, 3, 7, 8, 17, 33, 70, 213];

    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(5, 3, 19)]
    [InlineData(33, 16, 48)]
    [InlineData(201, 263, 135)]
    public void Products_match_MathNet_in_every_transposition(int rows, int inner, int columns)
    {
        var random = new Random(rows);
        var (a, b) = (random.Matrix(rows, inner), random.Matrix(inner, columns));
        var expected = a.ToMathNet() * b.ToMathNet();
        AssertClose(expected, a * b, 1e-11);
        AssertClose(expected, Product.Of(a.Transposed(), true, b, false), 1e-11);
        AssertClose(expected, Product.Of(a, false, b.Transposed(), true), 1e-11);
        AssertClose(expected, Product.Of(a.Transposed(), true, b.Transposed(), true), 1e-11);
    }

    [Theory]
    [MemberData(nameof(Sizes))]
    public void Lu_inverts_and_solves(int size)
    {
        var a = new Random(size).Matrix(size, size);
        var lu = Lu.Of(a)!;
        AssertClose(a.ToMathNet().Inverse(), lu.Inverse(), 1e-8);
        var x = Vectors.Of(size, i => i + 1);
        var b = a.Times(x);
        lu.Solve(b);
        Assert.Equal(x, b, (p, q) => Math.Abs(p - q) < 1e-8);
    }

    [Fact]
    public void Lu_refuses_a_singular_matrix() => Assert.Null(Lu.Of(Dense.Of(new double[,] { { 1, 2 }, { 2, 4 } })));

    [Theory]
    [MemberData(nameof(Sizes))]
    public void Cholesky_succeeds_just_below_the_least_eigenvalue_and_fails_just_above(int size)
    {
        var m = new Random(size).Symmetric(size);
        var least = m.ToMathNet().RealEigenvalues()[0];
        Assert.True(Cholesky.IsAbove(m, least - 1e-9));
        Assert.False(Cholesky.IsAbove(m, least + 1e-9));
        var (factor, x) = (m.Shifted(1 - least), Vectors.Of(size, i => i + 1));
        var b = factor.Times(x);
        Assert.True(Cholesky.TryFactor(factor));
        Cholesky.Solve(factor, b);
        Assert.Equal(x, b, (p, q) => Math.Abs(p - q) < 1e-9);
    }

    [Theory]
    [MemberData(nameof(Sizes))]
    public void Symmetric_eigenpairs_match_MathNet(int size)
    {
        var m = new Random(size).Symmetric(size);
        var (expected, eigen) = (m.ToMathNet().RealEigenvalues(), SymmetricEigen.Of(m));
        Assert.Equal(expected, eigen.Values, (p, q) => Math.Abs(p - q) < 1e-12);
        Assert.Equal(expected, SymmetricEigen.ValuesOf(m), (p, q) => Math.Abs(p - q) < 1e-12);
        AssertClose(m.ToMathNet(), eigen.Apply(value => value), 1e-11);
        var (lowest, vector) = SymmetricEigen.Lowest(m);
        Assert.Equal(expected[0], lowest, 1e-12);
        Assert.InRange(Vectors.Norm(m.Shifted(-lowest).Times(vector)), 0, 1e-12);
        Assert.Equal(1, Vectors.Norm(vector), 1e-12);
    }

    // The Laplacian of a ring has the eigenvalues 2 − 2cos(2πi/n), nearly all of them twice. The larger size goes to OpenBLAS.
    [Theory]
    [InlineData(12)]
    [InlineData(200)]
    public void A_ring_has_its_closed_form_eigenvalues(int n)
    {
        var ring = Dense.Of(n, n, (i, j) => i == j ? 2 : (i - j + n) % n == 1 || (j - i + n) % n == 1 ? -1 : 0);
        var eigen = SymmetricEigen.Of(ring);
        var expected = Enumerable.Range(0, n).Select(i => 2 - 2 * Math.Cos(2 * Math.PI * i / n)).Order();
        Assert.Equal(expected, eigen.Values, (p, q) => Math.Abs(p - q) < 1e-12);
        Assert.InRange((eigen.Apply(value => value) - ring).MaxAbs(), 0, 1e-12);
    }

    [Theory]
    [InlineData(9)]
    [InlineData(101)]
    public void General_eigenvectors_meet_their_equation(int size)
    {
        var m = new Random(size).Matrix(size, size);
        var (values, vectors) = GeneralEigen.Of(m);
        var blocks = Dense.Of(size, size, (i, j) =>
            i == j ? values[i].Real : j - i == Math.Sign(values[i].Imaginary) ? values[i].Imaginary : 0);
        Assert.InRange((m * vectors.Transposed() - vectors.Transposed() * blocks).MaxAbs(), 0, 1e-9 * vectors.MaxAbs());
        Assert.Equal(m.Trace(), values.Sum(value => value.Real), 1e-10);
    }

    [Fact]
    public void The_exponential_of_a_damped_rotation_has_its_closed_form()
    {
        var e = MatrixExponential.Of(Dense.Of(new double[,] { { -3, 40 }, { -40, -3 } }));
        Assert.Equal(Math.Exp(-3) * Math.Cos(40), e[0, 0], 1e-14);
        Assert.Equal(Math.Exp(-3) * Math.Sin(40), e[0, 1], 1e-14);
    }
}
