using GridResilience.Numerics;
using GridResilience.Switching;

namespace GridResilience.Networks;

/// <summary>
/// The paper's matrix A_p with orthonormal columns in place of the powers of A, so that its ranks can be trusted: B = Σ ξⱼ·Qⱼ,
/// and an entry of B is one row times ξ.
/// </summary>
internal sealed class EntryBasis
{
    private readonly Dense _rows, _toCommutant;

    public EntryBasis(Dense a, Commutant commutant)
    {
        (A, Commutant, _toCommutant) = (a, commutant, Dense.Identity(commutant.Count));
        var columns = new Dense(Dimension, a.Data.Length);
        for (var j = 0; j < Dimension; j++)
        {
            commutant.Matrix(_toCommutant.Row(j).ToArray()).Entries.CopyTo(columns.Row(j));
            // Gram-Schmidt, twice over.
            for (var pass = 0; pass < 2 * j; pass++)
            {
                var overlap = Vectors.Dot(columns.Row(pass % j), columns.Row(j));
                Vectors.AddScaled(columns.Row(j), -overlap, columns.Row(pass % j));
                Vectors.AddScaled(_toCommutant.Row(j), -overlap, _toCommutant.Row(pass % j));
            }
            Vectors.Scale(_toCommutant.Row(j), 1 / Vectors.Normalise(columns.Row(j)));
        }
        _rows = columns.Transposed();
    }

    public Dense A { get; }

    public Commutant Commutant { get; }

    public int Dimension => Commutant.Count;

    public ReadOnlySpan<double> Row(Entry entry) => _rows.Row(entry.Row * A.Rows + entry.Column);

    public Dense Matrix(double[] xi) => new(A.Rows, A.Rows, _rows.Times(xi));

    /// <summary>ξ of a matrix of the commutant. Those of I are also the coefficients of the trace.</summary>
    public double[] Coordinates(Dense m) => _rows.TransposedTimes(m.Entries);

    /// <summary>The coefficients of Re μ.</summary>
    public double[] RateOf(Mode mode) => Vectors.Of(Dimension, j => mode.Under(_toCommutant.Row(j).ToArray()).B);

    public ModePair[] Pairs(double[] xi) => Commutant.Pairs(_toCommutant.TransposedTimes(xi));
}
