namespace GridResilience.Matpower.Script;

/// <summary>What stands between tokens: spaces, comments and <c>...</c> continuations.</summary>
internal static class Trivia
{
    public static bool StartsAt(ReadOnlySpan<byte> text, int at) => SpaceLength(text[at..]) > 0 || text[at..].StartsWith("..."u8);

    /// <summary>Returns the offset of the next token.</summary>
    public static int Skip(Source source, int at, bool skipLineEnds)
    {
        var text = source.Text.Span;
        while (at < text.Length)
        {
            if (SpaceLength(text[at..]) is > 0 and var length) at += length;
            else if (text[at] is (byte)'%' or (byte)'#') at = SkipComment(source, at);
            else if (text[at..].StartsWith("..."u8)) at = NextLine(text, at);
            else if (skipLineEnds && text[at] is (byte)'\n' or (byte)'\r') at++;
            else break;
        }
        return at;
    }

    // A no-break space comes with text that is pasted from a document. Before a digit it may group thousands, and is refused.
    private static int SpaceLength(ReadOnlySpan<byte> text) => text switch
    {
        [(byte)' ' or (byte)'\t' or (byte)'\f', ..] => 1,
        [0xC2, 0xA0] or [0xC2, 0xA0, < (byte)'0' or > (byte)'9', ..] => 2,
        _ => 0,
    };

    // A line that holds only a comment is no line at all: it does not end a row or a continued statement.
    private static int SkipComment(Source source, int at)
    {
        var text = source.Text.Span;
        var aloneOnLine = text[..at].TrimEnd(" \t"u8) is [] or [.., (byte)'\n' or (byte)'\r'];
        if (!aloneOnLine) return LineEnd(text, at);
        var (start, depth) = (at, 0);
        do
        {
            if (at == text.Length)
                throw source.Fault(start, "this block comment is never closed. End it with %} on a line of its own.");
            if (text[at..LineEnd(text, at)].Trim(" \t"u8) is [(byte)'%' or (byte)'#', var brace])
                depth += brace == '{' ? 1 : brace == '}' ? -1 : 0;
            at = NextLine(text, at);
        }
        while (depth > 0);
        return at;
    }

    private static int LineEnd(ReadOnlySpan<byte> text, int at) =>
        text[at..].IndexOfAny((byte)'\n', (byte)'\r') is >= 0 and var length ? at + length : text.Length;

    private static int NextLine(ReadOnlySpan<byte> text, int at)
    {
        at = LineEnd(text, at);
        return Math.Min(text.Length, text[at..].StartsWith("\r\n"u8) ? at + 2 : at + 1);
    }
}
