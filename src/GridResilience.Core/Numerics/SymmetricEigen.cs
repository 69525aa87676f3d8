namespace GridResilience.Numerics;

/// <summary>M = Vᵀ·diag(values)·V for a symmetric M.</summary>
/// <param name="Values">In ascending order.</param>
/// <param name="Vectors">V: row i is the unit eigenvector of value i.</param>
internal sealed record SymmetricEigen(double[] Values, Dense Vectors)
{
    public static SymmetricEigen Of(Dense m)
    {
        Spectrum.RequireFinite(m);
        if (OpenBlas.TrySymmetricEigen(m, withVectors: true) is { } native) return native;
        var reduced = new Householder(m);
        var vectors = reduced.Basis();
        return Sorted(Tridiagonal.Diagonalise(reduced.Diagonal, reduced.OffDiagonal, vectors), vectors);
    }

    /// <summary>The eigenvalues alone, ascending.</summary>
    public static double[] ValuesOf(Dense m)
    {
        Spectrum.RequireFinite(m);
        if (OpenBlas.TrySymmetricEigen(m, withVectors: false) is { } native) return native.Values;
        var reduced = new Householder(m);
        var values = Tridiagonal.Diagonalise(reduced.Diagonal, reduced.OffDiagonal, null);
        Array.Sort(values);
        return values;
    }

    /// <summary>The least eigenvalue, and a unit eigenvector of it.</summary>
    public static (double Value, double[] Vector) Lowest(Dense m)
    {
        Spectrum.RequireFinite(m);
        var reduced = new Householder(m);
        var (value, vector) = Tridiagonal.Lowest(reduced.Diagonal, reduced.OffDiagonal);
        reduced.ToOriginal(vector);
        return (value, vector);
    }

    /// <summary>f(M) = Vᵀ·diag(f(values))·V.</summary>
    public Dense Apply(Func<double, double> function) =>
        Product.Of(Vectors, true, Vectors.Scaled(Numerics.Vectors.Of(Values.Length, i => function(Values[i])), null), false);

    private static SymmetricEigen Sorted(double[] values, Dense vectors)
    {
        var order = Ranking.Ascending(values);
        var sorted = new Dense(vectors.Rows, vectors.Columns);
        for (var i = 0; i < order.Length; i++) vectors.Row(order[i]).CopyTo(sorted.Row(i));
        return new SymmetricEigen(Numerics.Vectors.Of(order.Length, i => values[order[i]]), sorted);
    }
}
