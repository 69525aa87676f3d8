using System.Globalization;
using System.Numerics;
using System.Text;
using GridResilience.Grids;
using GridResilience.PowerFlow;

namespace GridResilience.Matpower.Psse;

/// <summary>
/// A grid as a RAW file of revision 33, at its solved voltages, in the plain forms that every program reads alike: DC converters
/// become loads, three windings stay three transformers, and the shunts at a branch's ends become fixed shunts of its buses.
/// </summary>
internal sealed class RawWriter
{
    public const string Title = "Written by GridResilience";

    /// <summary>The second title of a file that is to be solved with its reactive limits, whatever its voltages show.</summary>
    public const string LimitsTitle = "Taps and shunts are fixed, and reactive limits are enforced";

    private const double NoLimit = 99999;

    private readonly StringBuilder _text = new();
    private readonly Grid _grid;
    private readonly OperatingPoint? _point;
    private readonly Dictionary<long, int> _positions;
    private readonly HashSet<long> _generating;
    private readonly ILookup<long, Load> _loads;

    private RawWriter(Grid grid)
    {
        var network = new Network(grid);
        _grid = network.HoldsLoads ? grid.With(grid.Buses.Select(bus => bus with { Zip = null })) : grid;
        _point = new PowerFlowProblem(network).SolveIntact();
        (_generating, _loads) = ([.. network.NodeBuses], grid.Loads.ToLookup(load => load.Bus));
        _positions = network.Buses.Index().Where(bus => _point?.Topology.IsEnergised(bus.Index) == true)
            .ToDictionary(bus => bus.Item.Number, bus => bus.Index);
    }

    /// <summary>Buses and units keep their order. So do lines, and transformers, but the format puts all lines first.</summary>
    public static string Write(Grid grid) => new RawWriter(grid).Sections();

    private string Sections()
    {
        var branches = _grid.Branches.Zip(_grid.CircuitIds()).ToLookup(row => IsTransformer(row.First));
        Row(0, _grid.BaseMva, 33, 0, 1, _grid.FrequencyHz ?? 60);
        var hasLimits = _grid.EnforcesLimits || _grid.Generators.Any(HasFixedReactivePower);
        _text.Append(Title + "\n").Append(hasLimits ? LimitsTitle : "Taps and shunts are fixed").Append('\n');
        foreach (var bus in _grid.Buses) WriteBus(bus);
        End("BUS");
        foreach (var bus in _grid.Buses) WriteLoads(bus);
        End("LOAD");
        WriteShunts();
        End("FIXED SHUNT");
        foreach (var (unit, id) in _grid.Generators.Zip(_grid.UnitIds())) WriteUnit(unit, id);
        End("GENERATOR");
        foreach (var (line, id) in branches[false])
        {
            Row(line.From, line.To, id, line.ResistancePu, line.ReactancePu, line.ChargingPu, 0, 0, 0, 0, 0, 0, 0, line.InService,
                1, 0, 1, 1);
        }
        End("BRANCH");
        foreach (var (transformer, id) in branches[true]) WriteTransformer(transformer, id);
        End("TRANSFORMER", "AREA", "TWO-TERMINAL DC", "VSC DC LINE", "IMPEDANCE CORRECTION", "MULTI-TERMINAL DC",
            "MULTI-SECTION LINE", "ZONE", "INTER-AREA TRANSFER", "OWNER", "FACTS DEVICE", "SWITCHED SHUNT", "GNE",
            "INDUCTION MACHINE");
        return _text.Append("Q\n").ToString();
    }

    private static bool IsTransformer(Branch branch) => branch.IsTransformer || branch.TapRatio != 1 || branch.ShiftDegrees != 0;

    private bool HasFixedReactivePower(Generator unit) => unit.InService && _grid.BusNumbered(unit.Bus).Type == BusType.PQ;

    private double VoltageOf(Bus bus) => _positions.TryGetValue(bus.Number, out var at) ? _point!.Magnitudes[at] : bus.VoltagePu;

    private void WriteBus(Bus bus)
    {
        var (type, degrees) = _positions.TryGetValue(bus.Number, out var at)
            ? (_point!.Topology.Generates[at] ? _point.Topology.Types[at] : BusType.PQ,
                double.RadiansToDegrees(_point.Angles[at]))
            : (_point is null ? bus.Type : BusType.Isolated, bus.AngleDegrees);
        // PSS/E would not run a unit at a bus of type 1. Such a unit gets equal limits instead.
        if (type == BusType.PQ && _generating.Contains(bus.Number)) type = BusType.PV;
        var name = string.Concat((bus.Name ?? "").Take(12)
            .Select(c => c is < ' ' or > '~' or '\'' or '"' or '/' or ',' ? ' ' : c));
        Row(bus.Number, name, bus.BaseKv > 0 ? bus.BaseKv : 1, (int)type, 1, 1, 1, VoltageOf(bus), degrees);
    }

