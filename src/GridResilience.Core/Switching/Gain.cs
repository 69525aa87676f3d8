using GridResilience.Numerics;

namespace GridResilience.Switching;

/// <summary>
/// A feedback gain K between generator buses, in per unit of power per radian. It acts as the power −K·(θ − θ₀).
/// </summary>
public sealed class Gain
{
    /// <summary>An entry of this magnitude or less is zero.</summary>
    internal const double Negligible = 1e-9;

    private double? _peak;

    internal Gain(long[] buses, Dense matrix) => (Buses, Matrix) = ([.. buses], Trimmed(matrix));

    /// <summary>The bus of each row and column, ascending.</summary>
    public ImmutableArray<long> Buses { get; }

    /// <summary>The number of pairs of buses with an entry between them.</summary>
    public int Links => LinksOf(Matrix).Count;

    /// <summary>The spectral norm.</summary>
    public double Peak => _peak ??= Spectrum.Norm(Matrix);

    internal Dense Matrix { get; }

    /// <summary>The entry in the row of one bus and the column of another; 0 for a bus that the gain lacks.</summary>
    public double Between(long rowBus, long columnBus) =>
        (Buses.BinarySearch(rowBus), Buses.BinarySearch(columnBus)) is ( >= 0 and var i, >= 0 and var j) ? Matrix[i, j] : 0;

    /// <summary>A copy of the entries, in the order of <see cref="Buses"/>.</summary>
    public double[,] ToArray()
    {
        var entries = new double[Buses.Length, Buses.Length];
        Buffer.BlockCopy(Matrix.Data, 0, entries, 0, entries.Length * sizeof(double));
        return entries;
    }

    internal static Dense Trimmed(Dense matrix)
    {
        var trimmed = matrix.Copy();
        foreach (ref var entry in trimmed.Entries)
        {
            if (Math.Abs(entry) <= Negligible) entry = 0;
        }
        return trimmed;
    }

    /// <summary>The pairs i &lt; j with an entry either way in any of the matrices.</summary>
    internal static List<Link> LinksOf(params Dense[] matrices)
    {
        var links = new List<Link>();
        for (var i = 0; i < matrices[0].Rows; i++)
        {
            for (var j = i + 1; j < matrices[0].Rows; j++)
            {
                var used = false;
                foreach (var k in matrices) used |= k[i, j] != 0 || k[j, i] != 0;
                if (used) links.Add(new Link(i, j));
            }
        }
        return links;
    }

    /// <summary>The same gain on other buses. A bus that it lacks has none.</summary>
    internal Gain On(long[] buses)
    {
        var rows = Array.ConvertAll(buses, bus => Buses.BinarySearch(bus));
        return new Gain(buses,
            Dense.Of(rows.Length, rows.Length, (i, j) => rows[i] < 0 || rows[j] < 0 ? 0 : Matrix[rows[i], rows[j]]));
    }
}

/// <summary>A pair of nodes, by position.</summary>
internal sealed record Link(int First, int Second);
