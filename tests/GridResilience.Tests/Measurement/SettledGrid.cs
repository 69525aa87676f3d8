using System.Numerics;
using GridResilience.FullModel;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Numerics;
using GridResilience.Studies;

namespace GridResilience.Tests.Measurement;

/// <summary>
/// The modes of a grid where a disturbance has left it. <c>modes</c> gives those of a power flow in which each unit is back at
/// its scheduled voltage. A run keeps each field voltage or reference as it was, and so ends at another operating point.
/// </summary>
internal static class SettledGrid
{
    /// <summary>The eigenvalues of A = f_x − f_y·g_y⁻¹·g_x at the end of a simulation, with a positive frequency.</summary>
    public static Complex[] Modes(Grid grid, GridDynamics dynamics, TransientOptions options)
    {
        var plant = new PlantModel(grid, dynamics, loads: options.Loads);
        var run = new Transient(new Simulator(plant.Intact, []), options.On(plant), Accuracy.Coarse);
        run.AdvanceTo(options.DurationSeconds);
        run.Refresh();
        var (equations, pattern) = (run.Equations, run.Equations.Pattern);
        var jacobian = new double[pattern.Columns.Length];
        equations.Differentiate(run.Configuration, jacobian, new double[equations.GradientSize]);
        Dense Block(int[] rows, int[] columns) => Dense.Of(rows.Length, columns.Length,
            (i, j) => pattern.Slot(rows[i], columns[j]) is >= 0 and var slot ? jacobian[slot] : 0);
        var unknowns = Enumerable.Range(0, equations.Size).ToLookup(row => equations.IsDifferential[row]);
        int[] x = [.. unknowns[true]], y = [.. unknowns[false]];
        var states = Block(x, x) - Block(x, y) * Lu.Of(Block(y, y))!.Solve(Block(y, x));
        return Array.FindAll(Hessenberg.ValuesOf(states), value => value.Imaginary > 0);
    }
}
