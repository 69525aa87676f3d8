using GridResilience.Grids;

namespace GridResilience.Matpower;

/// <summary>A sound record, with its base, for each generator that runs, and a warning for each thing assumed.</summary>
internal static class RunningMachines
{
    private const string ReactanceSources =
        "Give it as ZX in a RAW case, or take the machines from a CSV file with xd_prime, or from the case's gen_dyn.";

    public static List<MachineRecord> Of(Grid grid, MachineRecord?[] records, MachineRequest request, List<string> warnings)
    {
        var units = grid.Generators.Select((generator, row) => new Unit(row, generator, records[row]))
            .Where(unit => unit.Generator.InService && grid.BusNumbered(unit.Generator.Bus).Type != BusType.Isolated).ToList();
        void Warn(Func<Unit, bool> applies, Func<string, FormattableString> sentence)
        {
            if (BusesOf(units.Where(applies)) is [_, ..] buses) warnings.Add(Invariant(sentence(BusList.Of(buses))));
        }
        if (request.InertiaSeconds is null)
        {
            var rotating = units.Where(unit => unit.HasRotor).Select(unit => unit.Generator.Bus).ToHashSet();
            bool IsBesideMachine(Unit unit) => unit.Record?.Kind == MachineKind.Inverter && rotating.Contains(unit.Generator.Bus);
            RequireNone(BusesOf(units.Where(unit => !unit.HasRotor && !IsBesideMachine(unit))), request, warnings);
            Warn(IsBesideMachine, buses => $"The inverters at {buses} add no inertia: the machines there carry their power.");
            units.RemoveAll(IsBesideMachine);
        }
        else if (request.Source is not null)
        {
            Warn(unit => !unit.HasRotor,
                buses => $"The generators at {buses} have no machine data, and take H = {request.InertiaSeconds} s.");
        }
        Warn(unit => unit.IsInfinite, buses => $"GENCLS has H = 0 at {buses}: an infinite bus, whose angle is held.");
        Warn(unit => unit is { Record.Kind: MachineKind.Classical, IsInfinite: false, Generator.SourceImpedancePu.Imaginary: 0 },
            buses => $"The GENCLS machines at {buses} have no reactance, so the modes may be up to 45% off. {ReactanceSources}");
        return units.ConvertAll(unit => Completed(unit, grid, request));
    }

    private static long[] BusesOf(IEnumerable<Unit> units) => [.. units.Select(unit => unit.Generator.Bus).Distinct().Order()];

    private static void RequireNone(long[] lacking, MachineRequest request, List<string> warnings)
    {
        if (lacking.Length == 0) return;
        throw new InputException($"`Machines` {request.Source} has no data for the generators at {BusList.Of(lacking, 200)}. "
            + "Add them, or give `InertiaSeconds` to fill them in." + string.Concat(warnings.Select(warning => " " + warning)));
    }

    /// <summary>As in MATPOWER, an mBase of 0 means baseMVA. An infinite bus is a machine too heavy to move.</summary>
    private static MachineRecord Completed(Unit unit, Grid grid, MachineRequest request)
    {
        var generator = unit.Generator;
        var record = unit.HasRotor
            ? unit.Record!
            : new MachineRecord(generator.Bus, request.InertiaSeconds!.Value, 0, 0, null, "`InertiaSeconds`");
        if (record.BaseMva is null && !(generator.BaseMva >= 0))
        {
            throw new InputException(
                Invariant($"Generator row {unit.Row + 1} has an mBase of {generator.BaseMva}. Give its machine's base in MVA."));
        }
        record = record with
        {
            BaseMva = record.BaseMva ?? (generator.BaseMva == 0 ? grid.BaseMva : generator.BaseMva),
            InertiaSeconds = unit.IsInfinite ? MachineRecord.Largest : record.InertiaSeconds,
            ReactancePu = record.Kind == MachineKind.Classical ? generator.SourceImpedancePu.Imaginary : record.ReactancePu,
        };
        record.RequireSound();
        // A step-up transformer inside the generator record lies between the machine and its bus.
        return generator.StepUp is var (impedance, ratio) && record.ReactancePu > 0 && generator.BaseMva > 0
            ? record with
            {
                ReactancePu =
                    ratio * ratio * (record.ReactancePu + impedance.Imaginary * record.BaseMva.Value / generator.BaseMva),
            }
            : record;
    }

    private sealed record Unit(int Row, Generator Generator, MachineRecord? Record)
    {
        public bool HasRotor => Record is { Kind: not MachineKind.Inverter };

        public bool IsInfinite => Record is { Kind: MachineKind.Classical, InertiaSeconds: 0 };
    }
}
