using System.Runtime.CompilerServices;

namespace GridResilience.Matpower.Script;

/// <summary>The lexer's fast path through a table. It stops before any cell that might be part of an expression.</summary>
internal static class PlainNumbers
{
    /// <summary>Reads from the start of an element, and returns the offset of the first thing that it left.</summary>
    public static int Read(Source source, int at, TableBuilder table)
    {
        var text = source.Text.Span;
        while (at < text.Length)
        {
            var first = text[at];
            if (first is (byte)';' or (byte)'\n' or (byte)'\r')
            {
                table.EndRow();
                at = SkipSpaces(text, at + 1);
                continue;
            }
            if (!StartsSigned(text, at)) break;
            var end = NumberScanner.Scan(text, first is (byte)'-' or (byte)'+' ? at + 1 : at, out var value);
            var next = SkipSpaces(text, end);
            if (next == text.Length || !(EndsElement(text[next]) || (next > end && StartsSigned(text, next)))) break;
            table.Add(first == '-' ? -value : value, at);
            if (text[next] == ',' && SkipSpaces(text, next + 1) is var after && StartsSigned(text, after))
            {
                table.NoteComma(next, tight: after == end + 1);
                next = after;
            }
            else if (next > end && !EndsElement(text[next]))
            {
                table.NoteSpace();
            }
            at = next;
        }
        return at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool EndsElement(byte next) =>
        next is (byte)';' or (byte)',' or (byte)'\n' or (byte)'\r' or (byte)']' or (byte)'%';

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool StartsSigned(ReadOnlySpan<byte> text, int at) =>
        at < text.Length && NumberScanner.StartsAt(text, text[at] is (byte)'-' or (byte)'+' ? at + 1 : at);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int SkipSpaces(ReadOnlySpan<byte> text, int at)
    {
        while ((uint)at < (uint)text.Length && text[at] is (byte)' ' or (byte)'\t') at++;
        return at;
    }
}
