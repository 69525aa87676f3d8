using GridResilience.Grids;

namespace GridResilience.Matpower.Psse;

/// <summary>Turns the records of a RAW file into a grid, with taps and switched shunts fixed as they are stored.</summary>
internal sealed class RawGrid(RawFile file)
{
    /// <summary>The reactance of a branch that has no impedance, in per unit.</summary>
    private const double JumperPu = 1e-6;

    private static readonly string[] Ends = ["I", "J", "K"];

    private readonly double _baseMva = file.Header.Positive("SBASE", 100);
    private readonly RawBuses _buses = new(file[RawKind.Bus]);
    private readonly RawOmissions _omissions = new();

    /// <exception cref="InputException">The file is not a sound grid; the message has the line.</exception>
    public static (Grid Grid, ImmutableArray<string> Warnings) Read(
        ReadOnlyMemory<byte> content, string name, CancellationToken cancellation)
    {
        var file = new RawFile(new FieldLines(TextFile.Decode(content, name), name, cancellation));
        if (file[RawKind.Bus].Count == 0) throw new InputException($"{name} has no bus data. Check that it is the right file.");
        var reader = new RawGrid(file);
        return (reader.ToGrid(), [.. file.Warnings, .. reader._omissions.Warnings]);
    }

    private Grid ToGrid()
    {
        AddAbsentBuses();
        foreach (var load in file[RawKind.Load]) _buses.AddLoad(load);
        foreach (var shunt in file[RawKind.FixedShunt].Concat(file[RawKind.SwitchedShunt])) _buses.AddShunt(shunt);
        var (units, transformers) = (new RawUnits(file, _buses, _omissions), new RawTransformers(file, _buses, _omissions));
        var generators = units.Read();
        (Branch Branch, RawRecord Record)[] rows =
        [
            .. file[RawKind.Branch].Concat(file[RawKind.SwitchingDevice]).Select(line => (ToLine(line), line)),
            .. file[RawKind.Transformer].SelectMany(transformers.ToBranches, (record, branch) => (branch, record)),
        ];
        new RawDcLines(_buses, _omissions).AddAll(file);
        NoteUnmodelled();
        ImmutableArray<Bus> buses = [.. _buses.Rows.Select(row => row.Bus)];
        ImmutableArray<Branch> branches = [.. rows.Select(row => WithImpedance(row.Branch, row.Record))];
        string PlaceOf(GridTable table, int row) => (table switch
        {
            GridTable.Bus => _buses.Rows[row].Record,
            GridTable.Generator => file[RawKind.Generator][row],
            _ => rows[row].Record,
        }).Place;
        var isSolvedWithLimits = VoltageRegulator.ShapedStoredSolution(new Grid(_baseMva, buses, generators, branches, PlaceOf));
        return new Grid(_baseMva, buses, generators, branches, PlaceOf)
        {
            IsSolvedWithLimits = isSolvedWithLimits || units.HasFixedUnit || file.Titles.Contains(RawWriter.LimitsTitle),
            Loads = [.. _buses.Loads],
            FrequencyHz = file.Header.Number("BASFRQ", 0) switch
            {
                0 => null,
                >= 0.01 and <= 1000 and var hz => hz,
                var other => throw file.Header.Fault(Invariant($"BASFRQ is {other}. Give the frequency in Hz, such as 50.")),
            },
        };
    }

    /// <summary>
    /// A record that is out of service may name a bus that has been deleted. It keeps its row, at an isolated bus.
    /// </summary>
    private void AddAbsentBuses()
    {
        RawKind[] kinds =
        [
            RawKind.Load, RawKind.FixedShunt, RawKind.SwitchedShunt, RawKind.Generator, RawKind.Branch, RawKind.SwitchingDevice,
            RawKind.Transformer,
        ];
        foreach (var record in kinds.SelectMany(kind => file[kind]).Where(record => record.Number("STAT", 1) == 0))
        {
            foreach (var bus in Ends.Select(end => Math.Abs(record.Whole(end, 0))).Where(bus => bus > 0 && !_buses.Has(bus)))
            {
                _omissions.Note(record, "A record that is out of service names a bus that is not in the bus data");
                _buses.AddIsolated(record, bus);
            }
        }
    }

    /// <summary>Revision 23 has its transformers among the lines, each with a ratio.</summary>
    private Branch ToLine(RawRecord line)
    {
        if (line.Number("BP", 0) != 0) _omissions.Note(line, "A branch that is marked as bypassed (BP) keeps its impedance");
        return new(_buses.At(line, "I").Number, _buses.At(line, "J").Number, line.Number("R", 0), line.Number("X"))
        {
            Circuit = line.Id("CKT"),
            ChargingPu = line.Number("B", 0),
            FromShuntPu = line.Pair("GI", "BI"),
            ToShuntPu = line.Pair("GJ", "BJ"),
            TapRatio = line.Number("RATIO", 0) is not 0 and var ratio ? ratio : 1,
            ShiftDegrees = line.Number("ANGLE", 0),
            IsTransformer = line.Number("RATIO", 0) != 0,
            // A switching device that is stuck closed has the status 2.
            InService = line.Kind == RawKind.Branch ? line.InService : line.Code("STAT", 1, 0, 2) > 0,
        };
    }

    private Branch WithImpedance(Branch branch, RawRecord record)
    {
        if (branch.From == branch.To) throw record.Fault(Invariant($"both its ends are bus {branch.From}. Correct one."));
        // The star equivalent of three windings can leave one with nothing but rounding.
        if (Math.Abs(branch.ResistancePu) + Math.Abs(branch.ReactancePu) > 1e-12) return branch;
        if (branch.InService) _omissions.Note(record, "A branch or winding with no impedance is given a reactance of 1e-6 pu");
        return branch with { ResistancePu = 0, ReactancePu = JumperPu };
    }

    private void NoteUnmodelled()
    {
        foreach (var device in file[RawKind.Facts].Where(device => device.Number("MODE", 1) != 0))
            _omissions.Note(device, "FACTS devices are left out");
        foreach (var tap in file[RawKind.TapAdjustment].Where(tap => tap.Number("TABLE", 0) != 0))
            _omissions.Note(tap, "The impedance correction tables of revision 23 are left out");
        foreach (var device in file[RawKind.Gne]) _omissions.Note(device, "GNE devices are left out");
        foreach (var machine in file[RawKind.InductionMachine].Where(machine => machine.InService))
            _omissions.Note(machine, "Induction machines are left out, with their power");
    }
}
