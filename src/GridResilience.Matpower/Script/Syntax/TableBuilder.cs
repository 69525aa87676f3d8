using GridResilience.Matpower.Values;

namespace GridResilience.Matpower.Script;

/// <summary>
/// Collects what stands between brackets. Rows of plain numbers that follow one another become a single constant.
/// </summary>
internal sealed class TableBuilder(Source source, int openAt, Budget budget)
{
    private const int ForetellingCount = 4096;

    private readonly List<TableRows> _rows = [];
    private readonly List<Expression> _elements = [];
    private readonly List<int> _blockRowStarts = [];

    // The first rows while each is one text, as in a list of names that is as long as the bus table.
    private readonly List<(Value Text, int At)> _texts = [];
    private double[] _numbers = [];
    private int _count;
    private int _blockCount;
    private int _rowStart = -1;
    private int _rowComma = -1;
    private bool _rowHasSpaces;

    /// <summary>Where a row that is separated by spaces first has a comma between digits, as in <c>1 0,5 2</c>.</summary>
    public int? SuspectComma { get; private set; }

    public void Add(double number, int at)
    {
        if (_rowStart < 0) _rowStart = at;
        if (_count == _numbers.Length) Enlarge(at);
        _numbers[_count++] = number;
    }

    public void Add(Expression element, int at)
    {
        if (_rowStart < 0) _rowStart = at;
        CloseBlock();
        MoveNumbersToElements();
        _elements.Add(element);
    }

    public void NoteComma(int at, bool tight)
    {
        if (tight && _rowComma < 0) _rowComma = at;
    }

    public void NoteSpace() => _rowHasSpaces = true;

    public void EndRow()
    {
        if (_rowStart < 0) return;
        if (_rowComma >= 0 && _rowHasSpaces) SuspectComma ??= _rowComma;
        if (_rows.Count == 0 && _count == 0 && _elements is [Constant text])
        {
            _texts.Add((text.Value, _rowStart));
            _elements.Clear();
        }
        else if (_elements.Count > 0)
        {
            MoveNumbersToElements();
            _rows.Add(new TableRows([.. _elements], [_rowStart]));
            _elements.Clear();
        }
        else
        {
            if ((long)(_count - _blockCount) * _blockRowStarts.Count != _blockCount) CloseBlock();
            _blockRowStarts.Add(_rowStart);
            _blockCount = _count;
        }
        (_rowStart, _rowComma, _rowHasSpaces) = (-1, -1, false);
    }

    public Expression Finish(bool ofCells)
    {
        EndRow();
        CloseBlock();
        if (ofCells && _rows.Count == 0 && _texts.Count > 0)
            return new Constant(openAt, new CellArray(budget.Allocate(_texts.Count, 1), 1, [.. _texts.Select(row => row.Text)]));
        _rows.InsertRange(0, _texts.Select(row => new TableRows([new Constant(row.At, row.Text)], [row.At])));
        return new TableLiteral(openAt, [.. _rows], ofCells) { SuspectComma = SuspectComma };
    }

    // The numbers so far and the distance to the next bracket foretell a long table's size, so that it is allocated once.
    private void Enlarge(int at)
    {
        budget.RequireSize(1, _count + 1);
        var ahead = _count < ForetellingCount ? 0 : Math.Max(source.Text.Span[at..].IndexOf((byte)']'), 0);
        budget.Spend(ahead / 64);
        var foretold = 1.05 * _count * (1 + (double)ahead / (at - openAt));
        var capacity = (int)Math.Clamp(Math.Max(foretold, (ahead == 0 ? 4 : 1.25) * _count), 16, ReadLimits.ArrayElements);
        budget.MakeRoom(capacity);
        Array.Resize(ref _numbers, capacity);
    }

    // The numbers of the row in hand move to the front.
    private void CloseBlock()
    {
        if (_blockCount == 0) return;
        var rows = _blockRowStarts.Count;
        budget.Hold(2 * Budget.ValueOverhead + rows);
        _rows.Add(new TableRows([Cut(rows, _blockCount / rows, _blockRowStarts[0])], [.. _blockRowStarts]));
        _blockRowStarts.Clear();
        _blockCount = 0;
    }

    private void MoveNumbersToElements()
    {
        if (_count > 0) _elements.Add(Cut(1, _count, _rowStart));
    }

    private Constant Cut(int rows, int columns, int at)
    {
        if (rows * columns == _count && _count >= 0.75 * _numbers.Length)
        {
            budget.Allocate(rows, columns);
            var whole = new Matrix(rows, columns, _numbers);
            (_numbers, _count) = ([], 0);
            return new Constant(at, whole);
        }
        var block = Matrix.Zeros(rows, columns, budget);
        _numbers.AsSpan(0, block.Count).CopyTo(block.Items);
        _count -= block.Count;
        _numbers.AsSpan(block.Count, _count).CopyTo(_numbers);
        return new Constant(at, block);
    }
}
