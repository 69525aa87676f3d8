using System.Text;
using GridResilience.Matpower.Values;

namespace GridResilience.Matpower.Script;

/// <summary>Splits MATLAB or Octave text into tokens, one ahead of the parser.</summary>
internal sealed class Lexer(Source source, Budget budget)
{
    private static readonly string[] Symbols =
    [
        ";", ",", "(", ")", "[", "]", "{", "}", "==", "~=", "!=", "<=", ">=", "&&", "||", ".*", "./", ".\\", ".^", ".'",
        "+=", "-=", "*=", "/=", "=", "+", "-", "*", "/", "\\", "^", "'", "<", ">", "&", "|", "~", "!", ":", ".", "@",
    ];

    private readonly List<Token> _open = [];
    private int _at;
    private int _tokens;

    public Token Current { get; private set; } = new(TokenKind.LineEnd, 0, "");

    /// <summary>The innermost bracket that is not closed yet.</summary>
    public Token? OpenBracket => _open.Count > 0 ? _open[^1] : null;

    private bool SpacesSeparate => _open.Count > 0 && _open[^1].Text != "(";

    /// <summary>Moves on, and returns the token that was current.</summary>
    public Token Take()
    {
        var (taken, from) = (Current, _at);
        if (taken.Kind == TokenKind.Symbol) TrackBrackets(taken);
        var text = source.Text.Span;
        _at = Trivia.Skip(source, _at, skipLineEnds: _open.Count > 0 && !SpacesSeparate);
        var spaceBefore = _at > from;
        var token = Scan(text, spaceBefore);
        Current = token with { SpaceBefore = spaceBefore, SpaceAfter = Trivia.StartsAt(text, _at) };
        if (!token.EndsStatement && ++_tokens > ReadLimits.Tokens)
            throw budget.Exceeded($"the program is past the limit of {ReadLimits.Tokens:N0} names, strings and operators");
        budget.Spend(Budget.OperationSteps);
        return taken;
    }

    /// <summary>Takes the bracket that opens an index. Spaces separate nothing there, even between braces.</summary>
    public Token TakeIndexBracket()
    {
        var bracket = Current;
        Current = bracket with { Text = "(" };
        Take();
        return bracket;
    }

    /// <summary>Whether the current token is the <c>~</c> of <c>[~, row] = max(x)</c>.</summary>
    public bool AtPlaceholder() => Current.Is("~") && source.Text.Span[_at..].TrimStart(" \t"u8) is [(byte)',' or (byte)']', ..];

    /// <summary>Hands the plain numbers and row ends from here on to a table, with no token for each.</summary>
    /// <returns>Whether there were any.</returns>
    public bool TakePlainNumbers(TableBuilder table)
    {
        var end = PlainNumbers.Read(source, Current.At, table);
        if (end == Current.At) return false;
        (_at, Current) = (end, new Token(TokenKind.LineEnd, end, ""));
        Take();
        return true;
    }

