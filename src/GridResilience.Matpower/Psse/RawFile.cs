using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace GridResilience.Matpower.Psse;

/// <summary>A PSS/E RAW file as its sections of records, with no meaning given to them yet.</summary>
internal sealed partial class RawFile
{
    // PSS/E allows a multi-terminal line 12 converters, 20 DC buses and 20 links.
    private const int MostDcParts = 20;

    private readonly FieldLines _lines;
    private readonly Dictionary<RawKind, RawLayout> _layouts;
    private readonly Dictionary<RawKind, List<RawRecord>> _sections = [];
    private readonly List<string> _fields = [];

    public RawFile(FieldLines lines)
    {
        _lines = lines;
        var first = lines.NextText();
        while (first is [] or ['@', '!', ..] && !lines.AtEnd) first = lines.NextText();
        lines.Split(first, _fields);
        Header = new RawRecord(RawLayout.Of(RawLayout.Newest)[RawKind.Header], _fields, lines);
        if (Header.Whole("IC", 0) != 0)
            Warnings.Add("The first line has IC = 1, for changes to another case. The file is read as a whole case.");
        // Two lines of free text follow, which some files leave out.
        while (Titles.Count < 2 && !BusRecord().IsMatch(lines.PeekText())) Titles.Add(lines.NextText().ToString());
        if (Titles.Count < 2)
            Warnings.Add(
                Invariant($"Line {lines.Line + 1} is read as a bus, though the format has two title lines before the data."));
        Revision = RevisionOf(first.ToString());
        _layouts = RawLayout.Of(Revision);
        ReadSections();
    }

    public RawRecord Header { get; }

    public int Revision { get; }

    public List<string> Titles { get; } = [];

    /// <summary>Files that earlier releases of this program wrote have units at buses of type 1, and mean them to run.</summary>
    public bool RunsUnitsAtLoadBuses =>
        Titles is [RawWriter.Title, "Taps and shunts are fixed, and units have no reactive limits"];

    public List<string> Warnings { get; } = [];

    public List<RawRecord> this[RawKind section] => _sections.GetValueOrDefault(section) ?? [];

    private bool AtSectionEnd => _fields[0] == "0";

    private bool AtQuit => _fields is ["Q" or "q"];

    /// <summary>Whether the first line of data is a RAW header: the change code, the base and up to four more numbers.</summary>
    public static bool Recognises(ReadOnlyMemory<byte> content) =>
        HeaderLine().IsMatch(Encoding.Latin1.GetString(content.Span[..Math.Min(content.Length, 16_384)]).Replace("\0", ""));

    private int RevisionOf(string header)
    {
        var revision = Header.Whole("REV", 0);
        if (revision == 0 && RevisionInComment().Match(header) is { Success: true } comment)
            revision = int.Parse(comment.Groups[1].ValueSpan, CultureInfo.InvariantCulture);
        if (revision is 0 or < RawLayout.Oldest && EarlyBusRecord().IsMatch(_lines.PeekText()))
        {
            if (revision != RawLayout.Early)
                Warnings.Add("The bus records hold the loads, so the file is read as revision 23.");
            return RawLayout.Early;
        }
        if (revision == 0)
        {
            // Revision 31 brought the field. A later file without it fails at its first load or generator.
            Warnings.Add("The first line names no revision, so the file is read as revision 30.");
            return 30;
        }
        return revision is >= RawLayout.Oldest and <= RawLayout.Newest
            ? (int)revision
            : throw Header.Fault(Invariant($"the revision is {revision}, and {RawLayout.Oldest} to {RawLayout.Newest} are read, ")
                + Invariant($"besides {RawLayout.Early} with its loads in the bus records. Save the case as one of those."));
    }

    private void ReadSections()
    {
        var more = Advance();
        if (Revision >= 34 && more && (AtSectionEnd || !FieldLines.IsNumber(_fields[0], out _)))
        {
            // The system-wide data: settings of PSS/E's solvers.
            while (more && !AtSectionEnd) more = Advance();
            more = Advance();
        }
        foreach (var section in RawLayout.Sections(Revision))
        {
            if (!more && _sections.ContainsKey(RawKind.SwitchedShunt)) return;
            var records = _sections[section] = [];
            for (; more && !AtSectionEnd && !AtQuit; more = Advance()) records.Add(ReadRecord(section));
            if (!more) throw CutShort(section);
            if (AtQuit) return;
            more = Advance();
        }
    }

