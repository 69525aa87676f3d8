namespace GridResilience.Numerics;

internal static class Ranking
{
    /// <summary>0, 1, …, count − 1.</summary>
    public static int[] Positions(int count) => [.. Enumerable.Range(0, count)];

    /// <summary>The positions of the keys from least to greatest; equal keys keep their order.</summary>
    public static int[] Ascending(double[] keys)
    {
        var order = Positions(keys.Length);
        Array.Sort(order, (i, j) => keys[i] != keys[j] ? keys[i].CompareTo(keys[j]) : i - j);
        return order;
    }
}
