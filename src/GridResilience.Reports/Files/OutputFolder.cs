using System.Text;

namespace GridResilience.Reports;

/// <summary>A file to be written, by its name in the folder.</summary>
internal sealed record OutputFile(string Name, Action<TextWriter> Write)
{
    public static OutputFile Of(string name, string content) => new(name, text => text.Write(content));
}

/// <summary>Writes a run's files under temporary names, and renames them only when all are complete.</summary>
internal static class OutputFolder
{
    /// <summary>Finds out before long work, and without making anything, whether the folder can exist.</summary>
    public static void RequireUsable(string folder)
    {
        if (string.IsNullOrWhiteSpace(folder)) throw new InputException("--out is empty. Give a folder, such as results.");
        for (var path = Path.GetFullPath(folder); path is not null && !Directory.Exists(path); path = Path.GetDirectoryName(path))
        {
            if (File.Exists(path))
                throw new InputException($"--out {folder}: {Path.GetFileName(path)} is a file. Give a folder.");
        }
    }

    public static void Write(string folder, IEnumerable<OutputFile> files, CancellationToken cancellation)
    {
        var staged = new List<(string Temporary, string Final)>();
        try
        {
            Directory.CreateDirectory(folder);
            foreach (var file in files)
            {
                cancellation.ThrowIfCancellationRequested();
                staged.Add((Path.Combine(folder, $".{file.Name}.{Path.GetRandomFileName()}"), Path.Combine(folder, file.Name)));
                if (Directory.Exists(staged[^1].Final)) throw new IOException($"{file.Name} is a folder there.");
                using var stream = new FileStream(staged[^1].Temporary, FileMode.CreateNew, FileAccess.Write);
                using var text = new StreamWriter(stream, new UTF8Encoding(encoderShouldEmitUTF8Identifier: false), 1 << 16);
                file.Write(text);
                text.Flush();
                stream.Flush(flushToDisk: true);
            }
            foreach (var (temporary, final) in staged) File.Move(temporary, final, overwrite: true);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"--out {folder} cannot be written: {fault.Message} Check its rights and free space, or give another folder.",
                fault);
        }
        finally
        {
            foreach (var (temporary, _) in staged.Where(file => File.Exists(file.Temporary))) File.Delete(temporary);
        }
    }
}
