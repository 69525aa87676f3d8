namespace GridResilience.Matpower.Values;

/// <summary>A two-dimensional array.</summary>
internal abstract class ArrayValue(int rows, int columns) : Value
{
    public int Rows { get; protected set; } = rows;

    public int Columns { get; protected set; } = columns;

    public int Count => Rows * Columns;

    public bool IsVector => Rows == 1 || Columns == 1;

    public string Shape => Invariant($"{Rows}x{Columns}");
}

/// <summary>Elements lie row by row, as a case file writes them, so that adding a row to a table moves nothing.</summary>
internal abstract class ArrayValue<T>(int rows, int columns, T[] items) : ArrayValue(rows, columns)
{
    private T[] _items = items;

    public Span<T> Items => _items.AsSpan(0, Count);

    /// <summary>What fills the gap when the array grows.</summary>
    protected abstract T Padding { get; }

    public ref T this[int row, int column] => ref _items[row * Columns + column];

    /// <summary>The element at a 0-based position in MATLAB's order, which runs down the columns.</summary>
    public ref T this[int position] => ref IsVector ? ref _items[position] : ref this[position % Rows, position / Rows];

    public Span<T> Row(int row) => _items.AsSpan(row * Columns, Columns);

    /// <summary>A new array of the same kind, to be filled.</summary>
    public abstract ArrayValue<T> Like(int rows, int columns, Budget budget);

    public virtual ArrayValue<T> Copy(Budget budget)
    {
        var copy = Like(Rows, Columns, budget);
        Items.CopyTo(copy.Items);
        return copy;
    }

    public ArrayValue<T> Transposed(Budget budget)
    {
        budget.Spend(Count);
        var result = Like(Columns, Rows, budget);
        for (var row = 0; row < Rows; row++)
        {
            for (var column = 0; column < Columns; column++) result[column, row] = this[row, column];
        }
        return result;
    }

    public T[] InColumnOrder(Budget budget)
    {
        budget.Spend(2L * Count);
        var elements = new T[budget.Allocate(Count, 1)];
        for (var i = 0; i < elements.Length; i++) elements[i] = this[i];
        return elements;
    }

    /// <summary>Enlarges the array in place, keeping each element's row and column.</summary>
    public void Grow(int rows, int columns, Budget budget)
    {
        var count = budget.RequireSize(rows, columns);
        if (columns == Columns || Rows <= 1)
        {
            if (count > _items.Length)
                Array.Resize(ref _items, budget.Allocate(1, Math.Min(count + count / 2, ReadLimits.ArrayElements)));
            budget.Spend(count - Count);
            _items.AsSpan(Count, count - Count).Fill(Padding);
        }
        else
        {
            var wider = new T[budget.Allocate(rows, columns)];
            Array.Fill(wider, Padding);
            for (var row = 0; row < Rows; row++) Row(row).CopyTo(wider.AsSpan(row * columns));
            _items = wider;
        }
        (Rows, Columns) = (rows, columns);
    }
}

/// <summary>A cell array.</summary>
internal sealed class CellArray(int rows, int columns, Value[] items) : ArrayValue<Value>(rows, columns, items)
{
    public override string Description => $"a {Shape} cell array";

    protected override Value Padding => Matrix.Empty();

    public static CellArray Of(Value content) => new(1, 1, [content.Shared()]);

    public static CellArray Row(List<Value> contents, Budget budget) =>
        new(Math.Min(contents.Count, 1), budget.Allocate(1, contents.Count), [.. contents.Select(content => content.Shared())]);

    public static CellArray Blank(long rows, long columns, Budget budget)
    {
        var cells = new CellArray((int)rows, (int)columns, new Value[budget.Allocate(rows, columns)]);
        cells.Items.Fill(cells.Padding);
        return cells;
    }

    public override ArrayValue<Value> Like(int rows, int columns, Budget budget) => Blank(rows, columns, budget);
}
