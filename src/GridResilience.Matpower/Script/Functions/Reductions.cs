using GridResilience.Matpower.Values;

namespace GridResilience.Matpower.Script;

/// <summary>Functions that work down each column, or along each row: sums, extremes and their like.</summary>
internal static class Reductions
{
    private delegate void LineFunction(ReadOnlySpan<double> line, Span<double> result);

    public static Function? Find(string name) => name switch
    {
        "sum" => call => [Fold(call, 0, (sum, x) => sum + x)],
        "prod" => call => [Fold(call, 1, (product, x) => product * x)],
        "any" => call => [Fold(call, 0, (any, x) => Operators.Truth(x) ? 1 : any).As(MatrixKind.Logical)],
        "all" => call => [Fold(call, 1, (all, x) => x == 0 ? 0 : all).As(MatrixKind.Logical)],
        "mean" => call => [Reduce(call, (line, result) => result[0] = Fold(line, 0, (sum, x) => sum + x) / line.Length)],
        "cumsum" => call => [Along(call.AtMost(2), call.Numbers(0), DimensionOf(call, 1), length => length, RunningSum)],
        "diff" => call => call.Numbers(0).Count == 1
            ? [Matrix.Empty()]
            : [Along(call.AtMost(1), call.Numbers(0), DimensionOf(call, 1), length => Math.Max(length - 1, 0), Differences)],
        "nnz" => call => [Matrix.Of(Subscript.WhereNotZero(call.AtMost(1).Numbers(0), call.Budget).Count)],
        "norm" => call => call.AtMost(1).Numbers(0).IsVector ? [Norm(call)] : throw call.Unsupported(),
        "max" => call => Extreme(call.AtMost(3), (a, b) => a > b),
        "min" => call => Extreme(call.AtMost(3), (a, b) => a < b),
        _ => null,
    };

    private static int DimensionOf(Call call, int argument) =>
        call.Count > argument ? call.Dimension(argument) : call.Numbers(0).Rows == 1 ? 2 : 1;

    private static Matrix Along(Call call, Matrix matrix, int dimension, Func<int, int> resultLength, LineFunction function)
    {
        call.Budget.Spend(2L * matrix.Count);
        var lines = dimension == 1 ? matrix.Transposed(call.Budget) : matrix;
        var result = Matrix.Zeros(lines.Rows, resultLength(lines.Columns), call.Budget);
        for (var line = 0; line < lines.Rows && result.Columns > 0; line++) function(lines.Row(line), result.Row(line));
        return dimension == 1 ? (Matrix)result.Transposed(call.Budget) : result;
    }

    // The sum of [] is one zero, and not a row of none.
    private static Matrix Reduce(Call call, LineFunction function)
    {
        var matrix = call.AtMost(2).Count == 1 && call.Numbers(0) is { Rows: 0, Columns: 0 }
            ? new Matrix(0, 1, [])
            : call.Numbers(0);
        return Along(call, matrix, DimensionOf(call, 1), _ => 1, function);
    }

    private static Matrix Fold(Call call, double start, Func<double, double, double> step) =>
        Reduce(call, (line, result) => result[0] = Fold(line, start, step));

    private static double Fold(ReadOnlySpan<double> line, double total, Func<double, double, double> step)
    {
        foreach (var x in line) total = step(total, x);
        return total;
    }

    private static Matrix Norm(Call call) => Matrix.Of(Math.Sqrt(Fold(call, 0, (sum, x) => sum + x * x)[0]));

    private static void RunningSum(ReadOnlySpan<double> line, Span<double> result)
    {
        for (var i = 0; i < line.Length; i++) result[i] = (i == 0 ? 0 : result[i - 1]) + line[i];
    }

    private static void Differences(ReadOnlySpan<double> line, Span<double> result)
    {
        for (var i = 0; i < result.Length; i++) result[i] = line[i + 1] - line[i];
    }

    // NaN never wins against a number, and the first of equals does.
    private static Value[] Extreme(Call call, Func<double, double, bool> beats)
    {
        var matrix = call.Numbers(0);
        if (call.Count == 2)
            return [Operators.Combine(matrix, call.Numbers(1), call.Budget, (a, b) => beats(b, a) || double.IsNaN(a) ? b : a)];
        if (call.Count == 3 && call.Numbers(1).Count > 0) throw call.Unsupported();
        int Winner(ReadOnlySpan<double> line)
        {
            var best = 0;
            for (var i = 1; i < line.Length; i++)
                best = beats(line[i], line[best]) || (double.IsNaN(line[best]) && !double.IsNaN(line[i])) ? i : best;
            return best;
        }
        Matrix Each(LineFunction function) => Along(call, matrix, DimensionOf(call, 2), length => Math.Min(length, 1), function);
        var values = Each((line, result) => result[0] = line[Winner(line)])
            .As(matrix.Kind == MatrixKind.Logical ? matrix.Kind : MatrixKind.Number);
        return call.Wanted < 2 ? [values] : [values, Each((line, result) => result[0] = Winner(line) + 1)];
    }
}
