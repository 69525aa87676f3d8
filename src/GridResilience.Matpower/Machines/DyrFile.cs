using System.Text;

namespace GridResilience.Matpower;

/// <summary>
/// PSS/E's dynamic data: records of a bus, a model, an id and values, between spaces or commas, over any number of lines. A slash
/// ends a record, and the rest of its line is a comment.
/// </summary>
internal sealed class DyrFile
{
    private const int MostWords = 5000;

    // The number of values after the id, and the places among them of H and x′d, counted from 1. D follows H.
    private static readonly Dictionary<string, (int Count, int Inertia, int Reactance)> Layouts =
        new(StringComparer.OrdinalIgnoreCase)
        {
            ["GENCLS"] = (2, 1, 0),
            ["GENSAL"] = (12, 4, 8),
            ["GENROU"] = (14, 5, 9),
        };

    private readonly string _name;
    private readonly List<string> _words = [];
    private int _firstLine;

    private DyrFile(string name) => _name = name;

    public List<MachineRecord> Machines { get; } = [];

    /// <summary>The number of records of each other model.</summary>
    public SortedDictionary<string, int> Skipped { get; } = new(StringComparer.Ordinal);

    private string Place => Invariant($"{_name}, line {_firstLine}");

    /// <summary>Whether the text names a machine model, and ends some line with a slash.</summary>
    public static bool Resembles(string text) =>
        Layouts.Keys.Any(model => text.Contains(model, StringComparison.OrdinalIgnoreCase))
        && text.Split('\n', '\r').Any(line => line.TrimEnd().EndsWith('/'));

    public static DyrFile Parse(string text, string name)
    {
        var (file, number) = (new DyrFile(name), 0);
        foreach (var line in text.AsSpan().TrimEnd('\u001a').EnumerateLines()) file.AddLine(line.Trim(), ++number);
        return file._words.Count == 0 || (file._words is [var last] && last.Equals("END", StringComparison.OrdinalIgnoreCase))
            ? file
            : throw new InputException(
                $"{file.Place}: this record has no '/' at its end, so the file may be cut short. End each record with '/'.");
    }

    private void AddLine(ReadOnlySpan<char> line, int number)
    {
        if (line is ['@', '!', ..] or ['#' or '%' or '!', ..] or ['/', '/', ..]) return;
        while (true)
        {
            while (line.Length > 0 && (line[0] == ',' || char.IsWhiteSpace(line[0]))) line = line[1..];
            if (line.IsEmpty) return;
            if (_words.Count == 0) _firstLine = number;
            if (line[0] == '/') break;
            if (_words.Count == MostWords)
                throw new InputException(Invariant($"{Place}: this record has over {MostWords} values. End each with '/'."));
            var length = WordLength(line, number);
            _words.Add(line[..length].Trim("'\"").Trim().ToString());
            line = line[length..];
        }
        if (_words.Count > 0) EndRecord();
        _words.Clear();
    }

    private int WordLength(ReadOnlySpan<char> line, int number)
    {
        if (line[0] is '\'' or '"')
        {
            return line[1..].IndexOf(line[0]) is >= 0 and var end
                ? end + 2
                : throw new InputException(
                    Invariant($"{_name}, line {number}: a quotation mark is not closed. Close it on the same line."));
        }
        var length = 1;
        while (length < line.Length && line[length] is not (',' or '/' or '\'' or '"') && !char.IsWhiteSpace(line[length]))
            length++;
        return length;
    }

    private void EndRecord()
    {
        // Without this, a lost slash would hide a machine inside the record before it.
        if (_words.Skip(2).FirstOrDefault(Layouts.ContainsKey) is { } hidden)
        {
            throw new InputException($"{Place}: this record runs into one of {hidden.ToUpperInvariant()}. "
                + "End each record with '/', and start a comment with '//'.");
        }
        var model = (_words.Count > 1 ? _words[1] : _words[0]).ToUpperInvariant();
        if (Layouts.TryGetValue(model, out var layout)) Machines.Add(Machine(model, layout));
        else Skipped[TextFile.Excerpt(model)] = Skipped.GetValueOrDefault(TextFile.Excerpt(model)) + 1;
    }

    private MachineRecord Machine(string model, (int Count, int Inertia, int Reactance) layout)
    {
        if (_words.Count != 3 + layout.Count)
        {
            throw new InputException(Invariant($"{Place}: {model} has {layout.Count} values after its bus, model and id, ")
                + Invariant($"and this record has {Math.Max(0, _words.Count - 3)}. ")
                + "Look for one that is missing, or has a decimal comma.");
        }
        var (bus, values) = (Number(0, "the bus"),
            Enumerable.Range(1, layout.Count).Select(i => Number(2 + i, Invariant($"value {i}"))).ToArray());
        if (!double.IsInteger(bus) || bus is < 1 or > 1e15)
            throw new InputException($"{Place}: the bus is '{TextFile.Excerpt(_words[0])}'. Give its number in the case.");
        return new MachineRecord((long)bus, values[layout.Inertia - 1], values[layout.Inertia],
            layout.Reactance > 0 ? values[layout.Reactance - 1] : 0, null, Place);
    }

    private double Number(int word, string meaning) =>
        NumberText.TryParse(Encoding.UTF8.GetBytes(_words[word]), out var value) && double.IsFinite(value)
            ? value
            : throw new InputException(
                $"{Place}: {meaning} is '{TextFile.Excerpt(_words[word])}'. Give a number, like 6.5 or 0.6E-01.");
}
