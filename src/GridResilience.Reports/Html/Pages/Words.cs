using System.Globalization;

namespace GridResilience.Reports.Html;

/// <summary>Numbers as a reader wants them: few digits, a true minus sign, and the unit on the same line.</summary>
internal static class Words
{
    public const string Absent = "–";

    public static string Number(double? value, int digits = 4)
    {
        if (value is not { } number || !double.IsFinite(number)) return Absent;
        var format = number != 0 && Math.Abs(number) is < 1e-4 or >= 1e7 ? "0.###e0" : "0.############";
        var rounded =
            double.Parse(number.ToString(Invariant($"G{digits}"), CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
        return (rounded + 0.0).ToString(format, CultureInfo.InvariantCulture).Replace('-', '−');
    }

    public static string Signed(double? value) => (value > 0 ? "+" : "") + Number(value);

    public static string With(double? value, string unit, int digits = 4) =>
        value is null ? Absent : $"{Number(value, digits)}\u00a0{unit}";

    /// <summary>An abscissa with its sign and unit.</summary>
    public static string Rate(double? abscissa) => abscissa is null ? Absent : $"{Signed(abscissa)}\u00a01/s";

    public static string Seconds(double? seconds) => With(seconds, "s", 3);

    /// <summary>The time in which the slowest mode falls to 2%: ln 50 over its decay rate. Null if it never does.</summary>
    public static double? SettlingSeconds(double? abscissa) => abscissa < -1e-9 ? Math.Log(50) / -abscissa : null;

    public static string Settling(double? abscissa) => SettlingSeconds(abscissa) is { } seconds ? Seconds(seconds) : "never";

    /// <summary>"settles to 2% in 7.82 s", or "never settles".</summary>
    public static string Settles(double? abscissa) =>
        SettlingSeconds(abscissa) is { } seconds ? $"settles to 2% in {Seconds(seconds)}" : "never settles";

    /// <summary>"1 link", "2 links".</summary>
    public static string Count(long count, string singular, string? plural = null) =>
        Invariant($"{count} {(count == 1 ? singular : plural ?? singular + "s")}");

    public static string Capital(string text) => text.Length == 0 ? text : char.ToUpperInvariant(text[0]) + text[1..];
}
