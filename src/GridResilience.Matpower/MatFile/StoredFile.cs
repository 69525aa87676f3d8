using System.IO.Compression;
using System.Runtime.InteropServices;
using GridResilience.Matpower.Values;

namespace GridResilience.Matpower;

/// <summary>What the readers of all MAT formats share: checked access to bytes, inflation, and the building of arrays.</summary>
internal sealed class StoredFile(string name, Budget budget)
{
    private long _inflated;

    public Budget Budget => budget;

    public InputException Damaged(string detail) =>
        new($"{name}: the MAT file is damaged or cut short: {detail}. Copy it again as a binary file, or save it again.");

    public UnknownValue Unsupported(string variable, string kind)
    {
        var problem = $"{TextFile.Excerpt(variable)} is {kind}, which is not supported. Save plain real arrays, with save -v7.";
        return new UnknownValue(new ValueException(problem) { Place = () => name });
    }

    public ReadOnlyMemory<byte> Slice(ReadOnlyMemory<byte> bytes, long start, long length) =>
        start >= 0 && length >= 0 && start <= bytes.Length && length <= bytes.Length - start
            ? bytes.Slice((int)start, (int)length)
            : throw Damaged("a part of it lies past its end");

    /// <summary>The start of a zlib stream, or with <paramref name="whole"/> all of it, which also checks its sum.</summary>
    public byte[] Inflate(ReadOnlyMemory<byte> compressed, long length, bool whole)
    {
        if ((_inflated += length) > ReadLimits.DecompressedBytes)
            throw budget.Exceeded(
                $"the file decompresses to more than the limit of {ReadLimits.DecompressedBytes / 1_000_000} MB");
        budget.Spend(40 * Budget.OperationSteps + length / sizeof(double));
        var bytes = new byte[length];
        try
        {
            var isArray = MemoryMarshal.TryGetArray(compressed, out var array);
            var source = isArray
                ? new MemoryStream(array.Array!, array.Offset, array.Count)
                : new MemoryStream(compressed.ToArray());
            using var stream = new ZLibStream(source, CompressionMode.Decompress);
            stream.ReadExactly(bytes);
            return whole && stream.ReadByte() >= 0 ? throw Damaged("compressed data is longer than it says") : bytes;
        }
        catch (Exception fault) when (fault is InvalidDataException or IOException)
        {
            throw Damaged("compressed data cannot be unpacked");
        }
    }

    public Matrix Dense(long rows, long columns, StoredNumbers byColumns, MatrixKind kind)
    {
        if (byColumns.Count != budget.RequireSize(rows, columns)) throw Damaged("an array's size and its data disagree");
        var (matrix, next) = (Matrix.Zeros(rows, columns, budget, kind), 0);
        for (var column = 0; column < columns; column++)
        {
            for (var row = 0; row < rows; row++) matrix[row, column] = byColumns[next++];
        }
        return matrix;
    }

    /// <summary>Fills in a matrix that is stored as compressed sparse columns.</summary>
    public Matrix Sparse(long rows, StoredNumbers columnStarts, StoredNumbers rowIndices, StoredNumbers values)
    {
        var matrix = Matrix.Zeros(rows, Math.Max(columnStarts.Count - 1, 0), budget);
        for (var column = 0; column < matrix.Columns; column++)
        {
            var (start, end) = (columnStarts[column], columnStarts[column + 1]);
            if (!(start >= 0 && start <= end && end <= Math.Min(rowIndices.Count, values.Count)))
                throw Damaged("a sparse column is out of order");
            for (var at = (int)start; at < end; at++)
            {
                if (!(rowIndices[at] >= 0 && rowIndices[at] < rows)) throw Damaged("a sparse row is out of range");
                matrix[(int)rowIndices[at], column] = values[at];
            }
        }
        return matrix;
    }

    /// <summary>A cell array whose contents are read in MATLAB's order.</summary>
    public CellArray Cells(long rows, long columns, Func<int, Value> content)
    {
        using var level = budget.Nest();
        var cells = CellArray.Blank(rows, columns, budget);
        budget.Spend(4L * Budget.OperationSteps * cells.Count);
        for (var i = 0; i < cells.Count; i++) cells[i] = content(i);
        return cells;
    }

    /// <summary>Adds a field that is decoded only if it is needed: a solved case or a workspace holds much that is not.</summary>
    public void Defer(StructValue fields, string field, Func<Value> read)
    {
        budget.Spend(4 * Budget.OperationSteps);
        budget.Hold(3 * Budget.ValueOverhead);
        fields.Set(field, new DeferredValue(read), budget);
    }
}
