using System.Globalization;
using System.Text.RegularExpressions;

namespace GridResilience.Pmu.Recordings;

/// <summary>A date, a time of day, or both, as exports spell them.</summary>
/// <param name="Day">The date as written; empty if there is none.</param>
/// <param name="Seconds">Into that day, less any offset from UTC; NaN if there is no time of day.</param>
internal readonly partial record struct DateText(string Day, double Seconds)
{
    public static bool LooksLikeOne(string text) => Parse(text) is not null;

    public static DateText? Parse(string text)
    {
        if (text.Length > 60 || Pattern().Match(text) is not { Success: true, Groups: var parts }) return null;
        double Part(string name) =>
            parts[name].Success ? double.Parse(parts[name].Value.Replace(',', '.'), CultureInfo.InvariantCulture) : 0;
        if (!parts["minute"].Success) return parts["day"].Success ? new(parts["day"].Value, double.NaN) : null;
        var hour = parts["half"].Success ? Part("hour") % 12 + (parts["half"].Value is "P" or "p" ? 12 : 0) : Part("hour");
        var offset = (parts["sign"].Value == "-" ? -60 : 60) * (60 * Part("zoneHour") + Part("zoneMinute"));
        return hour > 24 || Part("minute") > 59 || Part("second") >= 61 ? null
            : new(parts["day"].Value, 3600 * hour + 60 * Part("minute") + Part("second") + Part("milli") / 1000 - offset);
    }

    /// <summary>Null if the text is no date in that order. A year that comes first settles the order by itself.</summary>
    public static DateTime? DateOf(string day, bool isDayFirst)
    {
        string[] formats = isDayFirst ? ["d/M/yyyy", "d/M/yy"] : ["M/d/yyyy", "M/d/yy"];
        return DateTime.TryParseExact(
            Marks().Replace(day, "/"), ["yyyy/M/d", "d/MMM/yyyy", "d/MMM/yy", "MMM/d/yyyy", "d/MMMM/yyyy", "MMMM/d/yyyy",
                .. formats],
            CultureInfo.InvariantCulture, DateTimeStyles.None, out var date) ? date : null;
    }

    [GeneratedRegex("""
        ^'?(?<day>[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}|[0-9]{1,2}[-\ ][a-z]{3,9}[-\ ][0-9]{2,4}
            |[a-z]{3,9}\ [0-9]{1,2},?\ [0-9]{4})?
        (?:(?:^'?|[T_]|,?\ +)(?:(?<hour>[0-9]{1,2}):)?(?<minute>[0-9]{1,2}):(?<second>[0-9]{2}(?:[.,][0-9]+)?)
        (?::(?<milli>[0-9]{3}))?
        (?:\ ?(?<half>[ap])m)?\ ?(?:Z|UTC|GMT|(?<sign>[+-])(?<zoneHour>[0-9]{2}):?(?<zoneMinute>[0-9]{2})?)?)?'?$
        """, RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Pattern();

    [GeneratedRegex("[-/., ]+")]
    private static partial Regex Marks();
}
