using GridResilience.Design;
using GridResilience.Dynamics;
using GridResilience.Numerics;
using GridResilience.Reduction;
using MathNet.Numerics.LinearAlgebra;
using Complex = System.Numerics.Complex;

namespace GridResilience.Tests.ReducedModel.Dynamics;

public class DelayMarginTests
{
    [Theory]
    [InlineData("case39", 0.049905)]
    [InlineData("case118", 0.009223)]
    public void The_public_cases_have_the_margins_that_SciPy_gives(string name, double seconds)
    {
        var margin = GridStudies.PublicDesign(name, SecurityLevel.None).DelayMargin;
        Assert.Equal(seconds, margin.Seconds, 5e-7);
        Assert.False(margin.IsLowerBound);
    }

    [Theory]
    [InlineData(0, 3)]
    [InlineData(-2, 2.01)]
    [InlineData(2.99, 3)]
    public void Two_machines_have_the_scalar_margin_of_their_common_angle(double p, double q)
    {
        var margin = DelayMargin.Of(Plant.Pair(0.1).Reduced(), Plant.PairGain(p, q), SwingModel.FirstOrder, Plant.Token);
        Assert.Equal(1, margin.Seconds / (Math.Acos(-p / q) / Math.Sqrt(q * q - p * p)), 1e-6);
    }

    [Fact]
    public void With_inertia_the_common_angle_has_the_margin_of_a_delayed_spring()
    {
        // 0.5·x″ + x′ + 4·x(t − τ) = 0 crosses where 0.25·ω⁴ + ω² = 16, and sin ωτ = ω/4.
        var omega = Math.Sqrt(2 * (Math.Sqrt(17) - 1));
        var margin = DelayMargin.Of(Plant.Pair(0.01).With(0.5, 1), Plant.PairGain(0, 4), SwingModel.WithInertia, Plant.Token);
        // The machines' swing against each other, near 20 rad/s, is too well damped to cross at all.
        Assert.Equal(Math.Asin(omega / 4) / omega, margin.Seconds, 1e-7);
    }

    [Theory]
    [InlineData(3, 0, double.PositiveInfinity)]
    [InlineData(3, 2.9, double.PositiveInfinity)]
    [InlineData(-3, 2, 0)]
    public void A_dominant_local_gain_stands_any_delay_and_an_unstable_gain_none(double p, double q, double seconds) =>
        Assert.Equal(seconds,
            DelayMargin.Of(Plant.Pair(0.1).Reduced(), Plant.PairGain(p, q), SwingModel.FirstOrder, Plant.Token).Seconds);

    /// <summary>Every crossing at once, from the Kronecker form: no phase is sampled.</summary>
    [Theory]
    [InlineData(0, false, 0.9)]
    [InlineData(0.3, false, 0.3)]
    [InlineData(0, true, 0.5)]
    [InlineData(0.05, true, 0)]
    public void Random_loops_have_the_least_of_all_their_crossings_and_the_bound_is_under_it(
        double skew, bool withInertia, double reached)
    {
        var (random, compared, tightest) = (new Random(11), 0, 0.0);
        for (var trial = 0; trial < (withInertia ? 30 : 40); trial++)
        {
            var loop = RandomLoop(random, withInertia ? 2 : 2 + trial % 3, skew, withInertia);
            if (!loop.IsStable()) continue;
            var (expected, found) =
                (AllCrossings(loop).Append(double.PositiveInfinity).Min(), PhaseSweep.LeastDelay(loop, Plant.Token));
            Assert.Equal(1 / expected, 1 / found, 1e-5 / expected);
            compared += double.IsFinite(expected) ? 1 : 0;
            var bound = DelayBound.Proven(loop, Plant.Token);
            // No bound is known with both losses and inertia. Every other loop here has one.
            Assert.Equal(skew > 0 && withInertia, bound is null);
            if (bound is not { } seconds || !double.IsFinite(expected)) continue;
            Assert.InRange(seconds, double.Epsilon, expected * (1 + 1e-9));
            tightest = Math.Max(tightest, seconds / expected);
        }
        Assert.InRange(tightest, reached, 1 + 1e-9);
        Assert.InRange(compared, 8, 40);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(37)]
    public void Complex_symmetric_eigenvalues_agree_with_MathNet(int n)
    {
        var random = new Random(n);
        var (real, imaginary) = (random.Symmetric(n), random.Symmetric(n));
        var expected = Matrix<Complex>.Build.Dense(n, n, (i, j) => new Complex(real[i, j], imaginary[i, j])).Evd().EigenValues;
        var found = ComplexSymmetric.TryValuesOf(real, imaginary)!;
        Assert.All(expected, value => Assert.InRange(found.Min(other => (other - value).Magnitude), 0, 1e-8));
    }