    private void WriteLoads(Bus bus)
    {
        foreach (var load in _loads[bus.Number])
        {
            var zip = (bus.Zip is null ? null : load.Zip) ?? new ZipLoad(0, 0, 1);
            var constant = load.PowerMva - zip.DrawnMva(zip.StatedAtPu);
            Row(bus.Number, load.Id, 1, load.Area ?? 1, load.Zone ?? 1, constant.Real, constant.Imaginary, zip.CurrentMva.Real,
                zip.CurrentMva.Imaginary, zip.AdmittanceMva.Real, -zip.AdmittanceMva.Imaginary, load.Owner ?? 1, 1);
        }
        if (bus.Dc is null) return;
        var injected =
            _positions.TryGetValue(bus.Number, out var at) ? _point!.DcInjection(at) * _grid.BaseMva : bus.Dc.InjectionMva;
        Row(bus.Number, "DC", 1, 1, 1, -injected.Real, -injected.Imaginary, 0, 0, 0, 0, 1, 0);
    }

    private void WriteShunts()
    {
        var mva = _grid.Buses.Select(bus => new Complex(bus.ShuntMw, bus.ShuntMvar)).ToArray();
        foreach (var branch in _grid.Branches.Where(branch => branch.InService))
        {
            var (from, to) = (_grid.BusRows[branch.From], _grid.BusRows[branch.To]);
            if (_grid.Buses[from].Type == BusType.Isolated || _grid.Buses[to].Type == BusType.Isolated) continue;
            // The format's transformer has no charging.
            var charging = new Complex(0, IsTransformer(branch) ? branch.ChargingPu / 2 : 0);
            mva[from] += (branch.FromShuntPu + charging / (branch.TapRatio * branch.TapRatio)) * _grid.BaseMva;
            mva[to] += (branch.ToShuntPu + charging) * _grid.BaseMva;
        }
        foreach (var (bus, shunt) in _grid.Buses.Zip(mva).Where(row => row.Second != 0))
            Row(bus.Number, "1", 1, shunt.Real, shunt.Imaginary);
    }

    private void WriteUnit(Generator unit, string id)
    {
        var held = unit.InService && _positions.TryGetValue(unit.Bus, out var at) ? _point!.Magnitudes[at] : unit.VoltagePu;
        var (least, most) = HasFixedReactivePower(unit) ? (unit.PowerMvar, unit.PowerMvar)
            : _grid.EnforcesLimits ? (Math.Max(unit.MinMvar, -NoLimit), Math.Min(unit.MaxMvar, NoLimit))
            : (-NoLimit, NoLimit);
        var (stepUp, ratio) = unit.StepUp ?? new StepUp(0, 1);
        // Three more owners, then WMOD = 1, under which QT and QB count as they stand, and WPF.
        object[] ofInverter = unit.IsInverter ? [0, 1, 0, 1, 0, 1, 1, 1] : [];
        Row([unit.Bus, id, unit.PowerMw, unit.PowerMvar, most, least, held, 0, unit.BaseMva > 0 ? unit.BaseMva : _grid.BaseMva,
            unit.SourceImpedancePu.Real, unit.SourceImpedancePu.Imaginary, stepUp.Real, stepUp.Imaginary, ratio, unit.InService,
            100, double.IsFinite(unit.MaxPowerMw) ? unit.MaxPowerMw : NoLimit, -NoLimit, 1, 1, .. ofInverter]);
    }

    private void WriteTransformer(Branch branch, string id)
    {
        Row(branch.From, branch.To, 0, id, 1, 1, 1, 0, 0, 2, "", branch.InService, 1, 1);
        Row(branch.ResistancePu, branch.ReactancePu, _grid.BaseMva);
        Row(Math.Abs(branch.TapRatio) is > 0 and < double.PositiveInfinity and var ratio ? ratio : 1, 0,
            branch.ShiftDegrees + (branch.TapRatio < 0 ? 180 : 0), 0, 0, 0, 0, 0, 1.1, 0.9, 1.1, 0.9, 33, 0, 0, 0, 0);
        Row(1, 0);
    }

    // A row that is out of service may hold values that are not finite.
    private void Row(params object[] fields) => _text.AppendJoin(", ", fields.Select(field => field switch
    {
        string text => text.Contains('\'') ? $"\"{text}\"" : $"'{text,-2}'",
        bool isOn => isOn ? "1" : "0",
        double number when number == 0 || !double.IsFinite(number) => "0.0",
        _ => Convert.ToString(field, CultureInfo.InvariantCulture),
    })).Append('\n');

    private void End(params string[] sections)
    {
        foreach (var section in sections) _text.Append("0 / END OF ").Append(section).Append(" DATA\n");
    }
}
