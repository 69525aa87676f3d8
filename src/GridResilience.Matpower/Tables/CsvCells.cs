namespace GridResilience.Matpower;

/// <summary>Where each cell of a table stands in its UTF-8 text. Rows with nothing in them are left out.</summary>
internal sealed class CsvCells
{
    private readonly ReadOnlyMemory<byte> _text;
    private readonly byte _separator;
    private readonly List<(int Start, int Length)> _cells = [];
    private readonly List<(int Line, int End)> _rows = [];
    private (bool Point, bool Comma)? _decimalMarks;
    private int _at;
    private int _line = 1;

    public CsvCells(ReadOnlyMemory<byte> text, string name, byte? separator = null)
    {
        (_text, Name, _separator) = (text, name, separator ?? CsvSeparator.Detect(text.Span));
        if (CsvSeparator.Declared(text.Span) is not null) _at = "sep=;".Length;
        while (_at < text.Length) ReadRow(text.Span);
    }

    public string Name { get; }

    /// <summary>Whether only spaces separate the cells, so that a name of two words shifts the columns.</summary>
    public bool IsSpaced => _separator == CsvSeparator.Blanks;

    public int RowCount => _rows.Count;

    /// <summary>The rows above it say nothing about the decimal mark.</summary>
    public int FirstDataRow { get; set; }

    public ReadOnlySpan<byte> this[int row, int column] =>
        column < CountIn(row) && _cells[StartOf(row) + column] is var (start, length) ? _text.Span.Slice(start, length) : [];

    public int LineOf(int row) => _rows[row].Line;

    public int CountIn(int row) => _rows[row].End - StartOf(row);

    /// <summary>
    /// The comment just above the first row, as cells, if it has as many as that row. NumPy writes a header so.
    /// </summary>
    public CsvCells? CommentedHeader()
    {
        var above = RowCount == 0 ? [] : _text.Span[.._cells[0].Start].TrimEnd(" \t\r\n\""u8);
        var line = above[(above.LastIndexOfAny("\r\n"u8) + 1)..];
        if (line is not [(byte)'#' or (byte)'%', ..] || line.Contains((byte)'"')) return null;
        var header = new CsvCells(line.TrimStart("#% \t"u8).ToArray(), Name, _separator);
        return header.RowCount == 1 && header.CountIn(0) == CountIn(0) ? header : null;
    }

    /// <summary>
    /// A comment starts a line, or stands between spaces. The marks of <c>Bus #</c>, <c>#N/A</c> and <c>5 %</c> start none.
    /// </summary>
    public static bool CommentStartsAt(ReadOnlySpan<byte> text, int at) =>
        text[at] is (byte)'#' or (byte)'%'
        && (text[..at].TrimEnd(" \t"u8) is [] or [.., (byte)'\n' or (byte)'\r']
            ? !IsSpreadsheetError(text[at..])
            : text[at - 1] is (byte)' ' or (byte)'\t' && text[(at + 1)..] is [(byte)' ', ..]);

    /// <summary>Whether a number such as 1,234 has a mark that the rest of the file does not show to be decimal.</summary>
    public bool MayGroupThousands(ReadOnlySpan<byte> number)
    {
        if (!NumberText.LooksGrouped(number)) return false;
        var (point, comma) = _decimalMarks ??= FindDecimalMarks();
        var commaIsUsual = _separator == ';';
        return number[^4] == ',' ? point || !(comma || commaIsUsual) : comma || !(point || !commaIsUsual);
    }

    // #N/A, #DIV/0!, #NAME? and their translations.
    private static bool IsSpreadsheetError(ReadOnlySpan<byte> text)
    {
        var end = 1;
        while (end < text.Length && text[end] is (>= (byte)'A' and <= (byte)'Z') or (byte)'/' or (byte)'0') end++;
        return text[0] == '#' && end > 2 && (text[end..] is [(byte)'!' or (byte)'?', ..] || text[..end].SequenceEqual("#N/A"u8));
    }

