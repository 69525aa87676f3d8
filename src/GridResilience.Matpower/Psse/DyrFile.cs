using System.Text;
using System.Text.RegularExpressions;
using GridResilience.FullModel.Devices;
using GridResilience.Grids;

namespace GridResilience.Matpower.Psse;

/// <summary>
/// PSS/E's dynamic data: records of a bus, a model, an id and values, over any number of lines. A slash ends a record, and the
/// rest of its line is a comment.
/// </summary>
internal static partial class DyrFile
{
    private const int ValuesToALine = 5;

    /// <summary>IC, IT, NI, NC, NS and NV, which come before the values of a user's model.</summary>
    private const int Descriptors = 6;

    /// <summary>The names that library models had in PSS/E 33, as users' models with the same values.</summary>
    private static readonly Dictionary<string, string> LibraryNames = new()
    {
        ["REGCAU1"] = "REGCA1",
        ["REECAU1"] = "REECA1",
        ["REECBU1"] = "REECB1",
        ["REECCU1"] = "REECC1",
        ["REPCAU1"] = "REPCA1",
        ["WTARAU1"] = "WTARA1",
        ["WTDTAU1"] = "WTDTA1",
        ["WTPTAU1"] = "WTPTA1",
        ["WTTQAU1"] = "WTTQA1",
    };

    /// <summary>Whether the text names a machine model, and ends some line with a slash.</summary>
    public static bool Resembles(string text) =>
        Array.Exists(["GENCLS", "GENRO", "GENSA", "GENTP"], model => text.Contains(model, StringComparison.OrdinalIgnoreCase))
        && text.Split('\n', '\r').Any(line => line.TrimEnd().EndsWith('/'));

    /// <summary>
    /// Every record, whatever its model. A user's model goes by its own name, and its values start with the six that
    /// describe it, unless it is a library model by an earlier name. A record that belongs to no bus has the bus 0.
    /// </summary>
    /// <exception cref="InputException">The text is not such records.</exception>
    public static ImmutableArray<DynamicRecord> Parse(string text, string name)
    {
        var (lines, words, first) = (new FieldLines(text.TrimEnd('\u001a'), name, default), new List<string>(), 0);
        var records = ImmutableArray.CreateBuilder<DynamicRecord>();
        while (!lines.AtEnd)
        {
            var before = words.Count;
            var line = lines.NextText();
            if (line is ['@', '!', ..] or ['#' or '%' or '!', ..] or ['/', '/', ..]) continue;
            if (before == 0) first = lines.Line;
            // A comma that starts a line only parts it from the line before.
            var ended = lines.Split(line is [',', ..] ? line[1..].TrimStart() : line, words);
            if (before > 0 && StartsRecord(words, before)) throw RunsOn(lines.Place(first), words[before + 1]);
            if (!ended || words.Count == 0) continue;
            if (RecordInComment().Match(line.ToString()) is { Success: true } second)
            {
                throw lines.Fault(
                    $"a record of {FieldLines.Id(second.Groups[1].Value)} follows the '/' on this line, where PSS/E takes "
                    + "it for a comment. Start it on a line of its own, or put '//' before it.");
            }
            if (ToRecord(words, lines.Place(first)) is { } record) records.Add(record);
            words.Clear();
        }
        return words.Count == 0 || (words is [var last] && last.ToUpperInvariant() is "END" or "Q")
            ? records.ToImmutable()
            : throw new InputException($"{lines.Place(first)}: this record has no '/' at its end, so the file may be cut short. "
                + "End each record with '/'.");
    }

    /// <summary>Text that reads back to the same values.</summary>
    public static string Write(IEnumerable<DynamicRecord> records)
    {
        var text = new StringBuilder();
        foreach (var record in records)
        {
            var id = record.Id.All(char.IsAsciiDigit) ? record.Id : $"'{record.Id}'";
            text.Append(Invariant($"{record.Bus} '{record.Model}' {id}"));
            foreach (var (index, value) in record.Values.Index())
            {
                text.Append(index > 0 && index % ValuesToALine == 0 ? "\n    " : " ")
                    .Append(record.Words.TryGetValue(index, out var word) ? $"'{word}'" : Invariant($"{value}"));
            }
            text.Append(" /\n");
        }
        return text.ToString();
    }

    private static DynamicRecord? ToRecord(List<string> words, string place)
    {
        // ANDES keeps its own disturbances among the models, and some programs end the file with a 0.
        if (words is ["0"] || words.ElementAtOrDefault(1)?.ToUpperInvariant() is "TOGGLE" or "TOGGLER") return null;
        if (words.Count < 2 || !IsModelName(words[1]))
        {
            throw new InputException($"{place}: this record starts with '{TextFile.Excerpt(string.Join(' ', words.Take(3)))}'. "
                + "Start each with its bus, its model and its id, and start a comment with '//'.");
        }
        var named = IsUsers(words[1]) ? words.FindIndex(2, IsModelName) : -1;
        var (model, values) = (FieldLines.Id(words[Math.Max(named, 1)]), words.Skip(Math.Max(named + 1, 3)));
        if (named < 0 && values.FirstOrDefault(IsMachine) is { } lost) throw RunsOn(place, lost);
        if (LibraryNames.TryGetValue(model, out var library))
            (model, values) = (library, values.Skip(named < 0 ? 0 : Descriptors));
        // A name may stand in the bus's place, as that of a DC line does.
        var bus = FieldLines.IsNumber(words[0], out var number) ? number : words[0] is [>= '0' and <= '9', ..] ? double.NaN : 0;
        if (!double.IsInteger(bus) || Math.Abs(bus) > 1e15 || (bus < 1 && IsMachine(model)))
            throw new InputException($"{place}: the bus is '{TextFile.Excerpt(words[0])}'. Give its number in the case.");
        return new DynamicRecord((long)bus, model, FieldLines.Id(words.ElementAtOrDefault(2) ?? ""),
            [.. values.Select(word => FieldLines.IsNumber(word, out var value) ? value : double.NaN)], place)
        {
            Words = values.Index().Where(word => IsText(word.Item, model, word.Index))
                .ToImmutableDictionary(word => word.Index, word => FieldLines.Id(word.Item)),
        };
    }

    /// <summary>Circuit 01 is not circuit 1. Some programs print every value with decimals, so 1.0 is.</summary>
    private static bool IsText(string word, string model, int position) => !FieldLines.IsNumber(word, out var value)
        || (!word.Contains('.') && word != Invariant($"{value}") && ModelCatalogue.IsId(model, position));

    // Without this, a lost slash would hide a record inside the one before it. Users' models have names among their values.
    private static bool StartsRecord(List<string> words, int at) =>
        at + 2 < words.Count && words[at].All(char.IsAsciiDigit) && IsModelName(words[at + 1])
        && (IsMachine(words[at + 1]) || !IsUsers(words[1]));

    private static bool IsUsers(string model) => model.StartsWith("USR", StringComparison.OrdinalIgnoreCase);

    private static bool IsModelName(string word) =>
        word.Length > 2 && word.Any(char.IsLetter) && !FieldLines.IsNumber(word, out _);

    private static bool IsMachine(string word) => word.Length >= 6 && word.StartsWith("GEN", StringComparison.OrdinalIgnoreCase);

    private static InputException RunsOn(string place, string model) => new(
        $"{place}: this record runs into one of {FieldLines.Id(model)}. End each with '/', and start a comment with '//'.");

    [GeneratedRegex("""^[^/]*/\s*[0-9]+[\s,]+['"](\w{3,}) *['"][^/]*/""", RegexOptions.NonBacktracking)]
    private static partial Regex RecordInComment();
}
