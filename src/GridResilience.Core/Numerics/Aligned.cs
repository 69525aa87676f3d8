using System.Runtime.CompilerServices;

namespace GridResilience.Numerics;

/// <summary>
/// Zeroed storage that starts on a cache line, for use with <c>fixed</c>. The collector may move it only if its items are smaller
/// than a line, where that costs little.
/// </summary>
internal readonly unsafe struct Aligned<T> where T : unmanaged
{
    private const int LineBytes = 64;
    private readonly double[] _data;
    private readonly int _offset;

    public Aligned(int count)
    {
        _data = GC.AllocateArray<double>(checked((int)(((long)count * sizeof(T) + LineBytes) / sizeof(double))),
            pinned: sizeof(T) >= LineBytes);
        fixed (double* first = _data) _offset = (int)(-(nint)first & (LineBytes - 1)) / sizeof(double);
    }

    public ref T GetPinnableReference() => ref Unsafe.As<double, T>(ref _data[_offset]);
}