    private static bool AtLineEnd(ReadOnlySpan<byte> text, int at) => at == text.Length || text[at] is (byte)'\n' or (byte)'\r';

    private int StartOf(int row) => row == 0 ? 0 : _rows[row - 1].End;

    private (bool Point, bool Comma) FindDecimalMarks()
    {
        var (point, comma) = (false, false);
        for (var cell = StartOf(FirstDataRow); cell < _cells.Count; cell++)
        {
            var text = _text.Span.Slice(_cells[cell].Start, _cells[cell].Length);
            var mark = text.IndexOfAny(".,"u8);
            if (mark < 0 || (text[mark] == '.' ? point : comma) || NumberText.LooksGrouped(text)
                || !NumberText.TryParse(text, out _)) continue;
            (point, comma) = (point || text[mark] == '.', comma || text[mark] == ',');
        }
        return (point, comma);
    }

    private void ReadRow(ReadOnlySpan<byte> text)
    {
        var (line, first) = (_line, _cells.Count);
        while (ReadCell(text)) RequireWithinLimit();
        while (_cells.Count > first && _cells[^1].Length == 0) _cells.RemoveAt(_cells.Count - 1);
        if (_cells.Count > first) _rows.Add((line, _cells.Count));
        RequireWithinLimit();
        while (!AtLineEnd(text, _at)) _at++;
        _at += text[_at..].StartsWith("\r\n"u8) ? 2 : 1;
        _line++;
    }

    /// <returns>Whether another cell follows in the row.</returns>
    private bool ReadCell(ReadOnlySpan<byte> text)
    {
        while (SpaceLength(text[_at..]) is > 0 and var length) _at += length;
        var quoted = _at < text.Length && text[_at] == '"' && ReadQuoted(text);
        var (start, end) = (_at, _at);
        while (!AtLineEnd(text, _at) && !IsSeparator(text[_at]) && !CommentStartsAt(text, _at))
        {
            var space = SpaceLength(text[_at..]);
            _at += Math.Max(space, 1);
            if (space == 0) end = _at;
        }
        var more = !AtLineEnd(text, _at) && IsSeparator(text[_at]);
        // Rows that are pasted from MATLAB end in a semicolon.
        if (end > start && text[end - 1] == ';' && text[_at..].TrimStart(" \t"u8) is [] or [(byte)'\r' or (byte)'\n', ..]) end--;
        if (!quoted) _cells.Add((start, end - start));
        else if (end > start) throw Fault("text follows a closing quote. Put the whole cell in the quotes.");
        if (more) _at++;
        return more;
    }

    private bool ReadQuoted(ReadOnlySpan<byte> text)
    {
        var start = ++_at;
        do
        {
            var length = text[_at..].IndexOf((byte)'"');
            if (length < 0) throw Fault("a quote is never closed. Close it, or check whether the file is cut short.");
            _at += length + 1;
        }
        while (_at < text.Length && text[_at] == '"' && ++_at > 0);
        var content = text[start..(_at - 1)];
        _line += content.Count((byte)'\n');
        _cells.Add((start + content.Length - content.TrimStart((byte)' ').Length, content.Trim((byte)' ').Length));
        return true;
    }

    private bool IsSeparator(byte character) => character == _separator || (IsSpaced && character == '\t');

    private int SpaceLength(ReadOnlySpan<byte> text) => text switch
    {
        [(byte)' ', ..] => 1,
        [(byte)'\t', ..] when _separator != '\t' => 1,
        [0xC2, 0xA0, ..] => 2,
        _ => 0,
    };

    private void RequireWithinLimit()
    {
        if (_cells.Count > ReadLimits.ArrayElements || _line > ReadLimits.TableRows)
        {
            throw Fault(Invariant(
                $"the table is past the limit of {ReadLimits.TableRows:N0} lines or {ReadLimits.ArrayElements:N0} cells. ")
                + "Check that it is the right file.");
        }
    }

    private InputException Fault(string problem) => new(Invariant($"{Name}, line {_line}: {problem}"));
}
