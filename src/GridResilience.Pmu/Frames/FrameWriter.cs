using System.Text;

namespace GridResilience.Pmu.Frames;

/// <summary>Turns a message into the bytes that are sent.</summary>
internal static class FrameWriter
{
    public const byte Sync = 0xAA;

    /// <summary>The CONT_IDX of a configuration 3 that is whole, and of its last fragment. The others count from 1.</summary>
    public const ushort Unfragmented = 0, LastFragment = 0xFFFF;

    private const int FragmentBytes = FrameLimits.DatagramBytes - FrameLimits.EmptyFrameBytes - 2;

    /// <summary>One frame, or the fragments of a long configuration 3. Each fragment fits a datagram.</summary>
    /// <exception cref="FrameException">The message is past a limit.</exception>
    public static byte[][] Write(Frame frame)
    {
        var body = new FieldWriter();
        switch (frame)
        {
            case DataFrame data:
                DataCodec.Write(body, data);
                return [Framed(frame, FrameType.Data, body.Written)];
            case CommandFrame command:
                body.Word((int)command.Command);
                body.Bytes(command.Extension.AsSpan());
                return [Framed(frame, FrameType.Command, body.Written)];
            case ConfigurationFrame { Type: var type, Configuration: var configuration }:
                ConfigurationCodec.Write(body, configuration, type);
                return type == FrameType.Configuration3 ? Fragments(frame, body.Written) : [Framed(frame, type, body.Written)];
            default:
                return [Framed(frame, FrameType.Header, Encoding.UTF8.GetBytes(((HeaderFrame)frame).Text))];
        }
    }

    private static byte[][] Fragments(Frame frame, ReadOnlySpan<byte> body)
    {
        ConfigurationCodec.RequireAtMost(body.Length, FrameLimits.ConfigurationBytes, "bytes");
        var parts = body.ToArray().Chunk(FragmentBytes).ToArray();
        return [.. parts.Select((part, k) =>
        {
            var index = parts.Length == 1 ? Unfragmented : k + 1 == parts.Length ? LastFragment : k + 1;
            return Framed(frame, FrameType.Configuration3, [(byte)(index >> 8), (byte)index, .. part]);
        })];
    }

    private static byte[] Framed(Frame frame, FrameType type, ReadOnlySpan<byte> body)
    {
        var (fields, size) = (new FieldWriter(), body.Length + FrameLimits.EmptyFrameBytes);
        if (size > FrameLimits.FrameBytes)
            throw new FrameException(StreamFault.PastLimit, Invariant($"A frame of {size} bytes is longer than any can be."));
        // Only configuration 3 is new in version 2. The other frames keep version 1, which devices of 2005 read too.
        fields.Bytes(Sync, (byte)((int)type << 4 | (type == FrameType.Configuration3 ? 2 : 1)));
        fields.Word(size);
        fields.Word(frame.IdCode);
        fields.DoubleWord(frame.Time.Second);
        fields.DoubleWord((uint)frame.Time.Quality << 24 | (uint)frame.Time.Fraction);
        fields.Bytes(body);
        fields.Word(Crc.Of(fields.Written));
        return fields.Written.ToArray();
    }
}
