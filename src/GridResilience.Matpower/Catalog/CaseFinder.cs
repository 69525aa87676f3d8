namespace GridResilience.Matpower;

/// <summary>Turns what a user typed, or what a case file names, into a file's bytes.</summary>
/// <param name="fetched">Asked only when a name is no file, since finding the user's cache takes time.</param>
internal sealed class CaseFinder(Func<FetchedCases> fetched)
{
    /// <summary>A file comes first, then a bundled case, and then a fetched one. A bundled case has no path.</summary>
    public (ReadOnlyMemory<byte> Content, string? Path) Open(string pathOrName)
    {
        if (File.Exists(pathOrName)) return (TextFile.ReadBytes(pathOrName), pathOrName);
        if (BundledCases.Content(pathOrName) is { } bundled) return (bundled, null);
        if (FetchedCases.CatalogName(pathOrName) is { } known && fetched().Content(known) is { } content)
            return (content, fetched().PathOf(known));
        if (WithExtension(pathOrName) is { } path) return (TextFile.ReadBytes(path), path);
        if (FetchedCases.CatalogName(pathOrName) is { } missing)
            throw new InputException(
                $"{pathOrName} is one of MATPOWER's cases, and is not here yet. Download it with: gridres cases fetch {missing}");
        if (IsPlainName(pathOrName) && !Path.HasExtension(pathOrName) && !Directory.Exists(pathOrName))
            throw new InputException(
                $"{pathOrName}: there is no such file or case. Give a path, or a name from: gridres cases list");
        return (TextFile.ReadBytes(pathOrName), pathOrName);
    }

    /// <summary>The case that a file starts from. A name with a folder in it is never followed.</summary>
    public byte[]? Resolve(string name, string? fromPath)
    {
        if (!IsPlainName(name)) return null;
        var stem = name.EndsWith(".m", StringComparison.Ordinal) ? name[..^2] : name;
        if (fromPath is not null && Path.Combine(Path.GetDirectoryName(fromPath) ?? "", name) is var beside)
        {
            var path = Path.GetExtension(name) is ".m" or ".mat" && File.Exists(beside) ? beside : WithExtension(beside);
            if (path is not null) return TextFile.ReadBytes(path).ToArray();
        }
        return BundledCases.Content(stem) ?? (FetchedCases.CatalogName(stem) is { } known ? fetched().Content(known) : null);
    }

    // The order is that of MATPOWER's loadcase.
    private static string? WithExtension(string path) => Array.Find([path + ".mat", path + ".m"], File.Exists);

    private static bool IsPlainName(string name) =>
        name.Length > 0 && !name.AsSpan().ContainsAny(@"/\:") && !name.Any(char.IsControl);
}
