using System.Globalization;

namespace GridResilience.Reports;

/// <summary>Writes CSV with commas and decimal points. Text stays text when a spreadsheet opens it.</summary>
internal static class Csv
{
    public static OutputFile File(string name, IEnumerable<string> header, IEnumerable<IEnumerable<object?>> rows) =>
        new(name, text =>
    {
        foreach (var row in rows.Prepend(header)) text.Write(string.Join(',', row.Select(Cell)) + "\n");
    });

    public static string Cell(object? value) => value switch
    {
        null => "",
        bool flag => flag ? "true" : "false",
        double number => double.IsFinite(number) ? JsonText.Text(number) : "",
        IFormattable number => number.ToString(null, CultureInfo.InvariantCulture),
        _ => Quoted(value.ToString() ?? ""),
    };

    /// <summary>A spreadsheet runs a cell that starts with = + - or @, unless an apostrophe comes first.</summary>
    private static string Quoted(string text)
    {
        if (text.TrimStart() is ['=' or '+' or '-' or '@', ..] || text is ['\t' or '\r', ..]) text = "'" + text;
        return !text.Any(c => c is ',' or ';' or '"' || char.IsControl(c))
            ? text
            : $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
    }
}
