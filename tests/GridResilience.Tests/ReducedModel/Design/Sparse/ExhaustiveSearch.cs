using GridResilience.Grids;
using GridResilience.Numerics;
using GridResilience.Reduction;
using MathNet.Numerics.LinearAlgebra;

namespace GridResilience.Tests.ReducedModel.Design;

/// <summary>
/// The best small-signal design of every pattern, by Kelley's cutting planes on <see cref="PlainGrid"/> with Math.NET's
/// eigenvectors. It shares only the linear programs' solver with the product. Lossless model, K1 = I/2, share 0.1.
/// </summary>
internal sealed class ExhaustiveSearch
{
    private const double Margin = 0.5, Share = 0.1;
    private readonly Matrix<double> _laplacian;
    private readonly List<Need> _needs = [];
    private readonly int _size;

    public ExhaustiveSearch(Grid grid)
    {
        var intact = new PlainGrid(grid);
        (_laplacian, _size) = (intact.Laplacian(LaplacianModel.Lossless), intact.Nodes.Length);
        foreach (var plain in PlainGrid.Outages(grid).Select(outage => new PlainGrid(outage.Left)).Prepend(intact))
        {
            var (lossy, rows) =
                (plain.Laplacian(LaplacianModel.Lossy), Array.ConvertAll(plain.Nodes, bus => Array.IndexOf(intact.Nodes, bus)));
            _needs.Add(new Need(plain.Laplacian(LaplacianModel.Lossless), rows, Margin, (_, _) => true));
            _needs.Add(new Need((lossy + lossy.Transpose()) / 2, rows, Margin / 2, (_, _) => true));
        }
    }

    /// <summary>
    /// The blend's decay rate and the switched one, for each pattern of this many links whose blend reaches the floor.
    /// </summary>
    public IEnumerable<(double Blend, double Switched)> Optima(int count, double floor, double period)
    {
        (int, int)[] pairs = [.. from j in Enumerable.Range(0, _size) from i in Enumerable.Range(0, j) select (i, j)];
        foreach (var mask in Enumerable.Range(0, 1 << pairs.Length).Where(mask => int.PopCount(mask) == count))
        {
            if (Best([.. pairs.Where((_, bit) => (mask >> bit & 1) == 1)], floor) is var (rate, gain))
                yield return (rate, Switched(gain, period));
        }
    }

    private (double Rate, Matrix<double> Gain)? Best((int I, int J)[] links, double floor)
    {
        (int I, int J)[] entries = [.. Enumerable.Range(0, _size).Select(i => (i, i)), .. links];
        var box = Vectors.Of(entries.Length + 1, _ => _laplacian.Trace());
        using var program = new LinearProgram([.. new double[entries.Length], -1], Array.ConvertAll(box, most => -most), box);
        program.AddEquality(Vectors.Of(_size, _ => 1), _size * Margin);
        var objective = new Need(_laplacian, _needs[0].Rows, -Share * Margin, (_, _) => true) { Factor = 1 - Share, OfRate = 1 };
        Need[] needs = [objective, .. _needs, .. CommunicationLosses(links)];
        while (true)
        {
            var x = program.Solve(TestContext.Current.CancellationToken).X;
            if (x[^1] < floor) return null;
            var gain = Matrix<double>.Build.Dense(_size, _size);
            foreach (var (a, (i, j)) in entries.Index()) gain[i, j] = gain[j, i] = x[a];
            if (needs.Where(need => need.Cut(program, entries, gain, x[^1])).Take(4).ToArray() is []) return (x[^1], gain);
        }
    }

    private IEnumerable<Need> CommunicationLosses((int I, int J)[] links) => _needs.Take(2).SelectMany(intact =>
        Enumerable.Range(0, _size).Select(station => intact with { Remains = (i, j) => i == j || (i != station && j != station) })
            .Concat(links.Select(link => intact with { Remains = (i, j) => (i, j) != link && (j, i) != link })));

    private double Switched(Matrix<double> gain, double period)
    {
        static Matrix<double> Flow(Matrix<double> m, double seconds) => m.Evd(Symmetricity.Symmetric) is var evd
            ? evd.EigenVectors * Matrix<double>.Build.Diagonal(
                [.. evd.EigenValues.Select(value => Math.Exp(-seconds * value.Real))]) * evd.EigenVectors.Transpose()
            : m;
        var first = _laplacian + Margin * Matrix<double>.Build.DenseIdentity(_size);
        return -2 * Math.Log((Flow(_laplacian + gain, (1 - Share) * period / 2) * Flow(first, Share * period / 2))
            .L2Norm()) / period;
    }

    /// <summary>λmin(Stiffness + Factor·K) ≥ Level + OfRate·t, for the entries of K that remain.</summary>
    private sealed record Need(Matrix<double> Stiffness, int[] Rows, double Level, Func<int, int, bool> Remains)
    {
        public double Factor { get; init; } = 1;

        public double OfRate { get; init; }

        public bool Cut(LinearProgram program, (int I, int J)[] entries, Matrix<double> gain, double rate)
        {
            var evd = Stiffness.MapIndexed((i, j, s) => s + (Remains(Rows[i], Rows[j]) ? Factor * gain[Rows[i], Rows[j]] : 0),
                Zeros.Include)
                .Evd(Symmetricity.Symmetric);
            if (evd.EigenValues[0].Real > Level + OfRate * rate - 3e-4) return false;
            var (mode, v) = (evd.EigenVectors.Column(0), new double[gain.RowCount]);
            foreach (var (i, row) in Rows.Index()) v[row] = mode[i];
            double[] cut =
                [.. entries.Select(at => Remains(at.I, at.J) ? -Factor * v[at.I] * v[at.J] * (at.I == at.J ? 1 : 2) : 0), OfRate];
            program.AddLimit(cut, mode * (Stiffness * mode) - Level);
            return true;
        }
    }
}
