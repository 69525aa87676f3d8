using System.Globalization;
using System.IO.Enumeration;
using GridResilience.Matpower;

namespace GridResilience.Pmu.Recordings;

/// <summary>What a column holds, with its unit where that matters.</summary>
internal enum Meaning { Seconds, Milliseconds, Frequency, Speed, Degrees, Radians, Power, Signal, Magnitude, Ignore }

/// <summary>
/// What a user says of the columns or channels with some name: <c>NAME=MEANING</c>, <c>NAME=MEANING@BUS</c> or <c>NAME=@BUS</c>.
/// </summary>
/// <param name="Pattern">A name in any case, in which * stands for any text.</param>
/// <param name="Meaning">Null to leave it as the name shows it.</param>
/// <param name="Bus">Where it is measured.</param>
internal sealed record ColumnRule(string Pattern, Meaning? Meaning, long? Bus)
{
    /// <exception cref="InputException">The text is no such rule.</exception>
    public static ColumnRule Parse(string text)
    {
        var at = text.LastIndexOf('=');
        var parts = text[(at + 1)..].Split('@', 2, StringSplitOptions.TrimEntries);
        var meaning = Enum.GetValues<Meaning>().Cast<Meaning?>()
            .FirstOrDefault(each => parts[0].Equals(each.ToString(), StringComparison.OrdinalIgnoreCase));
        long? bus = parts is [_, var number]
            && long.TryParse(number, NumberStyles.None, CultureInfo.InvariantCulture, out var value)
            ? value : null;
        if (at > 0 && (meaning is not null || parts is ["", _]) && (bus is not null || parts.Length == 1))
            return new(text[..at].Trim(), meaning, bus);
        throw new InputException($"`Columns` has '{TextFile.Excerpt(text)}'. Give NAME=MEANING, NAME=MEANING@BUS or NAME=@BUS. "
            + $"The meanings are {string.Join(", ", Enum.GetNames<Meaning>()).ToLowerInvariant()}.");
    }

    public bool Matches(string name) =>
        FileSystemName.MatchesSimpleExpression(Pattern.Replace("\\", "\\\\", StringComparison.Ordinal), name);

    /// <summary>Whether a rule chooses something to measure, which leaves out all that no rule chooses.</summary>
    public static bool AnyChooses(IEnumerable<ColumnRule> rules) =>
        rules.Any(rule => rule.Meaning is > Recordings.Meaning.Milliseconds and < Recordings.Meaning.Ignore);

    /// <summary>What the rules say of one column, which may go by several names. A later rule wins.</summary>
    public static (Meaning? Meaning, long? Bus) Find(IEnumerable<ColumnRule> rules, params string[] names) =>
        rules.Where(rule => names.Any(rule.Matches))
            .Aggregate(((Meaning?)null, (long?)null), (said, rule) => (rule.Meaning ?? said.Item1, rule.Bus ?? said.Item2));

    /// <exception cref="InputException">A rule names nothing.</exception>
    public static void RequireUsed(IEnumerable<ColumnRule> rules, string source, IReadOnlyList<string[]> names)
    {
        if (rules.FirstOrDefault(rule => !names.Any(each => each.Any(rule.Matches))) is not { } idle) return;
        throw new InputException($"{source} has nothing named '{TextFile.Excerpt(idle.Pattern)}'. Its names are "
            + $"{Studies.MeasurementStudy.Some([.. names.Select(each => $"'{each[0]}'")])}. A * stands for any text.");
    }
}
