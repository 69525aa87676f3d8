namespace GridResilience.Matpower.Values;

internal enum MatrixKind
{
    Number,
    Logical,
    Character,

    /// <summary>Text in double quotes: one value to MATLAB, so brackets list such texts and do not join them.</summary>
    QuotedText,
}

/// <summary>Real numbers, truth values or characters, all held as doubles.</summary>
internal sealed class Matrix(int rows, int columns, double[] items, MatrixKind kind = MatrixKind.Number)
    : ArrayValue<double>(rows, columns, items)
{
    public MatrixKind Kind { get; private set; } = kind;

    /// <summary>Where a 0-based row stands in its file, for as long as the rows are those of a literal table.</summary>
    public Func<int, string?>? PlaceOfRow { get; set; }

    public bool IsText => Kind is MatrixKind.Character or MatrixKind.QuotedText;

    public override string Description => IsText ? "text" : $"a {Shape} matrix";

    protected override double Padding => 0;

    public static Matrix Empty() => new(0, 0, []);

    public static Matrix Of(double number) => new(1, 1, [number]);

    public static Matrix Of(bool truth) => new(1, 1, [truth ? 1 : 0], MatrixKind.Logical);

    public static Matrix Of(string text, MatrixKind kind = MatrixKind.Character)
    {
        var codes = new double[text.Length];
        for (var i = 0; i < codes.Length; i++) codes[i] = text[i];
        return new Matrix(Math.Min(text.Length, 1), text.Length, codes, kind);
    }

    public static Matrix Zeros(long rows, long columns, Budget budget, MatrixKind kind = MatrixKind.Number) =>
        new((int)rows, (int)columns, new double[budget.Allocate(rows, columns)], kind);

    public override Matrix Like(int rows, int columns, Budget budget) => Zeros(rows, columns, budget, Kind);

    public override Matrix Copy(Budget budget)
    {
        var copy = (Matrix)base.Copy(budget);
        copy.PlaceOfRow = PlaceOfRow;
        return copy;
    }

    /// <summary>Changes the kind in place, so only for a matrix that nothing else refers to.</summary>
    public Matrix As(MatrixKind newKind)
    {
        Kind = newKind;
        return this;
    }

    /// <summary>MATLAB's <c>isequal</c>.</summary>
    public bool SameAs(Matrix other, Budget budget)
    {
        budget.Spend(Budget.OperationSteps + Count);
        if (Rows != other.Rows || Columns != other.Columns) return false;
        return !Items.Contains(double.NaN) && Items.SequenceEqual(other.Items, EqualityComparer<double>.Default);
    }

    public string TextOfRow(int row) => Rows == 0 ? "" : string.Create(Columns, (this, row), static (text, at) =>
    {
        for (var i = 0; i < text.Length; i++) text[i] = (char)at.Item1[at.row, i];
    });

    public double[,] ToArray()
    {
        var array = new double[Rows, Columns];
        for (var row = 0; row < Rows; row++)
        {
            for (var column = 0; column < Columns; column++) array[row, column] = this[row, column];
        }
        return array;
    }
}
