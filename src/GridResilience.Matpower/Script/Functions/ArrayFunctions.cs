using GridResilience.Matpower.Values;

namespace GridResilience.Matpower.Script;

/// <summary>Functions that make, measure and rearrange arrays.</summary>
internal static class ArrayFunctions
{
    /// <summary>MATLAB's <c>eps</c>, 2^-52.</summary>
    public const double Epsilon = 1.0 / (1L << 52);

    public static Function? Find(string name) => name switch
    {
        "Inf" or "inf" => call => [Filled(call, double.PositiveInfinity)],
        "NaN" or "nan" => call => [Filled(call, double.NaN)],
        "pi" => call => [Filled(call.AtMost(0), Math.PI)],
        "eps" => call => [Filled(call.AtMost(0), Epsilon)],
        "zeros" => call => [Filled(call, 0)],
        "ones" => call => [Filled(call, 1)],
        "false" => call => [Filled(call, 0).As(MatrixKind.Logical)],
        "true" => call => [Filled(call, 1).As(MatrixKind.Logical)],
        "cell" => call => [CellArray.Blank(call.Size(0).Rows, call.Size(0).Columns, call.Budget)],
        "eye" => call => [Identity(Filled(call, 0))],
        "linspace" => call => [Spaced(call.AtMost(3))],
        "size" => call => Size(call.AtMost(2)),
        "numel" => call => [Matrix.Of(Shape(call.AtMost(1)).Rows * Shape(call).Columns)],
        "isempty" => call => [Matrix.Of(Shape(call.AtMost(1)) is (0, _) or (_, 0))],
        "length" => call =>
            [Matrix.Of(Shape(call.AtMost(1)) is ( > 0 and var rows, > 0 and var columns) ? Math.Max(rows, columns) : 0)],
        _ => FindRearranging(name),
    };

    private static Function? FindRearranging(string name) => name switch
    {
        "full" or "sparse" => call => [call.AtMost(1).Numbers(0)],
        "transpose" => call => [Operators.Apply("'", call.AtMost(1)[0], call.Budget)],
        "horzcat" or "vertcat" => call => [Concatenation.Join(call.Arguments, vertical: call.Name == "vertcat", call.Budget)],
        "repmat" => call => [call[0] is CellArray cells ? Tiled(cells, call) : Tiled(call.Numbers(0), call)],
        "reshape" => call => [call[0] is CellArray cells ? Reshaped(cells, call) : Reshaped(call.Numbers(0), call)],
        "flipud" or "fliplr" => call =>
            [call.AtMost(1)[0] is CellArray cells ? Flipped(cells, call) : Flipped(call.Numbers(0), call)],
        "diag" => call => [Diagonal(call.AtMost(1).Numbers(0), call.Budget)],
        _ => null,
    };

    private static Matrix Filled(Call call, double value)
    {
        var (rows, columns) = call.Size(0);
        var matrix = Matrix.Zeros(rows, columns, call.Budget);
        if (value != 0) matrix.Items.Fill(value);
        return matrix;
    }

    private static Matrix Identity(Matrix zeros)
    {
        for (var i = 0; i < Math.Min(zeros.Rows, zeros.Columns); i++) zeros[i, i] = 1;
        return zeros;
    }

    private static Matrix Spaced(Call call)
    {
        var (first, last) = (call[0].AsNumber(), call[1].AsNumber());
        var points = Matrix.Zeros(1, call.Count == 3 ? call.Length(call[2].AsNumber()) : 100, call.Budget);
        for (var i = 0; i < points.Count; i++)
            points[i] = i == points.Count - 1 ? last : first + i * (last - first) / (points.Count - 1);
        return points;
    }

    // Text in double quotes is one element to MATLAB, and a row of characters to Octave.
    private static (int Rows, int Columns) Shape(Call call) => call[0] switch
    {
        Matrix { Kind: MatrixKind.QuotedText } => throw call.Unsupported(),
        ArrayValue array => (array.Rows, array.Columns),
        _ => (1, 1),
    };

    private static Value[] Size(Call call)
    {
        var (rows, columns) = Shape(call);
        return call.Count == 2 ? [Matrix.Of(call.Dimension(1) == 1 ? rows : columns)]
            : call.Wanted > 1 ? [Matrix.Of(rows), Matrix.Of(columns)]
            : [new Matrix(1, 2, [rows, columns])];
    }

    private static ArrayValue<T> Tiled<T>(ArrayValue<T> tile, Call call)
    {
        var (down, across) = call.Count > 1 ? call.Size(1) : throw call.Unsupported();
        call.Budget.Spend(2L * call.Budget.RequireSize((long)down * tile.Rows, (long)across * tile.Columns));
        var result = tile.Like(down * tile.Rows, across * tile.Columns, call.Budget);
        for (var row = 0; row < result.Rows; row++)
        {
            for (var column = 0; column < result.Columns; column++)
                result[row, column] = tile[row % tile.Rows, column % tile.Columns];
        }
        return result;
    }

    // One of the two lengths may be [], for whatever the other leaves.
    private static ArrayValue<T> Reshaped<T>(ArrayValue<T> array, Call call)
    {
        int Given(int i) => call.Length(call[i].AsNumber());
        var (rows, columns) = call.Count == 3 && call.Numbers(1).Count == 0 ? (array.Count / Math.Max(Given(2), 1), Given(2))
            : call.Count == 3 && call.Numbers(2).Count == 0 ? (Given(1), array.Count / Math.Max(Given(1), 1))
            : call.Size(1);
        if ((long)rows * columns != array.Count)
            throw new ValueException(
                Invariant($"an array of {array.Shape} cannot be reshaped to {rows}x{columns}. Keep its number of elements."));
        call.Budget.Spend(3L * array.Count);
        var result = array.Like(rows, columns, call.Budget);
        for (var i = 0; i < array.Count; i++) result[i] = array[i];
        return result;
    }

    private static ArrayValue<T> Flipped<T>(ArrayValue<T> array, Call call)
    {
        var backwards = Operators.Range(call.Name == "flipud" ? array.Rows : array.Columns, -1, 1, call.Budget);
        return Indexing.Read(array, call.Name == "flipud" ? [backwards, null] : [null, backwards], call.Budget);
    }

    private static Matrix Diagonal(Matrix matrix, Budget budget)
    {
        var length = matrix.IsVector ? matrix.Count : Math.Min(matrix.Rows, matrix.Columns);
        var result = matrix.Like(length, matrix.IsVector ? length : Math.Min(length, 1), budget);
        for (var i = 0; i < length; i++) result[i, matrix.IsVector ? i : 0] = matrix.IsVector ? matrix[i] : matrix[i, i];
        return result;
    }
}
