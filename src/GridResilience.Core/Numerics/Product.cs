using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace GridResilience.Numerics;

/// <summary>A block of a matrix in pinned memory. Swapping the two steps transposes it.</summary>
internal readonly unsafe struct Block(double* first, nint rowStep, nint columnStep = 1)
{
    public double* First { get; } = first;

    public nint RowStep { get; } = rowStep;

    public nint ColumnStep { get; } = columnStep;

    public Block Transposed => new(First, ColumnStep, RowStep);

    public Block From(int row, int column) => new(First + row * RowStep + column * ColumnStep, RowStep, ColumnStep);
}

/// <summary>The matrix product, in tiles that stay in registers.</summary>
internal static unsafe class Product
{
    private const int TileRows = 8, TileColumns = 16, Depth = 256, RowsInCache = 192;

    public static Dense Of(Dense a, bool transposeA, Dense b, bool transposeB)
    {
        var (rows, inner) = transposeA ? (a.Columns, a.Rows) : (a.Rows, a.Columns);
        ArgumentOutOfRangeException.ThrowIfNotEqual(transposeB ? b.Columns : b.Rows, inner);
        var result = new Dense(rows, transposeB ? b.Rows : b.Columns);
        fixed (double* left = a.Data, right = b.Data, sum = result.Data)
        {
            Block x = new(left, a.Columns), y = new(right, b.Columns);
            Add(new Block(sum, result.Columns), 1, transposeA ? x.Transposed : x, transposeB ? y.Transposed : y,
                rows, result.Columns, inner);
        }
        return result;
    }

