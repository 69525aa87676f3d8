using GridResilience.Numerics;

namespace GridResilience.Networks;

/// <summary>The commuting matrices that are zero on a set of entries: the null space of the paper's A_(r0).</summary>
internal sealed class CompatibleSpace
{
    // An entry is zero below this share of ‖B‖; a watched figure has vanished below that share of its largest value.
    private const double Zero = 1e-9, Vanished = 1e-6;
    private readonly EntryBasis _basis;

    // Each row is an orthonormal direction ξ, and then the values that the watched figures take on it.
    private readonly Dense _rows;

    private CompatibleSpace(EntryBasis basis, Dense rows) => (_basis, _rows) = (basis, rows);

    public int Dimension => _rows.Rows;

    /// <summary>Whether each watched figure is still non-zero for some matrix of the space.</summary>
    public bool KeepsWatched =>
        Enumerable.Range(_basis.Dimension, _rows.Columns - _basis.Dimension)
            .All(column => Vectors.Norm(Vectors.Of(Dimension, i => _rows[i, column])) > Vanished);

    /// <summary>Whether nothing is left but zero, the multiples of I, or the multiples of A.</summary>
    public bool IsTrivial => Dimension == 0 || (Dimension == 1 && (Holds(Dense.Identity(_basis.A.Rows)) || Holds(_basis.A)));

    /// <summary>The whole commutant. The watched figures are linear in ξ.</summary>
    public static CompatibleSpace Whole(EntryBasis basis, double[][] watched)
    {
        var (d, lengths) = (basis.Dimension, Array.ConvertAll(watched, figure => Vectors.Norm(figure)));
        return new(basis, Dense.Of(d, d + watched.Length, (i, j) => j < d ? i == j ? 1 : 0 : watched[j - d][i] / lengths[j - d]));
    }

    /// <summary>The coefficients of a linear figure of ξ, along each direction of the space.</summary>
    public double[] Along(ReadOnlySpan<double> figure)
    {
        var result = new double[Dimension];
        for (var i = 0; i < Dimension; i++) result[i] = Vectors.Dot(figure, _rows.Row(i));
        return result;
    }

    /// <summary>ξ of a combination of the directions.</summary>
    public double[] Point(double[] weights) => _rows.TransposedTimes(weights)[.._basis.Dimension];

    public bool IsZero(Entry entry) => Vectors.Norm(_basis.Row(entry)) <= Zero || Vectors.Norm(Along(_basis.Row(entry))) <= Zero;

    public bool Holds(Dense m)
    {
        var xi = _basis.Coordinates(m);
        Vectors.Normalise(xi);
        Vectors.AddScaled(xi, -1, Point(Along(xi)));
        return Vectors.Norm(xi) <= 1e-7;
    }

    /// <summary>
    /// The part of the space on which the entry is zero. A reflection turns the last direction into the one that goes.
    /// </summary>
    public CompatibleSpace Without(Entry entry)
    {
        if (IsZero(entry)) return this;
        var mirror = Along(_basis.Row(entry));
        mirror[^1] += Math.CopySign(Vectors.Norm(mirror), mirror[^1]);
        Vectors.Normalise(mirror);
        var (mixed, rows) =
            (_rows.TransposedTimes(mirror), new Dense(Dimension - 1, _rows.Columns, _rows.Data[..^_rows.Columns]));
        for (var i = 0; i < rows.Rows; i++) Vectors.AddScaled(rows.Row(i), -2 * mirror[i], mixed);
        return new CompatibleSpace(_basis, rows);
    }

    /// <summary>Algorithm 2's loop: takes each entry in turn that leaves an answer. One that is refused stays refused.</summary>
    public CompatibleSpace Grown(IEnumerable<Entry> order)
    {
        var space = this;
        foreach (var entry in order.TakeWhile(_ => space.Dimension > 1))
        {
            if (space.Without(entry) is var smaller && smaller != space && smaller.KeepsWatched && !smaller.IsTrivial)
                space = smaller;
        }
        return space;
    }
}
