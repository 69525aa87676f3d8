using System.Numerics;
using GridResilience.Grids;
using GridResilience.PowerFlow;

namespace GridResilience.FullModel.Devices;

/// <summary>Where a unit stands: its row of the case with a positive base, and the grid that it may measure.</summary>
/// <param name="Generator">The unit's row of the generator table.</param>
/// <param name="Grid">The case.</param>
/// <param name="FrequencyHz">The grid's nominal frequency.</param>
/// <param name="Swing">The form of the swing equation.</param>
internal sealed record Site(Generator Generator, Grid Grid, double FrequencyHz, SwingEquation Swing)
{
    /// <summary>ZR + jZX of the unit's power-flow record; 0 where there is none.</summary>
    public Complex SourceImpedancePu => Generator.SourceImpedancePu;

    /// <summary>The voltage at a bus and the current that enters a branch there, on the unit's base.</summary>
    public (Phasor Voltage, Phasor Current) Measure(Diagram d, long from, long to, string circuit)
    {
        var circuits = Grid.CircuitIds();
        var row = Enumerable.Range(0, circuits.Length).FirstOrDefault(row => circuits[row] == circuit
            && Grid.Branches[row] is var each && ((each.From, each.To) == (from, to) || (each.To, each.From) == (from, to)), -1);
        Diagram.Require(row >= 0, Invariant($"it measures circuit {circuit} from bus {from} to {to}, which is not in the case. ")
            + "Name a line or a two-winding transformer, or give zeros for the unit's own power.");
        var (branch, near) = (Grid.Branches[row], d.VoltageAt(from));
        if (!branch.InService || Grid.BusNumbered(to).Type == BusType.Isolated)
        {
            d.Caveats.Add($"{d.Model} measures a branch that is out of service, and reads no flow");
            return (near, Complex.Zero);
        }
        var stamp = Admittance.Stamp(branch);
        var (own, mutual) = branch.From == from ? (stamp[0], stamp[1]) : (stamp[3], stamp[2]);
        return (near, Grid.BaseMva / Generator.BaseMva * d.IsClosed(row + 1) * (near * own + d.VoltageAt(to) * mutual));
    }
}
