using System.Security.Cryptography;

namespace GridResilience.Matpower;

/// <summary>The folder that holds the user's copies of MATPOWER's own cases, and the list of those that can be fetched.</summary>
/// <param name="folder">Where the files are.</param>
/// <param name="hashes">The SHA-256 of each case by its name; by default MATPOWER's at <see cref="Commit"/>.</param>
internal sealed class FetchedCases(string folder, IReadOnlyDictionary<string, string>? hashes = null)
{
    public const string Commit = "95d5a6fabb663167cf7eaff7f67acb41cddbad94";

    public const string FolderVariable = "GRIDRES_CACHE";

    private static readonly Lazy<Dictionary<string, string>> Catalog = new(ReadCatalog);

    public string Folder => folder;

    public IReadOnlyDictionary<string, string> Hashes => hashes ?? Catalog.Value;

    public static FetchedCases ForUser()
    {
        var chosen = Environment.GetEnvironmentVariable(FolderVariable);
        return new(Path.Combine(string.IsNullOrEmpty(chosen) ? Path.Combine(UserCache(), "gridres") : chosen, "cases"));
    }

    /// <summary>The catalogue's name for <c>case118</c> or <c>case118.m</c> in either case of letters, or null.</summary>
    public static string? CatalogName(string name) => !name.StartsWith("case", StringComparison.OrdinalIgnoreCase) ? null
        : Catalog.Value.Keys.FirstOrDefault(known =>
            known.Equals(name.EndsWith(".m", StringComparison.Ordinal) ? name[..^2] : name, StringComparison.OrdinalIgnoreCase));

    public string PathOf(string name) => Path.Combine(folder, name + ".m");

    public bool Matches(string name, ReadOnlySpan<byte> content) =>
        Convert.ToHexStringLower(SHA256.HashData(content)) == Hashes[name];

    /// <summary>A fetched case's bytes, or null if it has not been fetched.</summary>
    /// <exception cref="InputException">The copy is no longer MATPOWER's.</exception>
    public byte[]? Content(string name)
    {
        if (!File.Exists(PathOf(name))) return null;
        var content = TextFile.ReadBytes(PathOf(name));
        return Matches(name, content.Span) ? content.ToArray() : throw new InputException(
            $"{PathOf(name)} has changed since it was fetched. "
            + $"Give its path to use it as it is, or restore it with: gridres cases fetch {name}");
    }

    private static string UserCache()
    {
        static string Special(Environment.SpecialFolder kind) =>
            Environment.GetFolderPath(kind, Environment.SpecialFolderOption.DoNotVerify);
        return OperatingSystem.IsWindows() ? Special(Environment.SpecialFolder.LocalApplicationData)
            : Environment.GetEnvironmentVariable("XDG_CACHE_HOME") is { } chosen && Path.IsPathRooted(chosen) ? chosen
            : Path.Combine(
                Special(Environment.SpecialFolder.UserProfile), OperatingSystem.IsMacOS() ? "Library/Caches" : ".cache");
    }

    // The lines are those of sha256sum.
    private static Dictionary<string, string> ReadCatalog()
    {
        using var lines = new StreamReader(typeof(FetchedCases).Assembly.GetManifestResourceStream("matpower.sha256")!);
        Dictionary<string, string> catalog = [];
        while (lines.ReadLine()?.Split("  ") is [var hash, var file]) catalog[file[..^".m".Length]] = hash;
        return catalog;
    }
}
