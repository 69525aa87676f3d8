using System.Globalization;
using System.Text;

namespace GridResilience.Matpower.Psse;

/// <summary>
/// The lines of a PSS/E file as fields. Commas or blanks part them, two commas leave a field blank, a text may be in either
/// quotation mark, and a slash ends the data of its line.
/// </summary>
internal sealed class FieldLines
{
    private readonly string _text;
    private readonly CancellationToken _cancellation;
    private int _at, _fieldsRead;

    public FieldLines(string text, string name, CancellationToken cancellation)
    {
        (_text, Name, _cancellation) = (text, name, cancellation);
        if (Math.Max(text.AsSpan().Count('\n'), text.AsSpan().Count('\r')) <= ReadLimits.PsseLines) return;
        throw new InputException(
            Invariant($"{name} has more than the limit of {ReadLimits.PsseLines:N0} lines. Check that it is the right file."));
    }

    public string Name { get; }

    /// <summary>The number of the line last read, from 1.</summary>
    public int Line { get; private set; }

    public bool AtEnd => _at >= _text.Length;

    public string Place(int line) => Invariant($"{Name}, line {line}");

    public InputException Fault(string problem) => new($"{Place(Line)}: {problem}");

    /// <summary>A finite number, which may have Fortran's exponent.</summary>
    public static bool IsNumber(string field, out double value) =>
        (double.TryParse(field, NumberStyles.Float, CultureInfo.InvariantCulture, out value)
            || (!field.Contains(',') && NumberText.TryParse(Encoding.UTF8.GetBytes(field), out value)))
        && double.IsFinite(value);

    /// <summary>An id as PSS/E compares it. It is printed, so it may not steer a terminal.</summary>
    public static string Id(string field) => field.Length == 0 ? "1" : TextFile.Excerpt(field).ToUpperInvariant();

    /// <summary>The next line as it stands, trimmed; empty past the end.</summary>
    public ReadOnlySpan<char> NextText()
    {
        _cancellation.ThrowIfCancellationRequested();
        var rest = _text.AsSpan(Math.Min(_at, _text.Length));
        var length = rest.IndexOfAny('\r', '\n') is >= 0 and var end ? end : rest.Length;
        // A CRLF file that was converted twice has CR CR LF.
        _at += length + rest[length..] switch { ['\r', '\r', '\n', ..] => 3, ['\r', '\n', ..] => 2, _ => 1 };
        Line++;
        return rest[..length].Trim();
    }

    /// <summary>The next line, which is left to be read.</summary>
    public ReadOnlySpan<char> PeekText()
    {
        var (at, line) = (_at, Line);
        var text = NextText();
        (_at, Line) = (at, line);
        return text;
    }

    /// <summary>Adds the fields of a line, trimmed and unquoted, and says whether a slash ended them.</summary>
    public bool Split(ReadOnlySpan<char> line, List<string> fields)
    {
        while (line is not ([] or ['/', ..]))
        {
            if (fields.Count == ReadLimits.PsseFields)
                throw Fault(Invariant($"this record has over {ReadLimits.PsseFields} values. Check where it should end."));
            if (++_fieldsRead > ReadLimits.PsseFileFields)
                throw Fault(
                    Invariant($"the file passes the limit of {ReadLimits.PsseFileFields:N0} values. Give a part of the grid."));
            var quoted = line[0] is '\'' or '"';
            var length = quoted ? QuotedLength(line) : PlainLength(line);
            fields.Add((quoted ? line[1..(length - 1)].Trim() : line[..length]).ToString());
            line = line[length..].TrimStart();
            if (line is [',', ..]) line = line[1..].TrimStart();
        }
        return !line.IsEmpty;
    }

    private static int PlainLength(ReadOnlySpan<char> line)
    {
        var length = 0;
        while (length < line.Length && line[length] is not (',' or '/' or '\'' or '"') && !char.IsWhiteSpace(line[length]))
            length++;
        return length;
    }

    // Names such as 'O'NEIL' are written as they are, so a mark that a letter follows does not close one. In a name such as
    // '6' CULVERT' the last mark before the comma closes it, which shows in their number being odd.
    private int QuotedLength(ReadOnlySpan<char> line)
    {
        var field = line[..Math.Max(0, line.IndexOf(','))].TrimEnd();
        if (field is [_, .., _, var last] && last == line[0] && field.Count(last) % 2 == 1 && IsOneText(field))
            return field.Length;
        for (var at = 1; at < line.Length; at++)
        {
            if (line[at] == line[0] && (at + 1 == line.Length || !char.IsLetter(line[at + 1]))) return at + 1;
        }
        throw Fault("a quotation mark is not closed. Close it on the same line.");
    }

    // A mark after a blank would open a further field.
    private static bool IsOneText(ReadOnlySpan<char> field) =>
        !field[..^1].Contains([' ', field[0]], StringComparison.Ordinal) && !field.Contains('/');
}
