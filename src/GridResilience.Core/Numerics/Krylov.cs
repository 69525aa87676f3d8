using System.Numerics;

namespace GridResilience.Numerics;

/// <summary>Arnoldi's process: a few extreme eigenvalues from products with the matrix alone.</summary>
internal sealed class Krylov
{
    private readonly Func<double[], double[]> _apply;
    private readonly List<double[]> _basis = [], _columns = [];

    private Krylov(Func<double[], double[]> apply, int size)
    {
        // A start with no structure is orthogonal to no eigenvector.
        var start = Vectors.Of(size, i => 0.3 + Math.Sin(1 + i * (i + 2.399963)));
        Vectors.Normalise(start);
        _apply = apply;
        _basis.Add(start);
    }

    private int Steps => _columns.Count;

    private double Remainder => _columns[^1][^1];

    /// <summary>The lowest Ritz pair of a symmetric M, or null if its residual is still above the tolerance after the last step.</summary>
    public static (double Value, double[] Vector)? Lowest(Dense m, double tolerance, int mostSteps)
    {
        var process = new Krylov(x => m.Times(x), m.Rows);
        while (process.Steps < mostSteps)
        {
            var exhausted = !process.TryAdvance(8);
            var steps = process.Steps;
            var (value, weights) = Tridiagonal.Lowest(
                Vectors.Of(steps, i => process._columns[i][i]), Vectors.Of(steps, i => process._columns[i][i + 1]));
            if (!exhausted && Math.Abs(process.Remainder * weights[^1]) > tolerance * Math.Max(1, Math.Abs(value))) continue;
            var vector = new double[m.Rows];
            for (var i = 0; i < steps; i++) Vectors.AddScaled(vector, weights[i], process._basis[i]);
            return (value, vector);
        }
        return null;
    }

    /// <summary>The eigenvalues of largest real part, in descending order; null if they do not converge. A repeated one counts once.</summary>
    public static Complex[]? Rightmost(Func<double[], double[]> apply, int size, int count, CancellationToken cancellation)
    {
        var process = new Krylov(apply, size);
        while (process.Steps < 400)
        {
            cancellation.ThrowIfCancellationRequested();
            if (!process.TryAdvance(10 + process.Steps / 4)) return null;
            var steps = process.Steps;
            var (values, vectors) = GeneralEigen.Of(Dense.Of(steps, steps, (i, j) => i <= j + 1 ? process._columns[j][i] : 0));
            var wanted = Ranking.Ascending(Vectors.Of(steps, i => -values[i].Real))[..count];
            bool Converged(int i) =>
                process.Remainder * Math.Abs(vectors[i, steps - 1]) <= 1e-11 * values[i].Magnitude * Vectors.Norm(vectors.Row(i));
            if (Array.TrueForAll(wanted, Converged)) return Array.ConvertAll(wanted, i => values[i]);
        }
        return null;
    }

    /// <summary>False once the basis spans an invariant subspace.</summary>
    private bool TryAdvance(int steps)
    {
        for (var step = 0; step < steps; step++)
        {
            var (next, column) = (_apply(_basis[^1]), new double[_basis.Count + 1]);
            var length = Vectors.Norm(next);
            // Gram–Schmidt loses orthogonality in one pass, and keeps it in two.
            for (var pass = 0; pass < 2; pass++)
            {
                for (var i = _basis.Count - 1; i >= 0; i--)
                {
                    var along = Vectors.Dot(_basis[i], next);
                    Vectors.AddScaled(next, -along, _basis[i]);
                    column[i] += along;
                }
            }
            column[^1] = Vectors.Normalise(next);
            _columns.Add(column);
            if (column[^1] <= 1e-13 * length) return false;
            _basis.Add(next);
        }
        return true;
    }
}
