using GridResilience.Networks;
using GridResilience.Numerics;
using GridResilience.Switching;
using GridResilience.Tests.Switching;

namespace GridResilience.Tests.Networks;

public class PatternTests
{
    private static SparsityPattern Run(Dense a, params Entry[] start) =>
        PatternSearch.Run(new(a, "A"), start is [] ? null : start, 1, Samples.Job);

    [Fact]
    public void A_searched_pattern_passes_Proposition_1_and_its_B_is_not_trivial()
    {
        for (var seed = 0; seed < 15; seed++)
        {
            var (random, n) = (new Random(seed), 3 + seed % 4);
            var a = seed % 2 == 0
                ? random.Stable(n)
                : Dense.Of(n, n, (i, j) => i == j ? -3 - i : Math.Abs(i - j) == 1 ? random.NextDouble() : 0);
            var (pattern, m) = (Run(a), a.ToMathNet() / a.MaxAbs());
            var singularValues = Dense.Of(
                pattern.Zeros.Length, n, (r, p) => m.Power(p)[pattern.Zeros[r].Row, pattern.Zeros[r].Column]).ToMathNet().Svd().S;
            Assert.Equal(n - 1, pattern.Rank);
            Assert.Equal(pattern.Rank, singularValues.Count(value => value > 1e-12));
            Assert.Equal(Entry.All(n).Except(Entry.NonZeroIn(pattern.B)), pattern.Zeros);
            Assert.True(Floquet.Commute(a, pattern.B, 1e-10));
            Assert.Equal(a.Trace(), pattern.B.Trace(), 1e-8);
            Assert.False(Entry.IsMultiple(pattern.B, a) || Entry.IsMultiple(pattern.B, Dense.Identity(n)));
            Assert.Equal(Floquet.Blend(a, pattern.B, pattern.Best.Share), pattern.Best.Abscissa, 1e-7);
        }
    }

    [Fact]
    public void Forty_nodes_are_no_trouble_where_the_powers_of_A_are_dependent_to_rounding()
    {
        var a = Dense.Of(40, 40, (i, j) => i == j ? -3 - Math.Sin(i) / 4 : Math.Abs(i - j) == 1 ? 1 : 0);
        var pattern = Run(a);
        Assert.Equal((39, 40), (pattern.Rank, pattern.Dimension));
        Assert.True(pattern.Zeros.Length > 40 * 40 - 118);
        Assert.True(Floquet.Commute(a, pattern.B, 1e-10));
    }

    [Theory]
    [InlineData("Proposition 1", 11, 12, 13, 14, 15)]
    [InlineData("only multiples of I or of A", 12, 13, 14, 15)]
    [InlineData("only multiples of I or of A", 11, 13, 14, 15)]
    [InlineData("zero trace", 11, 22, 33, 44, 55)]
    public void A_start_that_leaves_no_answer_says_why(string reason, params int[] places)
    {
        // With equal diagonal entries, A less its diagonal commutes with A and has zero trace.
        var a = reason == "zero trace" ? Dense.Of(5, 5, (i, j) => i == j ? -3 : j == i + 1 ? 1 : 0) : FiveNode.A.Values;
        var fault = Assert.Throws<NoSolutionException>(() =>
            Run(a, [.. places.Select(place => new Entry(place / 10 - 1, place % 10 - 1))]));
        Assert.Contains(reason, fault.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Where_no_pattern_shuts_out_the_identity_the_answer_says_so_and_is_another_matrix()
    {
        var a = Samples.Jordan((-1, 2));
        var pattern = Run(a);
        Assert.Equal([new Entry(1, 0)], pattern.Zeros);
        Assert.True(pattern.AllowsIdentity);
        Assert.False(Entry.IsMultiple(pattern.B, a) || Entry.IsMultiple(pattern.B, Dense.Identity(2)));
    }
}
