using GridResilience.Grids;

namespace GridResilience.Matpower.Psse;

/// <summary>The generator records of a RAW file as units.</summary>
internal sealed class RawUnits(RawFile file, RawBuses buses, RawOmissions omissions)
{
    /// <summary>
    /// The values of WMOD at which WPF gives the reactive limits, WPF gives the reactive power, and QG gives it.
    /// </summary>
    private const int LimitsFromPowerFactor = 2, FixedPowerFactor = 3, FixedReactivePower = 4;

    private readonly double _baseMva = file.Header.Positive("SBASE", 100);

    /// <summary>
    /// Whether a running unit has a fixed reactive power by its WMOD, which only a flow with limits can give it.
    /// </summary>
    public bool HasFixedUnit =>
        file[RawKind.Generator].Exists(record => record.InService && record.Number("WMOD", 0) >= FixedPowerFactor);

    public ImmutableArray<Generator> Read()
    {
        var seen = new Dictionary<(long, string), RawRecord>();
        return [.. file[RawKind.Generator].Select(record =>
        {
            var (bus, id) = (buses.At(record, "I"), record.Id("ID"));
            return seen.TryAdd((bus.Number, id), record) ? ToUnit(record, bus, id) : throw record.Fault(
                Invariant($"unit '{id}' of bus {bus.Number} is already at {seen[(bus.Number, id)].Place}. ")
                + "Give each unit of a bus its own id.");
        })];
    }

    private Generator ToUnit(RawRecord record, Bus bus, string id)
    {
        var isDisconnected = record.InService && bus.Type == BusType.PQ && !file.RunsUnitsAtLoadBuses;
        if (isDisconnected)
            omissions.Note(record, "As in PSS/E, a unit at a bus of type 1 does not run. To run it, give its bus the type 2");
        var unit = new Generator(bus.Number)
        {
            Id = id,
            PowerMw = record.Number("PG", 0),
            PowerMvar = record.Number("QG", 0),
            VoltagePu = record.Number("VS", 1),
            BaseMva = record.Number("MBASE", _baseMva),
            MaxPowerMw = record.Number("PT", 9999),
            SourceImpedancePu = new(record.Number("ZR", 0), record.Number("ZX", 1)),
            InService = record.InService && !isDisconnected,
        };
        if (!unit.InService || bus.Type == BusType.Isolated) return unit;
        if (record.Text("DROOPNAME") is not "") omissions.Note(record, "Voltage droop control is left out: such a unit holds VS");
        var factor = PowerFactorOf(record);
        var (least, most) = factor?.RangeMvar(unit.PowerMw) ?? StatedRange(record);
        return unit with
        {
            MinMvar = least,
            MaxMvar = most,
            PowerFactor = factor,
            RegulatedBus = RegulatedBus(record, bus),
            ReactiveShare = record.Number("RMPCT", 100) is > 0 and var share ? share : 100,
            // PSS/E ignores RT and GTAP where XT is 0.
            StepUp = record.Number("XT", 0) == 0 ? null : new StepUp(record.Pair("RT", "XT"), record.Positive("GTAP", 1)),
        };
    }

    private long? RegulatedBus(RawRecord record, Bus bus)
    {
        var remote = Math.Abs(record.Whole("IREG", 0));
        if (remote == 0 || remote == bus.Number) return null;
        if (buses.Has(remote)) return remote;
        omissions.Note(record, "A unit whose IREG is not in the bus data holds its own bus at VS");
        return null;
    }

    private static PowerFactor? PowerFactorOf(RawRecord record)
    {
        var (mode, factor) = (record.Code("WMOD", 0, 0, FixedReactivePower), record.Number("WPF", 1));
        if (mode is not (LimitsFromPowerFactor or FixedPowerFactor)) return null;
        return Math.Abs(factor) is > 0 and <= 1 ? new PowerFactor(factor, mode == FixedPowerFactor)
            : throw record.Fault(Invariant($"WPF is {factor}, and WMOD is {mode}. Give a power factor, such as 0.95."));
    }

    private (double Least, double Most) StatedRange(RawRecord record)
    {
        if (record.Number("WMOD", 0) == FixedReactivePower) return (record.Number("QG", 0), record.Number("QG", 0));
        double least = record.Number("QB", -9999), most = record.Number("QT", 9999);
        if (least > most) omissions.Note(record, "QB is above QT, and the two are exchanged");
        return (Math.Min(least, most), Math.Max(least, most));
    }
}
