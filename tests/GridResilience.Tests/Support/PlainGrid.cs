using GridResilience.Grids;
using GridResilience.Reduction;
using MathNet.Numerics.LinearAlgebra;
using Complex = System.Numerics.Complex;

namespace GridResilience.Tests.Support;

/// <summary>
/// The grid model done the slow and obvious way, with dense Math.NET matrices and numerical derivatives, for a grid of one
/// island. It shares nothing with the product but the tables.
/// </summary>
internal sealed class PlainGrid
{
    private readonly Grid _grid;
    private readonly Dictionary<long, int> _at;

    public PlainGrid(Grid grid)
    {
        (_grid, _at) = (grid, grid.Buses.Select((bus, i) => (bus.Number, i)).ToDictionary());
        Nodes = [.. grid.Generators.Where(g => g.InService).Select(g => g.Bus).Distinct().Order()];
        Voltages = Solve();
    }

    public long[] Nodes { get; }

    public Dictionary<long, Complex> Voltages { get; }

    /// <summary>The grid that each branch or generator outage leaves, by the outage's name.</summary>
    public static IEnumerable<(string Name, Grid Left)> Outages(Grid grid) =>
    [
        .. Enumerable.Range(1, grid.Branches.Length).Select(row =>
            ($"branch {row}", LargestIsland(grid.With(branch: (branch, at) => branch with { InService = at != row })))),
        .. grid.Generators.Select(g => g.Bus).Distinct().Select(bus =>
            ($"generator {bus}", grid.With(generator: g => g with { InService = g.Bus != bus }))),
    ];

    /// <summary>The power that each node sends into a reduced network, once its angle has moved by x.</summary>
    public static Vector<double> Power(Matrix<Complex> y, Complex[] e, IList<double> x)
    {
        var turned = Vector<Complex>.Build.Dense(e.Length, i => e[i] * Complex.FromPolarCoordinates(1, x[i]));
        return turned.PointwiseMultiply((y * turned).Conjugate()).Real();
    }

    /// <summary>Y′ by an explicit inverse, with the loads as admittances at the given voltages.</summary>
    public Matrix<Complex> Reduced(Dictionary<long, Complex> voltages) =>
        Kron(Admittance() + Matrix<Complex>.Build.DenseOfDiagonalArray(
        [.. _grid.Buses.Select(bus =>
            new Complex(bus.LoadMw, -bus.LoadMvar) / _grid.BaseMva / Math.Pow(voltages[bus.Number].Magnitude, 2))]));

    public Matrix<double> Laplacian(LaplacianModel model)
    {
        if (model == LaplacianModel.Dc) return Kron(Admittance(dc: true)).Real();
        var (y, e) = (Reduced(Voltages), Array.ConvertAll(Nodes, bus => Voltages[bus]));
        var lossy = Derivative(x => Power(y, e, x), Vector<double>.Build.Dense(e.Length));
        var mean = (lossy + lossy.Transpose()) / 2;
        return model == LaplacianModel.Lossy ? lossy : mean - Matrix<double>.Build.DenseOfDiagonalVector(mean.RowSums());
    }

    private static Matrix<double> Derivative(Func<Vector<double>, Vector<double>> f, Vector<double> x) =>
        Matrix<double>.Build.DenseOfColumnVectors(Enumerable.Range(0, x.Count).Select(j =>
        {
            var step = Vector<double>.Build.Dense(x.Count, i => i == j ? 1e-5 : 0);
            return (f(x + step) - f(x - step)) / 2e-5;
        }));

    private static Grid LargestIsland(Grid grid)
    {
        var label = grid.Buses.ToDictionary(bus => bus.Number, bus => bus.Number);
        foreach (var branch in grid.Buses.SelectMany(_ => grid.Branches).Where(branch => branch.InService))
            label[branch.From] = label[branch.To] = Math.Min(label[branch.From], label[branch.To]);
        var stays = label.GroupBy(pair => pair.Value, pair => pair.Key).MaxBy(island => island.Count())!.ToHashSet();
        return new Grid(grid.BaseMva, grid.Buses.Where(bus => stays.Contains(bus.Number)),
            grid.Generators.Where(g => stays.Contains(g.Bus)),
            grid.Branches.Where(branch => branch.InService && stays.Contains(branch.From)));
    }

