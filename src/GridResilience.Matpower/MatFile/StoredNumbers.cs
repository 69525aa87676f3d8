using System.Buffers.Binary;

namespace GridResilience.Matpower;

internal enum NumberFormat
{
    Unsigned,
    Signed,
    Floating,
}

/// <summary>Numbers of 1, 2, 4 or 8 bytes each, as a binary file packs them.</summary>
internal readonly record struct StoredNumbers(ReadOnlyMemory<byte> Bytes, NumberFormat Format, int Size, bool BigEndian)
{
    public int Count => Bytes.IsEmpty ? 0 : Bytes.Length / Size;

    public double this[int i] => Bits(i) is var bits && Format == NumberFormat.Unsigned ? bits
        : Format == NumberFormat.Signed ? (long)(bits << (64 - 8 * Size)) >> (64 - 8 * Size)
        : Size == sizeof(double) ? BitConverter.UInt64BitsToDouble(bits)
        : BitConverter.UInt32BitsToSingle((uint)bits);

    public ulong Bits(int i)
    {
        var bytes = Bytes.Span.Slice(i * Size, Size);
        var bits = Size switch
        {
            1 => bytes[0],
            2 => BinaryPrimitives.ReadUInt16LittleEndian(bytes),
            4 => BinaryPrimitives.ReadUInt32LittleEndian(bytes),
            _ => BinaryPrimitives.ReadUInt64LittleEndian(bytes),
        };
        return BigEndian ? BinaryPrimitives.ReverseEndianness(bits) >> (64 - 8 * Size) : bits;
    }
}
