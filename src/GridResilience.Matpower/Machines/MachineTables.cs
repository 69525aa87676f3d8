using GridResilience.Grids;
using GridResilience.Matpower.Psse;

namespace GridResilience.Matpower;

/// <summary>Each source of machine data as one record for each generator row, or null for a row that it leaves out.</summary>
internal static class MachineTables
{
    /// <summary>A PSS/E <c>.dyr</c> file, or CSV.</summary>
    public static MachineRecord?[] OfFile(string path, ReadOnlyMemory<byte> content, Grid grid, List<string> warnings)
    {
        var text = TextFile.Decode(content, path);
        var records = path.EndsWith(".dyr", StringComparison.OrdinalIgnoreCase) || DyrFile.Resembles(text)
            ? DyrMachines.Of(DyrFile.Parse(text, path), path, warnings)
            : MachineSheet.Of(CsvTable.Parse(content, path), warnings);
        return Matched(records, grid, warnings);
    }

    /// <summary>The case's <c>gen_dyn</c>: x′d, H and D on baseMVA. NaN marks what is not known.</summary>
    public static MachineRecord?[] OfCase(CaseFile caseFile)
    {
        var (grid, table) = (caseFile.Grid, caseFile.Table("gen_dyn") ?? throw new InputException(
            $"{caseFile.Name} has no gen_dyn table, which `Machines=Case` reads. Name a file, or give `InertiaSeconds`."));
        if (table.GetLength(0) != grid.Generators.Length || table.GetLength(1) != 3)
        {
            throw new InputException(Invariant($"{caseFile.Name}: gen_dyn is {table.GetLength(0)} by {table.GetLength(1)}. ")
                + Invariant(
                    $"Give it a row for each of the {grid.Generators.Length} generator rows, with three columns: x'd, H and D."));
        }
        static double Known(double value) => double.IsNaN(value) ? 0 : value;
        return [.. grid.Generators.Select((generator, row) => double.IsNaN(table[row, 1]) ? null : new MachineRecord(
            generator.Bus, table[row, 1], Known(table[row, 2]), Known(table[row, 0]), grid.BaseMva,
            Invariant($"{caseFile.Name}, gen_dyn row {row + 1}")))];
    }

    /// <summary>
    /// By bus and id. A MATPOWER case has no ids of its own, so where a bus's records have none, or not 1, 2, …, they go to its
    /// generator rows in order, in service or not.
    /// </summary>
    private static MachineRecord?[] Matched(List<MachineRecord> records, Grid grid, List<string> warnings)
    {
        var (ids, matched) = (grid.UnitIds(), new MachineRecord?[grid.Generators.Length]);
        var rowsOf = grid.Generators.Index().ToLookup(row => row.Item.Bus, row => row.Index);
        List<long> byOrder = [];
        foreach (var group in records.GroupBy(record => record.Bus))
        {
            var (rows, units) = (rowsOf[group.Key].ToArray(), group.ToArray());
            var (rowOfId, seen) = (rows.ToDictionary(row => ids[row]), new HashSet<string>());
            var stray = Array.Find(units, unit => unit.Id is null || !rowOfId.ContainsKey(unit.Id) || !seen.Add(unit.Id));
            if (stray is null)
            {
                foreach (var unit in units) matched[rowOfId[unit.Id!]] = unit;
                continue;
            }
            if (rows.Length != units.Length || (stray.Id is not null && grid.Generators[rows[0]].Id is not null))
                throw new InputException($"{stray.Place}: {Mismatch(stray, units.Length, [.. rowOfId.Keys], grid)}");
            foreach (var (row, unit) in rows.Zip(units)) matched[row] = unit;
            if (stray.Id is not null && rows.Length > 1) byOrder.Add(group.Key);
        }
        if (byOrder.Count > 0)
            warnings.Add($"The ids at {BusList.Of(byOrder)} are not 1, 2, ...: the machines go to the generator rows in order.");
        return matched;
    }

    private static string Mismatch(MachineRecord stray, int machines, string[] ids, Grid grid) =>
        ids.Length == 0
            ? Invariant($"bus {stray.Bus} {(grid.BusRows.ContainsKey(stray.Bus) ? "has no generator" : "is not")} in the case. ")
                + "Remove this machine, or give the case that the file belongs to."
        : ids.Contains(stray.Id)
            ? Invariant($"unit '{stray.Id}' of bus {stray.Bus} already has a machine. Remove one, or give each unit its own id.")
        : Invariant($"the number of machines at bus {stray.Bus} is {machines} here, and {ids.Length} in the case")
            + (stray.Id is null
                ? ". Give one for each generator row, in service or not, in the case's order; or add a column id."
                : $", which has no unit '{stray.Id}' there. Its ids are {string.Join(", ", ids.Take(20))}.");
}
