using GridResilience.Matpower.Values;

namespace GridResilience.Matpower;

/// <summary>Reads the variables that MATLAB or Octave saved. The content tells the format.</summary>
internal static class MatFile
{
    private const int HeaderBytes = 128;

    public static bool Recognises(ReadOnlySpan<byte> content) => Version(content) is not null || OctaveText.Recognises(content);

    public static StructValue Read(ReadOnlyMemory<byte> content, string name, Budget budget)
    {
        TextFile.RequireWithinLimit(content.Length, name);
        var file = new StoredFile(name, budget);
        return Version(content.Span) switch
        {
            (1, var bigEndian) => new Level5Reader(file, bigEndian).Variables(content[HeaderBytes..]),
            (2, _) => new Version73Reader(file, content).Variables(),
            _ => new OctaveText(file, TextFile.ToUtf8(content, name, out _)).Variables(),
        };
    }

    // The header ends in the version and the letters MI, both as 16-bit numbers in the writer's byte order.
    private static (int Major, bool BigEndian)? Version(ReadOnlySpan<byte> content) =>
        content[Math.Min(content.Length, 124)..] switch
        {
            [0, (1 or 2) and var major, (byte)'I', (byte)'M', ..] => (major, false),
            [(1 or 2) and var major, 0, (byte)'M', (byte)'I', ..] => (major, true),
            _ => null,
        };
}
