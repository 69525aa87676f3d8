using System.Buffers;
using System.Buffers.Binary;
using System.Text;
using GridResilience.Matpower;

namespace GridResilience.Pmu.Frames;

/// <summary>Reads a frame's fields in turn, most significant byte first.</summary>
internal ref struct FieldReader(ReadOnlySpan<byte> bytes)
{
    private ReadOnlySpan<byte> _rest = bytes;

    public readonly int Remaining => _rest.Length;

    public ReadOnlySpan<byte> Take(int count)
    {
        if (count > _rest.Length) throw new FrameException(StreamFault.Malformed, "A frame is shorter than its own counts say.");
        var taken = _rest[..count];
        _rest = _rest[count..];
        return taken;
    }

    public byte Byte() => Take(1)[0];

    public ushort Word() => BinaryPrimitives.ReadUInt16BigEndian(Take(2));

    public uint DoubleWord() => BinaryPrimitives.ReadUInt32BigEndian(Take(4));

    public float Float() => BinaryPrimitives.ReadSingleBigEndian(Take(4));

    /// <summary>Devices pad a name with spaces or zeros.</summary>
    public string Text(int length) => TextFile.DecodeUnmarked(Take(length).TrimEnd(" \0"u8));
}

/// <summary>Writes a frame's fields in turn, most significant byte first.</summary>
internal sealed class FieldWriter
{
    private readonly ArrayBufferWriter<byte> _bytes = new();

    public ReadOnlySpan<byte> Written => _bytes.WrittenSpan;

    public void Bytes(params ReadOnlySpan<byte> bytes) => _bytes.Write(bytes);

    public void Word(int value) => Bytes((byte)(value >> 8), (byte)value);

    public void DoubleWord(uint value) => Bytes((byte)(value >> 24), (byte)(value >> 16), (byte)(value >> 8), (byte)value);

    public void Float(double value) => DoubleWord(BitConverter.SingleToUInt32Bits((float)value));

    /// <summary>As much of a text as fits in so many bytes of UTF-8, in whole characters.</summary>
    public static ReadOnlySpan<byte> Fitted(string text, int mostBytes)
    {
        var bytes = new byte[mostBytes];
        Encoding.UTF8.GetEncoder().Convert(text, bytes, flush: true, out _, out var used, out _);
        return bytes.AsSpan(0, used);
    }
}
