using System.Text;

namespace GridResilience.Matpower;

/// <summary>A row of a <see cref="CsvTable"/>. Columns count from 0, and a cell past the row's end is empty.</summary>
internal readonly struct CsvRow(CsvCells cells, int row)
{
    /// <summary>The line in the file, counted from 1.</summary>
    public int Line => cells.LineOf(row);

    /// <summary>The file and the line, for a message.</summary>
    public string Place => Invariant($"{cells.Name}, line {Line}");

    /// <summary>The number of cells, up to the last that is not empty.</summary>
    public int Count => cells.CountIn(row);

    /// <summary>The words of all cells, so that <c>link 1 4</c> and <c>link,1,4</c> are the same.</summary>
    public string[] Words
    {
        get
        {
            List<string> words = [];
            for (var column = 0; column < Count; column++)
                words.AddRange(this[column].Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
            return [.. words];
        }
    }

    /// <summary>Whether the first cell starts like a number, or half the cells are numbers.</summary>
    public bool LooksLikeData
    {
        get
        {
            var numbers = 0;
            for (var column = 0; column < Count; column++) numbers += IsNumber(column) ? 1 : 0;
            return 2 * numbers >= Count || NumberText.StartsLikeNumber(cells[row, 0]);
        }
    }

    /// <summary>A cell's text, without its quotes and the spaces round it.</summary>
    public string this[int column] => Encoding.UTF8.GetString(cells[row, column]).Replace("\"\"", "\"");

    public bool IsEmpty(int column) => cells[row, column].IsEmpty;

    public bool IsNumber(int column) => NumberText.TryParse(cells[row, column], out _);

    public bool StartsLikeNumber(int column) => NumberText.StartsLikeNumber(cells[row, column]);

    /// <summary>A finite number. A message calls the cell by its <paramref name="meaning"/>, such as "H".</summary>
    public double Number(int column, string meaning)
    {
        var text = cells[row, column];
        if (text.IsEmpty) throw Fault(column, $"{meaning} is missing. Give a number.");
        if (!NumberText.TryParse(text, out var value) || !double.IsFinite(value))
            throw Fault(column, $"{meaning} is '{TextFile.Excerpt(this[column])}'. Give a finite number, like 1234.5 or 1.2e-3.");
        if (!cells.MayGroupThousands(text)) return value;
        throw Fault(column, $"{meaning} is '{this[column]}', whose mark may be decimal or may group thousands. "
            + "Use one decimal mark throughout the file, and no mark for thousands.");
    }

    /// <summary>As <see cref="Number"/>, or null where the table has no such column or the cell is empty.</summary>
    public double? OptionalNumber(int? column, string meaning) => column is { } at && !IsEmpty(at) ? Number(at, meaning) : null;

    /// <summary>A whole number, such as a bus's. It may be written as 4.0 or 4e0.</summary>
    public long Whole(int column, string meaning) =>
        Number(column, meaning) is var value && double.IsInteger(value) && Math.Abs(value) < 1L << 53
            ? (long)value
            : throw Fault(column, $"{meaning} is '{TextFile.Excerpt(this[column])}'. Give a whole number of at most 15 digits.");

    /// <summary>An error at this row. The <paramref name="problem"/> gives the cause and the remedy.</summary>
    public InputException Fault(string problem) => new($"{Place}: {problem}");

    private InputException Fault(int column, string problem) => new(Invariant($"{Place}, cell {column + 1}: {problem}"));
}
