using System.Numerics;
using System.Runtime.CompilerServices;
using GridResilience.Grids;
using GridResilience.Numerics;

namespace GridResilience.PowerFlow;

/// <summary>The sparse bus admittance matrix Ybus, as values on the network's pattern.</summary>
internal sealed class Admittance
{
    private readonly Network _network;
    private readonly Complex[] _shunts;

    // Four to a line: from-from, from-to, to-from, to-to.
    private readonly Complex[] _stamps;
    private readonly int[] _slots;

    private Admittance(Network network, Func<Bus, Complex> shunt, Func<Line, Complex[]> stamp)
    {
        (_network, _shunts) = (network, Array.ConvertAll(network.Buses, bus => shunt(bus)));
        (_stamps, _slots) = (new Complex[4 * network.Lines.Length], new int[4 * network.Lines.Length]);
        for (var k = 0; k < network.Lines.Length; k++)
        {
            var line = network.Lines[k];
            stamp(line).CopyTo(_stamps, 4 * k);
            for (var end = 0; end < 4; end++)
                _slots[4 * k + end] = network.Pattern.Slot(end < 2 ? line.From : line.To, end % 2 == 0 ? line.From : line.To);
        }
    }

    public static Admittance Ac(Network network) =>
        new(network, bus => new Complex(bus.ShuntMw, bus.ShuntMvar) / network.Grid.BaseMva, line => Stamp(line.Branch));

    /// <summary>
    /// MATPOWER's branch: with y = 1/(r + jx) and the tap t = ratio·e^{j·shift} at the from end,
    /// Yff = (y + jb/2)/|t|², Yft = −y/t̄, Ytf = −y/t and Ytt = y + jb/2, in that order. Each end adds its own shunt.
    /// </summary>
    public static Complex[] Stamp(Branch branch)
    {
        var series = 1 / new Complex(branch.ResistancePu, branch.ReactancePu);
        var tap = Complex.FromPolarCoordinates(branch.TapRatio, double.DegreesToRadians(branch.ShiftDegrees));
        var end = series + new Complex(0, branch.ChargingPu / 2);
        return
        [
            end / (branch.TapRatio * branch.TapRatio) + branch.FromShuntPu, -series / Complex.Conjugate(tap),
            -series / tap, end + branch.ToShuntPu,
        ];
    }

    /// <summary>−j times the Laplacian with the weights 1/(x·ratio). A line with no reactance makes it infinite.</summary>
    public static Admittance Dc(Network network) => new(network, _ => 0, line =>
    {
        var series = new Complex(0, -1 / (line.Branch.ReactancePu * line.Branch.TapRatio));
        return [series, -series, -series, series];
    });

    /// <summary>The Frobenius norm, over all that is in service.</summary>
    public double Norm()
    {
        var (values, squares) = (new Complex[_network.Pattern.Columns.Length], 0.0);
        Assemble(null, values);
        foreach (var y in values) squares += y.Real * y.Real + y.Imaginary * y.Imaginary;
        return Math.Sqrt(squares);
    }

    /// <summary>Sums what the topology leaves; null leaves everything.</summary>
    [MethodImpl(Vectors.Hot)]
    public void Assemble(Topology? topology, Complex[] values)
    {
        Array.Clear(values);
        for (var i = 0; i < _shunts.Length; i++) values[_network.Pattern.Diagonal[i]] = _shunts[i];
        for (var k = 0; k < _network.Lines.Length; k++)
        {
            if (topology?.IsClosed(_network.Lines[k]) == false) continue;
            for (var at = 4 * k; at < 4 * k + 4; at++) values[_slots[at]] += _stamps[at];
        }
    }
}
