using System.Text;
using System.Text.Unicode;

namespace GridResilience.Matpower;

/// <summary>The one place where users' files are opened, and their text is decoded.</summary>
internal static class TextFile
{
    private const int SniffedBytes = 4096;

    public static string Read(string path) => Decode(ReadBytes(path), path);

    /// <summary>The text without its byte-order mark. Line ends stay as they are.</summary>
    public static string Decode(ReadOnlyMemory<byte> content, string name) =>
        Encoding.UTF8.GetString(ToUtf8(content, name, out _).Span);

    public static ReadOnlyMemory<byte> ReadBytes(string path) => Open(path, stream => ReadToEnd(stream, path, []));

    /// <summary>For a reader that takes a file piece by piece.</summary>
    public static T Open<T>(string path, Func<FileStream, T> read)
    {
        if (Directory.Exists(path)) throw new InputException($"{path} is a folder. Name a file in it.");
        try
        {
            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 0);
            return read(stream);
        }
        catch (Exception fault) when (fault is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw new InputException($"{path}: there is no such file. Check its name and folder.", fault);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path} cannot be read: {fault.Message} Check its permissions, or copy it first.", fault);
        }
    }

    public static void RequireWithinLimit(long bytes, string name)
    {
        if (bytes <= ReadLimits.FileBytes) return;
        throw new InputException(
            Invariant(
                $"{name} is larger than the limit of {ReadLimits.FileBytes / 1_000_000} MB. Check that it is the right file."));
    }

    /// <summary>As <see cref="Decode"/>, with no copy of what is UTF-8 already.</summary>
    /// <param name="content">The file's bytes.</param>
    /// <param name="name">What messages call the file.</param>
    /// <param name="guessed">Whether the text is not Unicode, and was taken to be Windows-1252.</param>
    public static ReadOnlyMemory<byte> ToUtf8(ReadOnlyMemory<byte> content, string name, out bool guessed)
    {
        RequireWithinLimit(content.Length, name);
        if (WideEncoding(content.Span) is { } wide) content = Transcoding.FromWide(content.Span, wide, name);
        while (content.Span.StartsWith("\uFEFF"u8)) content = content[3..];
        // DOS editors end a file with Ctrl+Z.
        if (content.Span is [.., 0x1A]) content = content[..^1];
        if (content.Span.Contains((byte)0) || content.Span.StartsWith("PK\u0003\u0004"u8)) throw NotText(content.Span, name);
        guessed = !Utf8.IsValid(content.Span);
        return guessed ? Transcoding.FromWindows1252(content.Span, name) : content;
    }

    /// <summary>A name inside a binary file, whose encoding is not marked.</summary>
    public static string DecodeUnmarked(ReadOnlySpan<byte> bytes) =>
        Encoding.UTF8.GetString(Utf8.IsValid(bytes) ? bytes : Transcoding.FromWindows1252(bytes, "A name in the file"));

    /// <summary>A short quotation of a user's text that is safe to print.</summary>
    public static string Excerpt(ReadOnlySpan<char> text)
    {
        const int longest = 40;
        var shown = text[..Math.Min(text.Length, longest)].ToArray();
        for (var i = 0; i < shown.Length; i++) shown[i] = char.IsControl(shown[i]) ? '?' : shown[i];
        return new string(shown) + (text.Length > longest ? "..." : "");
    }

    /// <summary>What was read already, and the rest. A pipe has no length, and a file may grow while it is read.</summary>
    public static ReadOnlyMemory<byte> ReadToEnd(FileStream stream, string path, ReadOnlySpan<byte> start)
    {
        var expected = stream.CanSeek ? stream.Length : 0;
        RequireWithinLimit(expected, path);
        var (buffer, length) = (new byte[Math.Max(expected, start.Length) + SniffedBytes], start.Length);
        start.CopyTo(buffer);
        while (stream.Read(buffer, length, buffer.Length - length) is > 0 and var read)
        {
            length += read;
            RequireWithinLimit(length, path);
            if (length == buffer.Length) Array.Resize(ref buffer, Math.Min(2 * length, ReadLimits.FileBytes + 1));
        }
        return buffer.AsMemory(0, length);
    }

    private static Encoding? WideEncoding(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
        [0xFF, 0xFE, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
        _ => UnmarkedUtf16(bytes[..Math.Min(bytes.Length, SniffedBytes)]),
    };

    // Our formats are mostly ASCII, which in UTF-16 has a zero in every other byte.
    private static Encoding? UnmarkedUtf16(ReadOnlySpan<byte> start)
    {
        var (little, big) = (0, 0);
        for (var i = 0; i + 1 < start.Length; i += 2)
        {
            if (start[i] != 0 && start[i + 1] == 0) little++;
            if (start[i] == 0 && start[i + 1] != 0) big++;
        }
        return little > start.Length / 4 ? Encoding.Unicode : big > start.Length / 4 ? Encoding.BigEndianUnicode : null;
    }

    private static InputException NotText(ReadOnlySpan<byte> bytes, string name) => new(bytes switch
    {
        [0x50, 0x4B, 3, 4, ..] => $"{name} is a ZIP archive or an Excel workbook. Unpack it, or save the sheet as CSV.",
        [0xD0, 0xCF, 0x11, 0xE0, ..] => $"{name} is an Excel or other Office document. Save the sheet as CSV.",
        [0x1F, 0x8B, ..] => $"{name} is compressed with gzip. Unpack it first.",
        _ => $"{name} is a binary file, or a damaged one, where text is needed. Check that it is the right file.",
    });
}
