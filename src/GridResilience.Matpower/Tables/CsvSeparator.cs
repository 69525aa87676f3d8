namespace GridResilience.Matpower;

/// <summary>Works out what stands between a table's cells.</summary>
internal static class CsvSeparator
{
    /// <summary>Stands for any run of spaces and tabs.</summary>
    public const byte Blanks = (byte)' ';

    private const int SampledLines = 200;

    public static byte Detect(ReadOnlySpan<byte> text)
    {
        if (Declared(text) is { } declared) return declared;
        var lines = Sample(text);
        // A title may hold any punctuation, so the lines of numbers decide.
        if (lines.Exists(IsMostlyNumbers)) lines = lines.FindAll(IsMostlyNumbers);
        if (lines.Exists(line => line.TrimEnd().TrimEnd(';').Contains(';'))
            || lines.TrueForAll(line => line.EndsWith(";;", StringComparison.Ordinal)))
            return (byte)';';
        var commas = lines.Exists(line => line.Contains(','));
        if (lines.Exists(line => line.Contains('|'))) return (byte)'|';
        if (!lines.Exists(line => line.Trim().Contains('\t')) || lines.Exists(line => line.Contains(",\t")))
            return commas ? (byte)',' : Blanks;
        return TabsAlign(lines) ? Blanks : (byte)'\t';
    }

    /// <summary>The separator that Excel's first line <c>sep=;</c> names.</summary>
    public static byte? Declared(ReadOnlySpan<byte> text) =>
        text.StartsWith("sep="u8) && text[4..] is [var separator, (byte)'\r' or (byte)'\n', ..] ? separator : null;

    // Tabs that only line the columns up come in runs, or mixed with spaces between numbers.
    private static bool TabsAlign(List<string> lines)
    {
        var rows = lines.ConvertAll(line => line.Split('\t', StringSplitOptions.TrimEntries));
        return rows.Exists(row => Array.Exists(row, cell => cell.Contains(' ') && Array.TrueForAll(Words(cell), IsNumber)))
            || (rows.Exists(row => row.Length != rows[0].Length) && lines.Exists(line => line.Trim().Contains("\t\t")));
    }

    private static bool IsMostlyNumbers(string line) =>
        Words(line) is var words && 2 * words.Count(IsNumber) >= Math.Max(words.Length, 1);

    private static string[] Words(string line) => line.Split([' ', '\t', ',', ';', '|'], StringSplitOptions.RemoveEmptyEntries);

    private static bool IsNumber(string word) => word.AsSpan().TrimStart("+-.") is [>= '0' and <= '9', ..];

    // The first lines without their comments, and with each quoted cell cut down to its first character.
    private static List<string> Sample(ReadOnlySpan<byte> text)
    {
        List<string> lines = [];
        var (line, quoteAt) = (new System.Text.StringBuilder(), -1);
        var (sampled, inComment) = (Math.Min(text.Length, 1 << 18), false);
        for (var at = 0; at <= sampled && lines.Count < SampledLines; at++)
        {
            var character = at < sampled ? (char)text[at] : '\n';
            if (character is '\n' or '\r')
            {
                if (!string.IsNullOrWhiteSpace(line.ToString())) lines.Add(line.ToString().TrimEnd(' '));
                (line.Length, quoteAt, inComment) = (0, -1, false);
            }
            else if (inComment || (quoteAt < 0 && CsvCells.CommentStartsAt(text, at))) inComment = true;
            else if (character == '"') quoteAt = quoteAt < 0 ? at : -1;
            else if (quoteAt < 0 || (at == quoteAt + 1 && char.IsAsciiLetterOrDigit(character))) line.Append(character);
        }
        return lines;
    }
}
