using System.Numerics;
using GridResilience.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace GridResilience.Tests.Numerics;

public class PatternLuTests
{
    // Groups of an odd size leave a row with no partner.
    [Theory]
    [InlineData(1, 1)]
    [InlineData(12, 12)]
    [InlineData(41, 5)]
    public void Each_lane_has_MathNets_solutions_and_determinant(int size, int groupSize)
    {
        var (pattern, jacobian, isShifted) = RandomMatrix(size);
        var plan = new PairedPlan(pattern, Enumerable.Range(0, size).Chunk(groupSize));
        var (lu, shifts) = (new PatternLu<ComplexLanes>(plan), new Complex[] { new(0.3, 2), new(-0.1, 7) });
        lu.Factor(ComplexLanes.Of(shifts), isShifted, jacobian);

        var (first, last) = (size / 3, size - 1);
        ComplexLanes[] Unit() => [.. Enumerable.Range(0, size).Select(i => ComplexLanes.All(i == first ? 1 : 0))];
        var (column, row, partial) = (Unit(), Unit(), Unit());
        lu.Solve(column);
        lu.SolveTransposed(row);
        lu.Solve(partial, plan.StepsOf([first, last]));

        foreach (var (lane, s) in shifts.Index())
        {
            var matrix = Matrix<Complex>.Build.Dense(size, size, (i, j) =>
                (i == j && isShifted[i] ? s : 0) - (pattern.Slot(i, j) is >= 0 and var slot ? jacobian[slot] : 0));
            var inverse = matrix.Inverse();
            static bool Close(Complex a, Complex b) => (a - b).Magnitude < 1e-12;
            Assert.Equal(inverse.Column(first), column.Select(entry => entry[lane]), Close);
            Assert.Equal(inverse.Row(first), row.Select(entry => entry[lane]), Close);
            Assert.Equal(inverse[last, first], partial[last][lane], Close);
            Assert.Equal(1, lu.InverseDeterminants.Aggregate(matrix.Determinant(), (product, each) => product * each[lane]),
                Close);
        }
    }

    // The network's own factors leave out the devices' rows in this way.
    [Theory]
    [InlineData(40, 40)]
    [InlineData(40, 23)]
    public void Real_factors_of_the_first_rows_have_MathNets_solutions(int size, int kept)
    {
        var (pattern, jacobian, isShifted) = RandomMatrix(size);
        var lu = new PatternLu<double>(new PairedPlan(pattern, Enumerable.Range(0, kept).Chunk(5)));
        var matrix = Matrix<double>.Build.Dense(kept, kept, (i, j) =>
            (i == j && isShifted[i] ? 0.7 : 0) - (pattern.Slot(i, j) is >= 0 and var slot ? jacobian[slot] : 0));
        var given = Vectors.Of(size, k => Math.Cos(k));
        var (solution, transposed, known) = (given.ToArray(), given.ToArray(), CreateVector.DenseOfArray(given[..kept]));

        // The factors of another matrix come first, since the workspace must keep nothing of them.
        lu.Factor(5, isShifted, jacobian);
        lu.Factor(0.7, isShifted, jacobian);
        lu.Solve(solution);
        lu.SolveTransposed(transposed);

        static bool Close(double a, double b) => Math.Abs(a - b) < 1e-12;
        Assert.Equal(matrix.Solve(known).Concat(given[kept..]), solution, Close);
        Assert.Equal(matrix.Transpose().Solve(known).Concat(given[kept..]), transposed, Close);
    }

    private static (SparsePattern Pattern, double[] Jacobian, bool[] IsShifted) RandomMatrix(int size)
    {
        var random = new Random(size);
        int[] Ends() => [.. Enumerable.Range(0, 2 * size).Select(_ => random.Next(size))];
        var pattern = new SparsePattern(size, Ends(), Ends());
        var (jacobian, isShifted) = (Array.ConvertAll(pattern.Columns, _ => random.NextDouble() - 0.5), new bool[size]);
        for (var i = 0; i < size; i++) (jacobian[pattern.Diagonal[i]], isShifted[i]) = (-3, i % 3 != 1);
        return (pattern, jacobian, isShifted);
    }
}