    private RawRecord ReadRecord(RawKind section)
    {
        var record = new RawRecord(_layouts[section], _fields, _lines);
        switch (section)
        {
            case RawKind.Transformer:
                Continue(record, RawKind.Impedances, 1);
                Continue(record, RawKind.Winding, record.Whole("K", 0) == 0 ? 2 : 3);
                break;
            case RawKind.TwoTerminalDc:
                Continue(record, RawKind.Bridge, 2);
                break;
            case RawKind.VscDc:
                Continue(record, RawKind.Vsc, 2);
                break;
            case RawKind.MultiTerminalDc:
                Continue(record, RawKind.MultiTerminalBridge, record.Code("NCONV", 0, 0, MostDcParts));
                Continue(record, RawKind.DcBus, record.Code("NDCBS", 0, 0, MostDcParts));
                Continue(record, RawKind.DcLink, record.Code("NDCLN", 0, 0, MostDcParts));
                break;
            case RawKind.Correction when Revision >= 34:
                // Six points fill a line, and a point of zeros ends the table.
                for (var last = record; last.Numbers is { Length: >= 18 } and not [.., 0, 0, 0]; last = record.Rest[^1])
                    Continue(record, RawKind.Correction, 1);
                break;
            case RawKind.Gne:
                // A line of status, and then the real, whole and text values, ten to a line.
                var counts = record.Numbers[Math.Min(3 + record.Code("NTERM", 1, 0, 100), record.Numbers.Length)..].ToArray();
                var lines = 1 + counts.Take(3).Sum(count => count > 0 ? Math.Ceiling(count / 10) : 0);
                for (var line = 0; line < lines; line++) _ = Advance() ? 0 : throw CutShort(section);
                break;
        }
        return record;
    }

    private void Continue(RawRecord record, RawKind kind, int lines)
    {
        for (var line = 0; line < lines; line++)
            record.Rest.Add(Advance() ? new RawRecord(_layouts[kind], _fields, _lines) : throw CutShort(record.Kind));
    }

    /// <summary>Reads the next line that has data.</summary>
    private bool Advance()
    {
        _fields.Clear();
        while (_fields.Count == 0 && !_lines.AtEnd)
        {
            if (_lines.NextText() is var line and not ['@', '!', ..]) _lines.Split(line, _fields);
        }
        return _fields.Count > 0;
    }

    private InputException CutShort(RawKind section) => _lines.Fault(
        $"the file ends in its {RawLayout.Title(section)} data, so it may be cut short. If it is whole, add a last line Q.");

    [GeneratedRegex(@"\A[\xEF\xBB\xBF\xFE\xFF]*(?>\s*@![^\r\n]*)*\s*[01](?>[ \t,]+)\d[\d.Ee+ \t,]*(/|\r|\n|\z)")]
    private static partial Regex HeaderLine();

    // A number, a quoted name and at least four numbers; or the same in the order of revision 23.
    [GeneratedRegex("""\A(\d+[\s,]+['"].*['"]([\s,]+[-+\d.Ee]+){4}|\d+([\s,]+[-+\d.Ee]+){8}[\s,]+['"])""",
        RegexOptions.NonBacktracking)]
    private static partial Regex BusRecord();

    [GeneratedRegex("""\A\d+[\s,]+[1-4]([\s,]+[-+\d.Ee]+){7}[\s,]+['"]""", RegexOptions.NonBacktracking)]
    private static partial Regex EarlyBusRecord();

    [GeneratedRegex(@"(?:PSS\S{0,5}E|RAWD|REV\w*)[- ]*([0-9]{2})\b", RegexOptions.IgnoreCase | RegexOptions.NonBacktracking)]
    private static partial Regex RevisionInComment();
}
