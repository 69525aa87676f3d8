namespace GridResilience.Grids;

internal enum GridTable
{
    Bus,
    Generator,
    Branch,
}

/// <summary>
/// Refuses tables that describe no grid. Values on rows that are out of service are never used, so they are free.
/// </summary>
internal sealed class GridValidation(Func<GridTable, int, string?> place)
{
    private readonly Dictionary<long, int> _busRows = [];

    /// <summary>Returns the row of each bus number, and what is wrong with a Vg that a power flow would hold.</summary>
    public static (Dictionary<long, int> BusRows, string? SetPointFault) Check(Grid grid, Func<GridTable, int, string?> place)
    {
        var validation = new GridValidation(place);
        if (!double.IsFinite(grid.BaseMva) || grid.BaseMva <= 0)
            throw new InputException(Invariant($"baseMVA is {grid.BaseMva}. Give a positive number, such as 100."));
        if (grid.Buses.IsEmpty) throw new InputException("The bus table is empty. Give at least one bus.");
        for (var row = 0; row < grid.Buses.Length; row++) validation.Check(grid.Buses[row], row);
        for (var row = 0; row < grid.Generators.Length; row++) validation.Check(grid, grid.Generators[row], row);
        for (var row = 0; row < grid.Branches.Length; row++) validation.Check(grid, grid.Branches[row], row);
        return (validation._busRows, validation.SetPointFault(grid));
    }

    private void Check(Bus bus, int row)
    {
        const GridTable table = GridTable.Bus;
        if (bus.Number <= 0) throw Fault(table, row, $"the bus number is {bus.Number}. Use a positive whole number.");
        if (!_busRows.TryAdd(bus.Number, row))
            throw Fault(table, row,
                $"bus {bus.Number} is already in row {_busRows[bus.Number] + 1}. Give each bus its own number.");
        if (bus.Type is < BusType.PQ or > BusType.Isolated)
            throw Fault(table, row, $"the bus type is {(int)bus.Type}. Use 1 (PQ), 2 (PV), 3 (reference) or 4 (isolated).");
        if (bus.Type == BusType.Isolated) return;
        RequireFinite(table, row, ("Pd", bus.LoadMw), ("Qd", bus.LoadMvar), ("Gs", bus.ShuntMw), ("Bs", bus.ShuntMvar),
            ("Vm", bus.VoltagePu), ("Va", bus.AngleDegrees));
    }

    private void Check(Grid grid, Generator generator, int row)
    {
        const GridTable table = GridTable.Generator;
        var type = TypeOf(grid, generator.Bus, table, row);
        if (!generator.InService || type == BusType.Isolated) return;
        RequireFinite(table, row, ("Pg", generator.PowerMw), ("Qg", generator.PowerMvar));
        if (generator.RegulatedBus is { } remote) TypeOf(grid, remote, table, row);
    }

    /// <summary>Only the last running row of a bus counts, and only where the bus holds its voltage.</summary>
    private string? SetPointFault(Grid grid)
    {
        var seen = new HashSet<long>();
        // Each bus's leading unit comes first.
        foreach (var row in Enumerable.Range(0, grid.Generators.Length).Reverse()
            .OrderBy(row => grid.Generators[row].YieldsSetPoint))
        {
            var (unit, bus) = (grid.Generators[row], grid.Buses[_busRows[grid.Generators[row].Bus]]);
            if (!unit.InService || bus is not { Type: BusType.PV or BusType.Reference, Dc: null or { VoltagePu: null } })
                continue;
            if (!seen.Add(unit.Bus) || unit.VoltagePu is > 0 and < double.PositiveInfinity) continue;
            return Fault(GridTable.Generator, row,
                $"Vg is {unit.VoltagePu}. Give the voltage set-point in per unit, such as 1.0.")
                .Message;
        }
        return null;
    }

    private void Check(Grid grid, Branch branch, int row)
    {
        const GridTable table = GridTable.Branch;
        var (from, to) = (TypeOf(grid, branch.From, table, row), TypeOf(grid, branch.To, table, row));
        if (!branch.InService || from == BusType.Isolated || to == BusType.Isolated) return;
        RequireFinite(table, row, ("r", branch.ResistancePu), ("x", branch.ReactancePu), ("b", branch.ChargingPu),
            ("ratio", branch.TapRatio), ("angle", branch.ShiftDegrees));
        if (branch.ResistancePu == 0 && branch.ReactancePu == 0)
            throw Fault(table, row,
                $"the branch {branch.From}-{branch.To} has zero impedance. Give it a small x, or merge its buses.");
        if (branch.TapRatio == 0) throw Fault(table, row, $"the tap ratio is 0. Use 1 for a line.");
    }

    private BusType TypeOf(Grid grid, long bus, GridTable table, int row) =>
        _busRows.TryGetValue(bus, out var at)
            ? grid.Buses[at].Type
            : throw Fault(table, row, $"bus {bus} is not in the bus table. Correct the number, or add the bus.");

    private void RequireFinite(GridTable table, int row, params ReadOnlySpan<(string Column, double Value)> cells)
    {
        foreach (var (column, value) in cells)
        {
            if (!double.IsFinite(value)) throw Fault(table, row, $"{column} is {value}. Give a finite number.");
        }
    }

    private InputException Fault(GridTable table, int row, FormattableString problem)
    {
        var name = table switch { GridTable.Bus => "bus", GridTable.Generator => "gen", _ => "branch" };
        var prefix = place(table, row) is { } where ? where + ": " : "";
        return new InputException(Invariant($"{prefix}{name} row {row + 1}: {Invariant(problem)}"));
    }
}
