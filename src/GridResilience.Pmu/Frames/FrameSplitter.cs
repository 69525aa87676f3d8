namespace GridResilience.Pmu.Frames;

/// <summary>
/// Finds the frames with a sound CRC in bytes that arrive in any pieces, and finds its place again after damage.
/// </summary>
internal sealed class FrameSplitter(FaultCounts faults)
{
    /// <summary>SYNC, FRAMESIZE and IDCODE, which are the same in all data frames of a stream.</summary>
    private const int SignatureBytes = 6;

    private const int Capacity = 2 * (FrameLimits.FrameBytes + 1);
    private readonly byte[] _bytes = new byte[Capacity];

    /// <summary>Entry i is a running CRC of all bytes before byte i.</summary>
    private readonly ushort[] _registers = new ushort[Capacity + 1];

    private byte[] _dataSignature = [];
    private int _start, _end;

    /// <summary>
    /// Whether a fault has been counted since the last sound frame. False starts within it are no further faults.
    /// </summary>
    private bool _isLost;

    /// <summary>
    /// Takes as many bytes as there is room for, and says how many. There is room once <see cref="Next"/> is empty.
    /// </summary>
    public int Append(ReadOnlySpan<byte> bytes)
    {
        if (_end == Capacity)
        {
            _bytes.AsSpan(_start).CopyTo(_bytes);
            _registers.AsSpan(_start).CopyTo(_registers);
            (_start, _end) = (0, _end - _start);
        }
        bytes = bytes[..Math.Min(bytes.Length, Capacity - _end)];
        foreach (var value in bytes)
        {
            (_bytes[_end], _registers[_end + 1]) = (value, Crc.Step(_registers[_end], value));
            _end++;
        }
        return bytes.Length;
    }

    /// <summary>The next sound frame, which lasts until the next call; empty if there is none yet.</summary>
    /// <param name="isEnd">Whether no more bytes of a frame that has begun can come, as at the end of a datagram.</param>
    public ReadOnlySpan<byte> Next(bool isEnd)
    {
        for (; _start < _end; _start++)
        {
            var rest = _bytes.AsSpan(_start.._end);
            if (SizeAt(rest) is { } size)
            {
                if (size <= rest.Length && IsSound(_start, size)) return Taken(rest[..size]);
                // A damaged FRAMESIZE would hold the stream up until 64 kB had come, were it not for the sound frames within.
                var isWhole = size <= rest.Length;
                if (!isWhole && !isEnd && !DataFramesWithin(size).Any(IsSoundData)) return [];
                if (!_isLost) faults.Add(isWhole && !DataFramesWithin(size).Any() ? StreamFault.BadCrc : StreamFault.CutFrame);
                _isLost = true;
            }
            faults.Add(StreamFault.StrayBytes);
        }
        _isLost &= !isEnd;
        return [];
    }

    /// <summary>Null if no frame starts here. A start too short to say has the least size that a frame can have.</summary>
    private static int? SizeAt(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [not FrameWriter.Sync, ..] => null,
        [_, var kind, ..] when kind >> 4 > (int)FrameType.Configuration3 || (kind & 0xF) is not (1 or 2) => null,
        [_, _, var high, var low, ..] => (high << 8 | low) is >= FrameLimits.EmptyFrameBytes and var size ? size : null,
        _ => FrameLimits.EmptyFrameBytes,
    };

    private bool IsSound(int at, int size) => Crc.Closes(_registers[at], _registers[at + size], size);

    private bool IsSoundData(int at) => SizeAt(_dataSignature) is { } size && at + size <= _end && IsSound(at, size);

    /// <summary>The places inside the frame at the head at which one of the stream's data frames seems to start.</summary>
    private IEnumerable<int> DataFramesWithin(int headSize)
    {
        var (at, end) = (_start, Math.Min(_end, _start + headSize + SignatureBytes - 1));
        while (_dataSignature is not [] && _bytes.AsSpan((at + 1)..end).IndexOf(_dataSignature) is >= 0 and var found)
            yield return at += found + 1;
    }

    private ReadOnlySpan<byte> Taken(ReadOnlySpan<byte> frame)
    {
        (_start, _isLost) = (_start + frame.Length, false);
        if (frame[1] >> 4 == (int)FrameType.Data && !frame[..SignatureBytes].SequenceEqual(_dataSignature))
            _dataSignature = frame[..SignatureBytes].ToArray();
        return frame;
    }
}
