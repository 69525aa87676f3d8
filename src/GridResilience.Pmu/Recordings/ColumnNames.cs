using System.Globalization;
using System.Text.RegularExpressions;

namespace GridResilience.Pmu.Recordings;

/// <summary>What a column's headings say of it. A word counts only where it cannot be part of a station's name.</summary>
internal sealed partial class ColumnNames
{
    private readonly HashSet<string> _words, _labels;

    /// <param name="headings">Its cell in each row of the header.</param>
    /// <param name="number">Its place, from 1.</param>
    public ColumnNames(string[] headings, int number)
    {
        static IEnumerable<string> WordsOf(string text) => Word().Matches(text).Select(match => match.Value.ToLowerInvariant());
        var place = Invariant($"column {number}");
        Names = headings is [] ? [place] : [string.Join(' ', headings.Distinct()), .. headings, place];
        _words = [.. headings.SelectMany(WordsOf)];
        // A short label such as F or VM is a heading of its own, its first or last part between marks, or its unit.
        _labels = [.. headings.SelectMany(heading => Label().Matches(heading))
            .Select(match => match.Groups[1].Value.ToLowerInvariant())];
    }

    /// <summary>The whole name first, and then the others by which a user may call it.</summary>
    public string[] Names { get; }

    public string Name => Names[0];

    public bool IsUnnamed => Names.Length == 1;

    public bool IsTime => !Has("code", "quality", "zone", "base", "error")
        && (Has("time", "timestamp", "datetime", "zeit", "temps", "tiempo")
        || HasLabel("t", "utc", "soc", "sec", "secs", "seconds", "ms", "epoch"));

    /// <summary>The seconds in the unit of time that is named, if one is.</summary>
    public double? SecondsPerUnit => Has("ms", "msec", "millis", "milliseconds") ? 1e-3 : Has("us", "µs", "μs", "microseconds")
        ? 1e-6
        : Has("ns", "nanoseconds") ? 1e-9 : Has("min", "minutes") ? 60 : Has("h", "hours") ? 3600 : Has("cycles") ? double.NaN
        : Has("s", "sec", "secs", "seconds", "soc") ? 1 : null;

    public bool IsMillihertz => Name.Contains("mHz", StringComparison.Ordinal);

    /// <summary>An angle whose unit is not named is given as degrees, and <see cref="NamesAngleUnit"/> is false.</summary>
    public Meaning Meaning =>
        IsBookkeeping || IsCurrent || Has("dfdt", "rocof", "dfreq", "efd", "mvar", "reactive") || HasLabel("df", "q")
            || PerSecond().IsMatch(Name)
            || Actuator().IsMatch(Name) ? Meaning.Ignore
        : Has("frequency", "freq", "frequenz", "hz") || HasLabel("f") ? Meaning.Frequency
        : Has("speed", "spd", "omega") ? Meaning.Speed
        : Has("rad", "radians") ? Meaning.Radians
        : NamesAngleUnit || Has("angle", "ang", "angl", "theta") || HasLabel("vpa", "vpha") ? Meaning.Degrees
        : Has("mw", "powr") || HasLabel("p", "pe", "power") ? Meaning.Power
        : Has("magnitude", "mag") || HasLabel("v", "vm", "vpm", "vphm", "kv", "volt", "voltage") ? Meaning.Magnitude
        : Meaning.Signal;

    public bool NamesAngleUnit => Has("deg", "degree", "degrees", "rad", "radians") || Name.Contains('°')
        || Simulated().IsMatch(Name);

    /// <summary>Whether it flags the other values of its row as good or bad.</summary>
    public bool IsStatus => Has("status") || HasLabel("stat");

    /// <summary>From <c>speed_4_1</c> as <c>simulate</c> writes it, <c>bus 4</c>, or <c>4009|BIG EDDY</c>.</summary>
    public long? Bus => new[] { Simulated(), NumberedBus() }.Select(pattern => pattern.Match(Name))
        .FirstOrDefault(match => match.Success)
        is { } found ? long.Parse(found.Groups[1].Value, CultureInfo.InvariantCulture) : null;

    private bool IsBookkeeping =>
        IsStatus || IsTime || Has("flag", "flags", "quality", "digital", "digitals", "timecode", "index", "fracsec")
        || HasLabel("id", "row", "sample", "frame", "date") || Name.EndsWith("ID", StringComparison.Ordinal)
        && !Name.Contains(' ');

    private bool IsCurrent => Has("current") || HasLabel("i", "im", "ia", "ipm", "ipa", "iphm", "ipha", "amp", "amps");

    private bool Has(params string[] words) => _words.Overlaps(words);

    private bool HasLabel(params string[] labels) => _labels.Overlaps(labels);

    [GeneratedRegex(@"\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+")]
    private static partial Regex Word();

    [GeneratedRegex(@"(?:^|(?<=[_:.(\[-]))(\p{L}+)\d*(?=$|[_:.)\]-]| *[(\[]| +\d+$)")]
    private static partial Regex Label();

    [GeneratedRegex(@"hz */ *s|df */ *dt", RegexOptions.IgnoreCase)]
    private static partial Regex PerSecond();

    [GeneratedRegex(@"^(?:angle|speed|pe|v(?=_[0-9]+$))_([0-9]{1,15})(?:_.+|(?<=^v_[0-9]+))$")]
    private static partial Regex Simulated();

    [GeneratedRegex(@"^mw_[0-9]+$")]
    private static partial Regex Actuator();

    [GeneratedRegex(@"(?:(?<![a-z])bus[ _]?|^(?=[0-9]+\|))([0-9]{1,15})(?![0-9])", RegexOptions.IgnoreCase)]
    private static partial Regex NumberedBus();
}
