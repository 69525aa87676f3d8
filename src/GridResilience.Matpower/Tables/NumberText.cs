using System.Globalization;

namespace GridResilience.Matpower;

/// <summary>Numbers as cells of a text file spell them.</summary>
internal static class NumberText
{
    private const int LongestNumber = 400;

    public static bool StartsLikeNumber(ReadOnlySpan<byte> text) =>
        text.TrimStart("+-."u8) is [>= (byte)'0' and <= (byte)'9', ..];

    /// <summary>Takes either decimal mark, Fortran's <c>1d3</c> and the typographic minus sign.</summary>
    public static bool TryParse(ReadOnlySpan<byte> text, out double value)
    {
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value)) return true;
        if (text.Length > LongestNumber) return false;
        Span<byte> plain = stackalloc byte[text.Length];
        var length = 0;
        for (var at = 0; at < text.Length; at++)
        {
            var minus = text[at..].StartsWith("\u2212"u8);
            plain[length++] = (byte)(minus ? '-' : text[at] == ',' ? '.' : (text[at] | 0x20) == 'd' ? 'e' : (char)text[at]);
            if (minus) at += 2;
        }
        return double.TryParse(plain[..length], NumberStyles.Float, CultureInfo.InvariantCulture, out value);
    }

    /// <summary>Whether the text could be a whole number with its thousands grouped, as 1,234 and 12.500 could.</summary>
    public static bool LooksGrouped(ReadOnlySpan<byte> text) =>
        text.TrimStart("+-"u8)
            is { Length: >= 5 and <= 7 } and [not (byte)'0', .., (byte)'.' or (byte)',', _, _, _] and var digits
        && !digits[..^4].ContainsAnyExceptInRange((byte)'0', (byte)'9')
        && !digits[^3..].ContainsAnyExceptInRange((byte)'0', (byte)'9');
}
