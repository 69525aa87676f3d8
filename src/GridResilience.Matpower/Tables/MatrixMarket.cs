using System.Text;

namespace GridResilience.Matpower;

/// <summary>Reads NIST's Matrix Market exchange format.</summary>
internal static class MatrixMarket
{
    /// <summary>The words of the first line in upper case, or null if it is not this format's.</summary>
    public static string[]? Banner(ReadOnlySpan<byte> text)
    {
        text = text.TrimStart(" \t\r\n"u8);
        var line = Encoding.UTF8.GetString(text[..Math.Min(text.Length, 200)]).Split('\r', '\n')[0].ToUpperInvariant();
        return line.Contains("%MATRIXMARKET") ? line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries) : null;
    }

    public static double[,] Read(string[] banner, ReadOnlyMemory<byte> text, string name)
    {
        if (banner is not [_, "MATRIX", "COORDINATE" or "ARRAY", "REAL" or "DOUBLE" or "INTEGER" or "PATTERN",
                "GENERAL" or "SYMMETRIC" or "SKEW-SYMMETRIC"] or [_, _, "ARRAY", "PATTERN", _])
        {
            throw new InputException(
                $"{name}, line 1: this kind of Matrix Market file is not supported. Give a real, integer or pattern "
                + "matrix that is general, symmetric or skew-symmetric, as in '%%MatrixMarket matrix coordinate real general'.");
        }
        var rows = CsvTable.Parse(text, name, _ => true).Rows;
        if (rows.Count == 0)
            throw new InputException($"{name} has no line with the matrix's size. Check whether the file is cut short.");
        var (size, coordinate, mirror) =
            (rows[0], banner[2] == "COORDINATE", banner[4] switch { "GENERAL" => 0, "SYMMETRIC" => 1, _ => -1 });
        RequireCells(size, coordinate ? 3 : 2,
            coordinate ? "the numbers of rows, columns and entries" : "the numbers of rows and columns");
        var matrix = MatrixFile.Allocate(size.Whole(0, "the number of rows"), size.Whole(1, "the number of columns"), size.Place);
        if (mirror != 0 && matrix.GetLength(0) != matrix.GetLength(1))
            throw size.Fault("a symmetric matrix must be square. Correct the size, or call the matrix general.");
        if (coordinate) FillEntries(matrix, rows, mirror, pattern: banner[3] == "PATTERN");
        else FillColumns(matrix, rows, mirror);
        return matrix;
    }

    private static void FillEntries(double[,] matrix, IReadOnlyList<CsvRow> rows, int mirror, bool pattern)
    {
        RequireEntries(rows, rows[0].Whole(2, "the number of entries"));
        var width = matrix.GetLength(1);
        var seen = new System.Collections.BitArray(matrix.Length);
        foreach (var entry in rows.Skip(1))
        {
            RequireCells(entry, pattern ? 2 : 3, pattern ? "a row and a column" : "a row, a column and a value");
            var (row, column) = (Index(entry, 0, matrix), Index(entry, 1, matrix));
            var value = pattern ? 1 : entry.Number(2, "the value");
            // Some readers add such entries up and others keep the last, so the file has no one meaning.
            if (seen[row * width + column])
                throw entry.Fault(Invariant(
                    $"entry ({row + 1}, {column + 1}) is given twice. Give it once, and of a symmetric matrix one triangle."));
            if (mirror < 0 && row == column && value != 0)
                throw entry.Fault("a skew-symmetric matrix has a zero diagonal. Remove this entry.");
            if (mirror != 0) (seen[column * width + row], matrix[column, row]) = (true, mirror * value);
            (seen[row * width + column], matrix[row, column]) = (true, value);
        }
    }

    private static void FillColumns(double[,] matrix, IReadOnlyList<CsvRow> rows, int mirror)
    {
        var (height, next) = (matrix.GetLength(0), 1);
        RequireEntries(rows, mirror == 0 ? matrix.Length : height * (height + mirror) / 2);
        for (var column = 0; column < matrix.GetLength(1); column++)
        {
            for (var row = mirror == 0 ? 0 : mirror > 0 ? column : column + 1; row < height; row++)
            {
                RequireCells(rows[next], 1, "one value");
                matrix[row, column] = rows[next++].Number(0, "the value");
                if (mirror != 0) matrix[column, row] = mirror * matrix[row, column];
            }
        }
    }

    private static int Index(CsvRow entry, int dimension, double[,] matrix)
    {
        var meaning = dimension == 0 ? "the row" : "the column";
        return entry.Whole(dimension, meaning) is var index && index >= 1 && index <= matrix.GetLength(dimension)
            ? (int)index - 1
            : throw entry.Fault(Invariant($"{meaning} is {index}. Give one from 1 to {matrix.GetLength(dimension)}."));
    }

    private static void RequireEntries(IReadOnlyList<CsvRow> rows, long expected)
    {
        if (rows.Count - 1 == expected) return;
        throw rows[0].Fault(Invariant($"this line promises {expected} entries, and {rows.Count - 1} follow. ")
            + "Correct it, or check whether the file is cut short.");
    }

    private static void RequireCells(CsvRow row, int count, string meaning)
    {
        if (row.Count != count)
            throw row.Fault(Invariant($"this line has {row.Count} values. Give {meaning}, with decimal points."));
    }
}
