using GridResilience.FullModel;

namespace GridResilience.Matpower;

/// <summary>Reads the further cases of a study's scenarios.</summary>
internal static class ScenarioFile
{
    private static readonly string[] NameHeadings = ["name", "scenario", "scenario name"],
        CaseHeadings = ["case", "case file", "file"], DynamicsHeadings = ["dynamics", "dynamics file", "dyr"];

    /// <summary>Reads a CSV with the columns <c>name</c> and <c>case</c>, and optionally <c>dynamics</c>.</summary>
    /// <param name="path">The file. The paths in it are relative to its folder.</param>
    /// <param name="cancellation">Stops the reading.</param>
    /// <exception cref="InputException">The list, or a file that it names, is missing or at fault.</exception>
    public static ImmutableArray<ScenarioCase> Read(string path, CancellationToken cancellation = default) =>
        [.. Rows(path).Select(row => CaseOf(row, cancellation))];

    /// <summary>How many cases it lists, which is known before any is read.</summary>
    internal static int Count(string path) => Rows(path).Length;

    /// <summary>The list itself, and each file on disk that it names.</summary>
    internal static IEnumerable<string> Files(string path) =>
        Rows(path).SelectMany(row => new[] { row.Case, row.Dynamics }).OfType<string>().Where(File.Exists).Prepend(path);

    private static Row[] Rows(string path)
    {
        // Every cell is text, so the header is known by its names, and the data starts under it.
        var hasHeader = false;
        bool IsData(CsvRow row)
        {
            if (hasHeader) return true;
            hasHeader = Has(row, NameHeadings) && Has(row, CaseHeadings);
            return false;
        }
        var table = CsvTable.Read(path, IsData);
        if (!hasHeader)
        {
            throw new InputException(
                $"{path}: no row names the columns 'name' and 'case'. Put a header such as 'name,case' above the scenarios.");
        }
        if (table.Rows.Count == 0) throw new InputException($"{path} has no rows under its header. Give one for each scenario.");
        var header = table.Headings[^1];
        var (name, caseFile, dynamics) =
            (table.RequireColumn(NameHeadings), table.RequireColumn(CaseHeadings), table.Column(DynamicsHeadings));
        // A column of scales or load models that was passed over would leave those scenarios unchecked.
        if (Array.Find(["scale", "loads", "load model"], heading => Has(header, [heading])) is { } unread)
            throw header.Fault($"the column '{unread}' is not read. Remove it; `Scale` and `Loads` apply to every case.");
        if (table.Rows.Count >= ScenarioSet.MostScenarios)
        {
            throw new InputException(Invariant($"{path} lists {table.Rows.Count} cases, and with the study's own the limit is ")
                + Invariant($"{ScenarioSet.MostScenarios} scenarios. Keep those that differ most."));
        }
        return [.. table.Rows.Select(row => row.IsEmpty(name) || row.IsEmpty(caseFile)
            ? throw row.Fault($"the scenario's {(row.IsEmpty(name) ? "name" : "case")} is missing. Give a name and a case file.")
            : new Row(row.Place, row[name], Beside(path, row[caseFile]),
                dynamics is { } column && !row.IsEmpty(column) ? Beside(path, row[column]) : null))];
    }

    private static bool Has(CsvRow row, string[] headings) =>
        Enumerable.Range(0, row.Count).Any(column => headings.Select(CsvTable.Key).Contains(CsvTable.Key(row[column])));

    /// <summary>A word with no folder and no extension, such as a bundled case's name or <c>typical</c>, stays a word.</summary>
    private static string Beside(string list, string entry)
    {
        var path = Path.Combine(Path.GetDirectoryName(list) ?? "", entry.Replace('\\', Path.DirectorySeparatorChar));
        return File.Exists(path) || entry.AsSpan().ContainsAny('.', '/', '\\') ? path : entry;
    }

    private static ScenarioCase CaseOf(Row row, CancellationToken cancellation)
    {
        try
        {
            var caseFile = CaseReader.Read(row.Case, new CaseFinder(FetchedCases.ForUser), cancellation);
            return new ScenarioCase(row.Name, caseFile.Grid)
            {
                Dynamics = row.Dynamics is null ? null : DynamicsReader.Read(caseFile, row.Dynamics),
                Place = row.Place,
                Warnings = caseFile.Warnings,
            };
        }
        catch (InputException fault)
        {
            throw new InputException($"{row.Place}: scenario '{TextFile.Excerpt(row.Name)}' cannot be read. {fault.Message} "
                + "Paths are relative to the list's folder.", fault);
        }
    }

    private sealed record Row(string Place, string Name, string Case, string? Dynamics);
}