    /// <summary>A π section behind an ideal transformer: Y = Tᴴ·Yπ·T, with T = diag(1/tap, 1).</summary>
    private Matrix<Complex> Admittance(bool dc = false)
    {
        var y = Matrix<Complex>.Build.DenseOfDiagonalArray(
            [.. _grid.Buses.Select(bus => dc ? 0 : new Complex(bus.ShuntMw, bus.ShuntMvar) / _grid.BaseMva)]);
        foreach (var branch in _grid.Branches.Where(branch => branch.InService))
        {
            var series = dc
                ? 1 / (branch.ReactancePu * branch.TapRatio)
                : 1 / new Complex(branch.ResistancePu, branch.ReactancePu);
            var half = new Complex(0, dc ? 0 : branch.ChargingPu / 2);
            var ends = Matrix<Complex>.Build.Dense(2, y.RowCount);
            ends[0, _at[branch.From]] = dc
                ? 1
                : 1 / Complex.FromPolarCoordinates(branch.TapRatio, branch.ShiftDegrees * Math.PI / 180);
            ends[1, _at[branch.To]] = 1;
            y += ends.ConjugateTranspose() * Matrix<Complex>.Build.Dense(2, 2, (i, j) => i == j ? series + half : -series) * ends;
        }
        return y;
    }

    private Matrix<Complex> Kron(Matrix<Complex> y)
    {
        int[] kept = [.. Nodes.Select(bus => _at[bus])], rest = [.. Enumerable.Range(0, y.RowCount).Except(kept)];
        Matrix<Complex> Part(int[] rows, int[] columns) =>
            Matrix<Complex>.Build.Dense(rows.Length, columns.Length, (i, j) => y[rows[i], columns[j]]);
        return rest.Length == 0
            ? Part(kept, kept)
            : Part(kept, kept) - Part(kept, rest) * Part(rest, rest).Inverse() * Part(rest, kept);
    }

    /// <summary>Newton's method on every angle and magnitude, with what a bus holds fixed as an equation of its own.</summary>
    private Dictionary<long, Complex> Solve()
    {
        var (y, buses, n) = (Admittance(), _grid.Buses, _grid.Buses.Length);
        var running = _grid.Generators.Where(g => g.InService).ToLookup(g => g.Bus);
        var holding = buses.Where(bus => bus.Type != BusType.PQ && running.Contains(bus.Number)).ToList();
        var reference = holding.Find(bus => bus.Type == BusType.Reference) ?? holding[0];
        Vector<Complex> Phasors(Vector<double> x) =>
            Vector<Complex>.Build.Dense(n, i => Complex.FromPolarCoordinates(x[n + i], x[i]));
        Vector<double> Mismatch(Vector<double> x)
        {
            var s = Phasors(x).PointwiseMultiply((y * Phasors(x)).Conjugate()) * _grid.BaseMva;
            return Vector<double>.Build.Dense(2 * n, k => (k < n, buses[k % n]) switch
            {
                (true, var bus) => bus == reference ? x[k] : s[k].Real + bus.LoadMw - running[bus.Number].Sum(g => g.PowerMw),
                (_, var bus) when holding.Contains(bus) => x[k] - running[bus.Number].Last().VoltagePu,
                (_, var bus) => s[k - n].Imaginary + bus.LoadMvar - running[bus.Number].Sum(g => g.PowerMvar),
            });
        }
        var state = Vector<double>.Build.Dense(2 * n, k => k < n ? 0 : 1);
        for (var step = 0; Mismatch(state).InfinityNorm() > 1e-9; step++)
        {
            Assert.True(step < 20, "The plain power flow diverged.");
            state -= Derivative(Mismatch, state).Solve(Mismatch(state));
        }
        return buses.Zip(Phasors(state), (bus, v) => (bus.Number, v)).ToDictionary();
    }
}
