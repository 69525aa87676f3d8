using System.Buffers;
using System.Text;

namespace GridResilience.Matpower;

/// <summary>
/// Turns text into UTF-8 in two passes, to measure and then to fill, so that a large file is never held a third time.
/// </summary>
internal static class Transcoding
{
    private const int PieceBytes = 2048;

    private static readonly string Windows1252 =
        CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString([.. Enumerable.Range(0, 256).Select(code => (byte)code)]);

    /// <summary>Writes into the target unless it is empty, and returns the length.</summary>
    private delegate int Pass(ReadOnlySpan<byte> source, Span<byte> target);

    public static byte[] FromWide(ReadOnlySpan<byte> bytes, Encoding from, string name) => Run(bytes, name, (source, target) =>
    {
        var (decoder, piece, length) = (from.GetDecoder(), new char[PieceBytes], 0);
        while (!source.IsEmpty)
        {
            decoder.Convert(
                source[..Math.Min(source.Length, PieceBytes)], piece, flush: false, out var used, out var made, out _);
            var text = piece.AsSpan(0, made);
            length += target.IsEmpty ? Encoding.UTF8.GetByteCount(text) : Encoding.UTF8.GetBytes(text, target[length..]);
            source = source[used..];
        }
        return length;
    });

    /// <summary>What is UTF-8 already stays, since a file that two editors have saved may hold both.</summary>
    public static byte[] FromWindows1252(ReadOnlySpan<byte> bytes, string name) => Run(bytes, name, (source, target) =>
    {
        var length = 0;
        while (!source.IsEmpty && length <= ReadLimits.FileBytes)
        {
            var ascii = source.IndexOfAnyExceptInRange((byte)0, (byte)0x7F) is >= 0 and var other ? other : source.Length - 1;
            if (!target.IsEmpty) source[..ascii].CopyTo(target[length..]);
            length += ascii;
            source = source[ascii..];
            if (Rune.DecodeFromUtf8(source, out var rune, out var used) != OperationStatus.Done)
                (rune, used) = (new Rune(Windows1252[source[0]]), 1);
            length += target.IsEmpty ? rune.Utf8SequenceLength : rune.EncodeToUtf8(target[length..]);
            source = source[used..];
        }
        return length;
    });

    private static byte[] Run(ReadOnlySpan<byte> bytes, string name, Pass pass)
    {
        var length = pass(bytes, []);
        TextFile.RequireWithinLimit(length, name);
        var result = new byte[length];
        pass(bytes, result);
        return result;
    }
}
