using GridResilience.Numerics;

namespace GridResilience.Networks;

/// <summary>A place in a matrix, counted from zero.</summary>
internal readonly record struct Entry(int Row, int Column)
{
    /// <summary>Every place, column by column, as in vec(B).</summary>
    public static Entry[] All(int size) => [.. Enumerable.Range(0, size * size).Select(at => new Entry(at % size, at / size))];

    public static Entry[] NonZeroIn(Dense m) => Array.FindAll(All(m.Rows), entry => m[entry.Row, entry.Column] != 0);

    /// <summary>The entries that are not rounding, which is anything under 1e-10 of the largest.</summary>
    public static Dense WithoutRounding(Dense m)
    {
        var floor = 1e-10 * m.MaxAbs();
        return Dense.Of(m.Rows, m.Columns, (i, j) => Math.Abs(m[i, j]) <= floor ? 0 : m[i, j]);
    }

    /// <summary>Whether M = c·other for some c.</summary>
    public static bool IsMultiple(Dense m, Dense other)
    {
        var factor = Vectors.Dot(m.Entries, other.Entries) / Vectors.Dot(other.Entries, other.Entries);
        return Dense.Combine(1, m, -factor, other).FrobeniusNorm() <= 1e-7 * m.FrobeniusNorm();
    }
}