    /// <summary>Takes the current name and the bare words after it, as in <c>format long</c>.</summary>
    public string[] TakeCommandWords()
    {
        var rest = source.Text.Span[_at..];
        var length = 0;
        while (length < rest.Length && !"\r\n;,%#"u8.Contains(rest[length])) length++;
        var words = rest[..length];
        budget.Allocate(words.Length, Budget.ValueOverhead);
        _at += words.Length;
        Take();
        return Encoding.UTF8.GetString(words).Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);
    }

    /// <summary>Whether the current name is followed by a space and a bare word, which makes it a command.</summary>
    public bool AtCommand()
    {
        var rest = source.Text.Span[_at..].TrimStart(" \t"u8);
        return Current.SpaceAfter && rest.Length > 1
            && (IsNamePart(rest[0]) || rest[0] == '\'' || (rest[0] == '-' && char.IsAsciiLetter((char)rest[1])));
    }

    private static bool IsNamePart(byte character) => char.IsAsciiLetterOrDigit((char)character) || character == '_';

    private void TrackBrackets(Token symbol)
    {
        if (symbol.Text is "(" or "[" or "{") _open.Add(symbol);
        else if (symbol.Text is ")" or "]" or "}" && _open.Count > 0) _open.RemoveAt(_open.Count - 1);
    }

    private Token Scan(ReadOnlySpan<byte> text, bool spaceBefore)
    {
        if (_at == text.Length) return new Token(TokenKind.EndOfFile, _at, "");
        var first = text[_at];
        if (first is (byte)'\n' or (byte)'\r') return new Token(TokenKind.LineEnd, _at++, "");
        if (NumberScanner.StartsAt(text, _at)) return ScanNumber(text);
        if (IsNamePart(first)) return ScanName(text);
        if (first == '"' || (first == '\'' && !QuoteTransposes(spaceBefore))) return ScanString(text, first);
        return ScanSymbol(text);
    }

    private bool QuoteTransposes(bool spaceBefore) => !(spaceBefore && SpacesSeparate) && Current.Kind switch
    {
        TokenKind.Symbol => Current.Text is ")" or "]" or "}" or "'" or ".'",
        TokenKind.Name => Current.Text is not ("case" or "switch" or "if" or "elseif" or "while"),
        TokenKind.LineEnd => false,
        _ => true,
    };

    private Token ScanNumber(ReadOnlySpan<byte> text)
    {
        var start = _at;
        _at = NumberScanner.Scan(text, start, out var value);
        var end = _at;
        while (end < text.Length && (IsNamePart(text[end]) || NumberScanner.StartsAt(text, end))) end++;
        if (end == _at) return new Token(TokenKind.Number, start, "a number", value);
        if (end == _at + 1 && (text[_at++] | 0x20) is 'i' or 'j') return new Token(TokenKind.ImaginaryNumber, start, "a number");
        var word = TextFile.Excerpt(Encoding.UTF8.GetString(text[start..Math.Min(end, start + 80)]));
        throw source.Fault(start, $"'{word}' is not a number. Write it like 1234.5 or 1.2e-3, with a space before the next.");
    }

    private Token ScanName(ReadOnlySpan<byte> text)
    {
        var start = _at;
        while (_at < text.Length && IsNamePart(text[_at])) _at++;
        if (_at - start > 2048) throw source.Fault(start, "this name is too long for MATLAB. Check that it is the right file.");
        return new Token(TokenKind.Name, start, Encoding.UTF8.GetString(text[start.._at]));
    }

    private Token ScanString(ReadOnlySpan<byte> text, byte quote)
    {
        var (start, escapes) = (_at++, 0);
        for (; _at < text.Length && text[_at] is not ((byte)'\n' or (byte)'\r'); _at++)
        {
            if (text[_at] != quote || (quote == '"' && IsEscaped(text, escapes) && ++escapes > 0)) continue;
            if (++_at < text.Length && text[_at] == quote) continue;
            budget.Allocate(1, _at - start);
            var content = Encoding.UTF8.GetString(text[(start + 1)..(_at - 1)]);
            return quote == '"'
                ? new Token(TokenKind.DoubleQuoted, start, content.Replace("\\\"", "\"\"").Replace("\"\"", "\""))
                : new Token(TokenKind.SingleQuoted, start, content.Replace("''", "'"));
        }
        throw source.Fault(start, "this text has no closing quote. Add it, or check whether the file is cut short.");
    }

    // To Octave \" is a quote, and to MATLAB the end of "C:\". The two agree on whether the line's quotes pair up.
    private bool IsEscaped(ReadOnlySpan<byte> text, int earlierEscapes)
    {
        if (text[_at - 1] != '\\' || text[_at - 2] == '\\') return false;
        var rest = text[(_at + 1)..].TrimStart(" \t"u8);
        var couldEnd = rest.IsEmpty || ";,)]}\r\n"u8.Contains(rest[0]);
        return !couldEnd || earlierEscapes % 2 == 1;
    }

    private Token ScanSymbol(ReadOnlySpan<byte> text)
    {
        var start = _at;
        foreach (var symbol in Symbols)
        {
            if (text[start] != symbol[0]) continue;
            if (symbol.Length == 2 && (start + 1 == text.Length || text[start + 1] != symbol[1])) continue;
            _at += symbol.Length;
            return new Token(TokenKind.Symbol, start, symbol);
        }
        Rune.DecodeFromUtf8(text[start..], out var rune, out _);
        throw source.Fault(start, Invariant($"the character '{TextFile.Excerpt(rune.ToString())}' (U+{rune.Value:X4}) has no ")
            + "meaning here. Retype it: text copied from a document often has look-alikes for minus signs and quotes.");
    }
}
