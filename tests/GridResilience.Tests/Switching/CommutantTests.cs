using GridResilience.Numerics;
using GridResilience.Switching;

namespace GridResilience.Tests.Switching;

public class CommutantTests
{
    public static TheoryData<string, bool> Hard => new()
    {
        { "one Jordan block", true }, { "Jordan blocks", true }, { "chain", true }, { "nearly defective", true },
        { "defective pair", true }, { "companion", true }, { "derogatory", false },
    };

    [Theory]
    [MemberData(nameof(Hard))]
    public void Without_good_eigenvectors_the_basis_still_commutes_and_is_independent(string name, bool complete)
    {
        var a = Matrix(name);
        var commutant = CommutantBuilder.Of(a);
        var elements = Enumerable.Range(0, commutant.Count)
            .Select(j => commutant.Matrix(Vectors.Of(commutant.Count, i => i == j ? 1 : 0))).ToList();
        Assert.Equal(complete, commutant.IsComplete);
        Assert.True(!complete || commutant.Count == a.Rows);
        Assert.All(elements, element => Assert.True(Floquet.Commute(a, element, 1e-10)));
        Assert.InRange(
            Dense.Of(elements.Count, a.Data.Length, (i, j) => elements[i].Data[j]).ToMathNet().ConditionNumber(), 1, 1e5);
        RandomMatrices.AssertClose(a.ToMathNet(), commutant.Matrix(commutant.CoordinatesOfA), 1e-9 * a.MaxAbs());
    }

    [Fact]
    public void The_modes_of_a_defective_matrix_give_the_eigenvalues_of_B()
    {
        // B = A² has the eigenvalues 1, 4 and 9.
        var a = Matrix("Jordan blocks");
        var commutant = CommutantBuilder.Of(a);
        var entries = Dense.Of(a.Data.Length, commutant.Count, (at, j) => commutant.Entry(at / a.Rows, at % a.Rows)[j]);
        var x = entries.ToMathNet().QR().Solve(MathNet.Numerics.LinearAlgebra.CreateVector.Dense((a * a).Data)).ToArray();
        Assert.Equal([-3, -2, -1], commutant.Pairs(x).Select(pair => Math.Round(pair.A, 8)).Distinct().Order());
        Assert.All(commutant.Pairs(x), pair => Assert.Equal(pair.A * pair.A, pair.B, 1e-8));
        Assert.Equal((a * a).Trace(), Vectors.Dot(commutant.Trace(), x), 1e-8);
    }

    private static Dense Matrix(string name) => name switch
    {
        "one Jordan block" => new Random(1).Similarity(6)(Samples.Jordan((-1, 6))),
        "Jordan blocks" => new Random(2).Similarity(8)(Samples.Jordan((-1, 3), (-2, 1), (-3, 4))),
        "chain" => Samples.Jordan((-1, 20)).Transposed(),
        "nearly defective" => Samples.Jordan((-1, 6)) + Dense.Diagonal(Vectors.Of(6, i => -0.01 * i)),
        "defective pair" => new Random(3).Similarity(5)(Dense.Of(new double[,]
        {
            { -1, 2, 1, 0, 0 }, { -2, -1, 0, 1, 0 }, { 0, 0, -1, 2, 0 }, { 0, 0, -2, -1, 0 }, { 0, 0, 0, 0, -4 },
        })),
        "companion" => Dense.Of(6, 6, (i, j) => i == 5 ? -new[] { 720, 1764, 1624, 735, 175, 21 }[j] : j == i + 1 ? 1 : 0),
        _ => new Random(4).Similarity(6)(Samples.Jordan((-1, 3), (-1, 2), (-2, 1))),
    };
}
