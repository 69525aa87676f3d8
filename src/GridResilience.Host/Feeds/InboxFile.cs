namespace GridResilience.Host.Feeds;

/// <summary>A case file in the inbox, as it was when listed. A file that changes becomes another value.</summary>
internal sealed record InboxFile(string Grid, string Path, long Length, DateTimeOffset WrittenAt)
{
    /// <summary>A link could lead out of the data folder, and copying tools hide their unfinished files.</summary>
    private static readonly EnumerationOptions Plain =
        new() { AttributesToSkip = FileAttributes.ReparsePoint | FileAttributes.Hidden };

    /// <summary>The files <c>GRID.m</c> and <c>GRID/anything.m</c>, and the same with <c>.mat</c>.</summary>
    public static IEnumerable<InboxFile> In(DirectoryInfo inbox) =>
        CasesIn(inbox, grid: null)
            .Concat(inbox.EnumerateDirectories("*", Plain).SelectMany(folder => CasesIn(folder, folder.Name)));

    public bool IsUnchanged() =>
        new FileInfo(Path) is { Exists: true } now && (now.Length, now.LastWriteTimeUtc) == (Length, WrittenAt);

    /// <exception cref="IOException">
    /// A writer has the file open. Windows always knows that; Unix only if the writer locks it.
    /// </exception>
    public byte[] Read()
    {
        // A named pipe has no length either, and opening one would block.
        if (Length == 0) return [];
        using var stream = new FileStream(Path, FileMode.Open, FileAccess.Read, FileShare.None);
        var content = new byte[Length];
        stream.ReadExactly(content);
        return content;
    }

    private static IEnumerable<InboxFile> CasesIn(DirectoryInfo folder, string? grid) =>
        from file in folder.EnumerateFiles("*", Plain)
        where file.Extension.ToLowerInvariant() is ".m" or ".mat" && file.Exists
        select new InboxFile(
            grid ?? System.IO.Path.GetFileNameWithoutExtension(file.Name), file.FullName, file.Length, file.LastWriteTimeUtc);
}