    [Fact]
    public void A_row_with_no_length_is_declined_by_the_complex_symmetric_solver() => Assert.Null(ComplexSymmetric.TryValuesOf(
        new Dense(3, 3, [1, 1, 0, 1, 2, 0, 0, 0, 3]), new Dense(3, 3, [0, 0, 1, 0, 0, 0, 1, 0, 0])));

    [Fact]
    public void A_large_grid_with_inertia_gets_a_lower_bound_that_says_so()
    {
        // The gain J/n acts on the common angle alone: 0.01·x″ + x′ + x/n + (1 − 1/n)·x(t − τ) = 0, which stands about 1.6 s.
        var margin = DelayMargin.Of(
            RandomGrids.Ring(80).With(0.01, 1), Dense.Of(80, 80, (_, _) => 1.0 / 80), SwingModel.WithInertia, Plant.Token);
        Assert.True(margin.IsLowerBound);
        Assert.Equal(80.0 / 79, margin.Seconds, 1e-9);
        Assert.Contains("lower bound", LatencyRules.Warning(margin with { Seconds = 0.01 }, new()), StringComparison.Ordinal);
    }

    private static DelayedLoop RandomLoop(Random random, int n, double skew, bool withInertia)
    {
        var (root, remote) = (random.Matrix(n, n), 4 * random.Symmetric(n) + 4 * skew * random.Matrix(n, n));
        var whole = (2 * (root * root.Transposed())).Shifted(0.3) + skew * random.Matrix(n, n);
        return new DelayedLoop(whole - remote, remote, withInertia ? Vectors.Of(n, _ => 1 + 5 * random.NextDouble()) : null);
    }

    /// <summary>
    /// A + z·B has a root jω with |z| = 1 only if its Kronecker sum with A + B/z is singular, which is a quadratic eigenproblem
    /// in z.
    /// It is solved for w = 1/(z − 0.37), as B is singular with inertia.
    /// </summary>
    private static IEnumerable<double> AllCrossings(DelayedLoop loop)
    {
        var (n, build) = (loop.Size, Matrix<double>.Build);
        Matrix<double> a = -loop.Local.ToMathNet(), b = -loop.Remote.ToMathNet(), zero = build.Dense(n, n);
        if (loop.Rates is { } rates && build.DenseOfDiagonalArray(rates) is var g)
            (a, b) = (Blocks(zero, build.DenseIdentity(n), g * a, -g), Blocks(zero, zero, g * b, zero));
        var one = build.DenseIdentity(a.RowCount);
        Matrix<double> second = b.KroneckerProduct(one), first = a.KroneckerProduct(one) + one.KroneckerProduct(a);
        var inverse = (0.37 * 0.37 * second + 0.37 * first + one.KroneckerProduct(b)).Inverse();
        var companion =
            Blocks(0 * first, build.DenseIdentity(first.RowCount), -inverse * second, -inverse * (0.74 * second + first));
        return from w in companion.Evd().EigenValues
               let z = 0.37 + 1 / w
               where Math.Abs(z.Magnitude - 1) < 1e-7
               from root in (a.ToComplex() + z * b.ToComplex()).Evd().EigenValues
               where Math.Abs(root.Real) < 1e-6 && root.Imaginary > 0
               select (2 * Math.PI - z.Phase) % (2 * Math.PI) / root.Imaginary;
    }

    private static Matrix<double> Blocks(Matrix<double> a, Matrix<double> b, Matrix<double> c, Matrix<double> d) =>
        a.Append(b).Stack(c.Append(d));
}
