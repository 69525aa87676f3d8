namespace GridResilience.Pmu.Frames;

/// <summary>CRC-CCITT: the remainder by x¹⁶ + x¹² + x⁵ + 1, from a register of all ones, with no final mask.</summary>
internal static class Crc
{
    private const ushort Polynomial = 0x1021, Initial = 0xFFFF;

    /// <summary>b·x¹⁶ for each byte b.</summary>
    private static readonly ushort[] Table = [.. Enumerable.Range(0, 256).Select(value => Times((ushort)value, Polynomial))];

    /// <summary>x⁸ⁿ for each length n that a frame can have.</summary>
    private static readonly ushort[] Shifts = Powers();

    public static ushort Of(ReadOnlySpan<byte> bytes)
    {
        var register = Initial;
        foreach (var value in bytes) register = Step(register, value);
        return register;
    }

    public static ushort Step(ushort register, byte value) => (ushort)((register << 8) ^ Table[(register >> 8) ^ value]);

    /// <summary>
    /// Whether some bytes end in their own CRC, given a running register before and after them. The CRC is linear, so this takes
    /// the same time for any length, and noise full of false starts cannot make the search for a frame quadratic.
    /// </summary>
    public static bool Closes(ushort before, ushort after, int length) =>
        after == Times((ushort)(before ^ Initial), Shifts[length]);

    private static ushort Times(ushort a, ushort b)
    {
        var product = 0;
        for (var bit = 15; bit >= 0; bit--) product = (product << 1) ^ ((product >> 15) & 1) * Polynomial ^ ((b >> bit) & 1) * a;
        return (ushort)product;
    }

    private static ushort[] Powers()
    {
        var powers = new ushort[FrameLimits.FrameBytes + 1];
        powers[0] = 1;
        for (var n = 1; n < powers.Length; n++) powers[n] = Step(powers[n - 1], 0);
        return powers;
    }
}
