using System.Numerics;
using GridResilience.Grids;

namespace GridResilience.Matpower.Psse;

/// <summary>The buses of a RAW file, as the other records add their loads, shunts and converters to them.</summary>
internal sealed class RawBuses
{
    private readonly Dictionary<long, int> _rows = [];
    private long _highest;

    public RawBuses(List<RawRecord> records)
    {
        foreach (var record in records)
        {
            Add(record, new Bus(record.Whole("I"), (BusType)record.Code("IDE", 1, 1, 4))
            {
                Name = record.Text("NAME") is { Length: > 0 } name ? TextFile.Excerpt(name) : null,
                BaseKv = record.Number("BASKV", 0),
                ShuntMw = record.Number("GL", 0),
                ShuntMvar = record.Number("BL", 0),
                VoltagePu = record.Number("VM", 1),
                AngleDegrees = record.Number("VA", 0),
            });
            // In revision 23 a bus's record holds its load.
            if (record.Pair("PL", "QL") != 0) AddLoad(record);
        }
    }

    public List<(Bus Bus, RawRecord Record)> Rows { get; } = [];

    public List<Load> Loads { get; } = [];

    public bool Has(long bus) => _rows.ContainsKey(bus);

    public void AddIsolated(RawRecord record, long bus) => Add(record, new Bus(bus, BusType.Isolated));

    /// <summary>The bus that a field names. A minus sign only marks the metered end.</summary>
    public Bus At(RawRecord record, string field) => _rows.TryGetValue(Math.Abs(record.Whole(field)), out var row)
        ? Rows[row].Bus
        : throw record.Fault(
            Invariant($"bus {Math.Abs(record.Whole(field))} is not in the bus data. Correct the number, or add the bus."));

    /// <summary>A new bus, numbered after all the others.</summary>
    public Bus AddStarPoint(RawRecord transformer, BusType type)
    {
        var stored = transformer.Rest[0];
        Add(transformer, new Bus(_highest + 1, type)
        {
            Name = "star point",
            IsStarPoint = true,
            VoltagePu = stored.Number("VMSTAR", 1),
            AngleDegrees = stored.Number("ANSTAR", 0),
        });
        return Rows[^1].Bus;
    }

    /// <summary>P = PL + IP·V + YP·V² and Q = QL + IQ·V − YQ·V², less the load's own generation where that is on.</summary>
    public void AddLoad(RawRecord load)
    {
        var bus = At(load, "I");
        if (!load.InService) return;
        var zip = new ZipLoad(load.Pair("IP", "IQ"), Complex.Conjugate(load.Pair("YP", "YQ")), bus.VoltagePu);
        var drawn = load.Pair("PL", "QL") + zip.DrawnMva(bus.VoltagePu)
            - load.Code("DGENF", 0, 0, 1) * load.Pair("DGENP", "DGENQ");
        long Group(string field) => (long)load.Number(field, Rows[_rows[bus.Number]].Record.Number(field, 1));
        Loads.Add(new Load(bus.Number, load.Id("ID"), drawn)
        { Zip = zip, Area = Group("AREA"), Zone = Group("ZONE"), Owner = Group("OWNER") });
        if (bus.Zip is { } other)
            zip = new ZipLoad(zip.CurrentMva + other.CurrentMva, zip.AdmittanceMva + other.AdmittanceMva, bus.VoltagePu);
        Replace(bus with
        {
            LoadMw = bus.LoadMw + drawn.Real,
            LoadMvar = bus.LoadMvar + drawn.Imaginary,
            Zip = zip.CurrentMva == 0 && zip.AdmittanceMva == 0 ? null : zip,
        });
    }

    /// <summary>A fixed shunt, or a switched one at its stored setting.</summary>
    public void AddShunt(RawRecord shunt)
    {
        var (bus, mva) = (At(shunt, "I"), shunt.Pair("GL", shunt.Kind == RawKind.FixedShunt ? "BL" : "BINIT"));
        if (shunt.InService) Replace(bus with { ShuntMw = bus.ShuntMw + mva.Real, ShuntMvar = bus.ShuntMvar + mva.Imaginary });
    }

    public void AddConverter(RawRecord converter, string field, DcTerminal terminal)
    {
        if (!Complex.IsFinite(terminal.InjectionMva))
            throw converter.Fault("its DC line has no operating point. Check the line's set-points and resistances.");
        var bus = At(converter, field);
        Replace(bus with { Dc = terminal.Beside(bus.Dc) });
    }

    private void Replace(Bus bus) => Rows[_rows[bus.Number]] = (bus, Rows[_rows[bus.Number]].Record);

    private void Add(RawRecord record, Bus bus)
    {
        if (!_rows.TryAdd(bus.Number, Rows.Count))
        {
            throw record.Fault(
                Invariant($"bus {bus.Number} is already at {Rows[_rows[bus.Number]].Record.Place}. Give each its own number."));
        }
        Rows.Add((bus, record));
        _highest = Math.Max(_highest, bus.Number);
    }
}
