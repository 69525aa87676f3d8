using System.CommandLine;
using System.Globalization;
using GridResilience.FullModel;
using GridResilience.Matpower;
using GridResilience.Studies;

namespace GridResilience.Cli;

/// <summary>The flags that choose what a damping report shows.</summary>
internal sealed class EvidenceFlags
{
    /// <summary>A report draws at most this many mode shapes, since each needs its eigenvectors and a plot.</summary>
    private const int MostShapes = 12;

    private readonly Option<string>
        _shape = Flags.Value("--shape", "HZ,...", "Draw the shapes of the modes nearest to these. [the two weakest]"),
        _from = Flags.Value("--from", "BUS,...", "Plot damping against a transfer from these. [the weakest mode's side]"),
        _to = Flags.Value("--to", "BUS,...", "To these. [its other side]");

    public Option[] All => [_shape, _from, _to];

    /// <summary>The buses of a flag such as <c>--from 1,2</c>; null if it is not given.</summary>
    public static long[]? Buses(ParseResult parsed, Option<string> flag) => parsed.GetValue(flag)?.Split(',').Select(item =>
        long.TryParse(item, NumberStyles.Integer, CultureInfo.InvariantCulture, out var bus) ? bus : throw new InputException(
            $"{flag.Name} has '{TextFile.Excerpt(item)}'. Give bus numbers with commas between them, such as 1,2.")).ToArray();

    /// <summary>
    /// Reads the options, which are null if no report is written. What is wrong is found here, before the long work.
    /// </summary>
    public EvidenceOptions? Read(ParseResult parsed, CaseFile caseFile, GridDynamics dynamics)
    {
        if (parsed.GetResult("--out") is null)
        {
            parsed.Refuse(All, "is for the report. Add --out DIR, or leave it out.");
            return null;
        }
        var shapes = parsed.GetValue(_shape)?.Split(',').Select(item =>
            double.TryParse(item, NumberStyles.Float, CultureInfo.InvariantCulture, out var hz) && hz is > 0 and < 100 ? hz
            : throw new InputException($"--shape has '{TextFile.Excerpt(item)}'. Give frequencies in Hz, such as 0.6,1.1."))
                .ToArray();
        OptionNames.Require("The number of frequencies in --shape", shapes?.Length, 1, MostShapes, "a number");
        var options = new EvidenceOptions
        {
            ShapesHz = shapes,
            Transfer = (Buses(parsed, _from), Buses(parsed, _to)) switch
            {
                (null, null) => null,
                ({ } from, { } to) => (from, to),
                _ => throw new InputException("--from and --to go together. Give both groups of units, or neither."),
            },
        };
        options.Validate(caseFile.Grid, dynamics);
        return options;
    }
}
