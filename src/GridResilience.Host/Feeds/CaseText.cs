using System.Globalization;
using System.Text;
using GridResilience.Grids;

namespace GridResilience.Host.Feeds;

/// <summary>A grid as a MATPOWER case. It keeps each unit's Pmax, and other limits get values that bind nothing.</summary>
internal static class CaseText
{
    public static byte[] Write(Grid grid) => Encoding.UTF8.GetBytes(
        Invariant($"function mpc = snapshot\nmpc.version = '2';\nmpc.baseMVA = {grid.BaseMva};\n")
        + Table("bus", grid.Buses, bus =>
        [
            bus.Number, (int)bus.Type, bus.LoadMw, bus.LoadMvar, bus.ShuntMw, bus.ShuntMvar, 1,
            bus.VoltagePu, bus.AngleDegrees, 0, 1, 2, 0
        ])
        + Table("gen", grid.Generators, unit =>
        [
            unit.Bus, unit.PowerMw, unit.PowerMvar, 9999, -9999, unit.VoltagePu, unit.BaseMva, unit.InService ? 1 : 0,
            double.IsFinite(unit.MaxPowerMw) ? unit.MaxPowerMw : 9999, 0,
        ])
        + Table("branch", grid.Branches, branch =>
        [
            branch.From, branch.To, branch.ResistancePu, branch.ReactancePu, branch.ChargingPu, 0, 0, 0,
            branch.TapRatio, branch.ShiftDegrees, branch.InService ? 1 : 0, -360, 360,
        ]));

    private static string Table<T>(string name, IEnumerable<T> rows, Func<T, double[]> cells)
    {
        var lines = rows.Select(row => string.Join('\t', cells(row).Select(cell => cell.ToString(CultureInfo.InvariantCulture))));
        return $"mpc.{name} = [\n{string.Concat(lines.Select(line => $"\t{line};\n"))}];\n";
    }
}
