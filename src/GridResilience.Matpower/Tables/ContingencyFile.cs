using GridResilience.Security;

namespace GridResilience.Matpower;

/// <summary>An operator's list of contingencies, one a line. Blank lines are skipped, and # or % starts a comment.</summary>
internal static class ContingencyFile
{
    private const int MostLines = 200_000;

    public static Contingency[] Read(string path)
    {
        var (contingencies, number) = (new List<Contingency>(), 0);
        foreach (var line in TextFile.Read(path).AsSpan().EnumerateLines())
        {
            if (++number > MostLines)
                throw new InputException(Invariant($"{path}: the list has over {MostLines} lines. Split it."));
            // A spreadsheet saves a column of names with quotes, and with separators for its empty cells.
            var text = (line.IndexOfAny('#', '%') is >= 0 and var comment ? line[..comment] : line).Trim().Trim(",;\"\t\u001a ");
            var isHeader = contingencies.Count == 0
                && text.ToString().ToLowerInvariant() is "contingency" or "contingencies" or "name";
            if (!text.IsEmpty && !isHeader) contingencies.Add(Contingency.Parse(text.ToString(), Invariant($"{path}:{number}")));
        }
        return contingencies.Count > 0
            ? [.. contingencies]
            : throw new InputException($"{path}: the list is empty. Write one contingency a line, such as 'branch 1'.");
    }
}
