using GridResilience.Numerics;

namespace GridResilience.Reports;

/// <summary>Writes a matrix in Matrix Market's coordinate form, with every non-zero entry at full precision.</summary>
internal static class MatrixMarket
{
    public static OutputFile File(string name, Dense matrix, string comment) => new(name, text =>
    {
        var count = matrix.Entries.Length - matrix.Data.Take(matrix.Entries.Length).Count(entry => entry == 0);
        text.Write(
            Invariant($"%%MatrixMarket matrix coordinate real general\n% {comment}\n{matrix.Rows} {matrix.Columns} {count}\n"));
        for (var i = 0; i < matrix.Rows; i++)
        {
            for (var j = 0; j < matrix.Columns; j++)
            {
                if (matrix[i, j] != 0) text.Write(Invariant($"{i + 1} {j + 1} {matrix[i, j]:R}\n"));
            }
        }
    });
}
