using System.Numerics;

namespace GridResilience.Numerics;

/// <summary>Arnoldi's process: a few extreme eigenvalues from products with the matrix alone.</summary>
internal sealed class Krylov
{
    private readonly Func<double[], double[]> _apply;
    private readonly List<double[]> _basis = [], _columns = [];

    private Krylov(Func<double[], double[]> apply, int size)
    {
        var start = Start(size);
        Vectors.Normalise(start);
        _apply = apply;
        _basis.Add(start);
    }

    private int Steps => _columns.Count;

    private double Remainder => _columns[^1][^1];

    /// <summary>A start with no structure is orthogonal to no eigenvector.</summary>
    public static double[] Start(int size) => Vectors.Of(size, i => 0.3 + Math.Sin(1 + i * (i + 2.399963)));

    /// <summary>
    /// Makes x a unit vector orthogonal to the basis, and returns its old coordinates with its remaining length last.
    /// </summary>
    public static double[] Orthogonalise(double[] x, List<double[]> basis)
    {
        var coordinates = new double[basis.Count + 1];
        // Gram–Schmidt loses orthogonality in one pass, and keeps it in two.
        for (var pass = 0; pass < 2; pass++)
        {
            for (var i = basis.Count - 1; i >= 0; i--)
            {
                var along = Vectors.Dot(basis[i], x);
                Vectors.AddScaled(x, -along, basis[i]);
                coordinates[i] += along;
            }
        }
        coordinates[^1] = Vectors.Normalise(x);
        return coordinates;
    }

    /// <summary>
    /// The eigenvalues of largest real part, in descending order; null if they do not converge. A repeated one counts once.
    /// </summary>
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
            var next = _apply(_basis[^1]);
            var length = Vectors.Norm(next);
            _columns.Add(Orthogonalise(next, _basis));
            if (Remainder <= 1e-13 * length) return false;
            _basis.Add(next);
        }
        return true;
    }
}