    /// <summary>C += factor·A·B, for C of <paramref name="rows"/> by <paramref name="columns"/>, stored by rows.</summary>
    [MethodImpl(Vectors.Hot)]
    public static void Add(Block c, double factor, Block a, Block b, int rows, int columns, int inner)
    {
        if (OpenBlas.TryAddProduct(c, factor, a, b, rows, columns, inner)) return;
        // Copying B into contiguous panels pays only when many rows of A then use them.
        var inPlace = b.ColumnStep == 1 && rows <= 4 * TileRows ? columns - columns % TileColumns : 0;
        var buffer = ArrayPool<double>.Shared.Rent((columns - inPlace + TileColumns) * Math.Min(inner, Depth));
        fixed (double* panels = buffer)
        {
            for (var k = 0; k < inner; k += Depth)
            {
                var depth = Math.Min(Depth, inner - k);
                for (var j = inPlace; j < columns; j += TileColumns)
                    Pack(b.From(k, j), depth, Math.Min(TileColumns, columns - j), panels + (j - inPlace) * depth);
                for (var top = 0; top < rows; top += RowsInCache)
                {
                    for (var j = 0; j < columns; j += TileColumns)
                    {
                        var panel = j < inPlace ? b.From(k, j) : new Block(panels + (j - inPlace) * depth, TileColumns);
                        for (var i = top; i < Math.Min(rows, top + RowsInCache); i += TileRows)
                            AddTile(c.From(i, j), factor, a.From(i, k), panel, rows - i, columns - j, depth);
                    }
                }
            }
        }
        ArrayPool<double>.Shared.Return(buffer);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Pack(Block b, int depth, int width, double* panel)
    {
        for (var k = 0; k < depth; k++, panel += TileColumns)
        {
            var from = b.First + k * b.RowStep;
            if (width == TileColumns && b.ColumnStep == 1) Unsafe.CopyBlockUnaligned(panel, from, TileColumns * sizeof(double));
            else for (var j = 0; j < TileColumns; j++) panel[j] = j < width ? from[j * b.ColumnStep] : 0;
        }
    }

    [MethodImpl(Vectors.Hot)]
    [SkipLocalsInit]
    private static void AddTile(Block c, double factor, Block a, Block b, int rows, int columns, int depth)
    {
        var tile = stackalloc double[TileRows * TileColumns];
        rows = Math.Min(rows, TileRows);
        for (var i = 0; i < rows; i += 4)
        {
            if (Vector512.IsHardwareAccelerated)
            {
                FourRows(tile + i * TileColumns, a.From(i, 0), rows - i, b, depth);
                continue;
            }
            FourNarrowRows(tile + i * TileColumns, a.From(i, 0), rows - i, b, depth);
            FourNarrowRows(tile + i * TileColumns + Vectors.Lanes, a.From(i, 0), rows - i, b.From(0, Vectors.Lanes), depth);
        }
        for (var i = 0; i < rows; i++)
        {
            double* to = c.First + i * c.RowStep, from = tile + i * TileColumns;
            var j = 0;
            for (; j + Vectors.Lanes <= Math.Min(columns, TileColumns); j += Vectors.Lanes)
                (Vector512.Load(to + j) + Vector512.Load(from + j) * factor).Store(to + j);
            for (; j < Math.Min(columns, TileColumns); j++) to[j] += from[j] * factor;
        }
    }

    /// <summary>Eight independent sums keep two multiply-add units of latency four busy. Missing rows repeat the last.</summary>
    [MethodImpl(Vectors.Hot)]
    private static void FourRows(double* tile, Block a, int rows, Block b, int depth)
    {
        nint second = Math.Min(1, rows - 1) * a.RowStep, third = Math.Min(2, rows - 1) * a.RowStep;
        nint fourth = Math.Min(3, rows - 1) * a.RowStep, across = a.ColumnStep, down = b.RowStep;
        Vector512<double> p0 = default, p1 = default, q0 = default, q1 = default, r0 = default, r1 = default, s0 = default,
            s1 = default;
        for (double* x = a.First, y = b.First; depth > 0; depth--, x += across, y += down)
        {
            Vector512<double> left = Vector512.Load(y), right = Vector512.Load(y + Vectors.Lanes), each = Vector512.Create(*x);
            (p0, p1) = (Vector512.MultiplyAddEstimate(each, left, p0), Vector512.MultiplyAddEstimate(each, right, p1));
            each = Vector512.Create(x[second]);
            (q0, q1) = (Vector512.MultiplyAddEstimate(each, left, q0), Vector512.MultiplyAddEstimate(each, right, q1));
            each = Vector512.Create(x[third]);
            (r0, r1) = (Vector512.MultiplyAddEstimate(each, left, r0), Vector512.MultiplyAddEstimate(each, right, r1));
            each = Vector512.Create(x[fourth]);
            (s0, s1) = (Vector512.MultiplyAddEstimate(each, left, s0), Vector512.MultiplyAddEstimate(each, right, s1));
        }
        var lanes = (Vector512<double>*)tile;
        (lanes[0], lanes[1], lanes[2], lanes[3], lanes[4], lanes[5], lanes[6], lanes[7]) = (p0, p1, q0, q1, r0, r1, s0, s1);
    }

    /// <summary>Half the width, which fits the sixteen registers of AVX2.</summary>
    [MethodImpl(Vectors.Hot)]
    private static void FourNarrowRows(double* tile, Block a, int rows, Block b, int depth)
    {
        nint second = Math.Min(1, rows - 1) * a.RowStep, third = Math.Min(2, rows - 1) * a.RowStep;
        nint fourth = Math.Min(3, rows - 1) * a.RowStep, across = a.ColumnStep, down = b.RowStep;
        Vector512<double> p = default, q = default, r = default, s = default;
        for (double* x = a.First, y = b.First; depth > 0; depth--, x += across, y += down)
        {
            var lanes = Vector512.Load(y);
            p = Vector512.MultiplyAddEstimate(Vector512.Create(*x), lanes, p);
            q = Vector512.MultiplyAddEstimate(Vector512.Create(x[second]), lanes, q);
            r = Vector512.MultiplyAddEstimate(Vector512.Create(x[third]), lanes, r);
            s = Vector512.MultiplyAddEstimate(Vector512.Create(x[fourth]), lanes, s);
        }
        p.Store(tile);
        q.Store(tile + TileColumns);
        r.Store(tile + 2 * TileColumns);
        s.Store(tile + 3 * TileColumns);
    }
}
