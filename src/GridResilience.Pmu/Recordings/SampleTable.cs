using System.Text;
using System.Text.RegularExpressions;
using GridResilience.Matpower;

namespace GridResilience.Pmu.Recordings;

/// <summary>A table of samples as people export it: its columns' names, and its rows of data without titles or footers.</summary>
internal sealed partial class SampleTable
{
    /// <summary>The rows that show what the columns hold, and the bytes in which a header is looked for.</summary>
    private const int SampledRows = 9, HeaderBytes = 1 << 18;

    private static readonly string[] MissingWords =
        ["NAN", "-NAN", "NA", "N/A", "#N/A", "NULL", "NONE", "-", "--", "?", "INF", "-INF"];

    private SampleTable(string name, ColumnNames[] columns, List<CsvRow> rows, List<string> warnings) =>
        (Name, Columns, Rows, Warnings) = (name, columns, rows, warnings);

    public string Name { get; }

    public ColumnNames[] Columns { get; }

    public List<CsvRow> Rows { get; }

    public List<string> Warnings { get; }

    /// <exception cref="InputException">It is no table of numbers.</exception>
    public static SampleTable Parse(ReadOnlyMemory<byte> content, string name)
    {
        var text = WithDoubleQuotes(TextFile.ToUtf8(content, name, out _));
        // One semicolon or tab inside a label is enough to be taken for the separator.
        return Of(new(text, name)) ?? Of(new(text, name, (byte)',')) ?? throw new InputException(
            $"{name} has no rows of numbers. Give a table with a time and measurements in each row.");
    }

    private static SampleTable? Of(CsvCells cells)
    {
        var all = Enumerable.Range(0, cells.RowCount).Select(row => new CsvRow(cells, row)).ToList();
        var sampled = Enumerable.Range(1, all is [] ? 0 : SampledRows)
            .Select(k => all[(SampledRows + k) * all.Count / (2 * SampledRows + 1)]).ToList();
        int[] filled = [.. Enumerable.Range(0, sampled.Select(row => row.Count).DefaultIfEmpty().Max())
            .Where(column => 2 * sampled.Count(row => IsValue(row, column)) > sampled.Count)];
        // A header may number its columns, or hold a date. It is data only if nothing stands where the data has values.
        var first = all.FindIndex(row => filled.Count(column => IsValue(row, column)) >= Math.Max(1, (filled.Length + 1) / 2)
            && filled.All(column => IsValue(row, column) || IsMissing(row, column)) && IsValue(row, filled[0]));
        if (first < 0) return null;
        cells.FirstDataRow = first;
        var width = sampled.Max(row => row.Count);
        var header = all[..first]
            .FindAll(row => row.Count > Math.Max(1, filled.Length / 2) && (!cells.IsSpaced || row.Count == width));
        if (header is [] && cells.CommentedHeader() is { } commented) header = [new(commented, 0)];
        if (header is [] && cells.IsSpaced && first > 0 && all[first - 1].Count > width)
            throw all[first - 1]
                .Fault("the header has more words than the rows have cells. Put each name in quotes, or use commas.");
        if (header is [] && !cells.IsSpaced && first > 0 && all[first - 1].Count > 1) header = [all[first - 1]];
        // A title that happens to have many cells is narrower or wider than the row above the data.
        header = header.FindAll(row => row.Count == header[^1].Count || row.Count == width || row.IsEmpty(0));
        width = Math.Max(width, header.Select(row => row.Count).DefaultIfEmpty().Max());
        var (rows, warnings) = (all[first..].FindAll(row => filled.Any(column => IsValue(row, column))), new List<string>());
        if (all.Count - first - rows.Count is > 0 and var words)
            warnings.Add(Invariant($"Lines with no number among the data were passed over: {words}."));
        if (rows is [.., var before, var last] && last.Count < before.Count) rows.RemoveAt(rows.Count - 1);
        foreach (var row in rows.Where(row => (row.Count > width && header is not []) || (cells.IsSpaced && row.Count != width)))
        {
            throw row.Fault(Invariant($"this row has {row.Count} cells, and the table has {width} columns. ")
                + "Write NaN for a missing value. If numbers have decimal commas, separate the cells with semicolons.");
        }
        if (header is [.., var names] && width > names.Count + 1 && header.TrueForAll(row => row.Count < width))
        {
            throw names.Fault(Invariant($"the header has {names.Count} names, and the rows have {width} cells. ")
                + "Name each column. If numbers have decimal commas, separate the cells with semicolons.");
        }
        return new(cells.Name, [.. Enumerable.Range(0, width).Select(column =>
            new ColumnNames([.. header.Select(row => string.Join(' ', row[column].Split((char[]?)null,
                StringSplitOptions.RemoveEmptyEntries))).Where(text => text != "")], column + 1))], rows, warnings);
    }

    /// <summary>A column's numbers, with NaN for those that are missing.</summary>
    /// <exception cref="InputException">A cell is neither.</exception>
    public double[] Numbers(int column)
    {
        var (values, meaning) = (new double[Rows.Count], $"'{TextFile.Excerpt(Columns[column].Name)}'");
        for (var k = 0; k < values.Length; k++)
            values[k] = IsMissing(Rows[k], column) ? double.NaN : Rows[k].Number(column, meaning);
        return values;
    }

    /// <summary>Whether most of some rows spread over the table pass a test.</summary>
    public bool Mostly(Func<CsvRow, bool> test) =>
        2 * Enumerable.Range(0, SampledRows).Count(k => test(Rows[k * Rows.Count / SampledRows])) > SampledRows;

    public static bool IsMissing(CsvRow row, int column) =>
        row.IsEmpty(column) || (!row.StartsLikeNumber(column) && MissingWords.Contains(row[column].ToUpperInvariant()));

    private static bool IsValue(CsvRow row, int column) =>
        !IsMissing(row, column) && (row.IsNumber(column) || DateText.LooksLikeOne(row[column]));

    /// <summary>Simulators put names in single quotes, which the header gets as double ones.</summary>
    private static ReadOnlyMemory<byte> WithDoubleQuotes(ReadOnlyMemory<byte> text)
    {
        var length = text.Length <= HeaderBytes ? text.Length : text.Span[..HeaderBytes].LastIndexOfAny("\r\n"u8) + 1;
        if (!text.Span[..length].Contains((byte)'\'')) return text;
        var start = SingleQuoted().Replace(Encoding.UTF8.GetString(text.Span[..length]), "\"$1\"");
        return (byte[])[.. Encoding.UTF8.GetBytes(start), .. text.Span[length..]];
    }

    [GeneratedRegex(@"(?<=^|[\s,;])'([^'""\r\n]*)'(?=$|[\s,;])")]
    private static partial Regex SingleQuoted();
}
