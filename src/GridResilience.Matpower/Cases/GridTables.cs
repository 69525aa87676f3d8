using GridResilience.Grids;
using GridResilience.Matpower.Values;

namespace GridResilience.Matpower;

/// <summary>Turns MATPOWER's numeric tables into a grid. The columns that it uses are the same in versions 1 and 2.</summary>
internal static class GridTables
{
    public static Grid ToGrid(CaseFields fields, string?[]? busNames, List<string> warnings)
    {
        var baseMva = fields.Required("baseMVA");
        var buses = new CaseTable(fields, "bus", "bus_i, type, Pd, Qd, Gs, Bs, area, Vm, Va");
        var generators = new CaseTable(fields, "gen", "bus, Pg, Qg, Qmax, Qmin, Vg, mBase, status");
        var branches = new CaseTable(fields, "branch", "fbus, tbus, r, x, b, rateA, rateB, rateC, ratio, angle, status");
        if (baseMva.Count != 1 || !double.IsFinite(baseMva[0]) || baseMva[0] <= 0)
        {
            var found = baseMva.Count == 1 ? Invariant($"{baseMva[0]}") : baseMva.Description;
            throw new InputException($"{fields.FileName}: baseMVA is {found}. Give one positive number, such as 100.");
        }
        if (buses.Numbers.Count == 0)
            throw new InputException($"{fields.FileName}: the bus table is empty. Give at least one bus.");
        return new Grid(
            baseMva[0], DcLineTable.AddTo(buses.Map(row => ToBus(buses, row, busNames?[row])), fields, warnings),
            generators.Map(row => ToGenerator(generators, row)),
            WithConductances(branches.Map(row => ToBranch(branches, row)), fields, warnings),
            (table, row) =>
                (table switch { GridTable.Bus => buses, GridTable.Generator => generators, _ => branches }).PlaceOf(row))
        {
            FrequencyHz = fields.All["ref_freq"] is Matrix { IsText: false, Items: [>= 0.01 and <= 1000 and var hz] } ? hz : null,
        };
    }

    /// <summary>pandapower's <c>branch_g</c>, such as iron losses, which is split between the ends as the charging is.</summary>
    private static ImmutableArray<Branch> WithConductances(
        ImmutableArray<Branch> branches, CaseFields fields, List<string> warnings)
    {
        if (!CaseExtras.HasRows(fields.All["branch_g"])) return branches;
        if (fields.All["branch_g"] is not Matrix { IsText: false, IsVector: true } g || g.Count != branches.Length
            || !Array.TrueForAll(g.Items.ToArray(), double.IsFinite))
        {
            warnings.Add("branch_g is left out: it is not one number for each branch.");
            return branches;
        }
        if (g.Items.ContainsAnyExcept(0))
            warnings.Add("The branches have a shunt conductance (branch_g). It counts, as in pandapower; MATPOWER ignores it.");
        return [.. branches.Select((branch, row) =>
            branch with { FromShuntPu = g[row] / 2 / (branch.TapRatio * branch.TapRatio), ToShuntPu = g[row] / 2 })];
    }

    private static Bus ToBus(CaseTable table, int row, string? name)
    {
        var cells = table.Numbers.Row(row);
        var type = table.Whole(row, 1, "the bus type");
        return new Bus(table.Whole(row, 0, "the bus number"), (BusType)Math.Clamp(type, int.MinValue, int.MaxValue))
        {
            LoadMw = cells[2],
            LoadMvar = cells[3],
            ShuntMw = cells[4],
            ShuntMvar = cells[5],
            VoltagePu = cells[7],
            AngleDegrees = cells[8],
            BaseKv = cells.Length > 9 && double.IsFinite(cells[9]) ? cells[9] : 0,
            Name = name,
        };
    }

    private static Generator ToGenerator(CaseTable table, int row)
    {
        var cells = table.Numbers.Row(row);
        return new Generator(table.Whole(row, 0, "the bus number"))
        {
            PowerMw = cells[1],
            PowerMvar = cells[2],
            MaxMvar = double.IsNaN(cells[3]) ? double.PositiveInfinity : cells[3],
            MinMvar = double.IsNaN(cells[4]) ? double.NegativeInfinity : cells[4],
            VoltagePu = cells[5],
            BaseMva = cells[6],
            InService = table.Status(row, 7) > 0,
            MaxPowerMw = cells.Length > 8 ? cells[8] : double.NaN,
        };
    }

    private static Branch ToBranch(CaseTable table, int row)
    {
        var cells = table.Numbers.Row(row);
        return new Branch(table.Whole(row, 0, "the from bus"), table.Whole(row, 1, "the to bus"), cells[2], cells[3])
        {
            ChargingPu = cells[4],
            TapRatio = cells[8] == 0 ? 1 : cells[8],
            ShiftDegrees = cells[9],
            InService = table.Status(row, 10) != 0,
        };
    }
}
