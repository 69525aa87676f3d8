using System.Globalization;
using System.Runtime.CompilerServices;

namespace GridResilience.Matpower.Script;

/// <summary>Reads MATLAB's unsigned decimal numbers, correctly rounded.</summary>
internal static class NumberScanner
{
    private const ulong LargestExactInteger = 1UL << 53;

    private static ReadOnlySpan<double> ExactPowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool StartsAt(ReadOnlySpan<byte> text, int at) =>
        IsDigit(text, at) || (IsDigit(text, at + 1) && text[at] == '.');

    /// <summary>Reads the number that starts at <paramref name="start"/>, and returns the offset after it.</summary>
    public static int Scan(ReadOnlySpan<byte> text, int start, out double value)
    {
        var (at, mantissa, decimals) = (start, 0UL, 0);
        for (; IsDigit(text, at); at++) mantissa = mantissa * 10 + text[at] - '0';
        var digits = at - start;
        if (at < text.Length && text[at] == '.' && !DotStartsSymbol(text[(at + 1)..]))
        {
            for (at++; IsDigit(text, at); at++, decimals++) mantissa = mantissa * 10 + text[at] - '0';
        }
        var end = SkipExponent(text, at);
        // One division of two exact doubles is correctly rounded (Clinger, 1990). Nearly every cell of a table is such.
        var exact = end == at && digits + decimals <= 19 && mantissa <= LargestExactInteger;
        value = exact ? (long)mantissa / ExactPowersOfTen[decimals] : Parse(text[start..end], at - start);
        return end;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsDigit(ReadOnlySpan<byte> text, int at) => (uint)at < (uint)text.Length && (uint)(text[at] - '0') <= 9;

    // The dot of 2.*x, 2.^x or 2... is not the number's.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool DotStartsSymbol(ReadOnlySpan<byte> next) =>
        next is [(byte)'*' or (byte)'/' or (byte)'\\' or (byte)'^' or (byte)'\'', ..]
            or [(byte)'.', (byte)'.'] or [(byte)'.', (byte)'.', not (byte)'.', ..];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int SkipExponent(ReadOnlySpan<byte> text, int at)
    {
        if (at + 1 >= text.Length || (text[at] | 0x20) is not ('e' or 'd')) return at;
        var end = text[at + 1] is (byte)'+' or (byte)'-' ? at + 2 : at + 1;
        if (!IsDigit(text, end)) return at;
        while (IsDigit(text, end)) end++;
        return end;
    }

    private static double Parse(ReadOnlySpan<byte> number, int exponentAt)
    {
        if (exponentAt < number.Length && (number[exponentAt] | 0x20) == 'd')
            number = (byte[])[.. number[..exponentAt], (byte)'e', .. number[(exponentAt + 1)..]];
        return double.Parse(number, NumberStyles.Float, CultureInfo.InvariantCulture);
    }
}
