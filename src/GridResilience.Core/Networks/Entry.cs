using GridResilience.Numerics;

namespace GridResilience.Networks;

/// <summary>A place in a matrix, counted from zero.</summary>
internal readonly record struct Entry(int Row, int Column)
{
    /// <summary>Every place, column by column, as in vec(B).</summary>
    public static Entry[] All(int size) => [.. Enumerable.Range(0, size * size).Select(at => new Entry(at % size, at / size))];

    public static Entry[] NonZeroIn(Dense m) => Array.FindAll(All(m.Rows), entry => m[entry.Row, entry.Column] != 0);

    /// <summary>B without what is rounding both as it stands and in the coordinates that balance A.</summary>
    public static Dense WithoutRounding(Dense b, Dense a)
    {
        var scales = Structure.Balance(a);
        var balanced = b.Scaled(Array.ConvertAll(scales, scale => 1 / scale), scales);
        var (floor, balancedFloor) = (1e-10 * b.MaxAbs(), 1e-10 * balanced.MaxAbs());
        return Dense.Of(
            b.Rows, b.Rows, (i, j) => Math.Abs(b[i, j]) <= floor && Math.Abs(balanced[i, j]) <= balancedFloor ? 0 : b[i, j]);
    }

    /// <summary>Whether M = c·other for some c.</summary>
    public static bool IsMultiple(Dense m, Dense other)
    {
        var factor = Vectors.Dot(m.Entries, other.Entries) / Vectors.Dot(other.Entries, other.Entries);
        return Dense.Combine(1, m, -factor, other).FrobeniusNorm() <= 1e-7 * m.FrobeniusNorm();
    }
}
