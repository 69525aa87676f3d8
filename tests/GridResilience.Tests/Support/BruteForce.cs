using GridResilience.Grids;
using GridResilience.Reduction;
using GridResilience.Switching;
using MathNet.Numerics.LinearAlgebra;

namespace GridResilience.Tests.Support;

/// <summary>
/// Both security tests with no shortcut, on <see cref="PlainGrid"/>: one eigenproblem or one fixed-step run for each case.
/// </summary>
internal sealed class BruteForce(Grid grid)
{
    private readonly PlainGrid _intact = new(grid);
    private readonly (string Name, PlainGrid Left)[] _outages =
        [.. PlainGrid.Outages(grid).Select(outage => (outage.Name, new PlainGrid(outage.Left)))];

    public static Matrix<double> On(Gain gain, long[] nodes) =>
        Matrix<double>.Build.Dense(nodes.Length, nodes.Length, (i, j) => gain.Between(nodes[i], nodes[j]));

    /// <summary>L + K intact and after each contingency of the gain's own links, by name.</summary>
    public Dictionary<string, Matrix<double>> Loops(Gain gain, LaplacianModel model)
    {
        var (nodes, l, k) = (_intact.Nodes, _intact.Laplacian(model), On(gain, _intact.Nodes));
        var loops = _outages.ToDictionary(outage => outage.Name, outage =>
            outage.Left.Laplacian(model) + On(gain, outage.Left.Nodes));
        loops["intact"] = l + k;
        for (var a = 0; a < nodes.Length; a++)
        {
            loops[$"station {nodes[a]}"] = l + k.MapIndexed((i, j, entry) => i != j && (i == a || j == a) ? 0 : entry);
            foreach (var b in Enumerable.Range(0, a).Where(b => k[a, b] != 0 || k[b, a] != 0))
                loops[$"link {nodes[b]} {nodes[a]}"] = l
                    + k.MapIndexed((i, j, entry) => (i, j) == (a, b) || (i, j) == (b, a) ? 0 : entry);
        }
        return loops;
    }

    public Dictionary<string, double> Abscissae(Gain gain, LaplacianModel model) =>
        Loops(gain, model).ToDictionary(loop => loop.Key, loop => -loop.Value.RealEigenvalues()[0]);

    /// <summary>The same for the symmetric part of the lossy loop.</summary>
    public Dictionary<string, double> BoundsWithLosses(Gain gain) => Loops(gain, LaplacianModel.Lossy)
        .ToDictionary(loop => loop.Key, loop => -((loop.Value + loop.Value.Transpose()) / 2).RealEigenvalues()[0]);

    /// <summary>
    /// The outages after which the angles part by more than π within 10 s, by Heun's method with steps of 2 ms.
    /// </summary>
    public HashSet<string> Runaways(Gain k1, Gain k2, double share)
    {
        var all = Array.ConvertAll(_intact.Nodes, bus => _intact.Voltages[bus]);
        var before = _intact.Nodes.Zip(PlainGrid.Power(_intact.Reduced(_intact.Voltages), all, new double[all.Length]))
            .ToDictionary();
        return [.. _outages.Where(outage =>
        {
            var nodes = outage.Left.Nodes;
            var (y, e) = (outage.Left.Reduced(_intact.Voltages), Array.ConvertAll(nodes, bus => _intact.Voltages[bus]));
            var (power, first, second) =
                (Vector<double>.Build.Dense(nodes.Length, i => before[nodes[i]]), On(k1, nodes), On(k2, nodes));
            var x = Vector<double>.Build.Dense(nodes.Length);
            for (var step = 0; step < 5000 && x.Maximum() - x.Minimum() <= Math.PI; step++)
            {
                var gain = step % 500 < 500 * share ? first : second;
                Vector<double> Rate(Vector<double> at) => power - PlainGrid.Power(y, e, at) - gain * at;
                var slope = Rate(x);
                x += (slope + Rate(x + 2e-3 * slope)) * 1e-3;
            }
            return x.Maximum() - x.Minimum() > Math.PI;
        }).Select(outage => outage.Name)];
    }
}
